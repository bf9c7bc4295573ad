//! What a host does with a plugin, in either format.

use std::ptr;

use anyhow::{Context, Result};

/// What a host fixes when it activates a plugin.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Setup {
    /// In hertz.
    pub sample_rate: f64,
    /// The channels of the main input, and of the output.
    pub channels: usize,
    /// The channels of the sidechain.
    pub sidechain: usize,
    /// The longest block.
    pub max_block: usize,
    /// Whether this is a bounce, which need not keep up with the clock.
    pub offline: bool,
}

impl Setup {
    /// Stereo with a stereo sidechain, at 44.1 kHz.
    pub const STEREO: Self =
        Self { sample_rate: 44_100.0, channels: 2, sidechain: 2, max_block: 8192, offline: false };
}

/// A parameter as the plugin describes it.
#[derive(Clone, Debug)]
pub struct ParamInfo {
    /// The number under which hosts store its automation.
    pub id: u32,
    /// Its name.
    pub name: String,
    /// The steps between its bounds; 0 if it is continuous.
    pub steps: u32,
    /// Whether it is the one behind the host's bypass button.
    pub is_bypass: bool,
}

/// An automation point.
#[derive(Clone, Copy, Debug)]
pub struct Change {
    /// The sample in the block at which it applies.
    pub at: usize,
    /// The position in [`Host::params`].
    pub param: usize,
    /// The new value, as a fraction of the range.
    pub fraction: f64,
}

/// The ways in which hosts pass a sidechain.
#[derive(Clone, Copy, Debug)]
pub enum Sidechain<'a> {
    /// With these samples.
    Connected(&'a [&'a [f32]]),
    /// As a bus whose channel pointers are null.
    Inactive,
    /// Not at all. A bus with these samples lies in memory just past the last one counted.
    Omitted(&'a [&'a [f32]]),
}

/// The channel pointers of one block, which is processed in place.
pub struct Buses {
    /// The main input, which is also the output.
    pub main: Vec<*mut f32>,
    /// The sidechain.
    pub sidechain: Vec<*mut f32>,
    /// The number of input buses to declare.
    pub inputs: usize,
    /// The samples behind each pointer that is not null.
    pub length: usize,
}

impl Buses {
    /// # Panics
    /// The channels differ in length.
    pub fn new(audio: &mut [&mut [f32]], sidechain: Sidechain) -> Self {
        let length = audio.first().map_or(0, |channel| channel.len());
        let checked = |pointer: *mut f32, samples: usize| {
            assert_eq!(samples, length, "the channels differ in length");
            pointer
        };
        Self {
            main: audio.iter_mut().map(|main| checked(main.as_mut_ptr(), main.len())).collect(),
            sidechain: match sidechain {
                Sidechain::Connected(channels) | Sidechain::Omitted(channels) => {
                    channels.iter().map(|key| checked(key.as_ptr().cast_mut(), key.len())).collect()
                }
                Sidechain::Inactive => vec![ptr::null_mut(); 2],
            },
            inputs: if matches!(sidechain, Sidechain::Omitted(_)) { 1 } else { 2 },
            length,
        }
    }
}

/// How often the plugin has called on the host.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Notices {
    /// Requests to be restarted, after which a host reads the latency again.
    pub restarts: usize,
    /// CLAP only: notices of a new latency given inside `activate`, as the format demands.
    pub latency_changes: usize,
    /// CLAP only: those given at any other time.
    pub illegal_latency_changes: usize,
    /// CLAP only: notices of a new tail.
    pub tail_changes: usize,
    /// Notices that the project has unsaved changes.
    pub dirty_marks: usize,
}

/// One instance of a plugin, and its host.
pub trait Host {
    /// The parameters, in the plugin's order.
    fn params(&self) -> &[ParamInfo];
    /// A parameter's value, as a fraction of its range.
    fn value(&mut self, param: usize) -> f64;
    /// Sets a parameter between blocks.
    fn set_value(&mut self, param: usize, fraction: f64);
    /// The plugin's text for a value.
    fn text(&mut self, param: usize, fraction: f64) -> String;
    /// The plugin's value for a text.
    fn parse(&mut self, param: usize, text: &str) -> Option<f64>;

    /// Deactivates if need be, agrees on the layout, activates and starts processing.
    fn activate(&mut self, setup: Setup) -> Result<()>;
    /// The setup that the plugin is active with.
    fn setup(&self) -> Option<Setup>;
    /// Clears the plugin's memory of past sound, as on a jump of the playhead.
    fn reset(&mut self);
    /// Processes one block in place. The changes must be in order of time.
    fn process(
        &mut self,
        audio: &mut [&mut [f32]],
        sidechain: Sidechain,
        changes: &[Change],
    ) -> Result<()>;

    /// The reported latency, in samples.
    fn latency(&mut self) -> usize;
    /// The reported tail of an active plugin, in samples; `None` if it is endless.
    fn tail(&mut self) -> Option<usize>;
    /// What the plugin has told the host since the last call.
    fn take_notices(&mut self) -> Notices;

    /// The plugin's state.
    fn save(&mut self) -> Result<Vec<u8>>;
    /// Hands the plugin a state, which it may refuse.
    fn load(&mut self, state: &[u8]) -> Result<()>;

    /// Sets the parameter of this name from text, as a user would in the host's own panel.
    fn type_in(&mut self, name: &str, text: &str) -> Result<()> {
        let param = self.params().iter().position(|param| param.name == name);
        let param = param.with_context(|| format!("no parameter is named {name}"))?;
        let value = self.parse(param, text);
        self.set_value(param, value.with_context(|| format!("{name} refuses `{text}`"))?);
        Ok(())
    }

    /// Processes whole channels in blocks of this length, and leaves the latency in. The sidechain
    /// has no channels, or is as long as the audio.
    fn play(
        &mut self,
        audio: &[Vec<f32>],
        sidechain: &[Vec<f32>],
        block: usize,
    ) -> Result<Vec<Vec<f32>>> {
        let mut audio = audio.to_vec();
        let length = audio.first().map_or(0, Vec::len);
        let silence = vec![0.0; block];
        for start in (0..length).step_by(block) {
            let range = start..length.min(start + block);
            let mut main: Vec<_> = audio.iter_mut().map(|main| &mut main[range.clone()]).collect();
            let mut keys: Vec<_> = sidechain.iter().map(|key| &key[range.clone()]).collect();
            if keys.is_empty() {
                keys = vec![&silence[..range.len()]; self.setup().map_or(0, |now| now.sidechain)];
            }
            self.process(&mut main, Sidechain::Connected(&keys), &[])?;
        }
        Ok(audio)
    }

    /// As [`Host::play`], but makes up for the reported latency, as a DAW's export does.
    fn bounce(
        &mut self,
        audio: &[Vec<f32>],
        sidechain: &[Vec<f32>],
        block: usize,
    ) -> Result<Vec<Vec<f32>>> {
        let latency = self.latency();
        let pad = |channels: &[Vec<f32>]| -> Vec<Vec<f32>> {
            channels.iter().map(|channel| [&channel[..], &vec![0.0; latency]].concat()).collect()
        };
        let output = self.play(&pad(audio), &pad(sidechain), block)?;
        Ok(output.iter().map(|channel| channel[latency..].to_vec()).collect())
    }
}
