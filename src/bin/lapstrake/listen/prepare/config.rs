//! The YAML file that tells webMUSHRA which pages to show.

use super::item::{Item, Stimulus};
use crate::listen::html;
use crate::listen::method::{LISTENER, LOW_ANCHOR, MID_ANCHOR, Method, TRAINING};
use crate::output::MARK;

pub struct Config<'a> {
    pub id: &'a str,
    pub title: &'a str,
    pub method: Method,
    pub items: &'a [Item],
    /// The path of the stimuli's folder, relative to webMUSHRA's root.
    pub audio_folder: &'a str,
    /// The number of times that each ABX page is shown.
    pub repeats: usize,
    /// Whether the test keeps to BS.1534's limits. webMUSHRA's strict mode refuses to run a test
    /// that exceeds them.
    pub strict: bool,
}

/// The YAML lines that describe one page.
type Page = Vec<String>;

impl Config<'_> {
    pub fn to_yaml(&self) -> String {
        let mut lines = vec![
            format!("# {MARK}"),
            field("testname", self.title),
            field("testId", self.id),
            "bufferSize: 2048".to_owned(),
            "stopOnErrors: true".to_owned(),
            format!("showButtonPreviousPage: {}", self.method == Method::Mushra),
            field("remoteService", "service/write.php"),
            "pages:".to_owned(),
        ];
        let mut opening = vec![self.welcome(), self.volume()];
        opening.extend(self.items.iter().enumerate().map(|(n, item)| self.training(item, n)));
        opening.push(page(
            "generic",
            "start",
            "The test",
            "Training is over. From here on, your answers count.",
        ));
        lines.extend(opening.iter().flat_map(|page| entry(page, 2)));

        lines.extend(["  -".to_owned(), "    - random".to_owned()]);
        for item in self.items {
            let page = self.trial(item, &item.id, &item.id, self.omitted_anchors());
            lines.extend((0..self.repeats).flat_map(|_| entry(&page, 4)));
        }
        lines.extend(entry(&finish(), 2));
        lines.join("\n") + "\n"
    }

    fn task(&self) -> &'static str {
        match self.method {
            Method::Mushra => {
                "Rate the overall quality of each condition against the reference. One condition \
                 is the reference itself, so give at least one a score of 100."
            }
            Method::Bs1116 => {
                "One of the two unknown versions is the reference. Leave that one at 5.0, and \
                 grade how much the other is impaired."
            }
            Method::Abx => {
                "Either A or B is the reference. Choose which; if you cannot tell, guess."
            }
        }
    }

    fn welcome(&self) -> Page {
        let content = format!(
            "<p>Listen in a quiet room, on the same headphones or loudspeakers throughout.</p>\
             <p>{}</p><p>Training comes first, and does not count.</p>",
            self.task()
        );
        page("generic", "welcome", "Welcome", &content)
    }

    fn volume(&self) -> Page {
        let content = "Set a comfortable level, and keep it for the whole test.";
        let mut page = page("volume", "volume", "Volume", content);
        page.push(field("stimulus", &self.path(&self.items[0].stimuli[0])));
        page.push("defaultVolume: 1.0".to_owned());
        page
    }

    /// The training page for the item at `index`. In a method that has no anchors, the first
    /// training page still includes them as easy examples.
    fn training(&self, item: &Item, index: usize) -> Page {
        let (id, name) = (format!("{TRAINING}_{}", item.id), format!("Training: {}", item.id));
        self.trial(item, &id, &name, if index == 0 { &[] } else { self.omitted_anchors() })
    }

    /// The ids of the anchors that this method's trials leave out. Only MUSHRA grades anchors.
    fn omitted_anchors(&self) -> &'static [&'static str] {
        if self.method == Method::Mushra { &[] } else { &[LOW_ANCHOR, MID_ANCHOR] }
    }

    fn trial(&self, item: &Item, id: &str, name: &str, omitted: &[&str]) -> Page {
        let mut page = page(self.method.page_type(), id, name, self.task());
        page.extend(["showWaveform: true", "enableLooping: true"].map(String::from));
        if self.method == Method::Mushra {
            page.push(format!("strict: {}", self.strict));
            page.extend(["randomize: true", "showConditionNames: false"].map(String::from));
            page.extend(["createAnchor35: false", "createAnchor70: false"].map(String::from));
        }
        // The hidden reference is not listed among the stimuli, because webMUSHRA adds it.
        page.push(field("reference", &self.path(&item.stimuli[0])));
        page.push("stimuli:".to_owned());
        for stimulus in &item.stimuli[1..] {
            if !omitted.contains(&&*stimulus.id) {
                page.push(format!("  {}", field(&quoted(&stimulus.id), &self.path(stimulus))));
            }
        }
        page
    }

    fn path(&self, stimulus: &Stimulus) -> String {
        format!("{}/{}", self.audio_folder, stimulus.file)
    }
}

fn finish() -> Page {
    let content = "Send your answers to finish. If an error appears, tell the experimenter: \
                   they have most likely arrived all the same.";
    let mut page = page("finish", "finish", "Thank you", content);
    page.extend(["showResults: false", "writeResults: true"].map(String::from));
    page.push("questionnaire:".to_owned());
    let label = "Your listener code or nickname (letters and digits)";
    page.extend(entry(&[field("type", "text"), field("name", LISTENER), field("label", label)], 2));
    page
}

/// The fields that every page has. webMUSHRA shows both `name` and `content` as HTML, so `name`,
/// which is plain text, is escaped.
fn page(kind: &str, id: &str, name: &str, content: &str) -> Page {
    let name = html::escape(name);
    vec![format!("type: {kind}"), field("id", id), field("name", &name), field("content", content)]
}

/// Formats the lines of a YAML mapping as one entry of a list.
fn entry(lines: &[String], indent: usize) -> Vec<String> {
    let marks = std::iter::once("- ").chain(std::iter::repeat("  "));
    lines.iter().zip(marks).map(|(line, mark)| format!("{:indent$}{mark}{line}", "")).collect()
}

fn field(key: &str, text: &str) -> String {
    format!("{key}: {}", quoted(text))
}

/// Quotes text as a YAML string, so that no parser reads it as a number, a boolean, a comment or
/// nested structure.
fn quoted(text: &str) -> String {
    let mut quoted = String::from('"');
    for character in text.chars() {
        let special = "\"\\#\u{2028}\u{2029}\u{feff}\u{fffe}\u{ffff}".contains(character);
        if special || character.is_control() {
            quoted += &format!("\\u{:04x}", u32::from(character));
        } else {
            quoted.push(character);
        }
    }
    quoted + "\""
}
