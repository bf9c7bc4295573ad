//! `shift`.

use super::*;

#[test]
fn a_shift_moves_a_tone_by_its_hertz_in_every_bank() {
    for bank in bank_ids()
        .map(|bank| format!("bank={bank}"))
        .chain(["quality=high".into(), "switching=split".into()])
    {
        // A window of many periods, or a band edge inside the spectrum, leaves images.
        let clean = !["qmf", "cldfb", "elt", "ld-", "mp3", "ssr", "atrac"]
            .iter()
            .any(|rough| bank.contains(rough));
        let mut worst = f64::MIN;
        for shift in [3.0, 105.5, -1234.0, 1500.0] {
            let output = render(
                &format!("{bank} shift.enabled=true shift.freq={shift}"),
                &tone(5000.0, -12.0, 2 * SECOND),
            );
            let moved = tone_db(middle(&output), 5000.0 + shift);
            assert_near(
                moved,
                -12.0,
                if clean { 0.2 } else { 6.0 },
                &format!("{bank}, {shift} Hz"),
            );
            worst =
                worst.max(db((1.0 - 10f64.powf((moved - level_db(middle(&output))) / 10.0)).abs()));
        }
        println!("shift with {bank}: the rest is at {worst:.0} dB");
        assert!(worst < if clean { -35.0 } else { -3.0 }, "{bank}");
    }
    // Short blocks turn in step with long ones.
    let hits = sum(&tone(5000.0, -20.0, 2 * SECOND), &bursts(1, 5001, 2 * SECOND));
    assert_near(
        tone_db(middle(&render("shift.enabled=true shift.freq=105.5", &hits)), 5105.5),
        -20.0,
        0.5,
        "among short blocks",
    );
}
