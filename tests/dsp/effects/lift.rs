//! Upward compression of a pause does not boost the sound that ends the pause.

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

            let rise = |&onset: &usize| {
                let hit = onset..onset + samples(0.1, rate);
                2.0 * db((peak(&output[hit.clone()]) / peak(&input[hit])).into())
            };
            let worst = onsets.iter().map(rise).fold(f64::MIN, f64::max);
            println!("{words} at {rate} Hz: a hit's peak rises by at most {worst:.1} dB");
            assert!(worst < 3.0, "{words} at {rate} Hz: {worst:.1} dB");
        }
    }
}
