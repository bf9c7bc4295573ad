//! Finds submissions that were sent again, in results with no session id.
//!
//! One equal row proves nothing: an ABX test asks the same question many times. A run of equal
//! rows does, above all when the times, which are in milliseconds, are equal too.

use std::collections::{HashMap, HashSet};

use super::response::{Entry, positions_by};

/// With no times to go by, a shorter run of answers could recur by chance.
const UNTIMED_ROWS: usize = 8;
/// So many equal times mark a copy even when other submissions lie between.
const DISTANT_TIMES: usize = 4;
/// How many earlier equal rows are tried as the start of the original.
const CANDIDATES: usize = 32;

/// A row as numbers that are equal where the cells are.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Row {
    sound: usize,
    time: Option<usize>,
    value: u64,
}

/// Removes the copies, and counts their rows. Where answers are `graded`, a submission holds each
/// sound once.
pub fn remove(entries: &mut Vec<Entry>, graded: bool) -> u64 {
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
        let copies = multiples(&rows, graded).unwrap_or_else(|| runs(&rows, graded));
        own.iter().zip(copies).for_each(|(&position, copy)| is_copy[position] = copy);
    }
    let mut flags = is_copy.iter();
    entries.retain(|_| flags.next() == Some(&false));
    is_copy.iter().filter(|&&copy| copy).count() as u64
}

/// Every row of one sender is there twice, or more often, in whatever order.
fn multiples(rows: &[Row], graded: bool) -> Option<Vec<bool>> {
    let mut counts = HashMap::<Row, usize>::new();
    rows.iter().for_each(|row| *counts.entry(*row).or_default() += 1);
    let sendings = counts.values().copied().reduce(common_divisor).filter(|&times| times > 1)?;
    let once = rows.len() / sendings;
    let is_timed = distinct_times(rows) > if graded { 1 } else { once.div_ceil(2) };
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

/// Runs of rows that came before, among those of listeners who gave the same answers or none.
fn runs(rows: &[Row], graded: bool) -> Vec<bool> {
    let (mut kept, mut is_copy) = (Vec::<Row>::new(), Vec::new());
    let mut places = HashMap::<Row, Vec<usize>>::new();
    while let rest @ [row, ..] = &rows[is_copy.len()..] {
        let earlier = places.entry(*row).or_default();
        let copy = earlier.iter().rev().take(CANDIDATES).find_map(|&start| {
            let original = &kept[start..];
            let length = original.iter().zip(rest).take_while(|(a, b)| a == b).count();
            is_telling(&rest[..length], length == original.len(), graded).then_some(length)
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

/// Whether these rows would not have come a second time by chance.
fn is_telling(run: &[Row], follows_original: bool, graded: bool) -> bool {
    let times = distinct_times(run);
    if !follows_original {
        return times >= DISTANT_TIMES;
    }
    let is_one_sound = run.iter().all(|row| row.sound == run[0].sound);
    times > 1 || graded && !is_one_sound && (times == 1 || run.len() >= UNTIMED_ROWS)
}

fn distinct_times(rows: &[Row]) -> usize {
    rows.iter().filter_map(|row| row.time).collect::<HashSet<_>>().len()
}

pub fn common_divisor(a: usize, b: usize) -> usize {
    if b == 0 { a } else { common_divisor(b, a % b) }
}
