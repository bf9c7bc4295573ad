//! Console output. Results go to standard output and all messages to standard error, and a failed
//! write never panics.

use std::cell::RefCell;
use std::fmt::Display;
use std::io::{self, ErrorKind, Write};
use std::path::Path;

use anyhow::{Context, Result};
use serde::Serialize;

const WIDTH: usize = 100;

/// Prints a result to standard output. A closed pipe, as after `| head`, is not an error.
pub fn print(text: &str) -> Result<()> {
    match writeln!(io::stdout(), "{}", text.trim_end()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        result => result.context("cannot write to standard output"),
    }
}

pub fn print_json(value: &impl Serialize) -> Result<()> {
    print(&serde_json::to_string_pretty(value)?)
}

pub fn note(message: impl Display) {
    report("note", message);
}

pub fn warn(message: impl Display) {
    report("warning", message);
}

pub fn error(message: impl Display) {
    report("error", message);
}

fn report(kind: &'static str, message: impl Display) {
    HELD.with_borrow_mut(|held| match held {
        Some(Messages(held)) => held.push((kind, message.to_string())),
        // If standard error cannot be written, there is nowhere left to report that.
        None => drop(writeln!(io::stderr(), "{kind}: {message}")),
    });
}

thread_local! {
    static HELD: RefCell<Option<Messages>> = const { RefCell::new(None) };
}

/// Notes and warnings that have not been shown yet.
#[derive(Default)]
pub struct Messages(Vec<(&'static str, String)>);

impl Messages {
    pub fn report_about(&self, file: &Path) {
        self.0.iter().for_each(|(kind, message)| report(kind, about(file, message)));
    }
}

/// Runs `work` and collects this thread's messages instead of printing them, so that the messages
/// of files rendered in parallel do not interleave.
pub fn hold<T>(work: impl FnOnce() -> T) -> (T, Messages) {
    let outer = HELD.replace(Some(Messages::default()));
    let result = work();
    (result, HELD.replace(outer).unwrap_or_default())
}

/// Puts the file's name before a message, unless the message already names the file.
pub fn about(file: &Path, message: &str) -> String {
    let name = format!("{}: ", file.display());
    let is_named = message.starts_with(&name) || message.contains(&format!(" {name}"));
    if is_named { message.to_owned() } else { name + message }
}

/// Formats a hanging indent: `head` padded to `column` characters, with `text` word-wrapped beside
/// it.
pub fn hanging(head: &str, column: usize, text: &str) -> String {
    let mut lines = vec![format!("{head:column$}")];
    for word in text.split_whitespace() {
        let used = lines.last().map_or(0, |line| line.chars().count());
        if used > column && used + 1 + word.chars().count() > WIDTH {
            lines.push(" ".repeat(column));
        }
        if let Some(line) = lines.last_mut() {
            *line += &format!(" {word}");
        }
    }
    lines.iter().map(|line| format!("{}\n", line.trim_end())).collect()
}

/// Formats a number with its noun in the singular or the plural, as in "1 sample" or "2 samples".
pub fn count(number: u64, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
