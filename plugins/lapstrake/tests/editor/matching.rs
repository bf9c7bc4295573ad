//! Tests of the equaliser's Match button.

use lapstrake::effect::nodes_db;
use lapstrake::settings::{Settings, params};

use crate::sound::{assert_near, noise};
use crate::{RATE, Rig};

/// Returns the equaliser's gain at 12 kHz minus its gain at 500 Hz, in dB.
fn tilt(rig: &Rig) -> f32 {
    let db = |hz| nodes_db(&rig.host().settings.borrow(), params::curve_nodes(), hz);
    db(12_000.0) - db(500.0)
}

fn listen_and_fit(rig: &mut Rig, input: &[f32]) {
    rig.open("EQ");
    ["Match the sidechain", "Listen"].into_iter().for_each(|label| rig.click(label));
    rig.play([input, input]);
    rig.click("Fit");
}

#[test]
fn a_match_that_is_listening_keeps_its_button_on_other_pages() {
    let mut rig = Rig::new("");
    assert!(!rig.has("Match the sidechain"));
    rig.open("EQ");
    for label in ["Match the sidechain", "Listen", "Start panel", "Match the sidechain"] {
        rig.click(label);
    }
    assert!(rig.has("Fit"));
}

#[test]
fn a_match_takes_the_sidechains_balance_and_can_be_scaled_and_undone() {
    let (mut rig, white) = (Rig::new(""), noise(0.3, 2 * RATE));
    // This filter is 5.1 dB lower at 12 kHz than at 500 Hz.
    rig.sidechain = white.windows(3).map(|x| x[0] + 0.6 * x[1] + 0.2 * x[2]).collect();
    listen_and_fit(&mut rig, &white);
    assert_near(tilt(&rig), -5.1, 0.5);
    rig.click("Amount, %: 50");
    assert_near(tilt(&rig), -2.55, 0.5);
    rig.click("Match the sidechain");
    (0..2).for_each(|_| rig.click("Undo"));
    assert_eq!(*rig.host().settings.borrow(), Settings::default());
}

#[test]
fn a_silent_sidechain_is_explained_and_changes_nothing() {
    let mut rig = Rig::new("");
    listen_and_fit(&mut rig, &noise(0.3, 2 * RATE));
    assert!(rig.has("the sidechain was silent"));
    assert!(rig.host().calls.borrow().is_empty());
}
