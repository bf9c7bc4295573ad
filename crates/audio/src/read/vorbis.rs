//! Decodes Vorbis of more than two channels with `lewton`, because Symphonia undoes their channel
//! coupling wrongly.

use anyhow::{Result, anyhow};
use lewton::audio::{PreviousWindowRight, read_audio_packet_generic};
use lewton::header::{IdentHeader, SetupHeader, read_header_ident, read_header_setup};
use lewton::samples::InterleavedSamples;

use super::channel_order;
use crate::spec::Spec;

pub struct Vorbis {
    identification: IdentHeader,
    setup: SetupHeader,
    overlap: PreviousWindowRight,
    pub spec: Spec,
}

impl Vorbis {
    /// Creates a decoder from the Vorbis headers, which must include the identification header and
    /// end with the setup header.
    pub fn new(headers: &[u8]) -> Result<Self> {
        let from = |mark: &[u8]| {
            let start = headers.windows(mark.len()).position(|bytes| bytes == mark);
            &headers[start.unwrap_or(0)..]
        };
        let identification = read_header_ident(from(b"\x01vorbis")).map_err(damaged)?;
        let IdentHeader { audio_channels, audio_sample_rate, blocksize_0, blocksize_1, .. } =
            identification;
        let spec = channel_order::xiph_spec(audio_sample_rate, audio_channels.into())?;
        let setup =
            read_header_setup(from(b"\x05vorbis"), audio_channels, (blocksize_0, blocksize_1));
        Ok(Self {
            identification,
            setup: setup.map_err(damaged)?,
            overlap: PreviousWindowRight::new(),
            spec,
        })
    }

    /// Decodes a packet into interleaved samples in WAV's channel order.
    pub fn decode(&mut self, packet: &[u8]) -> Result<Vec<f32>> {
        let Self { identification, setup, overlap, .. } = self;
        let decoded = read_audio_packet_generic(identification, setup, packet, overlap);
        let InterleavedSamples { mut samples, .. } = decoded.map_err(damaged)?;
        channel_order::restore(channel_order::xiph(self.spec.channels), &mut samples);
        Ok(samples)
    }
}

fn damaged(cause: impl std::fmt::Display) -> anyhow::Error {
    anyhow!("the file is damaged ({cause})")
}
