//! Tests that the de-esser cuts a harsh sibilant at any level, and leaves the voice around it alone.

use std::ops::Range;

use super::*;
use crate::signals::*;

const ON: &str = "deess.enabled=on";

fn band(rate: f32, signal: &[f32], edges_hz: [f64; 2]) -> Vec<f32> {
    let [low, high] = edges_hz;
    filtered(rate, signal, |hz| f64::from(u8::from((low..high).contains(&hz))))
}

/// Real speech in which the sibilants have been set to a known level.
struct Take {
    rate: f32,
    samples: Vec<f32>,
    /// The stretches of 10 ms that hold a sibilant. `vowels` has stretches of the same length.
    sibilants: Vec<Range<usize>>,
    vowels: Vec<Range<usize>>,
}

impl Take {
    const HIGHS_HZ: [f64; 2] = [4500.0, 12_000.0];

    /// Returns a take whose loudest sibilant lies `level_db` above its loudest vowel.
    fn new(rate: f32, level_db: f64) -> Self {
        // The speech has sibilants in its words "center" and "side".
        let speech = resampled(&speech(), RATE, rate);
        let step = samples(0.01, rate);
        let [highs, lows] = [Self::HIGHS_HZ, [0.0, 3000.0]]
            .map(|hz| band(rate, &speech, hz).chunks_exact(step).map(energy).collect::<Vec<_>>());
        let [top_high, top_low] = [&highs, &lows].map(|it| it.iter().copied().fold(0.0, f64::max));
        let is_sibilant = |n: usize| highs[n] > 2.0 * lows[n] && highs[n] > top_high / 30.0;
        let is_near = |n: usize, reach: usize| {
            (n.saturating_sub(reach)..highs.len().min(n + reach + 1)).any(is_sibilant)
        };
        let is_vowel =
            |n: usize| lows[n] > 30.0 * highs[n] && lows[n] > top_low / 30.0 && !is_near(n, 4);
        let stretches = |is_one: &dyn Fn(usize) -> bool| {
            (0..highs.len()).filter(|&n| is_one(n)).map(|n| n * step..(n + 1) * step).collect()
        };

        let gain = (10f64.powf(level_db / 10.0) * top_low / top_high).sqrt() as f32;
        let gains: Vec<_> =
            (0..highs.len() + 2).map(|n| if is_near(n, 2) { gain } else { 1.0 }).collect();
        let top = band(rate, &speech, [3500.0, f64::MAX]);
        let changed = |n: usize| {
            let (from, to) = (gains[n / step], gains[n / step + 1]);
            speech[n] + (from + (to - from) * (n % step) as f32 / step as f32 - 1.0) * top[n]
        };
        let samples = (0..speech.len()).map(changed).collect();
        Self { rate, samples, sibilants: stretches(&is_sibilant), vowels: stretches(&is_vowel) }
    }

    /// Scales the take by `gain`, and returns the dB by which the de-esser cuts the highs in the
    /// sibilants and in the vowels.
    fn cuts_db(&self, words: &str, gain: f32) -> [f64; 2] {
        let input = scaled(&self.samples, gain);
        let output = render_at(self.rate, words, &input);
        let [before, after] = [input, output].map(|it| band(self.rate, &it, Self::HIGHS_HZ));
        [&self.sibilants, &self.vowels].map(|parts| {
            let power =
                |signal: &[f32]| parts.iter().map(|part| energy(&signal[part.clone()])).sum();
            db(power(&before)) - db(power(&after))
        })
    }
}

/// Returns half a second of a synthetic vowel at −20 dBFS.
fn vowel() -> Vec<f32> {
    let vowel = harmonics(RATE, 140.0, 20, SECOND / 2);
    scaled(&vowel, 10f32.powf((-20.0 - level_db(&vowel) as f32) / 20.0))
}

/// Returns 0.2 s of noise between the edges `hz`, at `relative_db` above the level of the [`vowel`].
fn hiss(hz: [f64; 2], relative_db: f64) -> Vec<f32> {
    let hiss = band(RATE, &noise(1, 1.0, SECOND / 5), hz);
    scaled(&hiss, 10f64.powf((relative_db - 20.0 - level_db(&hiss)) / 20.0) as f32)
}

/// Returns the de-esser's cut in dB between the edges `hz`, in the middle of a `hiss` that follows
/// `lead`.
fn cut_db(words: &str, lead: &[f32], hiss: &[f32], hz: [f64; 2]) -> f64 {
    let input = [lead, hiss, &vowel()].concat();
    let output = render(&format!("{ON} {words}"), &input);
    let level = |signal| level_db(middle(&band(RATE, signal, hz)[lead.len()..][..hiss.len()]));
    level(&input) - level(&output)
}

const S_HZ: [f64; 2] = [5500.0, 9000.0];

#[test]
fn harsh_sibilants_are_cut_alike_at_any_level_and_soft_ones_and_vowels_are_left() {
    for (path, rate) in
        [("clean", 44_100.0), ("live", 44_100.0), ("live", 16_000.0), ("bank", 96_000.0)]
    {
        let (words, harsh) = (format!("{ON} path={path}"), Take::new(rate, 0.0));
        let [[cut, dulled], [quiet_cut, _]] = [1.0, 0.01].map(|gain| harsh.cuts_db(&words, gain));
        let [lisp, _] = Take::new(rate, -20.0).cuts_db(&words, 1.0);
        let figures = format!(
            "harsh {cut:.1}, 40 dB lower {quiet_cut:.1}, soft {lisp:.1}, vowels {dulled:.2}"
        );
        println!("{path} at {rate}: {figures}");
        assert!(
            cut > 9.5 && (cut - quiet_cut).abs() < 0.1 && lisp < 1.5 && dulled < 0.4,
            "{figures}"
        );
    }
}

#[test]
fn the_de_esser_finds_the_band_of_the_sibilant_and_spares_what_lies_beside_it() {
    let (low, high) = ([4500.0, 5500.0], [11_000.0, 13_000.0]);
    for (own, other) in [(low, high), (high, low)] {
        let hiss = sum(&hiss(own, 0.0), &hiss(other, -25.0));
        let [cut, beside] = [own, other].map(|hz| cut_db("", &vowel(), &hiss, hz));
        assert!(cut > 8.0 && beside < 0.5, "{own:?}: {cut:.1} and {beside:.1} dB");
    }
}

#[test]
fn nothing_outside_the_limits_is_touched() {
    let wide = hiss([2500.0, 16_000.0], 6.0);
    for path in ["path=clean", "path=live", "path=bank"] {
        assert_near(cut_db(path, &vowel(), &wide, [2500.0, 3300.0]), 0.0, 0.1, path);
        let words = format!("{path} deess.low_freq=6k deess.high_freq=10k");
        let [below, within, above] = [[4000.0, 5700.0], [7000.0, 8600.0], [10_300.0, 16_000.0]]
            .map(|hz| cut_db(&words, &vowel(), &wide, hz));
        assert!(
            below.abs().max(above.abs()) < 0.1 && within > 6.0,
            "{path}: {below} {within} {above}"
        );
    }
}

#[test]
fn amount_and_range_set_the_cut() {
    let cut = |words| cut_db(words, &vowel(), &hiss(S_HZ, -6.0), S_HZ);
    // The hiss is 8 dB over the threshold and the ratio is 4 to 1, so the default cut is 6 dB.
    assert_near(cut(""), 6.0, 0.7, "the default");
    assert_near(cut("deess.amount=0"), 0.0, 0.01, "no amount");
    assert_near(cut("deess.amount=150"), 9.0, 0.7, "more amount");
    assert_near(cut("deess.amount=150 deess.range=4"), 4.0, 0.3, "range");
}

#[test]
fn a_take_may_open_on_a_sibilant() {
    let room = filtered(RATE, &noise(2, 1e-3, SECOND), low_pass(500.0));
    for (path, lead) in ["path=clean", "path=live"]
        .into_iter()
        .flat_map(|path| [vec![], vec![0.0; SECOND], room.clone()].map(|lead| (path, lead)))
    {
        for gain in [1.0, 0.03] {
            let cut = cut_db(path, &scaled(&lead, gain), &scaled(&hiss(S_HZ, 0.0), gain), S_HZ);
            assert_near(cut, 8.0, 0.5, path);
        }
    }
}

#[test]
fn the_voice_is_remembered_through_a_pause_and_followed_to_another_level() {
    let room = filtered(RATE, &noise(2, 1e-3, 8 * SECOND), low_pass(500.0));
    let after_pause =
        cut_db("", &[&room[..SECOND], &vowel(), &room].concat(), &hiss(S_HZ, -20.0), S_HZ);
    assert!(after_pause < 0.3, "a soft sibilant loses {after_pause:.1} dB");

    let word = [scaled(&vowel(), 0.1), room[..SECOND / 10].to_vec()].concat();
    let lead = [&room[..SECOND], &vowel(), &word.repeat(8)].concat();
    let quieter = cut_db("", &lead, &hiss(S_HZ, -20.0), S_HZ);
    assert!(quieter > 7.0, "the sibilant of a quieter voice loses {quieter:.1} dB");
}

#[test]
fn the_de_esser_works_in_every_bank_and_size() {
    let others = ["size=32", "size=256", "size=2048", "nonuniform=on", "wavelet=on", "stereo=mid"];
    for words in bank_ids().map(|id| format!("bank={id}")).chain(others.map(String::from)) {
        let cut = |level| cut_db(&format!("path=bank {words}"), &vowel(), &hiss(S_HZ, level), S_HZ);
        let (harsh, soft) = (cut(0.0), cut(-22.0));
        assert!(harsh > 7.0 && soft < 0.5, "{words}: {harsh:.1} and {soft:.1} dB");
    }
}

#[test]
fn a_sibilant_in_one_channel_gives_all_the_same_gains_and_the_monitor_shows_them() {
    let (loud, soft) = (hiss(S_HZ, 6.0), hiss(S_HZ, -30.0));
    let input = [loud, soft].map(|hiss| [vowel(), hiss].concat());
    let now = settings(&format!("{ON} deess.range=5"));
    for (input, output) in input.iter().zip(engine::render(&now, RATE, &input, &[]).unwrap()) {
        let [before, after] = [input, &output].map(|it| level_db(middle(&it[SECOND / 2..])));
        assert_near(before - after, 5.0, 0.3, "a channel's cut");
    }
    let shown = reports(&now, &input).pop().unwrap();
    let shown = shown.effect(params::DEESS_ENABLED).unwrap().gain().unwrap();
    assert_near(shown.into_iter().fold(0.0, f32::min).into(), -5.0, 0.1, "the deepest cut");
}
