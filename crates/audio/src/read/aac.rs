//! Decodes AAC packets with `syom`. Symphonia's decoder has no surround, and decodes only the lower
//! half of HE-AAC's spectrum.

use anyhow::{Result, anyhow, ensure};
use syom::{AacError, Channel, DecodeOptions, Decoder, Frame};

use super::source::CHANGES;
use crate::spec::Spec;

pub struct Aac {
    decoder: Decoder,
    pub spec: Spec,
    /// For each channel in WAV's order, the index of that channel in the decoder's output.
    order: Vec<usize>,
}

impl Aac {
    /// Creates a decoder from the `AudioSpecificConfig`. That may not declare HE-AAC's doubled rate
    /// and second channel, so the `first` packet is decoded to find the true format.
    pub fn new(config: &[u8], first: &[u8]) -> Result<Self> {
        // Pad the configuration, because some writers omit its last fields when they are zero.
        let mut config = [config, &[0; 4]].concat();
        let later_positions = replace_newer_configuration(&mut config);
        let start = || Decoder::from_asc(&config, DecodeOptions::unbounded()).map_err(explain);
        let (mut rate, mut positions) = (0, Vec::new());
        let inspect = |frame: Frame| {
            let mut later = later_positions.iter().copied();
            let labels = frame.meta.labels().map(|label| position(label).or_else(|| later.next()));
            let labels = labels.map(Option::unwrap_or_default).chain(std::iter::repeat(0));
            (rate, positions) = (frame.sample_rate, labels.take(frame.planar.len()).collect());
            Ok(())
        };
        start()?.decode_au(first, inspect).map_err(explain)?;
        let mask = positions.iter().fold(0, |mask, position| mask | position);
        let mut order: Vec<_> = (0..positions.len()).collect();
        let is_positioned = mask.count_ones() as usize == order.len();
        if is_positioned {
            order.sort_by_key(|&channel| positions[channel]);
        }
        let spec = Spec::checked(rate, order.len(), if is_positioned { mask } else { 0 })?;
        Ok(Self { decoder: start()?, spec, order })
    }

    /// Decodes a packet, and appends its interleaved samples.
    pub fn decode(&mut self, packet: &[u8], samples: &mut Vec<f32>) -> Result<()> {
        let mut is_alike = true;
        let append = |frame: Frame| {
            is_alike &=
                (frame.sample_rate, frame.planar.len()) == (self.spec.rate, self.order.len());
            for at in (0..frame.samples).filter(|_| is_alike) {
                samples.extend(self.order.iter().map(|&channel| frame.planar[channel][at]));
            }
            Ok(())
        };
        self.decoder.decode_au(packet, append).map_err(explain)?;
        ensure!(is_alike, CHANGES);
        Ok(())
    }
}

/// Rewrites channel configurations 11, 12 and 14, which `syom` does not know, as an older
/// configuration with the same elements. Returns the WAV positions of any channels that the older
/// one lacks.
fn replace_newer_configuration(config: &mut [u8]) -> &'static [u32] {
    // The channel configuration follows 5 bits of object type and 4 bits of rate index, plus 24
    // bits if the rate is explicit.
    let has_explicit_rate = config[0] & 7 == 7 && config[1] >> 7 == 1;
    let Some(byte) = config.get_mut(if has_explicit_rate { 4 } else { 1 }) else { return &[] };
    let (older, later_positions): (u8, &[u32]) = match *byte >> 3 & 15 {
        // Configuration 11 is 5.1 plus a back centre speaker.
        11 => (6, &[0x100]),
        // Configuration 12 is 7.1 with side and back pairs, which is how decoders treat 7 in
        // practice.
        12 => (7, &[]),
        // Configuration 14 is 5.1 plus a pair of front height speakers.
        14 => (6, &[0x1000, 0x4000]),
        _ => return &[],
    };
    *byte = *byte & !(15 << 3) | older << 3;
    later_positions
}

/// Builds the `AudioSpecificConfig` of a raw ADTS stream from the first 32 bits of a frame's
/// header.
pub fn config_in_adts(header: u32) -> Result<Box<[u8]>> {
    let (profile, rate, channels) = (header >> 14 & 3, header >> 10 & 15, header >> 6 & 7);
    ensure!(
        channels > 0,
        "raw AAC with its own layout of speakers is not supported; copy it into M4A"
    );
    Ok(Box::new((((profile + 1) << 11 | rate << 7 | channels << 3) as u16).to_be_bytes()))
}

/// A speaker's bit in WAV's channel mask.
fn position(channel: Channel) -> Option<u32> {
    Some(match channel {
        Channel::FrontLeft => 0x1,
        Channel::FrontRight => 0x2,
        Channel::FrontCenter => 0x4,
        Channel::Lfe => 0x8,
        Channel::BackLeft => 0x10,
        Channel::BackRight => 0x20,
        Channel::BackCenter => 0x100,
        Channel::SideLeft => 0x200,
        Channel::SideRight => 0x400,
        _ => return None,
    })
}

fn explain(error: AacError) -> anyhow::Error {
    match error {
        AacError::Unsupported(_) => anyhow!("this kind of AAC is not supported ({error})"),
        _ => anyhow!("the file is damaged or cut short ({error})"),
    }
}
