//! Tests `lapstrake listen analyse` on results from the browser test page. A script filled in the
//! fixtures in Chromium: nobody listened. `tests/browser` tests the page itself.

use std::fs;

use serde_json::{Value, json};

use crate::command::{Folder, fixture};

const CONDITION: &str = "l'été <i>";
const ARGS: [&str; 3] = ["answers", "--key", "key.json"];

fn results(method: &str) -> String {
    fixture(&format!("page-v1/{method}-results.json"))
}

/// Returns a temporary folder with the method's key as `key.json`, and with `files` under `answers`.
fn desk(method: &str, files: &[(&str, &[u8])]) -> Folder {
    let folder = Folder::with("key.json", fixture(&format!("page-v1/{method}-key.json")));
    fs::create_dir(folder.path("answers")).unwrap();
    for (name, bytes) in files {
        fs::write(folder.path("answers").join(name), bytes).unwrap();
    }
    folder
}

fn edited(method: &str, edit: impl FnOnce(&mut Value)) -> Vec<u8> {
    let mut value = serde_json::from_str(&results(method)).unwrap();
    edit(&mut value);
    serde_json::to_vec_pretty(&value).unwrap()
}

fn refuse(folder: &Folder, cause: &str) {
    folder.refuse(&[&["analyse"], &ARGS[..]].concat(), cause);
}

#[test]
fn version_1_gives_the_scores_that_were_entered() {
    for (method, flute, drums) in
        [("mushra", 78.0, 68.0), ("bs1116", -1.3, -1.7), ("abx", 0.0, 1.0)]
    {
        let folder = desk(method, &[("a.json", results(method).as_bytes())]);
        let found = folder.json(&ARGS);
        assert_eq!((&found["method"], &found["notes"]), (&json!(method), &json!([])));
        for (item, expected) in [("flûte & cor", flute), ("drums", drums)] {
            let mean = found["items"][item][CONDITION]["mean"].as_f64().unwrap();
            assert!((mean - expected).abs() < 1e-9, "{method}, {item}: {mean}");
        }
        let with_training = folder.json(&[&ARGS[..], &["--include-training"]].concat());
        assert_eq!(with_training["items"].as_object().unwrap().len(), 3);
        // The key is also recognised when it is listed among the results files, without `--key`.
        assert_eq!(folder.json(&["answers/a.json", "key.json"]), found);
    }
}

#[test]
fn answers_survive_an_email_and_an_editor() {
    let text = results("mushra");
    let expected = desk("mushra", &[("a.json", text.as_bytes())]).json(&ARGS);
    let quoted: String = text.lines().map(|line| format!("> {line}\r\n")).collect();
    let variants: [(&str, Vec<u8>); 6] = [
        ("words around", format!("Hi {{name}}, \"here:\n{text}\n-- \nZoë }}").into()),
        ("quoted", quoted.into()),
        ("broken at every space", text.replace(' ', "\n").into()),
        ("no-break spaces", text.replace(' ', "\u{a0}").into()),
        ("UTF-16", format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("fields sorted", edited("mushra", |_| {})),
    ];
    for (variant, bytes) in variants {
        assert_eq!(desk("mushra", &[("mail.txt", &bytes)]).json(&ARGS), expected, "{variant}");
    }
}

#[test]
fn each_listener_counts_once_and_the_notes_say_what_is_odd() {
    let text = results("bs1116");
    let half = edited("bs1116", |own| drop(own["answers"].as_array_mut().unwrap().pop()));
    let other = edited("bs1116", |own| {
        own["listener"] = json!("other");
        own["answers"].as_array_mut().unwrap().pop();
        own["answers"][1]["sample_rate"] = json!(8000);
        own["answers"][1]["channels"] = json!(1);
    });
    let two_in_one = [text.as_bytes(), &other].concat();
    let files: [(_, &[u8]); 5] = [
        ("1.json", &half),
        ("2.txt", &two_in_one),
        ("3.json", text.as_bytes()),
        ("more.zip", b"PK\x03\x04"),
        (".DS_Store", b"\0"),
    ];
    let found = desk("bs1116", &files).json(&ARGS);
    assert_eq!(found["conditions"][CONDITION]["n"], 3);
    let notes = found["notes"].to_string();
    for expected in [
        "came twice: answers/1.json, answers/3.json.",
        "other Zoë <3 answered only 1 of 2 pages",
        "Hz resampled to 8000 Hz",
        "2 channels mixed down to 1",
        "2 listeners gave the name `zoë <3`",
        "not results files: answers/more.zip.",
    ] {
        assert!(notes.contains(expected), "{expected} in {notes}");
    }
}

#[test]
fn wrong_results_are_refused_by_name() {
    let text = results("mushra");
    let with = |pointer: &str, value: Value| {
        edited("mushra", |own| *own.pointer_mut(pointer).unwrap() = value)
    };
    let repeated = edited("mushra", |own| own["answers"][2] = own["answers"][1].clone());
    for (bytes, cause) in [
        (results("abx").into_bytes(), "these answers are from another test, \"Écoute"),
        (with("/lapstrake_results", json!(2)), "it has version 2, and this release reads up to 1"),
        (text.as_bytes()[..text.len() / 2].to_vec(), "the answers are damaged or cut short"),
        (text.replace('"', "”").into_bytes(), "the answers have been reformatted"),
        (with("/answers/1/sounds/0/score", json!(101)), "answer 2: 101 is outside the scale"),
        (with("/answers/1/sounds/0/score", json!(null)), "the answers are damaged: invalid type"),
        (with("/answers/1/sounds/1/id", json!("x")), "answer 2: its sounds are not in the key"),
        (repeated, "answer 3: the test does not have this page so often"),
        (with("/answers/1/sounds/0/score", json!(1)), "answers/a.json has other answers"),
    ] {
        let folder = desk("mushra", &[("a.json", text.as_bytes()), ("b.json", &bytes)]);
        refuse(&folder, &format!("answers/b.json: {cause}"));
    }
    let both = edited("abx", |own| {
        (0..2).for_each(|sound| own["answers"][1]["sounds"][sound]["score"] = json!(1));
    });
    refuse(&desk("abx", &[("a.json", &both)]), "does not choose one of the two sounds");
    refuse(&desk("abx", &[]), "answers holds no answers");
}

#[test]
fn a_missing_or_wrong_key_is_refused() {
    let folder = desk("abx", &[("a.json", results("abx").as_bytes())]);
    folder.refuse(&["analyse", "answers"], "give it as --key");
    folder.refuse(&["analyse", "answers", "--key", "answers/a.json"], "this is no key");
    let key = folder.read("key.json");
    for (text, cause) in [
        (key.replace("\"lapstrake_key\": 1", "\"lapstrake_key\": 2"), "it has version 2"),
        (key.replace(": \"reference\"", ": \"x\""), "it is damaged: a trial of"),
        (key[..100].to_owned(), "it is damaged"),
    ] {
        fs::write(folder.path("key.json"), text).unwrap();
        refuse(&folder, &format!("cannot read the key key.json: {cause}"));
    }
}

#[test]
fn names_and_comments_stay_text_in_the_report_and_the_spreadsheet() {
    let named = edited("mushra", |own| own["name"] = json!("@Zoë;=1"));
    let folder = desk("mushra", &[("a.json", &named)]);
    let args = [&ARGS[..], &["--report", "answers/r.html", "--csv", "answers/r.csv"]].concat();
    folder.json(&args);
    assert_eq!(folder.json(&args)["notes"], json!([]), "its own outputs need no note");
    let report = folder.read("answers/r.html");
    assert!(report.contains("Écoute &lt;b&gt;") && report.contains("=1+1 &lt;img src=x&gt;"));
    assert!(!report.contains("<img") && !report.contains("<i>"));

    let sheet = folder.read("answers/r.csv");
    assert!(sheet.starts_with('\u{feff}') && sheet.contains(",\"'@Zoë;=1\","));
    let mut reader = csv::Reader::from_reader(sheet.as_bytes());
    let header = ["listener", "name", "excluded", "item", "condition", "score", "comment"];
    assert_eq!(reader.headers().unwrap(), &header[..]);
    let rows: Vec<_> = reader.records().map(Result::unwrap).collect();
    assert_eq!(rows.len(), 8);
    assert!(rows.iter().any(|row| [&row[3], &row[4], &row[5]] == ["drums", CONDITION, "68"]));
    assert!(rows.iter().any(|row| &row[6] == "'=1+1 <img src=x> \"très\" sourd 😀"));
}
