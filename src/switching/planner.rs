//! Cuts each hop into one long block or a run of short ones (section 3.2.6).
//!
//! Neighbours share the slope on their common boundary, so every plan reconstructs. A long block
//! with a short slope on its right is a start window, and with one on its left a stop window.

/// The slope on a boundary.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Edge {
    #[default]
    Long,
    Alternate,
    Short,
}

/// What an attack changes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Strategy {
    #[default]
    Nothing,
    /// The next hop goes short. The detector must see to its end, to shape this one's right slope.
    ShortNextHop,
    /// This hop goes short: with slopes that are all short already, nothing need be prepared.
    ShortThisHop,
    /// The right slope becomes the alternate one, as in AAC-LD.
    AlternateSlope,
}

/// One block, placed within its hop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Piece {
    pub index: usize,
    pub short: bool,
    pub left: Edge,
    pub right: Edge,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Planner {
    strategy: Strategy,
    long: usize,
    short: usize,
    next_is_short: bool,
    left: Edge,
}

impl Planner {
    pub fn new(strategy: Strategy, long: usize, short: usize) -> Self {
        Self { strategy, long, short, ..Self::default() }
    }

    /// How far past a hop's end the detector must see: over the short slope there, and by one of
    /// its own chunks where that fits in a short block.
    pub fn margin(short: usize) -> usize {
        short.min(short / 2 + 32)
    }

    /// The blocks of the next hop.
    ///
    /// `attack` is the last one seen, in samples from the hop's start. `calm` is the slope to use
    /// where there is none.
    pub fn plan(&mut self, attack: Option<i64>, calm: Edge) -> impl Iterator<Item = Piece> + use<> {
        let (long, short) = (self.long as i64, self.short as i64);
        let attack_from = |position: i64| attack.is_some_and(|attack| attack >= position);
        // An attack just before a boundary lies in the slope there, so the hop after goes short too.
        let (is_short, right) = match self.strategy {
            Strategy::Nothing => (false, calm),
            Strategy::ShortThisHop => (attack_from(-short), calm),
            Strategy::AlternateSlope => {
                (false, if attack_from(long / 2) { Edge::Alternate } else { Edge::Long })
            }
            Strategy::ShortNextHop => {
                let is_short =
                    std::mem::replace(&mut self.next_is_short, attack_from(long - short));
                (is_short, if is_short || self.next_is_short { Edge::Short } else { calm })
            }
        };
        let left = std::mem::replace(&mut self.left, right);
        let count = if is_short { self.long / self.short } else { 1 };
        (0..count).map(move |index| Piece {
            index,
            short: is_short,
            left: if index == 0 { left } else { Edge::Short },
            right: if index + 1 == count { right } else { Edge::Short },
        })
    }
}
