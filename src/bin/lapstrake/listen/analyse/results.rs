//! The results file that the test page gives a listener, which is the type `Results` in
//! `page/types.d.ts`. It is a stored format, so old files must stay readable.

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use serde_json::{Deserializer, Value};

use crate::listen::key::check_version;

/// The JSON field that identifies a results file. Its value is the format's version.
pub const MARKER: &str = "lapstrake_results";
const VERSION: u64 = 1;

#[derive(Deserialize)]
pub struct Results {
    /// The test's random id.
    pub test: String,
    pub title: String,
    /// The listener's random id.
    pub listener: String,
    /// The name that the listener gave, which may be empty.
    pub name: String,
    /// One answer for each page that the listener finished, in order.
    pub answers: Vec<Answer>,
}

#[derive(Deserialize)]
pub struct Answer {
    pub training: bool,
    /// The sample rate at which the browser played the page, in hertz.
    pub sample_rate: u32,
    pub channels: usize,
    pub sounds: Vec<Rating>,
}

#[derive(Deserialize)]
pub struct Rating {
    pub id: String,
    /// The listener's grade. In ABX it is 1 for the chosen sound and 0 for the other.
    pub score: f64,
    pub comment: String,
}

impl Answer {
    /// Whether two answers give the same scores to the same sounds. Comments are not compared, as a
    /// mail program may have rewrapped them.
    pub fn has_scores_of(&self, other: &Self) -> bool {
        let [own, others] = [self, other].map(|answer| {
            answer.sounds.iter().map(|rating| (&rating.id, rating.score)).collect::<Vec<_>>()
        });
        own == others
    }
}

/// Finds and parses all the results in a text. They may have been pasted into an email, so other
/// words may surround them, and their lines may be wrapped or quoted.
pub fn parse(text: &str) -> Result<Vec<Results>> {
    let lines = text.lines().map(|line| line.trim_start_matches(['>', ' ']).trim_end());
    let text = lines.collect::<Vec<_>>().join(" ").replace('\u{a0}', " ");
    let (mut rest, mut found) = (&*text, Vec::new());
    let marker = format!("\"{MARKER}\"");
    while let Some(at) = rest.find(&marker) {
        let start = opening_brace(&rest[..at]).context("the start of the answers is missing")?;
        let mut values = Deserializer::from_str(&rest[start..]).into_iter::<Value>();
        let value = values.next().and_then(Result::ok);
        let value = value
            .context("the answers are damaged or cut short; ask the listener for them again")?;
        check_version(&value[MARKER], VERSION)?;
        found.push(serde_json::from_value(value).context("the answers are damaged")?);
        rest = &rest[start + values.byte_offset()..];
    }
    ensure!(
        !found.is_empty(),
        "the answers have been reformatted; save them as plain text, with straight quotation marks"
    );
    Ok(found)
}

/// Finds the brace that opens the JSON object in which `text` ends. The page writes the marker as
/// the first field, but a tool that sorts fields moves the answers before it.
fn opening_brace(text: &str) -> Option<usize> {
    let (mut depth, mut in_string) = (0, false);
    for (at, byte) in text.bytes().enumerate().rev() {
        let backslashes = || text[..at].bytes().rev().take_while(|&byte| byte == b'\\').count();
        match byte {
            b'"' if backslashes() % 2 == 0 => in_string = !in_string,
            b'{' if !in_string && depth == 0 => return Some(at),
            b'{' if !in_string => depth -= 1,
            b'}' if !in_string => depth += 1,
            _ => {}
        }
    }
    None
}
