//! A soak test, in which a host does everything at random.
//!
//! `LAPSTRAKE_SOAK_SECONDS` sets the seconds of audio for each format, and `LAPSTRAKE_SOAK_SEED`
//! sets the seed. `cargo xtask test` also has the plugin's worker delayed at random.

use std::collections::BTreeMap;

use fastrand::Rng;
use lapstrake::engine;
use lapstrake::settings::{Param, Preset, Settings, params};
use lapstrake_host::{Change, Host, Setup, Sidechain};

use crate::support::*;

const RATES: [f64; 10] =
    [8e3, 11_025.0, 22_050.0, 44_100.0, 44_100.0, 48e3, 48e3, 96e3, 192e3, 384e3];
const LAYOUTS: [usize; 10] = [1, 1, 1, 2, 2, 2, 2, 2, 6, 8];

/// Random settings may stack the gains of several effects. Only a runaway gets past +72 dB.
const CEILING: f32 = 4096.0;

struct Soak {
    format: Format,
    host: Box<dyn Host>,
    random: Rng,
    music: Vec<f32>,
    position: usize,
    states: Vec<Vec<u8>>,
    seconds: f64,
    loudest: f32,
    counts: BTreeMap<&'static str, usize>,
}

fn variable(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().unwrap())
}

#[test]
fn soak() {
    let (seconds, seed) =
        (variable("LAPSTRAKE_SOAK_SECONDS", 60), variable("LAPSTRAKE_SOAK_SEED", 1));
    for format in formats() {
        let mut soak = Soak {
            format,
            host: format.start(&Settings::default(), Setup::STEREO),
            random: Rng::with_seed(2 * seed + format as u64),
            music: drums(1, 8 * RATE).remove(0),
            position: 0,
            states: Vec::new(),
            seconds: 0.0,
            loudest: 0.0,
            counts: BTreeMap::new(),
        };
        while soak.seconds < seconds as f64 {
            soak.step();
        }
        soak.check_against_a_new_engine();
        println!("{:.0} s of audio, peak {}: {:?}", soak.seconds, soak.loudest, soak.counts);
    }
}

impl Soak {
    fn step(&mut self) {
        match self.random.u32(..1000) {
            0..8 => self.reactivate(),
            8..18 => {
                self.count("resets", 1);
                self.host.reset();
            }
            18..28 => self.states.push(self.host.save().unwrap()),
            28..48 => self.load(),
            48..63 => {
                self.count("presets", 1);
                type_in(&mut *self.host, &self.random.choice(Preset::factory()).unwrap().settings);
            }
            63..66 => self.check_against_a_new_engine(),
            _ => self.block(),
        }
        let notices = self.host.take_notices();
        assert_eq!(notices.illegal_latency_changes, 0);
        // Some hosts restart when asked, and some never do.
        if notices.restarts > 0 && self.random.u8(..4) == 0 {
            self.count("restarts", 1);
            self.host.activate(self.host.setup().unwrap()).unwrap();
        }
    }

    fn count(&mut self, what: &'static str, times: usize) {
        *self.counts.entry(what).or_default() += times;
    }

    fn reactivate(&mut self) {
        self.count("new rates and layouts", 1);
        let setup = Setup {
            sample_rate: self.random.choice(RATES).unwrap(),
            channels: self.random.choice(LAYOUTS).unwrap(),
            sidechain: self.random.usize(1..=2),
            max_block: self.random.usize(512..=16_384),
            offline: self.random.bool(),
        };
        self.host.activate(setup).unwrap();
    }

    fn load(&mut self) {
        let Some(mut state) = self.random.choice(&self.states).cloned() else { return };
        if self.random.bool() {
            self.count("state loads", 1);
            return self.host.load(&state).unwrap();
        }
        self.count("damaged state loads", 1);
        let (before, at) = (self.host.save().unwrap(), self.random.usize(..state.len()));
        match self.random.u8(..3) {
            0 => state.truncate(at),
            1 => state[at] = self.random.u8(..),
            _ => state[at] = self.random.digit(10) as u8,
        }
        if self.host.load(&state).is_err() {
            assert!(self.host.save().unwrap() == before, "a refused state changed the settings");
        }
    }

    fn signal(&mut self, channels: usize, length: usize) -> Audio {
        let gain = self.random.choice([0.0, 1e-38, 1e-4, 1.0, 1.0, 1.0, 1.0, 2.0]).unwrap();
        let sample = |n: usize| gain * self.music[n % self.music.len()];
        let channel = |c: usize| (self.position + 997 * c..).take(length).map(sample).collect();
        let mut audio: Audio = (0..channels).map(channel).collect();
        if length > 0 && self.random.u8(..50) == 0 {
            self.count("bad samples", 1);
            let bad = self.random.choice([f32::NAN, f32::INFINITY, f32::MIN, 1e12]).unwrap();
            audio[self.random.usize(..channels)][self.random.usize(..length)] = bad;
        }
        audio
    }

    fn changes(&mut self, length: usize) -> Vec<Change> {
        let all: Vec<_> = Param::all().collect();
        let count = self.random.choice([0, 0, 0, 0, 1, 1, 3, 12]).unwrap();
        let mut changes: Vec<_> = (0..count)
            .map(|_| {
                let among: &[Param] = match self.random.u8(..10) {
                    0 => &[params::BANK, params::SIZE, params::SWITCHING],
                    1 | 2 => params::EFFECTS,
                    _ => &all,
                };
                Change {
                    at: self.random.usize(..length.max(1)),
                    param: self.random.choice(among).unwrap().index(),
                    // A sixth of the values lie at the ends of the range.
                    fraction: (1.2 * self.random.f64() - 0.1).clamp(0.0, 1.0),
                }
            })
            .collect();
        changes.sort_by_key(|change| change.at);
        self.count("parameter changes", count);
        changes
    }

    fn block(&mut self) {
        self.count("blocks", 1);
        let setup = self.host.setup().unwrap();
        let longest = setup.max_block.min(1 << self.random.usize(0..=15));
        let length = self.random.usize(0..=longest);
        let (mut audio, key) =
            (self.signal(setup.channels, length), self.signal(setup.sidechain, length));
        let (key, changes) = (slices(&key), self.changes(length));
        let sidechain = match self.random.u8(..10) {
            0 => Sidechain::Inactive,
            1 => Sidechain::Omitted(&key),
            _ => Sidechain::Connected(&key),
        };
        self.host.process(&mut slices_mut(&mut audio), sidechain, &changes).unwrap();
        self.loudest = self.loudest.max(peak(&audio));
        assert!(self.loudest <= CEILING, "peak {} with {:?}", self.loudest, shown(&mut *self.host));
        assert!(!has_subnormals(&audio), "subnormal output with {:?}", shown(&mut *self.host));
        self.position += length;
        self.seconds += length as f64 / setup.sample_rate;
    }

    /// After an activation, the sound must show no trace of anything that the host did before.
    fn check_against_a_new_engine(&mut self) {
        self.count("comparisons with a new engine", 1);
        let setup = self.host.setup().unwrap();
        // A profile that is being learned is rightly kept across an activation.
        self.host.type_in(params::DENOISE_LEARN.name(), "off").unwrap();
        self.host.activate(setup).unwrap();

        let mut settings = shown(&mut *self.host);
        let state = self.format.json(&self.host.save().unwrap());
        let (field, captures) =
            (|key| state["fields"][key].as_str().unwrap(), settings.captures_mut());
        captures.noise_profile = serde_json::from_str(field("noise_profile")).unwrap();
        captures.frozen_sound = serde_json::from_str(field("frozen_sound")).unwrap();
        let (input, key) = (noise(1, setup.channels, 6000), noise(2, setup.sidechain, 6000));
        let output = self.host.bounce(&input, &key, 512).unwrap();
        let mut expected =
            engine::render(&settings, setup.sample_rate as f32, &input, &key).unwrap();
        expected.iter_mut().flatten().filter(|x| x.is_subnormal()).for_each(|x| *x = 0.0);
        assert!(
            output == expected,
            "{:.1} dB with {settings:?}, {setup:?}",
            error_db(&output, &expected)
        );
    }
}
