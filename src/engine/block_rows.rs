//! Slices a caller's block of audio, whose channels may be missing or too short.

use std::ops::Range;

/// The samples of one input row that lie within `span`. The rows are the engine's `channels`,
/// followed by the two sidechain channels. A mono sidechain supplies both sidechain rows.
#[inline]
pub(super) fn input_row<'a>(
    audio: &'a [&mut [f32]],
    sidechain: &[&'a [f32]],
    channels: usize,
    row: usize,
    span: &Range<usize>,
) -> &'a [f32] {
    let samples = match row.checked_sub(channels) {
        None => audio.get(row).map(|samples| &**samples),
        Some(index) => sidechain.get(index).or(sidechain.first()).copied(),
    };
    let samples = samples.unwrap_or_default();
    &samples[span.start.min(samples.len())..span.end.min(samples.len())]
}

/// The samples of both sidechain channels that lie within `span`.
#[inline]
pub(super) fn sidechain_rows<'a>(sidechain: &[&'a [f32]], span: &Range<usize>) -> [&'a [f32]; 2] {
    [0, 1].map(|row| input_row(&[], sidechain, 0, row, span))
}

/// The samples of one channel that lie within `span`.
#[inline]
pub(super) fn within_mut<'a>(samples: &'a mut [f32], span: &Range<usize>) -> &'a mut [f32] {
    let len = samples.len();
    &mut samples[span.start.min(len)..span.end.min(len)]
}
