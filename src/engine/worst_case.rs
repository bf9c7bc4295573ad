//! A pipeline that can take any structure without allocating, for [`Engine::new`](super::Engine::new).
//!
//! Buffers keep their memory when they shrink. So a pipeline fits every structure once it has been
//! configured for those that need the most of each buffer.

use std::sync::{Mutex, PoisonError};

use super::format::Format;
use super::pipeline::Pipeline;
use super::rack::{Needs, Rack};
use super::structure::Structure;
use crate::bank::{BankOption, BankPlans, Grid, Wavelet};
use crate::effect::Layout;
use crate::settings::{Param, Range, RateScale, Settings, params};

/// Settings that make any bank as large as it gets.
const LARGEST: &str = "size=8192 qmf_bands=128 short_size=256 elt_overlap=4 window=sine-kbd \
    switching=split quality=high spread_load=on latency_floor=65536";
/// What is tried on top of those in every bank.
const PATHS: [&str; 2] = ["path=bank", "path=clean"];
/// And in the banks that have variants: the most short frames, the variants, and the filters with
/// the longest taps and with the shortest blocks. Then the pitch shifter, alone and with a
/// channel that it keeps apart.
const EXTREMES: [&str; 10] = [
    "path=bank short_size=16",
    "path=bank size=4096 window=sine nonuniform=on",
    "path=bank size=4096 window=sine nonuniform=on short_size=16",
    "path=bank size=4096 window=sine time_warp=on wavelet=on",
    "path=clean short_size=16",
    "path=clean size=120",
    "path=live",
    "path=live short_size=16",
    "path=bank pitch.enabled=on",
    "path=bank pitch.enabled=on stereo=mid",
];

pub(super) fn pipeline(format: Format, rack: &mut Rack) -> Box<Pipeline> {
    let mut pipeline = Box::new(Pipeline::with_plans(plans(format.sample_rate)));
    let mut tried = Vec::new();
    for kind in params::banks() {
        let extremes = EXTREMES.iter().filter(|_| kind.takes(BankOption::Nonuniform));
        // A size that follows the rate may be the larger or the smaller, and short sizes scale apart.
        for (words, follows) in
            PATHS.iter().chain(extremes).flat_map(|it| [(it, "on"), (it, "off")])
        {
            let mut settings = Settings::default();
            let words = LARGEST.split_whitespace().chain(words.split(' '));
            let pairs = words.filter_map(|word| word.split_once('='));
            for (id, value) in pairs.chain([("bank", kind.id()), ("size_follows_rate", follows)]) {
                settings.set_text(id, value).expect("the lists above hold valid settings");
            }
            for synthesis in [false, true] {
                let needs = Needs { synthesis, sidechain: true, ..Needs::default() };
                let structure = Structure::new(format, &settings, &needs);
                if !tried.contains(&structure) {
                    pipeline.configure(&structure, rack, 0);
                    tried.push(structure);
                }
            }
        }
    }
    pipeline
}

/// The sizes that a parameter offers, as named and as `scaled`.
fn offered(param: Param, scaled: impl Fn(usize) -> usize) -> impl Iterator<Item = usize> {
    let names = if let Range::Choice(names) = param.range() { names } else { &[] };
    names.iter().filter_map(|name| name.parse().ok()).flat_map(move |size| [size, scaled(size)])
}

/// The layout with the most bins.
pub(super) fn layout(Format { sample_rate, channels, lfe }: Format) -> Layout {
    let scale = RateScale::of(sample_rate);
    let bands = offered(params::SIZE, |size| scale.size(size)).fold(0, usize::max);
    let long = Grid { bands, evenly_stacked: true, sample_rate, reach: 2 };
    Layout { long, channels, lfe, ..Layout::default() }
}

/// Every transform that the banks can need, with tables that all engines at this rate share.
fn plans(sample_rate: f32) -> BankPlans {
    static PLANNED: Mutex<Vec<(RateScale, BankPlans)>> = Mutex::new(Vec::new());
    let scale = RateScale::of(sample_rate);
    let mut planned = PLANNED.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some((_, plans)) = planned.iter().find(|(known, _)| *known == scale) {
        return plans.clone();
    }
    let mut plans = BankPlans::default();
    let named_short = params::SHORT_SIZE.bounds().1 as usize;
    let longest_short = named_short.max(scale.short_size(named_short));
    let longs = offered(params::SIZE, |size| scale.size(size))
        .chain(offered(params::QMF_BANDS, |bands| scale.qmf_bands(bands)))
        .chain(params::banks().iter().filter_map(|kind| Some(kind.fixed_bands()?.0)));
    for long in longs {
        let shorts = (4..=longest_short).step_by(4).filter(|&short| long.is_multiple_of(short));
        for size in shorts.chain([long]) {
            plans.float.plan_dct4(size);
            plans.float.plan_dct2(size);
            plans.integer.plan_dct4(size);
            plans.integer.plan_dct4(size / 2);
        }
    }
    Wavelet::planned(&mut plans.float, longest_short);
    planned.push((scale, plans.clone()));
    plans
}
