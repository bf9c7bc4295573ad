//! A seeded mutation fuzzer over every results format, through to the finished report.
//!
//! Set `LAPSTRAKE_FUZZ_INPUTS` to the number of inputs to try, for a longer run.

use std::panic::catch_unwind;

use fastrand::Rng;
use lapstrake::listening::AbxResult;

use super::{Analysis, MID_ANCHOR, Pool, ScreeningOptions, Training};
use crate::listen::key::Key;

const KEY: &str = include_str!("../../../../../tests/listening/fixtures/page-v1/mushra-key.json");
const SEEDS: [&str; 6] = [
    "page-v1/mushra-results.json",
    "mushra-synthetic.csv",
    "bs1116-synthetic.csv",
    "paired-synthetic.csv",
    "abx-v1.csv",
    "abx-v1.json",
];
const TOKENS: [&[u8]; 26] = [
    b",",
    b";",
    b"\t",
    b"\"",
    b"\"\"",
    b"\n",
    b"\r",
    b"\0",
    b"\xEF\xBB\xBF",
    b"\xFF\xFE",
    b"\xE9",
    b"-",
    b".",
    b"0",
    b"100",
    b"1e308",
    b"1e-320",
    b"NaN",
    b"99999999999999999999",
    b"{",
    b"}",
    b"<script>",
    b"\x1b[2J",
    b"trial_id",
    b"reference",
    "İ".as_bytes(),
];

fn mutate(bytes: &mut Vec<u8>, random: &mut Rng) {
    let start = random.usize(..=bytes.len());
    let end = (start + random.usize(..80)).min(bytes.len());
    let token = TOKENS[random.usize(..TOKENS.len())].to_vec();
    let (range, replacement) = match random.u8(..12) {
        0 => (start..bytes.len(), Vec::new()),
        1 => (start..end, Vec::new()),
        2 => (start..start, bytes[random.usize(..=start)..start].to_vec()),
        3 => (start..end.min(start + 1), vec![random.u8(..)]),
        4 => (0..bytes.len(), bytes.iter().flat_map(|&byte| [byte, 0]).collect()),
        5..=7 => (start..start, token),
        _ => {
            let rest = bytes[start..].iter().position(|byte| b",\n".contains(byte));
            let cell = bytes[..start].iter().rposition(|byte| b",\n:".contains(byte));
            (cell.map_or(0, |at| at + 1)..start + rest.unwrap_or(0), token)
        }
    };
    bytes.splice(range, replacement);
}

/// Analyses a file and checks the report. Returns whether the file was accepted, and panics if it
/// finds a bug.
fn exercise(bytes: &[u8]) -> bool {
    let mut pool = Pool::new(Some(Key::parse(KEY).unwrap()), Training::Excluded);
    let read = pool.add_file("mutated", bytes).and_then(|()| pool.finish(None));
    let Ok(analysis) = read.and_then(|()| {
        Analysis::of(&pool, ScreeningOptions { mid_anchor: MID_ANCHOR, keep_all: false })
    }) else {
        return false;
    };
    let json = serde_json::to_value(&analysis).unwrap();
    for condition in json["conditions"].as_object().unwrap().values() {
        assert!(condition["mean"].is_number());
    }
    let report = analysis.to_report();
    assert!(!report.to_html().contains("<script") && !report.to_html().contains("='NaN"));
    assert!(!report.to_text().contains('\x1b'));
    for export in &pool.exports {
        for text in [export.to_csv(), export.to_json()] {
            assert_eq!(&AbxResult::from_bytes(text.as_bytes()).unwrap(), export);
        }
    }
    true
}

#[test]
fn mutated_results_are_analysed_or_refused() {
    let inputs = std::env::var("LAPSTRAKE_FUZZ_INPUTS").map_or(2000, |text| text.parse().unwrap());
    let seeds = SEEDS.map(|name| {
        let path = format!("{}/tests/listening/fixtures/{name}", env!("CARGO_MANIFEST_DIR"));
        let text = std::fs::read_to_string(path).unwrap();
        let lines = if name.contains("synthetic") { 40 } else { usize::MAX };
        text.split_inclusive('\n').take(lines).collect::<String>().into_bytes()
    });
    assert!(seeds.iter().all(|seed| exercise(seed)));
    let (mut accepted, mut faults) = (0, Vec::new());
    for input in 0..inputs {
        let mut random = Rng::with_seed(input);
        let mut bytes = seeds[random.usize(..seeds.len())].clone();
        if random.u8(..4) == 0 {
            // Rename the id columns to something unknown, to exercise the search for listeners by
            // row order.
            let text = String::from_utf8_lossy(&bytes).replace("session_uuid", "session_note");
            bytes = text.replace(",listener,", ",session_note,").into_bytes();
        }
        (0..random.u8(1..4)).for_each(|_| mutate(&mut bytes, &mut random));
        match catch_unwind(|| exercise(&bytes)) {
            Ok(was_accepted) => accepted += u64::from(was_accepted),
            Err(_) => faults.push(input),
        }
    }
    println!("{inputs} inputs, {accepted} accepted, {} faults", faults.len());
    assert!(faults.is_empty(), "faults with the seeds {faults:?}");
    assert!(accepted > inputs / 20 && accepted < inputs, "the mutations reach both outcomes");
}
