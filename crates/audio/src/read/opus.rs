//! Decodes Opus packets with `opus-pure`, as Symphonia has no Opus decoder.

use anyhow::{Result, anyhow, ensure};
use opus_pure::{MAX_PACKET_SAMPLES, OpusMSDecoder};

use super::channel_order;
use crate::metadata::fields::Fields;
use crate::spec::Spec;

const RATE: u32 = 48_000;

pub struct Opus {
    decoder: OpusMSDecoder,
    pub spec: Spec,
    /// The encoder's delay (Opus's pre-skip), in frames.
    pub delay: u64,
    gain: f32,
    decoded: Vec<f32>,
}

impl Opus {
    /// Creates a decoder from `head`, the identification header of RFC 7845, section 5.1. CAF has
    /// no such header, so `channels` is the fallback.
    pub fn new(head: &[u8], channels: usize) -> Result<Self> {
        let head = head.strip_prefix(b"OpusHead").unwrap_or_default();
        // In MP4 the header has version 0 and is big-endian; in Ogg it is little-endian.
        let fields =
            if head.first() == Some(&0) { Fields::big(head) } else { Fields::little(head) };
        let channels = head.get(1).map_or(channels, |&channels| channels.into());
        let family = head.get(10).copied().unwrap_or(0);
        let unsupported =
            || anyhow!("this Opus stream is none of mono, stereo and surround up to 7.1");
        let decoder =
            OpusMSDecoder::new(RATE as i32, channels, family).map_err(|_| unsupported())?;
        let layout = decoder.layout();
        let streams = [layout.nb_streams as u8, layout.nb_coupled_streams as u8];
        let table = [&streams[..], &layout.mapping].concat();
        ensure!(family == 0 || fields.slice(11, table.len()) == Some(&table), unsupported());
        let gain_db = f32::from(fields.u16(8).unwrap_or(0).cast_signed()) / 256.0;
        Ok(Self {
            decoder,
            spec: channel_order::xiph_spec(RATE, channels)?,
            delay: fields.u16(2).unwrap_or(0).into(),
            gain: 10f32.powf(gain_db / 20.0),
            decoded: vec![0.0; MAX_PACKET_SAMPLES * channels],
        })
    }

    /// Decodes a packet, and appends its interleaved samples.
    pub fn decode(&mut self, packet: &[u8], samples: &mut Vec<f32>) -> Result<()> {
        // Skip an empty packet, which the decoder would treat as lost and conceal with 120 ms of
        // audio.
        if packet.is_empty() {
            return Ok(());
        }
        let frames = self.decoder.decode(packet, MAX_PACKET_SAMPLES, &mut self.decoded);
        let frames = frames.map_err(|error| anyhow!("the file is damaged ({error})"))?;
        let decoded = &mut self.decoded[..frames * self.spec.channels];
        channel_order::restore(channel_order::xiph(self.spec.channels), decoded);
        samples.extend(decoded.iter().map(|sample| self.gain * sample));
        Ok(())
    }
}
