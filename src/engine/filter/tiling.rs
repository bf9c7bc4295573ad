//! Reports blocks to the display for a filter path, which has no real block switching. Each hop is
//! shown as one long block, or as short blocks if it contains an attack.

use crate::bank::{Block, Frame};
use crate::engine::BlockReport;
use crate::engine::monitor_feed::MonitorFeed;

/// Reports each hop one hop late, because a hop's right slope depends on whether the next hop is
/// short.
#[derive(Debug, Default)]
pub(super) struct Tiling {
    /// The hop that has not been reported yet, and the position of its attack if it has one.
    waiting: Option<(Block, Option<i64>)>,
    /// Whether the last reported hop was shown as short blocks.
    was_short: bool,
}

impl Tiling {
    /// Stores the next hop, and reports the blocks of the previous hop. `short` is the length of a
    /// short block.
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
