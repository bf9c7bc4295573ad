//! Tests that no factory preset makes a sound leap in level because of the sound before it.

use lapstrake::engine;
use lapstrake::settings::{Preset, Settings, params};

use crate::signals::*;
use crate::support::*;

/// A low sample rate keeps it cheap to test every preset.
const LOW_RATE: f32 = 16_000.0;
/// The index of the low-frequency effects channel in 5.1 audio.
const LFE: usize = 3;

const MOST_LEAP_DB: f64 = 2.0;

fn peak_db(samples: &[f32]) -> f64 {
    2.0 * db(peak(samples).into())
}

/// The greatest peak and the greatest RMS level among all channels except the LFE, in dBFS.
#[derive(Clone, Copy)]
struct Levels {
    peak: f64,
    rms: f64,
}

/// Plays `intro` and then `times` repeats of `sound`, and returns the output's levels for each repeat.
fn levels(
    settings: &Settings,
    channels: usize,
    intro: &[f32],
    sound: &[f32],
    times: usize,
) -> Vec<Levels> {
    let whole = [intro, &sound.repeat(times)].concat();
    let audio = Vec::from_iter((0..channels).map(|index| scaled(&whole, 1.0 - 0.1 * index as f32)));
    let output = engine::render(settings, LOW_RATE, &audio, &[]).unwrap();
    let greatest = |time: usize, measure: fn(&[f32]) -> f64| {
        let others = output.iter().enumerate().filter(|&(index, _)| index != LFE);
        let start = intro.len() + time * sound.len();
        others
            .map(|(_, channel)| measure(&channel[start..][..sound.len()]))
            .fold(f64::MIN, f64::max)
    };
    let of_time = |time| Levels { peak: greatest(time, peak_db), rms: greatest(time, level_db) };
    (0..times).map(of_time).collect()
}

#[test]
fn no_preset_leaps_after_silence_room_noise_or_a_loud_passage() {
    let room = noise(1, 0.002, samples(1.0, LOW_RATE));
    let word = resampled(&speech()[..SECOND / 2], RATE, LOW_RATE);
    let sound = sum(&scaled(&sum(&word, &looped("loop_amen", LOW_RATE, 0.5)), 0.3), &room);
    let loud = scaled(&looped("loop_garzul", LOW_RATE, 0.75), 1.8);

    let mut faults = Vec::new();
    for preset in Preset::factory() {
        for (auto_gain, channels) in
            [0.0, 1.0].into_iter().flat_map(|on| [1, 2, 6].map(|n| (on, n)))
        {
            let mut settings = preset.settings.clone();
            settings.set_nearest(params::AUTO_GAIN, auto_gain);
            let after = |intro: &[f32], times| levels(&settings, channels, intro, &sound, times);
            let (after_silence, after_loud) = (after(&[0.0; 4000], 3), after(&loud, 5));
            // Leaps are measured from the sound's settled output peak or its input peak, whichever
            // is higher.
            let usual = after_silence[2].peak.max(peak_db(&sound));
            let mut leaps = vec![
                ("after silence", after_silence[0].peak - usual),
                ("after room noise", after(&room, 1)[0].peak - usual),
                ("over the loud passage before it", after_loud[0].peak - usual.max(peak_db(&loud))),
            ];
            // Presets with `freeze` skip this check, because a freeze is meant to sustain the loud
            // passage.
            if !settings.is_on(params::FREEZE_ENABLED) {
                // A boost that lingers is measured by the RMS level. Peaks are unreliable here,
                // because the phases of `pitch` alone move them by 3 dB from one repeat to the
                // next.
                let usual_rms = after_silence[2].rms.max(level_db(&sound));
                leaps.push(("2 s after a loud passage", after_loud[4].rms - usual_rms));
            }
            for (when, leap) in leaps.into_iter().filter(|&(_, leap)| leap > MOST_LEAP_DB) {
                let id = preset.id();
                faults.push(format!(
                    "{id}, auto gain {auto_gain}, {channels} channels: {leap:.1} dB {when}"
                ));
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}
