//! The side information that synthesis needs for a frame, besides its coefficients.

/// The transform that made a frame.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kernel {
    /// A real, cosine-modulated transform.
    #[default]
    Cosine,
    /// A real, sine-modulated transform: the MDST, and every other frame of the evenly stacked
    /// MDCT.
    Sine,
    /// A complex, exponentially modulated transform.
    Complex,
    /// One output of E-AC-3's DCT-II across six blocks.
    Merged,
}

/// A frame's size, window and transform.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct FrameShape {
    /// The number of bands, which is also the number of samples that the frame stands for. An
    /// evenly stacked frame has one more bin than this.
    pub length: usize,
    /// The number of samples that the window shares with the previous frame, and with the next
    /// frame.
    pub overlaps: [usize; 2],
    /// Whether the left and the right slope come from the [alternate
    /// window](super::BankConfig::with_alternate_window).
    pub alternate: [bool; 2],
    /// The transform that made the frame.
    pub kernel: Kernel,
    /// The frame's index in its group, and the group's size. A group is the short blocks that
    /// replace one long block, or six merged E-AC-3 frames, or a nonuniform bank's long frame with
    /// the short frames after it. Any other frame has `[0, 1]`.
    pub place: [usize; 2],
    /// The [time warp](super::BankConfig::with_time_warp) around the left and the right boundary:
    /// the relative rise in pitch over one hop, in units of [`FrameShape::WARP_STEP`]. Neighbouring
    /// frames have the same warp at their common boundary, and the warp is 0 at a short slope.
    pub warp: [i8; 2],
}

impl FrameShape {
    /// The relative rise in pitch over one hop that one unit of [`FrameShape::warp`] stands for.
    pub const WARP_STEP: f64 = 1.0 / 1024.0;
    /// The largest warp in either direction. A larger one would lower the local sample rate so far
    /// that frequencies at 0.4 of the sample rate no longer passed.
    pub const MOST_WARP: i8 = 80;

    /// Creates an unwarped shape whose slopes both come from the bank's main window.
    pub fn new(length: usize, overlaps: [usize; 2], kernel: Kernel, place: [usize; 2]) -> Self {
        Self { length, overlaps, alternate: [false; 2], kernel, place, warp: [0; 2] }
    }

    pub(super) fn is_last(&self) -> bool {
        self.place[0] + 1 == self.place[1]
    }
}
