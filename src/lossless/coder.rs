//! A binary range coder, which turns yes-or-no decisions into bytes and back.

use std::borrow::Borrow;
use std::num::NonZeroU32;

use constriction::backends::ReadWords;
use constriction::stream::model::{DecoderModel, EncoderModel, EntropyModel};
use constriction::stream::queue::{DefaultRangeDecoder, DefaultRangeEncoder};
use constriction::stream::{Decode, Encode};
use constriction::{CoderError, Pos, Queue, UnwrapInfallible};

pub(super) const PRECISION: usize = 16;
/// The number of 32-bit words that the range decoder reads beyond the decision that it has reached.
const LOOKAHEAD_WORDS: usize = 2;

/// The probability of a yes, in 65536ths, from 1 to 65535.
#[derive(Clone, Copy, Debug)]
pub(super) struct YesProbability(pub u32);

impl YesProbability {
    pub const EVEN: Self = Self(1 << (PRECISION - 1));

    /// The start and the width of an answer's interval in the coder's range.
    #[inline]
    fn interval(self, yes: bool) -> (u32, NonZeroU32) {
        let (start, width) = if yes { (0, self.0) } else { (self.0, (1 << PRECISION) - self.0) };
        (start, NonZeroU32::new(width).unwrap_or(NonZeroU32::MIN))
    }
}

impl EntropyModel<PRECISION> for YesProbability {
    type Symbol = bool;
    type Probability = u32;
}

impl EncoderModel<PRECISION> for YesProbability {
    #[inline]
    fn left_cumulative_and_probability(&self, yes: impl Borrow<bool>) -> Option<(u32, NonZeroU32)> {
        Some(self.interval(*yes.borrow()))
    }
}

impl DecoderModel<PRECISION> for YesProbability {
    #[inline]
    fn quantile_function(&self, quantile: u32) -> (bool, u32, NonZeroU32) {
        let (start, width) = self.interval(quantile < self.0);
        (quantile < self.0, start, width)
    }
}

/// The reason why a decision could not be decoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stop {
    OutOfBytes,
    Invalid,
}

#[derive(Default)]
pub(super) struct Writer(DefaultRangeEncoder);

impl Writer {
    #[inline]
    pub fn write(&mut self, probability: YesProbability, yes: bool) {
        self.0
            .encode_symbol(yes, probability)
            .expect("both answers have a chance, and a Vec grows");
    }

    /// The number of bytes that a decoder needs to read all the decisions written so far.
    pub fn bytes(&self) -> usize {
        4 * (self.0.pos().0 + LOOKAHEAD_WORDS)
    }

    pub fn finish(self) -> Vec<u8> {
        let len = self.bytes() / 4;
        let mut words = self.0.into_compressed().unwrap_infallible();
        words.resize(len, 0);
        words.into_iter().flat_map(u32::to_be_bytes).collect()
    }
}

/// The range decoder's input. It fails at its end, where the decoder would otherwise read zeros and
/// invent decisions.
struct Words<'a>(std::slice::Iter<'a, [u8; 4]>);

impl ReadWords<u32, Queue> for Words<'_> {
    type ReadError = Stop;

    fn read(&mut self) -> Result<Option<u32>, Stop> {
        self.0.next().map(|&word| Some(u32::from_be_bytes(word))).ok_or(Stop::OutOfBytes)
    }
}

pub(super) struct Reader<'a>(DefaultRangeDecoder<Words<'a>>);

impl<'a> Reader<'a> {
    pub fn new(bytes: &'a [u8]) -> Result<Self, Stop> {
        DefaultRangeDecoder::with_backend(Words(bytes.as_chunks().0.iter())).map(Self)
    }

    #[inline]
    pub fn read(&mut self, probability: YesProbability) -> Result<bool, Stop> {
        self.0.decode_symbol(probability).map_err(|error| match error {
            CoderError::Backend(stop) => stop,
            CoderError::Frontend(_) => Stop::Invalid,
        })
    }
}
