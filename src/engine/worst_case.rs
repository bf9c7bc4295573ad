//! Builds a pipeline that can adopt any structure without allocating, for
//! [`Engine::new`](super::Engine::new).
//!
//! Buffers keep their memory when they shrink. A pipeline therefore fits every structure once it
//! has been configured for the structures that need the most of each buffer.

use std::sync::{Mutex, PoisonError};

use super::format::Format;
use super::pipeline::Pipeline;
use super::rack::{Rack, StructureNeeds};
use super::structure::Structure;
use crate::bank::{BankOption, BankPlans, Grid, Wavelet};
use crate::effect::Layout;
use crate::settings::{Param, Range, RateScale, Settings, params};

/// The settings that make each bank as large as possible.
const LARGEST: &str = "size=8192 qmf_bands=128 short_size=256 elt_overlap=4 window=sine-kbd \
    switching=split quality=high spread_load=on latency_floor=65536";
/// The paths that are configured for every bank, in addition to [`LARGEST`].
const PATHS: [&str; 2] = ["path=bank", "path=clean"];
/// Further cases for the banks that have variants: the largest number of short frames, each
/// variant, the filters with the most taps and with the shortest blocks, and the pitch shifter with
/// and without a separately processed channel.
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
        // Both values of `size_follows_rate` are needed, because scaling can make a size larger or
        // smaller, and short sizes scale separately.
        for (words, follows_rate) in
            PATHS.iter().chain(extremes).flat_map(|it| [(it, "on"), (it, "off")])
        {
            let mut settings = Settings::default();
            let words = LARGEST.split_whitespace().chain(words.split(' '));
            let pairs = words.filter_map(|word| word.split_once('='));
            for (id, value) in
                pairs.chain([("bank", kind.id()), ("size_follows_rate", follows_rate)])
            {
                settings.set_text(id, value).expect("the lists above hold valid settings");
            }
            for synthesis in [false, true] {
                let needs =
                    StructureNeeds { synthesis, sidechain: true, ..StructureNeeds::default() };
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

/// Each size that a choice parameter offers, both as named and after `scaled` is applied.
fn offered(param: Param, scaled: impl Fn(usize) -> usize) -> impl Iterator<Item = usize> {
    let names = if let Range::Choice(names) = param.range() { names } else { &[] };
    names.iter().filter_map(|name| name.parse().ok()).flat_map(move |size| [size, scaled(size)])
}

/// The layout with the largest number of bins that this format can have.
pub(super) fn layout(Format { sample_rate, channels, lfe }: Format) -> Layout {
    let scale = RateScale::of(sample_rate);
    let bands = offered(params::SIZE, |size| scale.size(size)).fold(0, usize::max);
    let long = Grid { bands, evenly_stacked: true, sample_rate, reach: 2 };
    Layout { long, channels, lfe, ..Layout::default() }
}

/// Plans every transform that any bank can need. All engines at the same sample rate share the
/// tables.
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
