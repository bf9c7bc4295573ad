//! Finds submissions that were sent more than once, in results that have no session id.
//!
//! One repeated row proves nothing, because an ABX test asks the same question many times. A
//! repeated run of rows does show a copy, especially if the response times, in milliseconds, are
//! equal too.

use std::collections::{HashMap, HashSet};

use super::response::{Entry, positions_by};
use crate::listen::method::Method;

/// The shortest run of rows without response times that counts as a copy. A shorter run could recur
/// by chance.
const UNTIMED_ROWS: usize = 8;
/// The number of distinct matching response times that marks a run as a copy, even when other
/// submissions lie between it and its original.
const DISTANT_TIMES: usize = 4;
/// The number of earlier equal rows that are tried as the start of a copy's original.
const CANDIDATES: usize = 32;

/// A row reduced to numbers, so that two rows are equal exactly when their cells are.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Row {
    sound: usize,
    time: Option<usize>,
    value: u64,
}

/// Removes the rows of repeated submissions, and returns how many there were. In every method but
/// ABX, a submission holds each sound only once, which makes copies easier to recognise.
pub fn remove(entries: &mut Vec<Entry>, method: Method) -> u64 {
    let mut is_copy = vec![false; entries.len()];
    for own in positions_by(entries, Entry::sender) {
        let (mut sounds, mut times) = (HashMap::new(), HashMap::new());
        let rows = own.iter().enumerate().map(|(index, &position)| {
            let entry = &entries[position];
            let time = (!entry.time.is_empty()).then(|| *times.entry(&entry.time).or_insert(index));
            let sound = *sounds.entry(entry.sound()).or_insert(index);
            Row { sound, time, value: entry.response.value.to_bits() }
        });
        let rows: Vec<_> = rows.collect();
        let copies = whole_copies(&rows, method).unwrap_or_else(|| repeated_runs(&rows, method));
        own.iter().zip(copies).for_each(|(&position, copy)| is_copy[position] = copy);
    }
    let mut flags = is_copy.iter();
    entries.retain(|_| flags.next() == Some(&false));
    is_copy.iter().filter(|&&copy| copy).count() as u64
}

/// Marks the copies if every row of one sender occurs the same multiple of times, in whatever
/// order. Returns `None` if the rows do not show that.
fn whole_copies(rows: &[Row], method: Method) -> Option<Vec<bool>> {
    let mut counts = HashMap::<Row, usize>::new();
    rows.iter().for_each(|row| *counts.entry(*row).or_default() += 1);
    let sendings = counts.values().copied().reduce(common_divisor).filter(|&times| times > 1)?;
    let once = rows.len() / sendings;
    let is_timed = distinct_times(rows) > if method != Method::Abx { 1 } else { once.div_ceil(2) };
    if !is_timed && (once < UNTIMED_ROWS || rows[once..] != rows[..rows.len() - once]) {
        return None;
    }
    let is_copy = |row| {
        let left = counts.entry(row).or_default();
        let is_copy = *left == 0;
        *left = left.saturating_sub(sendings);
        is_copy
    };
    Some(rows.iter().copied().map(is_copy).collect())
}

/// Marks each run of rows that repeats an earlier run. The rows may come from several listeners who
/// gave the same questionnaire answers, or none.
fn repeated_runs(rows: &[Row], method: Method) -> Vec<bool> {
    let (mut kept, mut is_copy) = (Vec::<Row>::new(), Vec::new());
    let mut places = HashMap::<Row, Vec<usize>>::new();
    while let rest @ [row, ..] = &rows[is_copy.len()..] {
        let earlier = places.entry(*row).or_default();
        let copy = earlier.iter().rev().take(CANDIDATES).find_map(|&start| {
            let original = &kept[start..];
            let length = original.iter().zip(rest).take_while(|(a, b)| a == b).count();
            is_unlikely_by_chance(&rest[..length], original.len() - length, method)
                .then_some(length)
        });
        match copy {
            Some(length) => is_copy.resize(is_copy.len() + length, true),
            None => {
                earlier.push(kept.len());
                kept.push(*row);
                is_copy.push(false);
            }
        }
    }
    is_copy
}

/// Whether a repeated run of rows is too unlikely to have recurred by chance. `gap` is the number
/// of rows between the original and this run.
fn is_unlikely_by_chance(run: &[Row], gap: usize, method: Method) -> bool {
    let times = distinct_times(run);
    if gap > 0 {
        return times >= DISTANT_TIMES;
    }
    let is_one_sound = run.iter().all(|row| row.sound == run[0].sound);
    times > 1 || method != Method::Abx && !is_one_sound && (times == 1 || run.len() >= UNTIMED_ROWS)
}

fn distinct_times(rows: &[Row]) -> usize {
    rows.iter().filter_map(|row| row.time).collect::<HashSet<_>>().len()
}

pub fn common_divisor(a: usize, b: usize) -> usize {
    if b == 0 { a } else { common_divisor(b, a % b) }
}
