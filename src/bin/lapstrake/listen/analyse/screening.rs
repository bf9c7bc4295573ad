//! The post-screening of ITU-R BS.1534-3, section 4.1.2.

use serde::Serialize;

use super::response::{Response, group};
use crate::listen::method::REFERENCE;

const SCORE: f64 = 90.0;
/// A listener is excluded for misgrading the reference or the anchor on more than this percentage
/// of the items.
const ITEMS_PERCENT: usize = 15;
/// If more than this percentage of the panel rate an item's mid anchor above 90, that anchor is too
/// mild and counts against nobody.
const PANEL_PERCENT: usize = 25;

#[derive(Serialize)]
pub struct Listener {
    pub id: String,
    /// The name that the listener gave, which may be empty.
    pub name: String,
    pub items: usize,
    pub reference_below_90: usize,
    /// The number of items whose mid anchor the listener rated above 90, not counting the easy
    /// items.
    pub anchor_above_90: usize,
    pub fails: bool,
}

pub struct Screening {
    pub listeners: Vec<Listener>,
    /// The items whose mid anchor so many listeners rated highly that it counts against nobody.
    pub easy_items: Vec<String>,
}

pub fn misses_reference(rating: &Response) -> bool {
    rating.condition == REFERENCE && rating.value < SCORE
}

pub fn screen(ratings: &[&Response], mid_anchor: &str) -> Screening {
    let mid_anchor = mid_anchor.to_lowercase();
    let is_anchor = |rating: &Response| rating.condition.to_lowercase() == mid_anchor;
    let anchors: Vec<_> = ratings.iter().copied().filter(|rating| is_anchor(rating)).collect();
    let is_easy = |panel: &[&Response]| {
        let high = panel.iter().filter(|rating| rating.value > SCORE).count();
        100 * high > PANEL_PERCENT * panel.len()
    };
    let by_item = group(&anchors, |rating| &rating.item).into_iter();
    let easy_items: Vec<_> =
        by_item.filter(|(_, panel)| is_easy(panel)).map(|(item, _)| item.to_owned()).collect();

    let judge = |(id, own): (&str, Vec<&Response>)| {
        let items = group(&own, |rating| &rating.item).len();
        let low = own.iter().filter(|rating| misses_reference(rating)).count();
        let high = own.iter().filter(|r| is_anchor(r) && r.value > SCORE);
        let high = high.filter(|rating| !easy_items.contains(&rating.item)).count();
        let fails = 100 * low.max(high) > ITEMS_PERCENT * items;
        let (id, name) = (id.to_owned(), own[0].nickname.clone());
        Listener { id, name, items, reference_below_90: low, anchor_above_90: high, fails }
    };
    let listeners = group(ratings, |rating| &rating.listener).into_iter().map(judge).collect();
    Screening { listeners, easy_items }
}
