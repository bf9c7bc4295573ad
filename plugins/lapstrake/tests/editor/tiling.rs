//! Tests of the tiling, which is the picture of the filter bank's blocks in time and frequency.

use egui::Rect;
use lapstrake::window::Window;
use lapstrake_plugin::editor::Host;

use crate::{RATE, Rig};

#[test]
fn every_bank_fills_the_tiling() {
    let hint = "Play some audio to see the blocks";
    for kind in lapstrake::settings::params::banks() {
        let mut rig = Rig::new(&format!("bank={} switching=split", kind.id()));
        assert!(rig.has(hint));
        let clicks: Vec<_> = (0..RATE / 3).map(|n| if n % 6000 == 0 { 0.9 } else { 0.0 }).collect();
        rig.play([&clicks, &clicks]);
        assert!(!rig.has(hint), "{kind:?}");
    }
}

#[test]
fn folding_it_away_gives_its_room_to_the_display() {
    let mut rig = Rig::new("");
    let (display, tiling) = (rig.rect("Spectrum"), rig.rect("Hold the tiling"));
    rig.click("Hide tiling");
    assert_eq!(rig.rect("Spectrum").height(), display.height() + tiling.height());
    assert!(rig.host().view().tiling_folded && !rig.has("Hold the tiling"));
    rig.click("Show tiling");
    assert_eq!(rig.rect("Spectrum"), display);
}

#[test]
fn slopes_have_the_shape_of_the_chosen_window() {
    let kbd = |alpha| Window::Kbd { alpha };
    for (words, window) in [
        ("window=sine", Window::Sine),
        ("window=kbd kbd_alpha=4", kbd(4.0)),
        ("window=kbd kbd_alpha=9 bank=mdct", kbd(9.0)),
        ("window=vorbis bank=mdct", Window::Vorbis),
        ("bank=ac3", kbd(5.0)),
    ] {
        let mut rig = Rig::new(&format!("switching=off {words}"));
        rig.turn_wheel(rig.centre("Hold the tiling"), 10);
        rig.hear(&crate::sound::noise(0.1, RATE / 3));
        let lane = rig.rect("Hold the tiling");
        let mut lines = rig.lines().map(|(points, _)| points);
        let line = lines.find(|line| line.len() > 20 && lane.contains(line[0])).unwrap();
        let (bounds, taps) = (Rect::from_points(line), window.analysis(4096).unwrap());
        for point in line {
            let along = (point.x - bounds.left()) / bounds.width();
            let height = (bounds.bottom() - point.y) / bounds.height();
            let tap = taps[(along * 8191.0) as usize] as f32;
            assert!((height - tap).abs() < 0.03, "{words}: {height} for {tap} at {along}");
        }
    }
}
