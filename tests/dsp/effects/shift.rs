//! Tests that the frequency shifter, `shift`, moves a tone by the set hertz and adds little else.

use super::*;
use crate::signals::spectrum;

/// Returns the power of everything except the shifted tone, in dB relative to the whole output, for
/// the worst of four shifts.
fn by_products_db(words: &str, hz: f64) -> f64 {
    let rest = |shift: f64| {
        let words = format!("{words} shift.enabled=true shift.freq={shift}");
        let output = render(&words, &tone(hz, -12.0, 2 * SECOND));
        // Every shifted tone has a whole number of cycles in one second, so it falls in one DFT bin.
        let (part, moved) = (&output[SECOND / 2..][..SECOND], (hz + shift) as usize);
        assert_near(level_db(part), -12.0, 3.0, &words);
        let mut powers: Vec<_> = spectrum(part, SECOND).iter().map(|bin| bin.norm_sqr()).collect();
        let tone = std::mem::take(&mut powers[moved]);
        db(1.0 / (1.0 + tone / powers.iter().sum::<f64>()))
    };
    [3.0, 105.0, -(hz / 4.0).round(), 1500.0].map(rest).into_iter().fold(f64::MIN, f64::max)
}

#[test]
fn outside_the_bank_path_a_shift_is_clean() {
    let figures = [5000.0, 440.0, 100.0].map(|hz| by_products_db("", hz));
    assert_at_most("by-products of a shift, dB", &figures, &[-92.0, -82.0, -41.5]);

    // Hits add no by-products to a note under them, because the shifter uses no short blocks.
    let hits =
        high_pass(&high_pass(&high_pass(&bursts(1, 5001, 2 * SECOND), 8000.0), 8000.0), 8000.0);
    let output =
        render("shift.enabled=true shift.freq=100", &sum(&hits, &tone(440.0, -12.0, 2 * SECOND)));
    let bins = spectrum(&output[SECOND / 2..][..SECOND], SECOND);
    let rest: f64 = (0..1500).filter(|&hz| hz != 540).map(|hz| bins[hz].norm_sqr()).sum();
    assert!(db(rest / bins[540].norm_sqr()) < -80.0);
}

#[test]
fn a_shift_moves_a_tone_by_its_hertz_in_every_bank() {
    let groups: [(&[&str], _); 3] = [
        (&["mdct", "mdst", "mdct-even", "mclt", "int-mdct", "ac3", "eac3"], [-49.0, -41.5]),
        (&["elt", "ld-mdct", "mp3", "cldfb", "cldfb-real"], [-24.5, -20.0]),
        (&["pqmf", "qmf", "qmf-real", "aac-ssr", "atrac"], [-14.0, -6.3]),
    ];
    assert_eq!(groups.iter().map(|(banks, _)| banks.len()).sum::<usize>(), bank_ids().count());
    for (banks, bounds) in groups {
        let figures: Vec<_> = banks
            .iter()
            .map(|bank| by_products_db(&format!("path=bank bank={bank}"), 5000.0))
            .collect();
        let range = [f64::min, f64::max].map(|pick| figures.iter().copied().reduce(pick).unwrap());
        assert_at_most(&format!("by-products of a shift in {banks:?}, dB"), &range, &bounds);
    }
    for more in ["quality=high", "switching=split"] {
        assert!(by_products_db(&format!("path=bank {more}"), 5000.0) < -38.0, "{more}");
    }
    // Hits force short blocks. The tone keeps its level only if the shifter's phase runs on
    // unbroken between short and long blocks.
    let hits = sum(&tone(5000.0, -20.0, 2 * SECOND), &bursts(1, 5001, 2 * SECOND));
    assert_near(
        tone_db(middle(&render("path=bank shift.enabled=true shift.freq=105.5", &hits)), 5105.5),
        -20.0,
        0.5,
        "among short blocks",
    );
}
