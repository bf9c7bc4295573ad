//! MP3's 32 subbands (Britanak and Rao, chapter 5). Their blocks are too short to vectorise along
//! time, so the subbands stay interleaved and each step works on all 32 at once.

use super::subbands::{Subbands, block_spec};
use crate::bank::blocks::{Blocks, COSINE, NEGATED_SINE};
use crate::bank::context::{AnalysisContext, Demands};
use crate::bank::mechanism::{Setup, SynthesisContext};
use crate::bank::qmf::QmfDesign;
use crate::bank::stream::{History, OverlapAdd};
use crate::simd::vectorised;
use crate::switching::PlannedBlock;
use crate::transform::Sample;
use crate::transform::basis::Basis;
use crate::transform::fold::Fold;
use crate::transform::modulation::Modulation;
use crate::transform::short_dct4::ShortDct4;

const BANDS: usize = 32;
const LINES: usize = 18;
const GRANULE: usize = BANDS * LINES;
/// The angles of the alias-reduction butterflies in radians, from the band edge outwards. They
/// minimise each line's energy on the wrong side of the edge, for the `Deep` prototype.
const ALIAS_ANGLES: [f64; 8] = [0.628, 0.501, 0.338, 0.206, 0.110, 0.050, 0.019, 0.005];

/// One time sample, or one MDCT line, of all 32 subbands.
type AllSubbands<T> = [T; BANDS];

#[derive(Clone, Debug, Default)]
pub(super) struct Mp3Subbands<T: Sample> {
    polyphase: Modulation<T>,
    blocks: Blocks<T>,
    dct: ShortDct4<T>,
    /// The sine and cosine of each of the [`ALIAS_ANGLES`].
    butterflies: [(T, T); 8],
    history: History<T>,
    overlap: OverlapAdd<T>,
    /// The number of values from the start of a granule's window to the newest value in the
    /// history.
    lookback: usize,
    lines: [AllSubbands<T>; LINES],
}

impl<T: Sample> Mp3Subbands<T> {
    /// Returns the block's window, and the subband sample of the granule's window at which it
    /// starts.
    fn window(&self, planned: PlannedBlock) -> ([T; 2 * LINES], usize) {
        let (size, mut window) = (self.blocks.size(planned), [T::default(); 2 * LINES]);
        self.blocks.write_window(planned, &mut window[..2 * size]);
        (window, (LINES - size) / 2 + planned.index * size)
    }
}

/// The sign for the lines of odd subbands. Negating them makes the phase continuous across band
/// edges, as in a plain MCLT. Effects that demand phase rely on this when they move lines.
fn odd_band_sign<T: Sample>(demands: Demands) -> T {
    if demands.phase { -T::one() } else { T::one() }
}

impl<T: Sample> Subbands<T> for Mp3Subbands<T> {
    fn configure(
        &mut self,
        setup: &mut Setup<'_, T>,
        design: &QmfDesign<'_>,
        lookahead: usize,
    ) -> usize {
        design.configure(setup.direction, setup.plans, &mut self.polyphase);
        let block_spec = block_spec(setup, BANDS);
        self.blocks.configure(setup.plans, block_spec);
        self.dct = ShortDct4::new();
        self.butterflies = ALIAS_ANGLES.map(|angle| (T::of(angle.sin()), T::of(angle.cos())));
        self.lookback = 2 * GRANULE + lookahead;

        self.history.configure(setup.history_rows(), self.lookback, GRANULE);
        self.overlap.configure(setup.output_rows(), 2 * GRANULE, GRANULE);
        self.polyphase.len() + GRANULE - BANDS
    }

    fn blocks(&self) -> &Blocks<T> {
        &self.blocks
    }

    fn split(&mut self, context: &mut AnalysisContext<T>) {
        self.history.advance();
        for row in 0..context.inputs() {
            let span = context.history.latest(row, self.polyphase.len() + GRANULE - BANDS);
            let granule = self.history.newest_mut(row).as_chunks_mut::<BANDS>().0;
            for (t, across) in granule.iter_mut().enumerate() {
                self.polyphase.analyse(&mut context.plans, &span[t * BANDS..], across, None);
            }
            invert_frequencies(granule);
        }
    }

    fn analyse(
        &mut self,
        context: &mut AnalysisContext<T>,
        row: usize,
        planned: PlannedBlock,
        basis: Basis,
    ) {
        let sine = basis == Basis::Sine;
        let ((window, start), sign) = (self.window(planned), odd_band_sign(context.demands));
        let lines = &mut self.lines[..self.blocks.size(planned)];
        let span = &self.history.latest(row, self.lookback).as_chunks().0[start..];
        fold_across(if sine { NEGATED_SINE.fold() } else { COSINE.fold() }, &window, span, lines);
        // The DST-IV is the DCT-IV with odd inputs negated and the output reversed.
        if sine {
            lines.iter_mut().skip(1).step_by(2).for_each(|line| *line = line.map(|value| -value));
        }
        self.dct.run_across(lines);
        if sine {
            lines.reverse();
        }
        // An alias is the tone's mirror image, so the sine transform needs the opposite rotation.
        reduce_aliasing(&self.butterflies, if sine { -T::one() } else { T::one() }, lines);
        let spectrum =
            if sine { context.spectra.im.row_mut(row) } else { context.spectra.re.row_mut(row) };
        write_spectrum(lines, sign, spectrum);
    }

    fn synthesise(
        &mut self,
        context: &mut SynthesisContext<'_, T>,
        channel: usize,
        planned: PlannedBlock,
    ) {
        let (window, start) = self.window(planned);
        let lines = &mut self.lines[..self.blocks.size(planned)];
        read_spectrum(context.spectra.re.row(channel), odd_band_sign(context.demands), lines);
        reduce_aliasing(&self.butterflies, -T::one(), lines);
        self.dct.run_across(lines);
        unfold_across(
            &window,
            lines,
            &mut self.overlap.ahead_mut(channel).as_chunks_mut().0[start..],
        );
    }

    fn merge(&mut self, context: &mut SynthesisContext<'_, T>) {
        for channel in 0..context.channels {
            let granule = &mut self.overlap.ahead_mut(channel).as_chunks_mut::<BANDS>().0[..LINES];
            invert_frequencies(granule);
            for (t, across) in granule.iter().enumerate() {
                let span = &mut context.overlap.ahead_mut(channel)[t * BANDS..];
                self.polyphase.synthesise(context.plans, across, None, span);
            }
        }
        self.overlap.advance();
    }
}

#[inline(always)]
fn scale_odd_bands<T: Sample>(across: &AllSubbands<T>, factor: T) -> AllSubbands<T> {
    std::array::from_fn(|band| across[band] * if band % 2 == 1 { factor } else { T::one() })
}

vectorised!(
    fn invert_frequencies<T: Sample>(granule: &mut [AllSubbands<T>]) {
        for [_, odd] in granule.as_chunks_mut().0 {
            *odd = scale_odd_bands(odd, -T::one());
        }
    }
);

vectorised!(
    fn fold_across<T: Sample>(
        kind: Fold,
        window: &[T],
        span: &[AllSubbands<T>],
        lines: &mut [AllSubbands<T>],
    ) {
        for index in 0..lines.len() {
            let [(m, first), (n, second)] = kind.terms::<T>(lines.len(), index);
            let (first, second) = (first * window[m], second * window[n]);
            for band in 0..BANDS {
                lines[index][band] = first * span[m][band] + second * span[n][band];
            }
        }
    }
);

vectorised!(
    fn unfold_across<T: Sample>(
        window: &[T],
        lines: &[AllSubbands<T>],
        span: &mut [AllSubbands<T>],
    ) {
        for (index, line) in lines.iter().enumerate() {
            for (n, factor) in COSINE.fold().terms::<T>(lines.len(), index) {
                let (factor, sums) = (factor * window[n], &mut span[n]);
                for band in 0..BANDS {
                    sums[band] += factor * line[band];
                }
            }
        }
    }
);

vectorised!(
    /// Applies the alias-reduction butterflies across each subband edge, with each angle multiplied
    /// by `sign`. Short blocks have no butterflies.
    fn reduce_aliasing<T: Sample>(
        butterflies: &[(T, T); 8],
        sign: T,
        lines: &mut [AllSubbands<T>],
    ) {
        if lines.len() == LINES {
            let (low, high) = lines.split_at_mut(LINES / 2);
            for ((above, below), &(sin, cos)) in
                low.iter_mut().zip(high.iter_mut().rev()).zip(butterflies)
            {
                let sin = sign * sin;
                for edge in 1..BANDS {
                    let (x, y) = (below[edge - 1], above[edge]);
                    (below[edge - 1], above[edge]) = (x * cos - y * sin, x * sin + y * cos);
                }
            }
        }
    }
);

vectorised!(
    fn write_spectrum<T: Sample>(lines: &mut [AllSubbands<T>], odd_sign: T, spectrum: &mut [T]) {
        #[inline(always)]
        fn transpose<T: Sample, const N: usize>(lines: &[AllSubbands<T>], spectrum: &mut [T]) {
            let lines = &lines[..N];
            for (band, band_lines) in
                spectrum[..N * BANDS].as_chunks_mut::<N>().0.iter_mut().enumerate()
            {
                *band_lines = std::array::from_fn(|line| lines[line][band]);
            }
        }
        lines.iter_mut().for_each(|line| *line = scale_odd_bands(line, odd_sign));
        if lines.len() == LINES {
            transpose::<T, LINES>(lines, spectrum)
        } else {
            transpose::<T, 6>(lines, spectrum)
        }
    }
);

vectorised!(
    fn read_spectrum<T: Sample>(spectrum: &[T], odd_sign: T, lines: &mut [AllSubbands<T>]) {
        #[inline(always)]
        fn transpose<T: Sample, const N: usize>(spectrum: &[T], lines: &mut [AllSubbands<T>]) {
            let lines = &mut lines[..N];
            for (band, band_lines) in spectrum[..N * BANDS].as_chunks::<N>().0.iter().enumerate() {
                for line in 0..N {
                    lines[line][band] = band_lines[line];
                }
            }
        }
        if lines.len() == LINES {
            transpose::<T, LINES>(spectrum, lines)
        } else {
            transpose::<T, 6>(spectrum, lines)
        }
        lines.iter_mut().for_each(|line| *line = scale_odd_bands(line, odd_sign));
    }
);
