//! Reads compressed audio from a container that Symphonia can demultiplex.

use std::fs::File;
use std::ops::Range;

use anyhow::{Context, Result, ensure};
use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::AudioCodecParameters;
use symphonia::core::codecs::audio::well_known::{
    CODEC_ID_AAC, CODEC_ID_ALAC, CODEC_ID_FLAC, CODEC_ID_MP2, CODEC_ID_MP3, CODEC_ID_OPUS,
};
use symphonia::core::errors::Error;
use symphonia::core::formats::{FormatReader, Track, TrackType};
use symphonia::core::io::ReadBytes;
use symphonia::core::packet::Packet;
use symphonia::core::units::Duration;

use super::codec::{Codec, explain, is_end_of_file};
use super::demuxer::{self, Kind, Patch, StreamTags};
use super::quicktime::{self, Contents};
use super::source::{FORMATS, Findings, Source, bytes_at, length_warning};
use super::trim::Trim;
use super::{aac, mp3, mp4, ogg};
use crate::metadata::fields::Fields;
use crate::spec::{Spec, flac_speakers};

const MP3_FRAME: u64 = 1152;
/// The most frames of end padding that a Vorbis encoder plausibly adds.
const MAX_PADDING: u64 = 2048;
/// The most frames of end padding in Opus, which may mark a whole Ogg page as padding.
const MAX_OPUS_PADDING: u64 = 255 * 5760;
/// The most frames by which an MP4 or CAF encoder pads past the stated length. Any more gets a
/// warning.
const MAX_PAST_LENGTH: u64 = 8192;

pub struct Decoder {
    format: Box<dyn FormatReader>,
    kind: Kind,
    track: u32,
    params: AudioCodecParameters,
    codec: Codec,
    spec: Spec,
    /// A packet that was read ahead to find the format, and has not been decoded yet.
    ahead: Option<Packet>,
    stated_frames: Option<u64>,
    frames_so_far: u64,
    packet: Vec<f32>,
    trim: Trim,
    /// Whether an MP3 file has bytes that belong to no frame, which suggests damage.
    has_stray_bytes: bool,
    was_mono: Option<bool>,
    /// The number of frames that Ogg has marked as padding since the last frame of real audio.
    padding: u64,
}

impl Decoder {
    pub fn new(file: &File, bytes: Range<u64>, kind: Kind, found: &mut Findings) -> Result<Self> {
        let Mp4Track { patches, edit, contents } = match kind {
            Kind::Mp4 => Mp4Track::read(file, bytes.clone(), found)?,
            _ => Mp4Track::default(),
        };
        let open = || demuxer::open(file, bytes.clone(), kind, &patches);
        let kind = if kind == Kind::Unknown { Kind::Mp3 } else { kind };
        let (mut survey, mut has_stray_bytes) = (mp3::Survey::default(), false);
        let mut aac_config = None;
        match kind {
            Kind::Mp3 => {
                survey = mp3::Survey::of(&mut *open()?);
                has_stray_bytes =
                    open()?.into_inner().pos() + survey.bytes < bytes.end - bytes.start;
            }
            Kind::Adts => {
                let header = Fields::big(&bytes_at(file, bytes.start, 4)?).u32(0);
                aac_config = header.map(aac::config_in_adts).transpose()?;
            }
            Kind::Ogg => ogg::check_pages(file, bytes.clone(), &mut found.warnings)?,
            _ => {}
        }
        let mut format = open()?;
        let StreamTags { gapless, speakers } = match kind {
            Kind::Mp4 | Kind::Ogg | Kind::Matroska => {
                demuxer::read_tags(&mut *format, kind, &mut found.metadata)
            }
            _ => StreamTags::default(),
        };
        let (track, mut params) = audio_track(&*format)?;
        params.extra_data = aac_config.or(params.extra_data);
        if let Some(Contents::Alac { cookie }) = &contents {
            params.for_codec(CODEC_ID_ALAC).with_extra_data(cookie[..].into());
        }
        let mut ahead = None;
        let codec = match contents {
            Some(Contents::Pcm(format)) => Codec::Pcm(format),
            _ => codec_of(&mut *format, track.id, &mut params, &mut ahead)?,
        };
        let mut spec = codec.spec()?;
        if params.codec == CODEC_ID_FLAC {
            let speakers = speakers.unwrap_or(flac_speakers(spec.channels));
            spec = Spec::checked(spec.rate, spec.channels, speakers)?;
        }
        // A container may count HE-AAC's frames at half the rate that the stream decodes to.
        let scale = params
            .sample_rate
            .map_or(1, |rate| 1 + u64::from(spec.rate.checked_sub(rate) == Some(rate)));
        let stated_frames = track.num_frames.map(|frames| frames.saturating_mul(scale));
        if survey.has_mono && survey.has_stereo {
            spec = Spec { channels: 2, speakers: 0, ..spec };
            let warning = "it changes between mono and stereo, so all of it was read as stereo";
            found.warnings.push(warning.to_owned());
        }
        let mut this = Self {
            format,
            kind,
            track: track.id,
            params,
            codec,
            spec,
            ahead,
            stated_frames,
            frames_so_far: 0,
            packet: Vec::new(),
            trim: Trim::default(),
            has_stray_bytes,
            was_mono: None,
            padding: 0,
        };
        this.skip_codec_delay();
        let frames = |count: Option<u32>| scale * u64::from(count.unwrap_or(0));
        match kind {
            Kind::Mp3 => {
                this.trim.to_skip = this.samples(frames(track.delay));
                this.trim.to_hold = this.samples(frames(track.padding));
            }
            Kind::Caf => {
                this.trim.to_skip = this.samples(frames(track.delay));
                let length = stated_frames.filter(|&frames| frames > 0);
                this.trim.to_pass = length.map(|frames| this.samples(frames));
            }
            Kind::Mp4 => {
                // The iTunes gapless tag counts in units of the track's time base.
                let seconds = track
                    .time_base
                    .map(|base| f64::from(base.numer.get()) / f64::from(base.denom.get()));
                let tag =
                    gapless.zip(seconds).and_then(|(tag, unit)| mp4::Edit::of_itunes(&tag, unit));
                this.apply_edit(edit, tag, &mut found.warnings);
            }
            _ => {}
        }
        Ok(this)
    }

    fn samples(&self, frames: u64) -> u64 {
        frames.saturating_mul(self.spec.channels as u64)
    }

    fn skip_codec_delay(&mut self) {
        if let Codec::Opus(opus) = &self.codec {
            self.trim.to_skip = self.samples(opus.delay);
        }
    }

    /// Sets the trim of an MP4 track from its encoder delay and length. iTunes states those in a
    /// tag, and other encoders in an edit list.
    fn apply_edit(
        &mut self,
        edit: Option<mp4::Edit>,
        tag: Option<mp4::Edit>,
        warnings: &mut Vec<String>,
    ) {
        let frames = |seconds: f64| (seconds * f64::from(self.spec.rate)).round() as u64;
        let whole = self.stated_frames.filter(|&frames| frames > 0);
        let (delay, length) = match (edit, tag) {
            (Some(edit), _) if edit.has_more => {
                warnings
                    .push("its edit list was ignored, and all of its audio was read".to_owned());
                (0, None)
            }
            (None | Some(mp4::Edit { start: 0.0, .. }), Some(tag)) => {
                (frames(tag.start), Some(frames(tag.duration)))
            }
            (Some(edit), _) if edit.is_fragmented => (frames(edit.start), None),
            (Some(edit), _) => {
                let (delay, length) = (frames(edit.start), frames(edit.duration));
                // Prefer the track's own length, which is exact, unless the edit's rounded length
                // is clearly shorter.
                let exact = whole.map(|whole| whole.saturating_sub(delay));
                let is_cut =
                    exact.is_none_or(|exact| length.saturating_add(frames(edit.tick)) < exact);
                (delay, if is_cut && length > 0 { Some(length) } else { exact })
            }
            (None, _) => return,
        };
        self.stated_frames = length;
        self.trim.to_skip = self.samples(delay);
        self.trim.to_pass = length.map(|length| self.samples(length));
    }

    fn next_packet(&mut self) -> Result<Option<Packet>> {
        if self.ahead.is_some() {
            return Ok(self.ahead.take());
        }
        loop {
            match self.format.next_packet() {
                Ok(Some(packet)) if packet.track_id != self.track => {}
                // A reset means that the next stream of a chained Ogg file starts here.
                Err(Error::ResetRequired) => {
                    let (track, params) = audio_track(&*self.format)?;
                    (self.track, self.codec) = (track.id, Codec::new(&params, &[])?);
                    self.trim = Trim::default();
                    self.skip_codec_delay();
                }
                Err(error) if is_end_of_file(&error) && self.may_end() => return Ok(None),
                result => return result.map_err(explain),
            }
        }
    }

    /// Whether running into the end of the file is a normal end of the stream. It is not in MP4,
    /// which has an index of packets, or in Matroska with a stated duration.
    fn may_end(&self) -> bool {
        match self.kind {
            Kind::Mp4 => false,
            Kind::Matroska => self.format.media_info().duration.is_none(),
            _ => true,
        }
    }

    fn decode_packet(&mut self, samples: &mut Vec<f32>) -> Result<bool> {
        let Some(mut packet) = self.next_packet()? else {
            // An MP3 file that was cut between frames has already lost its padding, so release the
            // held samples.
            let is_short = self.stated_frames.is_some_and(|stated| self.frames_so_far < stated);
            if self.kind != Kind::Mp3 || !is_short || self.has_stray_bytes || self.trim.to_hold == 0
            {
                return Ok(false);
            }
            self.trim.to_hold = 0;
            self.packet.clear();
            self.pass(samples);
            return Ok(true);
        };
        match self.kind {
            // Symphonia's MP3 decoder keeps the channel count of its first frame, so restart it
            // when that changes.
            Kind::Mp3 => {
                let is_mono = mp3::is_mono(&packet.data);
                if self.was_mono.replace(is_mono) == Some(!is_mono) {
                    self.codec = Codec::new(&self.params, &[])?;
                }
            }
            Kind::Ogg if self.params.codec != CODEC_ID_FLAC => self.hold_padding(&packet),
            _ => {}
        }
        (packet.trim_start, packet.trim_end) = (Duration::ZERO, Duration::ZERO);
        self.codec.decode(packet, self.spec, &mut self.packet)?;
        self.pass(samples);
        Ok(true)
    }

    fn pass(&mut self, samples: &mut Vec<f32>) {
        let before = samples.len();
        self.trim.pass(&self.packet, samples);
        self.frames_so_far += ((samples.len() - before) / self.spec.channels) as u64;
    }

    /// Holds back the frames that Ogg marks as padding. A page's granule position may be rounded,
    /// so only the padding at the very end is dropped. Implausibly long padding is ignored: in a
    /// one-page cut of Vorbis, Symphonia also marks the audio before time zero as padding.
    fn hold_padding(&mut self, packet: &Packet) {
        let is_all_padding = packet.dur == Duration::ZERO;
        self.padding = packet.trim_end.get() + if is_all_padding { self.padding } else { 0 };
        let is_plausible = self.padding
            <= if self.params.codec == CODEC_ID_OPUS { MAX_OPUS_PADDING } else { MAX_PADDING };
        self.trim.to_hold = if is_plausible { self.samples(self.padding) } else { 0 };
    }

    fn check_end(&mut self, warnings: &mut Vec<String>) -> Result<()> {
        let (stated, found) = (self.stated_frames.unwrap_or(0), self.frames_so_far);
        // Allow one frame of slack, because some MP3 encoders count the frame that holds the count.
        // A short file with no stray bytes was cut from a longer one, and is not damaged.
        ensure!(
            !self.has_stray_bytes || found + MP3_FRAME >= stated,
            "the file is damaged or cut short: its header states {stated} samples, and {found} can be read"
        );
        // In CAF, FFmpeg counts a short last packet as a whole one. Ogg states the position at
        // which its stream ends, which is the length only if the stream starts at zero.
        let slack = if self.kind == Kind::Caf { self.params.max_frames_per_packet } else { None };
        if found.saturating_add(slack.unwrap_or(0)) < stated && self.kind != Kind::Ogg {
            warnings.push(length_warning(stated, found));
        } else if self.trim.left_out > self.samples(MAX_PAST_LENGTH) {
            let frames = self.trim.left_out / self.samples(1);
            warnings.push(format!("{frames} samples past the length that it states were left out"));
        } else if self.codec.fails_checksum() {
            warnings.push("its samples do not match the header's checksum".to_owned());
        }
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

    fn append(&mut self, samples: &mut Vec<f32>, warnings: &mut Vec<String>) -> Result<bool> {
        let seconds = self.frames_so_far as f64 / f64::from(self.spec.rate);
        let more = self.decode_packet(samples).with_context(|| format!("at {seconds:.2} s"))?;
        if !more {
            self.check_end(warnings)?;
        }
        Ok(more)
    }
}

/// The facts about the main audio track of an MP4 or MOV file that Symphonia does not read
/// correctly.
#[derive(Default)]
struct Mp4Track {
    patches: Vec<Patch>,
    edit: Option<mp4::Edit>,
    contents: Option<Contents>,
}

impl Mp4Track {
    fn read(file: &File, bytes: Range<u64>, found: &mut Findings) -> Result<Self> {
        let descriptions = quicktime::descriptions(file, bytes.clone())?;
        let mut patches: Vec<_> = descriptions.iter().map(|it| it.disguise()).collect();
        let track = audio_track(&*demuxer::open(file, bytes.clone(), Kind::Mp4, &patches)?)?.0.id;
        let description = descriptions.iter().find(|description| description.track == track);
        let contents = description.map(|description| description.read(file, found)).transpose()?;
        if let (Some(description), Some(Contents::Pcm(format))) = (description, &contents) {
            patches.extend(description.size_patch(file, *format)?);
        }
        Ok(Self { patches, edit: mp4::edit(file, bytes, track)?, contents })
    }
}

/// Creates a track's decoder. AAC's header may be incomplete, and MP4 states neither the layer nor
/// the channels of MPEG audio. For these codecs the first packet is inspected, and is left in
/// `ahead`.
fn codec_of(
    format: &mut dyn FormatReader,
    track: u32,
    params: &mut AudioCodecParameters,
    ahead: &mut Option<Packet>,
) -> Result<Codec> {
    let is_bare_mpeg = params.codec == CODEC_ID_MP3 && params.channels.is_none();
    if is_bare_mpeg || params.codec == CODEC_ID_AAC {
        *ahead = first_packet(format, track)?;
    }
    let first = ahead.as_ref().map_or(&[][..], |packet| &packet.data);
    if is_bare_mpeg {
        params.channels = Some(Channels::Discrete(if mp3::is_mono(first) { 1 } else { 2 }));
        params.codec = if mp3::is_layer_2(first) { CODEC_ID_MP2 } else { CODEC_ID_MP3 };
    }
    Codec::new(params, first)
}

fn first_packet(format: &mut dyn FormatReader, track: u32) -> Result<Option<Packet>> {
    loop {
        match format.next_packet().map_err(explain)? {
            Some(packet) if packet.track_id != track => {}
            packet => return Ok(packet),
        }
    }
}

fn audio_track(format: &dyn FormatReader) -> Result<(Track, AudioCodecParameters)> {
    let track = format.default_track(TrackType::Audio);
    let params = track.and_then(|track| track.codec_params.as_ref()?.audio());
    let found = track.cloned().zip(params.cloned());
    found.with_context(|| format!("it has no audio in a supported codec; {FORMATS}"))
}
