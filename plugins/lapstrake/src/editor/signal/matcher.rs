//! EQ match in the editor: listens to the input and to the sidechain, and then fits the nodes.

use lapstrake::engine::AudioReport;
use lapstrake::matching::{AverageSpectrum, MatchError, Side, match_eq};
use lapstrake::settings::Settings;
use lapstrake::settings::params::Node;

/// What has been heard since listening began.
struct Heard {
    sample_rate: f32,
    input: AverageSpectrum,
    sidechain: AverageSpectrum,
}

pub struct Matcher {
    /// From 0 to 1.
    pub amount: f32,
    is_listening: bool,
    heard: Option<Heard>,
    /// The nodes that the last match placed, and the settings as it left them.
    placed: Option<(Vec<Node>, Box<Settings>)>,
    error: Option<MatchError>,
}

impl Default for Matcher {
    fn default() -> Self {
        Self { amount: 1.0, is_listening: false, heard: None, placed: None, error: None }
    }
}

impl Matcher {
    pub fn is_listening(&self) -> bool {
        self.is_listening
    }

    /// Whether there is a match that a new amount would change.
    pub fn has_matched(&self) -> bool {
        !self.is_listening && self.error.is_none() && self.placed.is_some()
    }

    pub fn listen(&mut self) {
        (self.is_listening, self.heard, self.error) = (true, None, None);
    }

    pub fn hear(&mut self, report: &AudioReport) {
        if !self.is_listening {
            return;
        }
        let sample_rate = report.sample_rate;
        if self.heard.as_ref().is_none_or(|heard| heard.sample_rate != sample_rate) {
            let fresh = AverageSpectrum::new(sample_rate, 1).ok();
            self.heard = fresh.map(|input| Heard { sample_rate, sidechain: input.clone(), input });
        }
        if let Some(Heard { input, sidechain, .. }) = &mut self.heard {
            for (spectrum, samples) in [(input, &report.input), (sidechain, &report.sidechain)] {
                // Only a wrong number of channels is refused, and a report has one.
                let _ = spectrum.push(&[samples]);
            }
        }
    }

    /// Stops listening, and returns the settings with the match in them. The nodes of the last match
    /// make way for it, unless the user has edited them.
    pub fn fit(&mut self, present: &Settings) -> Option<Settings> {
        self.is_listening = false;
        let mut settings = present.clone();
        if let Some((nodes, left)) = &self.placed {
            let is_unedited =
                |node: &&Node| node.params().all(|it| present.get(it) == left.get(it));
            for param in nodes.iter().filter(is_unedited).flat_map(Node::params) {
                settings.set_nearest(param, param.default_value());
            }
        }
        let outcome = match &self.heard {
            Some(heard) => match_eq(&heard.input, &heard.sidechain, self.amount, &mut settings),
            None => Err(MatchError::Silent(Side::Input)),
        };
        self.error = outcome.as_ref().err().copied();
        self.placed = Some((outcome.ok()?, Box::new(settings.clone())));
        Some(settings)
    }

    /// What to do next, or what went wrong.
    pub fn status(&self) -> String {
        let seconds = |heard: &Heard| [heard.input.seconds(), heard.sidechain.seconds()];
        let [input, sidechain] = self.heard.as_ref().map_or([0.0; 2], seconds);
        match (self.error, &self.placed) {
            _ if self.is_listening => format!(
                "Heard {input:.0} s of input and {sidechain:.0} s of sidechain. Play a typical passage of each, then click Fit."
            ),
            (Some(MatchError::Silent(Side::Reference)), _) => {
                "No match: the sidechain was silent. Send the reference to it, and listen again."
                    .to_owned()
            }
            (Some(error), _) => format!("No match: {error}."),
            (None, Some((nodes, _))) if nodes.is_empty() => {
                "The two have the same balance already.".to_owned()
            }
            (None, Some(_)) => {
                "Matched. The nodes can be edited, undone and saved as any others.".to_owned()
            }
            (None, None) => {
                "Send a reference to the sidechain, click Listen, and play both.".to_owned()
            }
        }
    }
}
