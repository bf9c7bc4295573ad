//! Tests that each effect, with fixed settings, sounds in each path as it did in the second
//! release. `tests/fixtures/release-2/make.sh` stored that release's output.

use lapstrake::engine;

use crate::support::*;

const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures");

#[test]
fn the_output_nulls_against_the_second_release() {
    let input = read_flac(&format!("{FIXTURES}/release-1/input.flac"));
    let cases = std::fs::read_to_string(format!("{FIXTURES}/release-2/cases.txt")).unwrap();
    for (name, words) in cases.lines().map(|line| line.split_once(' ').unwrap()) {
        let stored = read_flac(&format!("{FIXTURES}/release-2/{name}.flac")).remove(0);
        let output = engine::render(&settings(words), 44_100.0, &input, &[]).unwrap().remove(0);
        let null = snr(&stored, &output);
        println!("{name}: {null:.0} dB");
        assert!(snr(&stored, &input[0]) < 60.0, "{name} does nothing");
        // The codec's bound is lower, because its quantiser can turn a one-bit rounding difference
        // between processors into a whole quantisation step.
        assert!(null > if name.starts_with("codec") { 45.0 } else { 90.0 }, "{name}");
    }
}
