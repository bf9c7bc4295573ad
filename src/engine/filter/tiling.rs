//! What a filter path shows as its blocks: a long one for each hop, or short ones where a hit makes
//! the short frames count.

use crate::bank::{Block, Frame};
use crate::engine::BlockReport;
use crate::engine::monitor_feed::MonitorFeed;

/// A hop is shown when the next one is known, as the two share a slope.
#[derive(Debug, Default)]
pub(super) struct Tiling {
    /// The hop that is waiting, and its attack.
    waiting: Option<(Block, Option<i64>)>,
    /// Whether the hop before that was short.
    was_short: bool,
}

impl Tiling {
    /// Takes the next hop, and shows the blocks of the one before.
    pub fn push(&mut self, hop: &Frame<'_>, attack: Option<i64>, short: usize, feed: &MonitorFeed) {
        let sample_rate = hop.grid.sample_rate;
        let next_is_short = attack.is_some();
        let Some((hop, attack)) = self.waiting.replace((hop.block, attack)) else { return };
        let is_short = attack.is_some();
        let was_short = std::mem::replace(&mut self.was_short, is_short);
        let length = if is_short { short } else { hop.length };
        let overlap =
            |beside_short: bool| if is_short || beside_short { short } else { hop.overlaps[0] };
        for index in 0..hop.length / length {
            feed.send_block(BlockReport {
                start: hop.start + (index * length) as i64,
                length,
                bands: length,
                overlaps: [overlap(was_short), overlap(next_is_short)],
                alternate: [false; 2],
                short: is_short,
                attack: attack.filter(|_| index == 0),
                span_hz: [0.0, sample_rate / 2.0],
            });
        }
    }
}
