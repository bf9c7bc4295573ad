//! Cuts each hop into one long block or a run of short ones (Britanak and Rao, section 3.2.6).
//!
//! Neighbouring blocks share the window slope on their common boundary, so every plan reconstructs
//! perfectly. A long block with a short slope on its right is a start window, and a long block with
//! a short slope on its left is a stop window.

/// The kind of window slope on the boundary between two blocks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum SlopeKind {
    #[default]
    Long,
    Alternate,
    Short,
}

/// How a bank reacts to an attack.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Strategy {
    #[default]
    Nothing,
    /// The next hop gets short blocks. The detector must look ahead to the end of that hop, because
    /// the current hop's right slope depends on it.
    ShortNextHop,
    /// The current hop gets short blocks. All slopes are short already, so no lookahead is needed.
    ShortThisHop,
    /// The current hop's right slope changes to the alternate window, as in AAC-LD.
    AlternateSlope,
}

/// One block of a hop: its index in the hop, its size and its two slopes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct PlannedBlock {
    pub index: usize,
    pub short: bool,
    pub left: SlopeKind,
    pub right: SlopeKind,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Planner {
    strategy: Strategy,
    long: usize,
    short: usize,
    next_is_short: bool,
    left: SlopeKind,
}

impl Planner {
    pub fn new(strategy: Strategy, long: usize, short: usize) -> Self {
        Self { strategy, long, short, ..Self::default() }
    }

    /// The number of samples past a hop's end that the detector must see: half the short slope
    /// there, plus one detector chunk if that fits within a short block.
    pub fn margin(short: usize) -> usize {
        short.min(short / 2 + 32)
    }

    /// Plans the blocks of the next hop.
    ///
    /// `attack` is the position of the latest attack, in samples from the hop's start.
    /// `steady_slope` is the slope to use when there is no attack.
    pub fn plan(
        &mut self,
        attack: Option<i64>,
        steady_slope: SlopeKind,
    ) -> impl Iterator<Item = PlannedBlock> + use<> {
        let (long, short) = (self.long as i64, self.short as i64);
        let attack_from = |position: i64| attack.is_some_and(|attack| attack >= position);
        // An attack just before a boundary lies under the slope there, so the following hop gets
        // short blocks too.
        let (is_short, right) = match self.strategy {
            Strategy::Nothing => (false, steady_slope),
            Strategy::ShortThisHop => (attack_from(-short), steady_slope),
            Strategy::AlternateSlope => {
                (false, if attack_from(long / 2) { SlopeKind::Alternate } else { SlopeKind::Long })
            }
            Strategy::ShortNextHop => {
                let is_short =
                    std::mem::replace(&mut self.next_is_short, attack_from(long - short));
                (
                    is_short,
                    if is_short || self.next_is_short { SlopeKind::Short } else { steady_slope },
                )
            }
        };
        let left = std::mem::replace(&mut self.left, right);
        let count = if is_short { self.long / self.short } else { 1 };
        (0..count).map(move |index| PlannedBlock {
            index,
            short: is_short,
            left: if index == 0 { left } else { SlopeKind::Short },
            right: if index + 1 == count { right } else { SlopeKind::Short },
        })
    }
}
