//! Parses Core Audio's channel layout, which AIFF, CAF and MOV share.

use super::source::Findings;
use crate::metadata::fields::Fields;
use crate::spec::LAYOUT_BY_MASK;

const LAYOUT_BY_LABELS: u32 = 0;
/// The upper 16 bits of the layout tags that mean that the channels have no speaker positions.
const UNPOSITIONED_TAGS: [u32; 2] = [147, 0xFFFF];
/// The tag of a 7.1 layout on whose order programs disagree. Apple puts the side pair before the
/// back pair. FFmpeg 5 stores and reads them the other way round, which is also WAV's order.
const AMBIGUOUS_7_1: u32 = 128;
const HEADER_BYTES: usize = 12;
const DESCRIPTION_BYTES: usize = 20;

// Core Audio's channel labels. For labels up to 18, label n is bit n − 1 of WAV's channel mask.
const L: u32 = 1;
const R: u32 = 2;
const C: u32 = 3;
const LFE: u32 = 4;
const LS: u32 = 5;
const RS: u32 = 6;
const LC: u32 = 7;
const RC: u32 = 8;
const CS: u32 = 9;
const LEFT_SIDE: u32 = 10;
const RIGHT_SIDE: u32 = 11;
const LEFT_HIGH: u32 = 13;
const RIGHT_HIGH: u32 = 15;
const LAST_IN_MASK: u32 = 18;
const RLS: u32 = 33;
const RRS: u32 = 34;
const MONO: u32 = 42;
const LEFT_TOP_REAR: u32 = 52;
const RIGHT_TOP_REAR: u32 = 54;

/// Returns the layout's WAV channel mask, and stores in `found` how to put the channels in WAV's
/// order. If WAV cannot express the layout, the channels keep their order and the layout is
/// reported as lost.
pub fn read(layout: &[u8], channels: usize, found: &mut Findings) -> u32 {
    let layout = Fields::big(layout);
    let Some(tag) = layout.u32(0) else { return 0 };
    let labels: Vec<u32> = match tag {
        LAYOUT_BY_MASK => return layout.u32(4).unwrap_or(0),
        LAYOUT_BY_LABELS => (0..channels)
            .map_while(|channel| layout.u32(HEADER_BYTES + channel * DESCRIPTION_BYTES))
            .collect(),
        _ => labels_of(tag >> 16).to_vec(),
    };

    let positions: Vec<_> = labels.iter().map(|&label| position(label, &labels)).collect();
    let mask = positions.iter().fold(0, |mask, position| mask | position);
    if positions.len() != channels || mask.count_ones() as usize != channels {
        let names_speakers = match tag {
            LAYOUT_BY_LABELS => mask != 0,
            _ => !UNPOSITIONED_TAGS.contains(&(tag >> 16)),
        };
        if names_speakers && channels > 2 {
            found.metadata.lose("the layout of the channels, which keep the input's order");
        }
        return 0;
    }
    if tag >> 16 == AMBIGUOUS_7_1 {
        let warning = "programs disagree on the order of this 7.1 layout; channels 5 and 6 were \
                       taken for the back pair, and 7 and 8 for the side pair";
        found.warnings.push(warning.to_owned());
    } else {
        found.channel_order = (0..channels).collect();
        found.channel_order.sort_by_key(|&channel| positions[channel]);
    }
    mask
}

/// A label's bit in WAV's channel mask, or 0 if it has none. The surround pair counts as side
/// speakers if the layout's `labels` also have a rear pair.
fn position(label: u32, labels: &[u32]) -> u32 {
    let has_rear_pair = labels.contains(&RLS) || labels.contains(&RRS);
    let label = match label {
        LS if has_rear_pair => LEFT_SIDE,
        RS if has_rear_pair => RIGHT_SIDE,
        RLS => LS,
        RRS => RS,
        MONO => C,
        LEFT_TOP_REAR => 16,
        RIGHT_TOP_REAR => 18,
        label => label,
    };
    if (L..=LAST_IN_MASK).contains(&label) { 1 << (label - 1) } else { 0 }
}

/// The channel labels of a layout tag, given its upper 16 bits, in the order in which the channels
/// are stored.
fn labels_of(tag: u32) -> &'static [u32] {
    match tag {
        108 => &[L, R, LS, RS],
        109 | 118 => &[L, R, LS, RS, C],
        110 | 139 => &[L, R, LS, RS, C, CS],
        113 => &[L, R, C],
        114 => &[C, L, R],
        115 => &[L, R, C, CS],
        116 => &[C, L, R, CS],
        117 => &[L, R, C, LS, RS],
        119 => &[L, C, R, LS, RS],
        120 => &[C, L, R, LS, RS],
        121 => &[L, R, C, LFE, LS, RS],
        122 => &[L, R, LS, RS, C, LFE],
        123 => &[L, C, R, LS, RS, LFE],
        124 => &[C, L, R, LS, RS, LFE],
        125 => &[L, R, C, LFE, LS, RS, CS],
        126 => &[L, R, C, LFE, LS, RS, LC, RC],
        127 => &[C, LC, RC, L, R, LS, RS, LFE],
        AMBIGUOUS_7_1 => &[L, R, C, LFE, LS, RS, RLS, RRS],
        129 => &[L, R, LS, RS, C, LFE, LC, RC],
        131 => &[L, R, CS],
        132 => &[L, R, LEFT_SIDE, RIGHT_SIDE],
        133 => &[L, R, LFE],
        134 => &[L, R, LFE, CS],
        135 => &[L, R, LFE, LS, RS],
        136 => &[L, R, C, LFE],
        137 => &[L, R, C, LFE, CS],
        138 => &[L, R, LS, RS, LFE],
        140 => &[L, R, LS, RS, C, RLS, RRS],
        141 => &[C, L, R, LS, RS, CS],
        142 => &[C, L, R, LS, RS, CS, LFE],
        143 => &[C, L, R, LS, RS, RLS, RRS],
        144 => &[C, L, R, LS, RS, RLS, RRS, CS],
        148 => &[L, R, LS, RS, C, LC, RC],
        150 => &[L, C, R],
        151 => &[L, C, R, CS],
        152 => &[L, C, R, LFE],
        153 => &[L, R, CS, LFE],
        154 => &[L, C, R, CS, LFE],
        155 => &[L, C, R, LS, RS, CS],
        156 => &[L, C, R, LS, RS, RLS, RRS],
        157 => &[L, C, R, LS, RS, LFE, CS],
        160 => &[L, C, R, LS, RS, LFE, RLS, RRS],
        161 => &[L, C, R, LS, RS, LFE, LC, RC],
        168 => &[C, L, R, LFE],
        169 => &[C, L, R, CS, LFE],
        176 => &[LC, C, RC, L, R, LS, RS],
        177 => &[LC, C, RC, L, R, LS, RS, LFE],
        182 => &[C, L, R, LS, RS, LFE, CS],
        183 => &[C, L, R, LS, RS, RLS, RRS, LFE],
        184 => &[C, L, R, LS, RS, LFE, LEFT_HIGH, RIGHT_HIGH],
        185 => &[L, R, RLS, RRS],
        186 => &[L, R, C, RLS, RRS],
        187 => &[L, R, C, LFE, RLS, RRS],
        188 => &[L, R, C, LFE, CS, LEFT_SIDE, RIGHT_SIDE],
        189 => &[L, R, C, LFE, RLS, RRS, LS, RS],
        _ => &[],
    }
}
