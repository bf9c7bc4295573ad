//! What must be known of a frame, besides its coefficients, to synthesise it.

/// The transform that made a frame.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kernel {
    /// A real one, cosine modulated.
    #[default]
    Cosine,
    /// A real one, sine modulated: the MDST, and every other frame of the evenly stacked MDCT.
    Sine,
    /// A complex one.
    Complex,
    /// One output of E-AC-3's DCT-II across six blocks.
    Merged,
}

/// A frame's size, window and transform.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct FrameShape {
    /// Its bands, and so the samples that it stands for. An evenly stacked frame has one bin more.
    pub length: usize,
    /// The samples that its window shares with the frame before, and with the one after.
    pub overlaps: [usize; 2],
    /// Whether each of those slopes is of the [alternate window](super::BankConfig::with_alternate_window).
    pub alternate: [bool; 2],
    /// Its transform.
    pub kernel: Kernel,
    /// Its index in its group, and the group's size. A group is the short blocks that replace one
    /// long one, six merged frames, or a nonuniform bank's long frame and the short ones after it. Any
    /// other frame has `[0, 1]`.
    pub place: [usize; 2],
    /// The [time warp](super::BankConfig::with_time_warp) around each of its boundaries: the share by
    /// which the pitch rises in one hop, in units of [`FrameShape::WARP_STEP`]. Neighbours share it, and
    /// it is 0 where the slope is short.
    pub warp: [i8; 2],
}

impl FrameShape {
    /// The unit of [`FrameShape::warp`].
    pub const WARP_STEP: f64 = 1.0 / 1024.0;
    /// The most units each way. Any more would thin the samples until 0.4 of the rate no longer passed.
    pub const MOST_WARP: i8 = 80;

    /// A frame whose slopes are of the bank's main window.
    pub fn new(length: usize, overlaps: [usize; 2], kernel: Kernel, place: [usize; 2]) -> Self {
        Self { length, overlaps, alternate: [false; 2], kernel, place, warp: [0; 2] }
    }

    pub(super) fn is_last(&self) -> bool {
        self.place[0] + 1 == self.place[1]
    }
}
