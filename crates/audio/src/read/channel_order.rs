//! Reorders a decoder's channels into WAV's order. An order gives, for each WAV channel, its index
//! in the decoder's output, and is empty if no channel moves.

use anyhow::Result;

use crate::spec::{Spec, vorbis_speakers};

const MOST_POSITIONED: usize = 8;

/// The channel order of Vorbis and Opus, for this number of channels.
pub fn xiph(channels: usize) -> &'static [usize] {
    match channels {
        3 => &[0, 2, 1],
        5 => &[0, 2, 1, 3, 4],
        6 => &[0, 2, 1, 5, 3, 4],
        7 => &[0, 2, 1, 6, 5, 3, 4],
        8 => &[0, 2, 1, 7, 5, 6, 3, 4],
        _ => &[],
    }
}

pub fn xiph_spec(rate: u32, channels: usize) -> Result<Spec> {
    Spec::checked(rate, channels, vorbis_speakers(channels))
}

/// The channel order of Symphonia's ALAC decoder, whose last channels are not in the order of the
/// positions that it reports.
pub fn alac(channels: usize) -> &'static [usize] {
    match channels {
        7 => &[0, 1, 2, 3, 5, 6, 4],
        8 => &[0, 1, 2, 3, 6, 7, 4, 5],
        _ => &[],
    }
}

pub fn restore(order: &[usize], interleaved: &mut [f32]) {
    if order.is_empty() {
        return;
    }
    let mut decoded = [0.0; MOST_POSITIONED];
    for frame in interleaved.chunks_exact_mut(order.len()) {
        decoded[..order.len()].copy_from_slice(frame);
        frame.iter_mut().zip(order).for_each(|(sample, &place)| *sample = decoded[place]);
    }
}
