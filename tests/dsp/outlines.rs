//! Tests that the window outlines given to a display match the windows that the bank uses.

use lapstrake::engine::{BlockReport, Engine, Monitor};
use lapstrake::window::{Prototype, Window, elt, low_delay};

use crate::support::*;

/// Returns the blocks that the bank path uses for `input`, each with the outline of its window.
fn outlines(words: &str, input: Vec<f32>) -> Vec<(BlockReport, Vec<[f32; 2]>)> {
    let (settings, monitor) = (settings(&format!("path=bank {words}")), Monitor::default());
    let mut engine = Engine::offline(RATE, 1, &settings).unwrap();
    monitor.set_active(true);
    engine.set_monitor(monitor.clone());
    stream(&mut engine, &mut [input], 512, |_, _| ());
    let blocks = std::iter::from_fn(|| monitor.pop_block());
    blocks.map(|block| (block, block.outline(&settings.bank_config(), 64))).collect()
}

/// Checks that an outline's `points` follow a window's `taps`, which begin at `start`. The outline
/// and the window are each scaled to a peak of 1.
#[track_caller]
fn assert_follows(points: &[[f32; 2]], taps: &[f64], start: f32, what: &str) {
    let drawn_peak = points.iter().fold(0.0, |peak: f32, point| peak.max(point[1]));
    let peak = taps.iter().max_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap();
    for &[offset, height] in points {
        let tap = taps[((offset - start) as usize).min(taps.len() - 1)] / peak;
        assert!(
            (f64::from(height / drawn_peak) - tap).abs() < 0.03,
            "{what}: {height} for {tap} at {offset}"
        );
    }
}

#[test]
fn each_slope_has_its_own_window() {
    let input =
        [noise(1, 0.1, SECOND / 2), tone(1000.0, -6.0, SECOND / 2), bursts(1, 9000, SECOND)];
    let mut seen = Vec::new();
    for (block, outline) in outlines("bank=mdct window=sine-kbd kbd_alpha=8", input.concat()) {
        let window = if block.alternate[0] { Window::Kbd { alpha: 8.0 } } else { Window::Sine };
        let (overlap, rising) = (block.overlaps[0], &outline[..outline.len() / 2]);
        let taps = &window.analysis(overlap).unwrap()[..overlap];
        assert_follows(rising, taps, overlap as f32 / -2.0, &format!("{block:?}"));
        seen.push((overlap, block.alternate[0]));
    }
    assert!([(1024, false), (1024, true), (128, false)].iter().all(|kind| seen.contains(kind)));

    let blocks = outlines("bank=mdct window=kbd kbd_alpha=4", bursts(1, 9000, SECOND));
    let (_, short) = blocks.iter().find(|(block, _)| block.short).unwrap();
    assert_follows(short, &Window::Kbd { alpha: 6.0 }.analysis(128).unwrap(), -64.0, "short");
}

#[test]
fn a_long_window_is_drawn_whole() {
    for (words, newest_first) in [
        ("bank=elt size=256 elt_overlap=4", elt(256, 4).unwrap()),
        ("bank=ld-mdct size=256", low_delay(256).unwrap().split_off(64)),
        ("bank=qmf qmf_prototype=sbr", Prototype::Sbr.taps(64).unwrap()),
        ("bank=cldfb", Prototype::LowDelay.taps(64).unwrap()),
    ] {
        let (block, outline) = outlines(words, noise(1, 0.1, 4096)).pop().unwrap();
        let taps: Vec<_> = newest_first.into_iter().rev().collect();
        let end = block.length as f32 + block.overlaps[1] as f32 / 2.0;
        assert_follows(&outline, &taps, end - taps.len() as f32, words);
        assert!(outline[outline.len() - 1][0] - outline[0][0] > 0.99 * taps.len() as f32);
    }
}
