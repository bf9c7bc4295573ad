//! Tests that upward compression of a pause does not boost the sound that ends the pause.

use crate::signals::*;
use crate::support::*;

const LIFT: &str = "dynamics.enabled=on dynamics.threshold=-40 dynamics.tilt=-2 dynamics.ratio=1 \
    dynamics.upward_ratio=2 dynamics.upward_range=8 dynamics.smoothing=0.33";

#[test]
fn a_hit_after_room_noise_is_not_lifted_whatever_the_attack() {
    for rate in [16_000.0, 44_100.0, 96_000.0] {
        let (hits, onsets) = scatter(rate, &real_hits(rate));
        let input = sum(&hits, &noise(1, 0.0005, hits.len()));
        for words in ["path=clean", "path=live dynamics.attack=200", "path=bank"] {
            let output = render_at(rate, &format!("{LIFT} {words}"), &input);
            let pause = samples(0.3, rate)..samples(0.45, rate);
            let lift = level_db(&output[pause.clone()]) - level_db(&input[pause]);
            assert!(lift > 7.0, "{words} at {rate} Hz lifts the noise by only {lift:.1} dB");

            // This closure gives the greatest rise of any hit's peak in dB, ignoring the output's
            // first `delay` seconds after the onset.
            let worst_rise = |delay: f32| {
                let rise = |&onset: &usize| {
                    let end = onset + samples(0.1, rate);
                    let after = peak(&output[onset + samples(delay, rate)..end]);
                    2.0 * db((after / peak(&input[onset..end])).into())
                };
                onsets.iter().map(rise).fold(f64::MIN, f64::max)
            };
            let [whole, later] = [0.0, 0.001].map(worst_rise);
            let found = format!("{words} at {rate} Hz: {whole:.1} dB, and {later:.1} after 1 ms");
            println!("a hit's peak rises with {found}");
            // The clean path's short filters are still fading in at a hit's first samples. The manual
            // states this limit, which is greatest at low sample rates.
            let most = if (words, rate) == ("path=clean", 16_000.0) { 3.0 } else { 1.0 };
            assert!(whole < most && later < 0.5, "{found}");
        }
    }
}
