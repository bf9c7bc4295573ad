//! The channel weights of ITU-R BS.1770-4. This module is public for the command's sake, and is not
//! part of the stable interface.

use ebur128::{Channel, EbuR128, Error, Mode};

const LOW_FREQUENCY: u32 = 0x8;
const BACK: u32 = 0x30;
const SIDE: u32 = 0x600;

/// The WAV channel mask of the usual speaker layout for a number of channels. Channels beyond 7.1
/// have no position.
pub fn usual(channels: usize) -> u32 {
    match channels {
        0 | 1 => 0x4,
        2 => 0x3,
        3 => 0x7,
        4 => 0x33,
        5 => 0x37,
        6 => 0x3F,
        7 => 0x70F,
        _ => 0x63F,
    }
}

/// Creates a loudness meter for channels at the speaker positions in the WAV channel `mask`, or at
/// the usual positions if `mask` is 0.
///
/// The standard weights a speaker by 1.41 between 60° and 120° from the front, leaves out the
/// low-frequency channel, and weights all others by 1. The back pair stands at 110° in 5.1, and at
/// 135° behind the side pair in 7.1.
///
/// # Errors
/// `ebur128` does not take this rate or so many channels.
pub fn meter(channels: usize, mask: u32, rate: u32, mode: Mode) -> Result<EbuR128, Error> {
    let mask = if mask == 0 || channels == 1 { usual(channels) } else { mask };
    let surround = if mask & SIDE == 0 { BACK } else { SIDE };
    let mut positions = (0..u32::BITS).map(|bit| 1 << bit).filter(|position| mask & position != 0);
    let mut meter = EbuR128::new(channels as u32, rate, mode)?;
    for channel in 0..meter.channels() {
        let weighted_as = match positions.next() {
            Some(LOW_FREQUENCY) => Channel::Unused,
            Some(position) if position & surround != 0 => Channel::LeftSurround,
            _ => Channel::Center,
        };
        meter.set_channel(channel, weighted_as)?;
    }
    Ok(meter)
}
