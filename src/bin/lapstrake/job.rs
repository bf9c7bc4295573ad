//! One pass of the engine over a file, in constant memory and with the latency removed.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use lapstrake::engine::Engine;
use lapstrake::settings::choices::{DenoiseMode, DynamicsMode};
use lapstrake::settings::{NoiseProfile, Settings, params};

use crate::audio::{CHUNK_FRAMES, Metadata, Reader, Spec};
use crate::match_eq::MatchArgs;
use crate::options::{self, SettingsArgs};
use crate::{console, find_noise};

#[derive(clap::Args)]
pub struct JobArgs {
    #[command(flatten)]
    settings: SettingsArgs,
    /// The signal that `dynamics.mode=sidechain` ducks under, at the input's sample rate
    #[arg(long, value_name = "FILE")]
    pub sidechain: Option<PathBuf>,
    /// Learn the noise from a recording of noise alone, and turn `denoise` on
    #[arg(long, value_name = "FILE")]
    noise: Option<PathBuf>,
    /// Learn the noise from the input's quietest stretches, and turn `denoise` on
    #[arg(long, conflicts_with = "noise")]
    find_noise: bool,
    #[command(flatten)]
    pub matching: MatchArgs,
}

impl JobArgs {
    /// Builds the settings that the flags ask for, apart from those that depend on a particular
    /// input.
    pub fn settings(&self) -> Result<Box<Settings>> {
        let mut settings = self.settings.preset()?;
        if self.noise.is_some() || self.find_noise {
            settings.set(params::DENOISE_ENABLED, 1.0)?;
            settings.choose(params::DENOISE_MODE, DenoiseMode::Learned);
        }
        self.matching.prepare(&mut settings)?;
        let given = self.settings.apply(&mut settings)?;
        if let Some(noise) = &self.noise {
            settings.set_noise_profile(Some(learn_noise(noise, &settings)?));
        }
        options::note_ignored(&settings, &given);
        self.note_missing_sources(&settings);
        Ok(settings)
    }

    /// The files that a job reads besides its input: the sidechain, the noise, the reference and
    /// the preset.
    pub fn sources(&self) -> impl Iterator<Item = &Path> {
        let recordings = [&self.sidechain, &self.noise, &self.matching.reference];
        recordings.into_iter().filter_map(Option::as_deref).chain(self.settings.preset_path())
    }

    fn note_missing_sources(&self, settings: &Settings) {
        let ducks = settings.is_on(params::DYNAMICS_ENABLED)
            && settings.is(params::DYNAMICS_MODE, DynamicsMode::Sidechain);
        if ducks && self.sidechain.is_none() {
            console::warn(
                "`dynamics.mode=sidechain` has nothing to follow; add `--sidechain FILE`",
            );
        }
        if !ducks && self.sidechain.is_some() {
            console::note(
                "the sidechain is ignored; add `--set dynamics.enabled=true --set dynamics.mode=sidechain`",
            );
        }
        if settings.is_on(params::DENOISE_ENABLED)
            && settings.is(params::DENOISE_MODE, DenoiseMode::Learned)
            && settings.noise_profile().is_none()
            && !self.find_noise
        {
            console::warn(
                "`denoise.mode=learned` has no profile; add `--noise FILE` or `--find-noise`",
            );
        }
    }
}

pub struct Job {
    pub settings: Box<Settings>,
    pub engine: Engine,
    /// The number of frames by which the output is longer than the input.
    pub tail: usize,
    input: Reader,
    sidechain: Option<Reader>,
    /// The number of frames after which the input and the sidechain restart, or `None` to play them
    /// once.
    period: Option<u64>,
}

/// The next stretch of the input, and the next stretch of the output. The output lags the input by
/// the engine's latency, and catches up at the end.
pub struct Chunk<'a> {
    pub input: Vec<&'a [f32]>,
    pub output: Vec<&'a [f32]>,
}

impl Job {
    pub fn open(path: &Path, args: &JobArgs) -> Result<Self> {
        Self::with_settings(path, args, args.settings()?)
    }

    /// Opens a job with settings from [`JobArgs::settings`], so that many inputs can share that
    /// work.
    pub fn with_settings(path: &Path, args: &JobArgs, mut settings: Box<Settings>) -> Result<Self> {
        if args.find_noise {
            find_noise::in_file(path, &mut settings)?;
        }
        args.matching.fit(path, &mut settings)?;
        let input = Reader::open(path)?;
        let sidechain = args.sidechain.as_deref().map(Reader::open).transpose()?;
        if let Some(sidechain) = &sidechain {
            let (theirs, ours) = (sidechain.spec().rate, input.spec().rate);
            ensure!(
                theirs == ours,
                "the sidechain is at {theirs} Hz and the input at {ours} Hz; resample one of them"
            );
        }
        options::note_missing_side(&settings, input.spec().channels);
        options::note_coarse_curve(&settings, input.spec().rate as f32);
        Self::new(path, input, sidechain, settings)
    }

    fn new(
        path: &Path,
        input: Reader,
        sidechain: Option<Reader>,
        settings: Box<Settings>,
    ) -> Result<Self> {
        let engine = offline_engine(input.spec(), &settings)
            .with_context(|| format!("cannot process {}", path.display()))?;
        Ok(Self { settings, engine, tail: 0, input, sidechain, period: None })
    }

    pub fn input_path(&self) -> &Path {
        self.input.path()
    }

    pub fn spec(&self) -> Spec {
        self.input.spec()
    }

    pub fn metadata(&self) -> &Metadata {
        self.input.metadata()
    }

    pub fn frames(&self) -> Option<u64> {
        self.input.frames()
    }

    /// Counts the input's frames by reading it to the end, and rewinds it. The length in a header
    /// may be wrong or missing.
    pub fn count_frames(&mut self) -> Result<u64> {
        let (mut block, mut frames) = (Vec::new(), 0);
        while let read @ 1.. = self.input.read(&mut block, CHUNK_FRAMES)? {
            frames += read as u64;
        }
        self.input.rewind()?;
        Ok(frames)
    }

    /// Makes the input and the sidechain restart after every `frames` frames, until `run` is
    /// stopped.
    pub fn repeat_every(&mut self, frames: u64) {
        self.period = Some(frames);
    }

    /// Feeds the engine blocks of `block_size` frames, and passes the audio to `sink`. It stops
    /// when the output is as long as the input plus the tail, or when `sink` returns `Break`.
    pub fn run(
        &mut self,
        block_size: usize,
        mut sink: impl FnMut(Chunk<'_>) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        let chunk = CHUNK_FRAMES.next_multiple_of(block_size);
        let (mut to_skip, mut to_flush) =
            (self.engine.latency(), self.engine.latency() + self.tail);
        let (mut input, mut audio, mut side) = (Vec::new(), Vec::new(), Vec::new());
        let mut left_in_period = self.period.unwrap_or(u64::MAX);
        loop {
            if let (0, Some(period)) = (left_in_period, self.period) {
                self.input.rewind()?;
                self.sidechain.iter_mut().try_for_each(Reader::rewind)?;
                left_in_period = period;
            }
            let wanted = left_in_period.min(chunk as u64) as usize;
            let read = self.input.read(&mut input, wanted)?;
            left_in_period -= read as u64;
            ensure!(self.period.is_none() || read == wanted, "the input changed while it was read");
            let silence = to_flush.min(wanted - read);
            to_flush -= silence;
            let length = read + silence;
            if let Some(sidechain) = &mut self.sidechain {
                sidechain.read(&mut side, length)?;
            }
            audio.clone_from(&input);
            audio.iter_mut().chain(&mut side).for_each(|channel| channel.resize(length, 0.0));

            for start in (0..length).step_by(block_size) {
                let block = start..length.min(start + block_size);
                let mut audio: Vec<_> =
                    audio.iter_mut().map(|all| &mut all[block.clone()]).collect();
                let side: Vec<_> = side.iter().map(|all| &all[block.clone()]).collect();
                self.engine.process(&mut audio, &side);
            }

            let skipped = to_skip.min(length);
            to_skip -= skipped;
            let input = input.iter().map(Vec::as_slice).collect();
            let output = audio.iter().map(|channel| &channel[skipped..]).collect();
            if length == 0 || sink(Chunk { input, output })?.is_break() {
                return Ok(());
            }
        }
    }

    pub fn warn_of_rejected_samples(&self) {
        let rejected = self.engine.rejected_samples();
        if rejected > 0 {
            let samples = console::count(rejected, "input sample");
            console::warn(format!(
                "replaced {samples} with silence: NaN, infinite or above +72 dBFS"
            ));
        }
    }
}

/// Builds an offline engine that knows the file's low-frequency effects channel. If the file has no
/// speaker layout, the engine assumes the usual one.
pub fn offline_engine(spec: Spec, settings: &Settings) -> Result<Engine> {
    let builder = Engine::builder(spec.rate as f32, spec.channels).offline();
    let builder = if spec.speakers == 0 { builder } else { builder.lfe(spec.lfe_channel()) };
    Ok(builder.build(settings)?)
}

/// Learns a noise profile from a recording of noise alone. A profile is valid for every bank and
/// rate, so the default bank learns it, with at least as many bands as the user's bank has. It
/// learns in mid and side unless the user's stereo mode is left-right.
fn learn_noise(path: &Path, user: &Settings) -> Result<NoiseProfile> {
    let (mut settings, bands) = (Box::<Settings>::default(), user.bank_config().bands());
    if user.choice(params::STEREO) != "left-right" {
        settings.set_text("stereo", "mid-side")?;
    }
    if bands > settings.bank_config().bands() {
        settings.set_text("size", &bands.to_string())?;
    }
    for (id, value) in [("denoise.enabled", "on"), ("denoise.learn", "on"), ("switching", "off")] {
        settings.set_text(id, value)?;
    }
    let mut job = Job::new(path, Reader::open(path)?, None, settings)?;
    let (mut block, mut frames, mut is_silent) = (Vec::new(), 0, true);
    // The engine is not flushed, because silence after the recording would be learned as noise.
    while let read @ 1.. = job.input.read(&mut block, CHUNK_FRAMES)? {
        frames += read;
        is_silent &= block.iter().flatten().all(|&sample| sample == 0.0);
        job.engine.process(&mut block.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>(), &[]);
    }
    job.warn_of_rejected_samples();
    let cannot_learn = |cause| format!("cannot learn the noise from {}: {cause}", path.display());
    let needed = 4 * job.settings.bank_config_at(job.spec().rate as f32).bands();
    let seconds = needed as f32 / job.spec().rate as f32;
    ensure!(frames >= needed, cannot_learn(format!("it is shorter than {seconds:.2} s")));
    ensure!(!is_silent, cannot_learn("it is digital silence".to_owned()));

    job.settings.set(params::DENOISE_LEARN, 0.0)?;
    job.engine.set_settings(&job.settings);
    job.engine.take_learned_profile().with_context(|| cannot_learn("it holds no sound".to_owned()))
}
