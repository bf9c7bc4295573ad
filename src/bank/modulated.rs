//! The banks with one long window and no switching: ELT, LD-MDCT, polyphase, QMF and CLDFB.

use super::frame::Block;
use super::qmf::{QmfDesign, QmfKind};
use super::stage::{Handler, Stage};
use super::{BankConfig, BankKind};
use crate::transform::Sample;
use crate::transform::modulation::Modulation;
use crate::transform::plans::Plans;
use crate::window::designed::{write_elt, write_low_delay};

/// The kind of QMF that a bank is, or starts with.
pub(super) fn qmf_kind(kind: BankKind) -> QmfKind {
    match kind {
        BankKind::Qmf => QmfKind::Sbr,
        BankKind::QmfReal => QmfKind::SbrReal,
        BankKind::Cldfb => QmfKind::LowDelay,
        BankKind::CldfbReal => QmfKind::LowDelayReal,
        _ => QmfKind::Mpeg,
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Modulated<T: Sample> {
    analysis: Modulation<T>,
    synthesis: Modulation<T>,
    /// Its start is counted from the newest sample.
    block: Block,
}

impl<T: Sample> Modulated<T> {
    /// Returns the latency, which a window of the caller's own may change.
    pub fn configure(
        &mut self,
        stage: &mut Stage<T>,
        config: &BankConfig,
        own: Option<&[f64]>,
    ) -> usize {
        let (plans, bands) = (&mut stage.plans, config.bands());
        let latency = match config.kind() {
            BankKind::Elt => self.configure_elt(plans, bands, config.overlap_factor, own),
            BankKind::LdMdct => self.configure_low_delay(plans, bands, own),
            kind => {
                let design = QmfDesign::new(qmf_kind(kind), bands, config.prototype, own);
                design.configure_analysis(plans, &mut self.analysis);
                design.configure_synthesis(plans, &mut self.synthesis);
                stage.grid.reach = 1;
                design.delay()
            }
        };
        stage.configure_streams(bands, [self.analysis.len(); 2]);
        self.block = Block {
            start: -((latency + 1 + bands) as i64) / 2,
            length: bands,
            overlaps: [latency + 1 - bands; 2],
            origin: self.analysis.origin(),
            power_scale: self.analysis.energy().recip(),
            ..Block::default()
        };
        latency
    }

    fn configure_elt(
        &mut self,
        plans: &mut Plans<T>,
        bands: usize,
        factor: usize,
        own: Option<&[f64]>,
    ) -> usize {
        let length = own.map_or(2 * factor * bands, <[f64]>::len);
        self.analysis.configure(
            plans,
            (bands, length),
            (bands + 1) as f64 / 2.0,
            |taps| match own {
                Some(own) => taps.iter_mut().zip(own).for_each(|(tap, &own)| *tap = T::of(own)),
                None => write_elt(bands, factor, |n, tap| taps[n] = T::of(tap)),
            },
        );
        self.synthesis.copy_from(&self.analysis);
        length - 1
    }

    /// (8.1) to (8.3), with the window's zeros moved to its far end so that they cost no delay.
    fn configure_low_delay(
        &mut self,
        plans: &mut Plans<T>,
        bands: usize,
        own: Option<&[f64]>,
    ) -> usize {
        let (length, zeros, n0) = (4 * bands, bands / 4, (1.0 - bands as f64) / 2.0);
        let each_tap = |write: &mut dyn FnMut(usize, f64)| {
            let mut past_zeros =
                |n: usize, tap: f64| n.checked_sub(zeros).map_or((), |n| write(n, tap));
            match own {
                Some(own) => own.iter().enumerate().for_each(|(n, &tap)| past_zeros(n, tap)),
                None => write_low_delay(bands, past_zeros),
            }
        };
        self.analysis.configure(plans, (bands, length), n0 - zeros as f64, |taps| {
            each_tap(&mut |n, tap| taps[length - 1 - n] = T::of(tap));
        });
        self.synthesis.configure(plans, (bands, length), n0 + zeros as f64, |taps| {
            each_tap(&mut |n, tap| taps[n] = T::of(-tap));
        });
        2 * (bands - zeros) - 1
    }

    pub fn step(&mut self, stage: &mut Stage<T>, handler: &mut Handler<'_, T>) {
        let wants_im = stage.wants_im();
        stage.begin(self.block.length);
        for row in stage.rows() {
            let (re, im) =
                (stage.spectra.re.row_mut(row), wants_im.then(|| stage.spectra.im.row_mut(row)));
            self.analysis.analyse(
                &mut stage.plans,
                stage.history.latest(row, self.analysis.len()),
                re,
                im,
            );
        }
        stage.present(Block { start: stage.now + self.block.start, ..self.block }, handler);
        for channel in 0..stage.wiring.channels {
            let (re, im) = (
                stage.spectra.re.row(channel),
                stage.complex.then(|| stage.spectra.im.row(channel)),
            );
            self.synthesis.synthesise(&mut stage.plans, re, im, stage.overlap.ahead_mut(channel));
        }
    }
}
