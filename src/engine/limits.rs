//! The largest shapes that the parameters can ask for at a sample rate, and the transforms they need.

use std::sync::{Mutex, PoisonError};

use crate::bank::{BankConfig, BankKind, BankOption, Grid, Wavelet, Workspace};
use crate::effect::Layout;
use crate::settings::{Param, Range, RateScale, params};
use crate::window::Window;

#[derive(Clone, Copy, Debug)]
pub(super) struct Limits {
    sample_rate: f32,
    pub size: usize,
    pub qmf_bands: usize,
    pub short_size: usize,
}

/// The sizes that a parameter offers, as named and as `scaled`.
fn offered(param: Param, scaled: impl Fn(usize) -> usize) -> impl Iterator<Item = usize> {
    let names = if let Range::Choice(names) = param.range() { names } else { &[] };
    names.iter().filter_map(|name| name.parse().ok()).flat_map(move |size| [size, scaled(size)])
}

impl Limits {
    pub fn at(sample_rate: f32) -> Self {
        let (scale, short) = (RateScale::of(sample_rate), params::SHORT_SIZE.bounds().1 as usize);
        Self {
            sample_rate,
            size: offered(params::SIZE, |size| scale.size(size)).fold(0, usize::max),
            qmf_bands: offered(params::QMF_BANDS, |bands| scale.qmf_bands(bands))
                .fold(0, usize::max),
            short_size: short.max(scale.short_size(short)),
        }
    }

    /// At low rates it is less than the least `short_size`.
    pub fn least_short_size(&self) -> usize {
        let named = params::SHORT_SIZE.bounds().0 as usize;
        let scaled = RateScale::of(self.sample_rate).short_size(named);
        BankConfig::short_bands_within(self.size, scaled.min(named))
    }

    /// The shape of a bank that takes the most memory.
    pub fn largest(&self, kind: BankKind) -> BankConfig {
        let bands = if kind.takes_qmf_bands() { self.qmf_bands } else { self.size };
        BankConfig::new(kind)
            .with_bands(bands)
            .with_overlap_factor(4)
            .with_switching(true)
            .with_short_bands(BankConfig::short_bands_within(bands, self.short_size))
            .with_alternate_window(Window::Sine)
    }

    /// That shape, and those of its variants that need memory of their own. They have at most half its size.
    pub fn shapes(&self, kind: BankKind) -> impl Iterator<Item = BankConfig> {
        let short = BankConfig::short_bands_within(self.size / 2, self.short_size);
        let half = BankConfig::new(kind).with_bands(self.size / 2).with_short_bands(short);
        let variants = [half.with_nonuniform(true), half.with_time_warp(true)];
        let variants = variants.into_iter().filter(move |_| kind.takes(BankOption::Nonuniform));
        variants.chain([self.largest(kind)])
    }

    pub fn layout(&self, channels: usize) -> Layout {
        let sample_rate = self.sample_rate;
        let long = Grid { bands: self.size, evenly_stacked: true, sample_rate, reach: 2 };
        Layout { long, channels, ..Layout::default() }
    }

    /// Every transform that the banks can need, with tables that all instances at this rate share.
    pub fn planned(&self) -> Workspace<f32> {
        static PLANNED: Mutex<Vec<(RateScale, Workspace<f32>)>> = Mutex::new(Vec::new());
        let scale = RateScale::of(self.sample_rate);
        let mut planned = PLANNED.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, workspace)) = planned.iter().find(|(known, _)| *known == scale) {
            return workspace.clone();
        }
        let mut workspace = Workspace::default();
        let longs = offered(params::SIZE, |size| scale.size(size))
            .chain(offered(params::QMF_BANDS, |bands| scale.qmf_bands(bands)))
            .chain(params::banks().iter().filter_map(|kind| Some(kind.fixed_bands()?.0)));
        for long in longs {
            let shorts =
                (4..=self.short_size).step_by(4).filter(|&short| long.is_multiple_of(short));
            for size in shorts.chain([long]) {
                workspace.plans.plan_dct4(size);
                workspace.plans.plan_dct2(size);
                workspace.integers.plans.plan_dct4(size);
                workspace.integers.plans.plan_dct4(size / 2);
            }
        }
        Wavelet::planned(&mut workspace.plans, self.short_size);
        planned.push((scale, workspace.clone()));
        workspace
    }
}
