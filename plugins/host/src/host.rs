//! The operations that a host performs on a plugin, in either format.

use std::ptr;

use anyhow::{Context, Result};

/// The audio configuration that a host gives a plugin on activation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Setup {
    /// The sample rate, in hertz.
    pub sample_rate: f64,
    /// The number of channels of the main input, which the output also has.
    pub channels: usize,
    /// The number of channels of the sidechain.
    pub sidechain: usize,
    /// The length of the longest block, in samples.
    pub max_block: usize,
    /// Whether the blocks are part of a bounce, which need not keep up with the clock.
    pub offline: bool,
}

impl Setup {
    /// The usual setup is stereo with a stereo sidechain, at 44.1 kHz.
    pub const STEREO: Self =
        Self { sample_rate: 44_100.0, channels: 2, sidechain: 2, max_block: 8192, offline: false };
}

/// A parameter as the plugin describes it.
#[derive(Clone, Debug)]
pub struct ParamInfo {
    /// The number under which hosts store the parameter's automation.
    pub id: u32,
    /// The name that hosts show.
    pub name: String,
    /// The number of steps across the range, or 0 for a continuous parameter.
    pub steps: u32,
    /// Whether the host's bypass button sets this parameter.
    pub is_bypass: bool,
    /// Whether hosts are told to show the parameter's values as a list.
    pub is_list: bool,
}

/// An automation point.
#[derive(Clone, Copy, Debug)]
pub struct Change {
    /// The sample in the block at which the change applies.
    pub at: usize,
    /// The parameter's index in [`Host::params`].
    pub param: usize,
    /// The new value, as a fraction of the range.
    pub fraction: f64,
}

/// The ways in which hosts pass a sidechain.
#[derive(Clone, Copy, Debug)]
pub enum Sidechain<'a> {
    /// The sidechain is connected, and carries these samples.
    Connected(&'a [&'a [f32]]),
    /// The sidechain is passed as a bus whose channel pointers are null.
    Inactive,
    /// The sidechain is not counted among the buses, but a bus with these samples follows them in
    /// memory.
    Omitted(&'a [&'a [f32]]),
}

/// The channel pointers of one block, which is processed in place.
pub struct Buses {
    /// The channels of the main input, which is also the output.
    pub main: Vec<*mut f32>,
    /// The channels of the sidechain.
    pub sidechain: Vec<*mut f32>,
    /// The number of input buses to declare.
    pub inputs: usize,
    /// The number of samples behind each pointer that is not null.
    pub length: usize,
}

impl Buses {
    /// Collects the pointers of a block.
    ///
    /// # Panics
    /// This panics if the channels differ in length.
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

/// The number of notices of each kind that the plugin has sent to the host.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Notices {
    /// Requests to be restarted, after which a host reads the latency again.
    pub restarts: usize,
    /// Notices of a new latency that a CLAP gave inside `activate`, as the format demands.
    pub latency_changes: usize,
    /// Notices of a new latency that a CLAP gave outside `activate`.
    pub illegal_latency_changes: usize,
    /// Notices of a new tail, which only a CLAP gives.
    pub tail_changes: usize,
    /// Notices that the project has unsaved changes.
    pub dirty_marks: usize,
}

/// A host that holds one instance of a plugin.
pub trait Host {
    /// The parameters, in the plugin's order.
    fn params(&self) -> &[ParamInfo];
    /// A parameter's value, as a fraction of its range.
    fn value(&mut self, param: usize) -> f64;
    /// Sets a parameter between blocks, through a parameter flush that carries no audio.
    fn set_value(&mut self, param: usize, fraction: f64);
    /// The plugin's text for a value.
    fn text(&mut self, param: usize, fraction: f64) -> String;
    /// The plugin's value for a text.
    fn parse(&mut self, param: usize, text: &str) -> Option<f64>;

    /// Agrees on the layout, activates the plugin anew and starts processing.
    fn activate(&mut self, setup: Setup) -> Result<()>;
    /// Stops processing and deactivates the plugin, if the plugin is active.
    fn deactivate(&mut self);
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
    /// The reported tail of an active plugin, in samples, or `None` if the tail is endless.
    fn tail(&mut self) -> Option<usize>;
    /// Counts the notices that the plugin has sent since the last call.
    fn take_notices(&mut self) -> Notices;

    /// Asks the plugin for its state.
    fn save(&mut self) -> Result<Vec<u8>>;
    /// Hands the plugin a state, which the plugin may refuse.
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

    /// Processes whole channels and makes up for the reported latency, as a DAW's export does.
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
