//! AIFF, FLAC, MP3 and Ogg Vorbis through Symphonia, which skips damage quietly unless checked.

use std::fs::File;
use std::io::{ErrorKind, Read, Seek, SeekFrom, Take};
use std::panic::{self, AssertUnwindSafe};

use anyhow::{Context, Result, anyhow, bail, ensure};
use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::{AudioDecoder, AudioDecoderOptions};
use symphonia::core::errors::Error;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::well_known::{FORMAT_ID_AIFF, FORMAT_ID_MP3, FORMAT_ID_OGG};
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::io::{MediaSourceStream, ReadOnlySource};
use symphonia::default::formats::{AiffReader, FlacReader, MpaReader, OggReader};

use super::Spec;
use super::reader::{FORMATS, Source, check};
use crate::console;

const MP3_FRAME: u64 = 1152;

pub struct Decoder {
    format: Box<dyn FormatReader>,
    codec: Box<dyn AudioDecoder>,
    track: u32,
    spec: Spec,
    stated_frames: Option<u64>,
    frames_so_far: u64,
    packet: Vec<f32>,
    trim: Trim,
}

/// Drops an MP3 encoder's delay and padding. Symphonia would instead stop at the stated length,
/// and so lose the rest of files that were joined.
#[derive(Default)]
struct Trim {
    to_skip: usize,
    to_hold: usize,
    held: Vec<f32>,
}

impl Trim {
    fn pass(&mut self, packet: &[f32], samples: &mut Vec<f32>) {
        let skipped = self.to_skip.min(packet.len());
        self.to_skip -= skipped;
        self.held.extend(&packet[skipped..]);
        samples.extend(self.held.drain(..self.held.len().saturating_sub(self.to_hold)));
    }
}

impl Decoder {
    /// `head` holds the bytes at the file's present position.
    pub fn new(file: File, head: &[u8]) -> Result<Self> {
        without_panic(|| Self::open(file, head))
    }

    fn open(file: File, head: &[u8]) -> Result<Self> {
        let format = open_container(file, head)?;
        let id = format.format_info().format;
        let unknown_codec = || format!("its codec is not supported; {FORMATS}");
        let track = format.default_track(TrackType::Audio).with_context(unknown_codec)?;
        let params = track.codec_params.as_ref().and_then(|params| params.audio());
        let params = params.with_context(unknown_codec)?;
        let spec = check(Spec {
            rate: params.sample_rate.unwrap_or(0),
            channels: params.channels.as_ref().map_or(0, Channels::count),
            speakers: match params.channels {
                // AIFF has no positions, and Symphonia makes some up.
                Some(Channels::Positioned(positions)) if id != FORMAT_ID_AIFF => {
                    u32::try_from(positions.bits()).unwrap_or(0)
                }
                _ => 0,
            },
        })?;

        let is_mp3 = id == FORMAT_ID_MP3;
        let options = AudioDecoderOptions::default().gapless(!is_mp3).verify(true);
        let codec = match symphonia::default::get_codecs().make_audio_decoder(params, &options) {
            Err(Error::Unsupported(_)) => bail!(unknown_codec()),
            result => result.map_err(explain)?,
        };
        let samples = |frames: Option<u32>| frames.unwrap_or(0) as usize * spec.channels;
        let trim = match is_mp3 {
            true => Trim {
                to_skip: samples(track.delay),
                to_hold: samples(track.padding),
                held: vec![],
            },
            false => Trim::default(),
        };
        let (track, stated_frames) = (track.id, track.num_frames);
        Ok(Self {
            format,
            codec,
            track,
            spec,
            stated_frames,
            frames_so_far: 0,
            packet: vec![],
            trim,
        })
    }

    fn decode_packet(&mut self, samples: &mut Vec<f32>) -> Result<bool> {
        let packet = match self.format.next_packet() {
            Ok(Some(packet)) => packet,
            Ok(None) => return Ok(false),
            Err(Error::IoError(error))
                if error.kind() == ErrorKind::UnexpectedEof && self.may_end() =>
            {
                return Ok(false);
            }
            Err(error) => return Err(explain(error)),
        };
        if packet.track_id == self.track {
            let decoded = self.codec.decode(&packet).map_err(explain)?;
            ensure!(
                (decoded.spec().rate(), decoded.num_planes())
                    == (self.spec.rate, self.spec.channels),
                "the sample rate or the channels change within the file"
            );
            decoded.copy_to_vec_interleaved(&mut self.packet);
            let before = samples.len();
            self.trim.pass(&self.packet, samples);
            self.frames_so_far += ((samples.len() - before) / self.spec.channels) as u64;
        }
        Ok(true)
    }

    /// Ogg marks its last page. In the other formats only the stated length can show a cut.
    fn may_end(&self) -> bool {
        self.format.format_info().format != FORMAT_ID_OGG
    }

    fn check_end(&mut self) -> Result<()> {
        let (stated, found) = (self.stated_frames.unwrap_or(0), self.frames_so_far);
        let shortfall = format!("its header states {stated} samples, and {found} can be read");
        // Some MP3 encoders count the frame that holds the count.
        let is_mp3 = self.format.format_info().format == FORMAT_ID_MP3;
        let slack = if is_mp3 { MP3_FRAME } else { 0 };
        ensure!(found + slack >= stated, "the file is damaged or cut short: {shortfall}");
        if found < stated {
            console::warn(format!("an MP3 file may lack a frame: {shortfall}"));
        }
        ensure!(
            self.codec.finalize().verify_ok != Some(false),
            "the file is damaged: its samples do not match their checksum"
        );
        Ok(())
    }
}

impl Source for Decoder {
    fn spec(&self) -> Spec {
        self.spec
    }

    fn frames(&self) -> Option<u64> {
        self.stated_frames
    }

    fn append(&mut self, samples: &mut Vec<f32>) -> Result<bool> {
        let seconds = self.frames_so_far as f64 / f64::from(self.spec.rate);
        let more = without_panic(|| self.decode_packet(samples))
            .with_context(|| format!("at {seconds:.2} s"))?;
        if !more {
            self.check_end()?;
        }
        Ok(more)
    }
}

fn open_container(mut file: File, head: &[u8]) -> Result<Box<dyn FormatReader>> {
    type Open = fn(MediaSourceStream<'static>) -> Result<Box<dyn FormatReader>, Error>;
    let (name, open): (_, Open) = match head.get(..4) {
        Some(b"FORM") => {
            ("AIFF", |from| Ok(Box::new(AiffReader::try_new(from, Default::default())?)))
        }
        Some(b"fLaC") => {
            ("FLAC", |from| Ok(Box::new(FlacReader::try_new(from, Default::default())?)))
        }
        Some(b"OggS") => {
            ("Ogg", |from| Ok(Box::new(OggReader::try_new(from, Default::default())?)))
        }
        _ => return search_for_mp3(file, head),
    };
    let start = file.stream_position()?;
    let mut stream = MediaSourceStream::new(Box::new(file), Default::default());
    stream.seek(SeekFrom::Start(start))?;
    open(stream).map_err(explain).with_context(|| format!("in its {name} header"))
}

/// MP3 has no signature. Given a way to seek, Symphonia would guess a length that is not stated.
fn search_for_mp3(file: File, head: &[u8]) -> Result<Box<dyn FormatReader>> {
    let file = without_end_tags(file)?;
    let stream = MediaSourceStream::new(Box::new(ReadOnlySource::new(file)), Default::default());
    // The search wants two frames in a row, and an empty file has one.
    if matches!(head, [0xFF, second, ..] if second & 0xE6 == 0xE2) {
        let reader = MpaReader::try_new(stream, Default::default());
        return Ok(Box::new(reader.map_err(explain).context("in its MP3 header")?));
    }
    symphonia::default::get_probe()
        .probe(&Hint::new(), stream, Default::default(), Default::default())
        .map_err(|_| anyhow!("it is no audio file of a known kind; {FORMATS}"))
}

/// Stops before an APE or ID3v1 tag, whose bytes can pass for MP3 frames.
fn without_end_tags(mut file: File) -> Result<Take<File>> {
    const ID3_BYTES: usize = 128;
    const APE_FOOTER_BYTES: usize = 32;
    let (start, length) = (file.stream_position()?, file.metadata()?.len());
    let mut tail = Vec::new();
    file.seek(SeekFrom::Start(length.saturating_sub((ID3_BYTES + APE_FOOTER_BYTES) as u64)))?;
    file.read_to_end(&mut tail)?;
    file.seek(SeekFrom::Start(start))?;

    let mut tags = 0;
    if tail.last_chunk::<ID3_BYTES>().is_some_and(|tag| tag.starts_with(b"TAG")) {
        tail.truncate(tail.len() - ID3_BYTES);
        tags += ID3_BYTES as u64;
    }
    if let Some(footer) =
        tail.last_chunk::<APE_FOOTER_BYTES>().filter(|it| it.starts_with(b"APETAGEX"))
    {
        tags += u64::from(u32::from_le_bytes([footer[12], footer[13], footer[14], footer[15]]));
    }
    Ok(file.take(length.saturating_sub(start + tags)))
}

fn explain(error: Error) -> anyhow::Error {
    match error {
        Error::IoError(error) if error.kind() == ErrorKind::UnexpectedEof => {
            anyhow!("the file is cut short")
        }
        Error::DecodeError(cause) => anyhow!("the file is damaged ({cause})"),
        Error::ResetRequired => anyhow!("another stream follows; split the chained Ogg file first"),
        error => anyhow!("{error}"),
    }
}

/// Some damage makes Symphonia panic. The caller gives up on the file, so no broken state is used.
fn without_panic<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    panic::catch_unwind(AssertUnwindSafe(work))
        .unwrap_or_else(|_| bail!("the file is damaged in a way that its decoder cannot handle"))
}
