//! Decodes a container's packets into samples, with whichever decoder suits the codec.

use std::io::ErrorKind;

use anyhow::{Result, anyhow, bail, ensure};
use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::well_known::{
    CODEC_ID_AAC, CODEC_ID_ALAC, CODEC_ID_OPUS, CODEC_ID_VORBIS,
};
use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder, AudioDecoderOptions};
use symphonia::core::errors::Error;
use symphonia::core::packet::Packet;

use super::aac::Aac;
use super::channel_order;
use super::opus::Opus;
use super::pcm::PcmFormat;
use super::source::{CHANGES, FORMATS};
use super::vorbis::Vorbis;
use crate::spec::Spec;

pub enum Codec {
    Symphonia(Box<dyn AudioDecoder>),
    Pcm(PcmFormat),
    Aac(Box<Aac>),
    Opus(Box<Opus>),
    Vorbis(Box<Vorbis>),
}

impl Codec {
    /// Chooses and creates the decoder. `first` is the stream's first packet, which only AAC needs
    /// to inspect. The caller must still decode that packet.
    pub fn new(params: &AudioCodecParameters, first: &[u8]) -> Result<Self> {
        let headers = params.extra_data.as_deref().unwrap_or_default();
        let channels = params.channels.as_ref().map_or(0, Channels::count);
        if params.codec == CODEC_ID_AAC && !first.is_empty() {
            return Ok(Self::Aac(Box::new(Aac::new(headers, first)?)));
        } else if params.codec == CODEC_ID_OPUS {
            return Ok(Self::Opus(Box::new(Opus::new(headers, channels)?)));
        } else if params.codec == CODEC_ID_VORBIS && channels > 2 {
            return Ok(Self::Vorbis(Box::new(Vorbis::new(headers)?)));
        }
        let options = AudioDecoderOptions::default().gapless(true).verify(true);
        match symphonia::default::get_codecs().make_audio_decoder(params, &options) {
            Err(Error::Unsupported(_)) => bail!("its codec is not supported; {FORMATS}"),
            result => result.map(Self::Symphonia).map_err(explain),
        }
    }

    pub fn spec(&self) -> Result<Spec> {
        let params = match self {
            Self::Pcm(format) => return Ok(format.spec),
            Self::Aac(aac) => return Ok(aac.spec),
            Self::Opus(opus) => return Ok(opus.spec),
            Self::Vorbis(vorbis) => return Ok(vorbis.spec),
            Self::Symphonia(decoder) => decoder.codec_params(),
        };
        let speakers = match params.channels {
            Some(Channels::Positioned(positions)) => u32::try_from(positions.bits()).unwrap_or(0),
            _ => 0,
        };
        let channels = params.channels.as_ref().map_or(0, Channels::count);
        Spec::checked(params.sample_rate.unwrap_or(0), channels, speakers)
    }

    /// Replaces `samples` with the packet's interleaved samples. A mono packet in a stereo stream
    /// is copied to both channels.
    pub fn decode(&mut self, mut packet: Packet, spec: Spec, samples: &mut Vec<f32>) -> Result<()> {
        samples.clear();
        let (rate, channels) = match self {
            Self::Pcm(format) => {
                ensure!(
                    packet.data.len().is_multiple_of(format.frame_bytes()),
                    "the file is damaged: a packet holds part of a frame"
                );
                format.decode(&mut packet.data, samples);
                (format.spec.rate, format.spec.channels)
            }
            Self::Aac(aac) => {
                aac.decode(&packet.data, samples)?;
                (aac.spec.rate, aac.spec.channels)
            }
            Self::Opus(opus) => {
                opus.decode(&packet.data, samples)?;
                (opus.spec.rate, opus.spec.channels)
            }
            Self::Vorbis(vorbis) => {
                *samples = vorbis.decode(&packet.data)?;
                (vorbis.spec.rate, vorbis.spec.channels)
            }
            Self::Symphonia(decoder) => {
                let is_alac = decoder.codec_params().codec == CODEC_ID_ALAC;
                let decoded = decoder.decode(&packet).map_err(explain)?;
                decoded.copy_to_vec_interleaved(samples);
                if is_alac {
                    channel_order::restore(channel_order::alac(decoded.num_planes()), samples);
                }
                (decoded.spec().rate(), decoded.num_planes())
            }
        };
        let widens = (channels, spec.channels) == (1, 2);
        ensure!(rate == spec.rate && (widens || channels == spec.channels), CHANGES);
        if widens {
            *samples = samples.iter().flat_map(|&sample| [sample; 2]).collect();
        }
        Ok(())
    }

    /// Whether the samples decoded so far fail the checksum in the stream's header, if it has one.
    pub fn fails_checksum(&mut self) -> bool {
        match self {
            Self::Symphonia(decoder) => decoder.finalize().verify_ok == Some(false),
            Self::Pcm(_) | Self::Aac(_) | Self::Opus(_) | Self::Vorbis(_) => false,
        }
    }
}

pub fn is_end_of_file(error: &Error) -> bool {
    matches!(error, Error::IoError(error) if error.kind() == ErrorKind::UnexpectedEof)
}

pub fn explain(error: Error) -> anyhow::Error {
    match error {
        error if is_end_of_file(&error) => anyhow!("the file is cut short"),
        Error::DecodeError(cause) => anyhow!("the file is damaged or cut short ({cause})"),
        error => anyhow!("{error}"),
    }
}
