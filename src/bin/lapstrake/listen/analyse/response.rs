//! One answer of one listener, and the row that it came from.

use std::collections::BTreeMap;

/// Stands for the answers to no questionnaire.
pub const UNNAMED: &str = "unnamed";

/// Whether a column is webMUSHRA's own, and none that the experimenter added.
pub fn is_own(column: &str) -> bool {
    ["session_", "trial_", "rating_", "choice_"].iter().any(|start| column.starts_with(start))
}

/// A MUSHRA score, a BS.1116 difference grade, or 1 or 0 for a right or wrong ABX answer.
#[derive(Clone, Debug, Default)]
pub struct Response {
    pub listener: String,
    pub item: String,
    pub condition: String,
    pub value: f64,
    pub comment: String,
    /// What the listener gave as a name, where `listener` is a session id.
    pub nickname: String,
}

impl Response {
    pub fn listener_label(&self) -> String {
        listener_label(&self.listener, &self.nickname)
    }
}

/// How a report names a listener: by the id, and by the name if they gave one.
pub fn listener_label(id: &str, nickname: &str) -> String {
    format!("{id} {nickname}").trim().to_owned()
}

/// A response, with the clues to the submission that it was part of.
#[derive(Debug, Default)]
pub struct Entry {
    pub response: Response,
    pub test: String,
    /// The questionnaire's answers, with any session id.
    pub answers: String,
    /// The milliseconds spent on the page; may be empty.
    pub time: String,
    /// Whether `response.listener` is a name that the listener gave.
    pub is_named: bool,
    /// Whether the training that opens the file comes again just before this row.
    pub follows_training: bool,
    pub is_undecided: bool,
    /// Counted from 0.
    pub file: usize,
    pub line: usize,
}

impl Entry {
    pub fn sound(&self) -> (&str, &str) {
        (&self.response.item, &self.response.condition)
    }

    /// What is the same in all the rows of a submission.
    pub fn sender(&self) -> (&str, &str) {
        (&self.test, &self.answers)
    }
}

/// The responses under each name.
pub fn group<'a>(
    responses: &[&'a Response],
    name: fn(&Response) -> &String,
) -> BTreeMap<&'a str, Vec<&'a Response>> {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for &response in responses {
        groups.entry(name(response).as_str()).or_default().push(response);
    }
    groups
}

pub fn values(responses: &[&Response]) -> Vec<f64> {
    responses.iter().map(|response| response.value).collect()
}

/// The positions of the entries that share each key, in order.
pub fn positions_by<'a, K: Ord>(
    entries: &'a [Entry],
    key: impl Fn(&'a Entry) -> K,
) -> Vec<Vec<usize>> {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for (position, entry) in entries.iter().enumerate() {
        groups.entry(key(entry)).or_default().push(position);
    }
    groups.into_values().collect()
}
