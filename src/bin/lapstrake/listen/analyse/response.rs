//! One answer of one listener, and the table row that it came from.

use std::collections::BTreeMap;

/// The listener name that is used for rows with no questionnaire answers.
pub const UNNAMED: &str = "unnamed";

/// Whether the answers to training pages count in the results.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Training {
    #[default]
    Excluded,
    Included,
}

/// Whether a column is one of webMUSHRA's own, as opposed to one that the experimenter added.
pub fn is_webmushra_column(column: &str) -> bool {
    ["session_", "trial_", "rating_", "choice_"].iter().any(|start| column.starts_with(start))
}

/// One listener's answer for one item and condition. Its `value` is a MUSHRA score, a BS.1116
/// difference grade, or 1 or 0 for a right or wrong ABX answer.
#[derive(Clone, Debug, Default)]
pub struct Response {
    pub listener: String,
    pub item: String,
    pub condition: String,
    pub value: f64,
    pub comment: String,
    /// The name that the listener gave, if `listener` holds a session id.
    pub nickname: String,
}

impl Response {
    pub fn listener_label(&self) -> String {
        listener_label(&self.listener, &self.nickname)
    }
}

/// The label of a listener in a report: the id, followed by the name if one was given.
pub fn listener_label(id: &str, nickname: &str) -> String {
    format!("{id} {nickname}").trim().to_owned()
}

/// A response from a row with no session id, with the clues that show which submission it belongs
/// to.
#[derive(Debug, Default)]
pub struct Entry {
    pub response: Response,
    pub test: String,
    /// The questionnaire's answers joined into one string, including any session id.
    pub answers: String,
    /// The milliseconds that the listener spent on the page, as text, or empty if not recorded.
    pub time: String,
    /// Whether `response.listener` is a name that the listener gave.
    pub is_named: bool,
    /// Whether this row comes just after the training item with which the file starts, which
    /// suggests a new listener.
    pub follows_training: bool,
    pub is_undecided: bool,
    /// A number that identifies the file that the row came from.
    pub file: usize,
    pub line: usize,
}

impl Entry {
    pub fn sound(&self) -> (&str, &str) {
        (&self.response.item, &self.response.condition)
    }

    /// The test id and the questionnaire answers, which are the same in all rows of one submission.
    pub fn sender(&self) -> (&str, &str) {
        (&self.test, &self.answers)
    }
}

/// Groups responses by the name that `name` picks from each: the listener, the item or the
/// condition.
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

/// Groups the entries' indices by `key`. Within a group, the indices stay in order.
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
