//! Encodes samples as a scalable lossless stream.

use super::coder::{Stop, Writer, YesProbability};
use super::header::{BITS, BLOCK_POWERS, CHANNELS, Header, Mapping, checksum};
use super::planes::{Answers, Question, Scan};
use super::{Info, packets};
use crate::effect::math::log2;
use crate::error::{Cause, Error, check_length, check_value};

/// Encodes whole signals as lossless streams. See the [module](super) for an example.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Encoder {
    sample_rate: u32,
    bits: u32,
    core_bitrate: f32,
}

impl Encoder {
    /// Creates an encoder for signed samples of 1 to 32 bits, with a lossy core of 64 kbit/s per
    /// channel.
    pub fn new(sample_rate: u32, bits: u32) -> Self {
        Self { sample_rate, bits, core_bitrate: 64.0 }
    }

    /// Sets the approximate size of the lossy core, in kbit/s per channel. Within the core, each
    /// band's noise follows the band's level. With 0 there is no core, and every cut has white
    /// noise and the best SNR.
    #[must_use]
    pub fn with_core_bitrate(self, core_bitrate: f32) -> Self {
        Self { core_bitrate, ..self }
    }

    /// Encodes 1 to 64 channels of equal length.
    ///
    /// # Errors
    /// A setting, the number of channels or their length is out of range, or a sample has too many
    /// bits.
    pub fn encode(&self, audio: &[impl AsRef<[i32]>]) -> Result<Vec<u8>, Error> {
        let samples = self.check(audio)?;
        let (mapping, lines) = choose_mapping(audio);
        let largest = lines.iter().flatten().fold(0, |all, line| all | line.unsigned_abs());
        let (Self { sample_rate, bits, .. }, channels) = (*self, audio.len());
        let mut header = Header {
            info: Info { sample_rate, bits, channels, samples, core_bytes: 0, bytes: 0 },
            mapping,
            planes: (u64::BITS - largest.leading_zeros()) as u8,
            audio_checksum: checksum(audio),
        };

        let seconds = samples as f64 / f64::from(sample_rate);
        let budget = (f64::from(self.core_bitrate) * 125.0 * seconds * channels as f64) as usize;
        let mut source = Source { lines, writer: Writer::default(), budget, core: None };
        let mut scan = Scan::new(header).ok_or(too_long(samples, "few enough to fit in memory"))?;
        scan.run(&mut source).expect("the encoder has every answer");

        let payload = source.writer.finish();
        header.info.bytes = packets::stream_bytes(payload.len());
        header.info.core_bytes =
            packets::cut_bytes(source.core.unwrap_or(payload.len())).min(header.info.bytes);
        Ok(packets::pack(header.write(), &payload))
    }

    /// Validates the settings and the audio, and returns the number of samples in each channel.
    fn check(&self, audio: &[impl AsRef<[i32]>]) -> Result<usize, Error> {
        let (rate, core) = (self.sample_rate.into(), self.core_bitrate.into());
        check_value(Cause::SampleRate, "the sample rate", rate, 1.0..=f64::MAX, "at least 1")?;
        check_value(Cause::Value, "the core's bitrate", core, 0.0..=f64::MAX, "finite, from 0")?;
        if !BITS.contains(&self.bits) {
            let (cause, what, size) = (Cause::Value, "the number of bits", self.bits as usize);
            return Err(Error::Size { cause, what, size, allowed: "from 1 to 32" });
        }
        if !CHANNELS.contains(&audio.len()) {
            let (cause, what, size) = (Cause::Channels, "the number of channels", audio.len());
            return Err(Error::Size { cause, what, size, allowed: "from 1 to 64" });
        }
        let samples = audio[0].as_ref().len();
        u32::try_from(samples).map_err(|_| too_long(samples, "less than 2^32"))?;
        let top = f64::from(1u32 << (self.bits - 1));
        for channel in audio.iter().map(AsRef::as_ref) {
            check_length("a channel", channel, samples)?;
            channel.iter().try_for_each(|&sample| {
                let allowed = "within the number of bits";
                check_value(Cause::Value, "a sample", sample.into(), -top..=top - 1.0, allowed)
            })?;
        }
        Ok(samples)
    }
}

fn too_long(size: usize, allowed: &'static str) -> Error {
    Error::Size { cause: Cause::SliceLength, what: "the number of samples", size, allowed }
}

/// Chooses the mapping with the fewest estimated bits, and returns it with its MDCT lines. It tries
/// mid/side, and then larger and smaller blocks for as long as they improve.
fn choose_mapping(audio: &[impl AsRef<[i32]>]) -> (Mapping, Vec<Vec<i64>>) {
    let used = audio.iter().flat_map(AsRef::as_ref).fold(0, |all, sample| all | sample);
    let shift = if used == 0 { 0 } else { used.trailing_zeros() as u8 };
    let trial = |mapping: Mapping| {
        let lines = mapping.analyse(audio);
        let bits = |line: &i64| f64::from(log2(1.0 + 2.0 * line.unsigned_abs() as f32));
        (lines.iter().flatten().map(bits).sum::<f64>(), mapping, lines)
    };
    let first = Mapping { shift, block_power: 10, mid_side: false };
    let mut best = trial(first);
    let mut improves = |mapping| {
        let next = trial(mapping);
        (next.0 < best.0).then(|| best = next).is_some()
    };
    let mid_side = audio.len() == 2 && improves(Mapping { mid_side: true, ..first });
    for step in [1, -1] {
        let mut block_power = first.block_power.wrapping_add_signed(step);
        while BLOCK_POWERS.contains(&block_power)
            && improves(Mapping { shift, block_power, mid_side })
        {
            block_power = block_power.wrapping_add_signed(step);
        }
    }
    (best.1, best.2)
}

struct Source {
    lines: Vec<Vec<i64>>,
    writer: Writer,
    /// The number of bytes that the lossy core may take.
    budget: usize,
    /// The number of bytes that the core took, or `None` until the core has ended.
    core: Option<usize>,
}

impl Answers for Source {
    #[inline]
    fn answer(&mut self, question: Question, probability: YesProbability) -> Result<bool, Stop> {
        let yes = match question {
            Question::CoreContinues => {
                self.core = Some(self.writer.bytes()).filter(|&bytes| bytes >= self.budget);
                self.core.is_none()
            }
            Question::AnyBit { channel, lines, plane } => {
                self.lines[channel][lines].iter().any(|line| line.abs() >> plane & 1 == 1)
            }
            Question::Negative { channel, line } => self.lines[channel][line] < 0,
        };
        self.writer.write(probability, yes);
        Ok(yes)
    }
}
