//! Tests that the equaliser, `curve`, gives each frequency the gain that its nodes ask for.

use super::*;

#[test]
fn a_shelf_means_the_same_in_every_bank() {
    for bank in bank_ids() {
        let words = format!(
            "bank={bank} curve.enabled=true curve.1.shape=high-shelf curve.1.freq=4000 curve.1.gain=-24"
        );
        assert_near(gain_db(&words, 500.0, -14.0), 0.0, 1.0, bank);
        assert_near(gain_db(&words, 16_000.0, -14.0), -24.0, 1.0, bank);
    }
}

#[test]
fn each_shape_has_its_gain_and_is_drawn_as_it_sounds() {
    for (shape, gains) in [
        ("bell", [0.0, 12.0, 0.0]),
        ("low-shelf", [12.0, 6.0, 0.0]),
        ("high-shelf", [0.0, 6.0, 12.0]),
        ("tilt", [-6.0, 0.0, 6.0]),
        ("low-cut", [-36.0, -3.0, 0.0]),
        ("high-cut", [0.0, -3.0, -36.0]),
    ] {
        let words = format!(
            "size=4096 curve.enabled=true curve.8.shape={shape} curve.8.freq=2000 curve.8.gain=12 curve.8.slope=12"
        );
        for (hz, wanted) in [250.0, 2000.0, 16_000.0].into_iter().zip(gains) {
            let heard = gain_db(&words, hz, -20.0);
            assert_near(heard, wanted, 0.6, shape);
            assert_near(
                nodes_db(&settings(&words), params::curve_nodes(), hz as f32).into(),
                heard,
                0.05,
                shape,
            );
        }
    }
}
