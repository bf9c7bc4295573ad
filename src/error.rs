//! The errors of the transforms, windows and banks, and the argument checks that produce them.

/// Why a transform, window or bank could not be made or run.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A size or count is not supported.
    #[error("{what} is {size}, but must be {allowed}")]
    #[non_exhaustive]
    Size {
        /// Which size was refused, for a program to match on.
        cause: Cause,
        /// The name of the refused size, for the message.
        what: &'static str,
        /// The size that the caller gave.
        size: usize,
        /// A description of the sizes that are supported.
        allowed: &'static str,
    },
    /// A number is out of range.
    #[error("{what} is {value}, but must be {allowed}")]
    #[non_exhaustive]
    Value {
        /// Which number was refused, for a program to match on.
        cause: Cause,
        /// The name of the refused number, for the message.
        what: &'static str,
        /// The number that the caller gave.
        value: f64,
        /// A description of the allowed range.
        allowed: &'static str,
    },
    /// A slice has the wrong length.
    #[error("{what} has length {length}, but must have {expected}")]
    #[non_exhaustive]
    Length {
        /// The name of the slice, for the message.
        what: &'static str,
        /// The length that the slice has.
        length: usize,
        /// The length that the slice must have.
        expected: usize,
    },
    /// A window or prototype filter would not reconstruct the signal.
    #[error("the window does not reconstruct: it misses {condition} by {error:.1e}")]
    #[non_exhaustive]
    Window {
        /// The condition that fails, for a program to match on.
        cause: Cause,
        /// The name of the condition that fails, for the message.
        condition: &'static str,
        /// The amount by which the window misses the condition.
        error: f64,
    },
    /// Two options cannot be combined. The text says which.
    #[error("{0}")]
    Unsupported(&'static str),
    /// A synthesiser was given a frame that cannot come next in its bank.
    #[error("frame {frame} has {what}")]
    #[non_exhaustive]
    Frame {
        /// What is wrong with the frame, for a program to match on.
        cause: Cause,
        /// What is wrong with the frame, for the message.
        what: &'static str,
        /// The index of the frame in the stream, counted from 0.
        frame: usize,
    },
}

/// The subject of an [`Error`]. Programs should match on this, as the wording of messages may
/// change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Cause {
    /// The number of bands of a bank or a frame, or the size of a transform.
    Bands,
    /// The number of bands in a short block.
    ShortBands,
    /// The length of a window slope.
    Overlap,
    /// The ELT's overlap factor.
    OverlapFactor,
    /// The number of channels.
    Channels,
    /// The sample rate.
    SampleRate,
    /// A parameter of a window's shape.
    WindowParameter,
    /// The length of a window or prototype.
    WindowLength,
    /// A window that must be symmetric is not.
    Symmetry,
    /// The low-delay window does not start with zeros.
    LeadingZeros,
    /// A window's overlapping parts do not reconstruct the signal.
    Reconstruction,
    /// A slice has the wrong length.
    SliceLength,
    /// A sample or an angle is out of range.
    Value,
    /// The reach or the number of taps of a conversion filter.
    FilterLength,
    /// A custom window was given to a bank that is configured for a low-overlap or biorthogonal
    /// window.
    OwnWindow,
    /// The integer MDCT was given the biorthogonal window.
    IntegerWindow,
    /// The prototype does not suit the kind of QMF.
    Prototype,
    /// Imaginary parts are missing for a complex QMF, or were given to a real one.
    ImaginaryParts,
    /// A frame's kernel is not one that the bank has at that point.
    Kernel,
    /// A frame has the wrong place in its group, or frames are missing at the end.
    Place,
    /// An [`Error::Unsupported`] that this crate did not make.
    Other,
    /// Two of a bank's options cannot be combined.
    Options,
    /// A frame's time warp is out of range, or differs from its neighbour's.
    Warp,
}

/// The known conflicts between options. [`Error::Unsupported`] has no field for a cause, so
/// [`Error::cause`] recognises each conflict by its message.
pub(crate) mod conflict {
    use super::Error;

    pub const OWN_WINDOW: Error = Error::Unsupported(
        "a window of your own cannot stand in for a low-overlap or biorthogonal one",
    );
    pub const INTEGER_WINDOW: Error =
        Error::Unsupported("lifting needs an orthogonal window, not the biorthogonal pair");
    pub const ONE_WINDOW: Error = Error::Unsupported(
        "a nonuniform or time-warped bank needs one window, which overlaps by a whole block",
    );
    pub const NONUNIFORM_WARP: Error =
        Error::Unsupported("a nonuniform bank cannot be time-warped");
    pub const PROTOTYPE: Error =
        Error::Unsupported("the low-delay prototype and the CLDFB go only with each other");
    pub const IMAGINARY_PARTS: Error =
        Error::Unsupported("a complex QMF needs imaginary parts, and a real one takes none");
}

impl Error {
    /// The cause of the error, in a form that a program can match on.
    ///
    /// ```
    /// use lapstrake::{Cause, transform::Dct4};
    ///
    /// assert_eq!(Dct4::<f32>::new(7).unwrap_err().cause(), Cause::Bands);
    /// ```
    pub fn cause(&self) -> Cause {
        match *self {
            Self::Size { cause, .. }
            | Self::Value { cause, .. }
            | Self::Window { cause, .. }
            | Self::Frame { cause, .. } => cause,
            Self::Length { .. } => Cause::SliceLength,
            conflict::OWN_WINDOW => Cause::OwnWindow,
            conflict::INTEGER_WINDOW => Cause::IntegerWindow,
            conflict::ONE_WINDOW | conflict::NONUNIFORM_WARP => Cause::Options,
            conflict::PROTOTYPE => Cause::Prototype,
            conflict::IMAGINARY_PARTS => Cause::ImaginaryParts,
            Self::Unsupported(_) => Cause::Other,
        }
    }
}

/// The largest transform size. It is far beyond any use in audio, yet small enough that planning
/// cannot exhaust memory.
const MAX_SIZE: usize = 1 << 22;

pub(crate) fn check_size(what: &'static str, size: usize, multiple: usize) -> Result<(), Error> {
    let allowed = match multiple {
        1 => "from 1 to 4194304",
        2 => "even, from 2 to 4194304",
        _ => "a multiple of 4, from 4 to 4194304",
    };
    let fits = (1..=MAX_SIZE).contains(&size) && size.is_multiple_of(multiple);
    fits.then_some(()).ok_or(Error::Size { cause: Cause::Bands, what, size, allowed })
}

#[inline]
pub(crate) fn check_length<T>(
    what: &'static str,
    slice: &[T],
    expected: usize,
) -> Result<(), Error> {
    let length = slice.len();
    (length == expected).then_some(()).ok_or(Error::Length { what, length, expected })
}

pub(crate) fn check_value(
    cause: Cause,
    what: &'static str,
    value: f64,
    range: std::ops::RangeInclusive<f64>,
    allowed: &'static str,
) -> Result<(), Error> {
    range.contains(&value).then_some(()).ok_or(Error::Value { cause, what, value, allowed })
}

pub(crate) fn check_channels(size: usize) -> Result<(), Error> {
    let (cause, what, allowed) = (Cause::Channels, "the number of channels", "from 1 to 1024");
    (1..=1024).contains(&size).then_some(()).ok_or(Error::Size { cause, what, size, allowed })
}
