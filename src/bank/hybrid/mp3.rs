//! MP3's 32 subbands (chapter 5). Their blocks are too short to vectorise along, so the subbands
//! stay interleaved, and each step works on all of them at once.

use super::subbands::{Subbands, shapes};
use crate::bank::blocks::{Blocks, COSINE, NEGATED_SINE};
use crate::bank::mechanism::{Setup, Sink};
use crate::bank::qmf::QmfDesign;
use crate::bank::stage::Stage;
use crate::bank::stream::{History, Overlap};
use crate::simd::vectorised;
use crate::switching::Piece;
use crate::transform::Sample;
use crate::transform::fold::Fold;
use crate::transform::modulation::Modulation;
use crate::transform::short_dct4::ShortDct4;

const BANDS: usize = 32;
const LINES: usize = 18;
const GRANULE: usize = BANDS * LINES;
/// The angles of the alias butterflies, from the band edge outwards. They minimise each line's
/// energy on the wrong side of the edge for the deep prototype.
const ALIAS_ANGLES: [f64; 8] = [0.628, 0.501, 0.338, 0.206, 0.110, 0.050, 0.019, 0.005];

/// One moment, or one line, of every subband.
type Across<T> = [T; BANDS];

#[derive(Clone, Debug, Default)]
pub(super) struct Mp3Subbands<T: Sample> {
    polyphase: Modulation<T>,
    blocks: Blocks<T>,
    dct: ShortDct4<T>,
    /// Sines and cosines.
    butterflies: [(T, T); 8],
    history: History<T>,
    overlap: Overlap<T>,
    /// From the start of a granule's window to the newest value.
    reach: usize,
    lines: [Across<T>; LINES],
}

impl<T: Sample> Mp3Subbands<T> {
    /// The piece's window, and the moment of the granule's window at which it starts.
    fn window(&self, piece: Piece) -> ([T; 2 * LINES], usize) {
        let (size, mut window) = (self.blocks.size(piece), [T::default(); 2 * LINES]);
        self.blocks.write_window(piece, &mut window[..2 * size]);
        (window, (LINES - size) / 2 + piece.index * size)
    }
}

/// With the odd subbands negated, phases run on across band edges as a plain MCLT's do, which an
/// effect that moves lines relies on.
fn odd_band_sign<T: Sample>(phased: bool) -> T {
    if phased { -T::one() } else { T::one() }
}

impl<T: Sample> Subbands<T> for Mp3Subbands<T> {
    fn configure(
        &mut self,
        setup: &mut Setup<'_, T>,
        design: &QmfDesign<'_>,
        lookahead: usize,
    ) -> usize {
        design.configure(setup.direction, setup.plans, &mut self.polyphase);
        let shapes = shapes(setup, BANDS);
        self.blocks.configure(setup.plans, shapes);
        self.dct = ShortDct4::new();
        self.butterflies = ALIAS_ANGLES.map(|angle| (T::of(angle.sin()), T::of(angle.cos())));
        self.reach = 2 * GRANULE + lookahead;
        let [inputs, outputs] = setup.stream_rows();
        self.history.configure(inputs, self.reach, GRANULE);
        self.overlap.configure(outputs, 2 * GRANULE, GRANULE);
        self.polyphase.len() + GRANULE - BANDS
    }

    fn blocks(&self) -> &Blocks<T> {
        &self.blocks
    }

    fn split(&mut self, stage: &mut Stage<T>) {
        self.history.advance();
        for row in 0..stage.inputs() {
            let span = stage.history.latest(row, self.polyphase.len() + GRANULE - BANDS);
            let granule = self.history.newest_mut(row).as_chunks_mut::<BANDS>().0;
            for (t, across) in granule.iter_mut().enumerate() {
                self.polyphase.analyse(&mut stage.plans, &span[t * BANDS..], across, None);
            }
            unmirror(granule);
        }
    }

    fn analyse(&mut self, stage: &mut Stage<T>, row: usize, piece: Piece, sine: bool) {
        let ((window, start), sign) = (self.window(piece), odd_band_sign(stage.demands.phase));
        let lines = &mut self.lines[..self.blocks.size(piece)];
        let span = &self.history.latest(row, self.reach).as_chunks().0[start..];
        fold_across(if sine { NEGATED_SINE.fold() } else { COSINE.fold() }, &window, span, lines);
        // The DST-IV is the DCT-IV with odd inputs negated and the output reversed.
        if sine {
            lines.iter_mut().skip(1).step_by(2).for_each(|line| *line = line.map(|value| -value));
        }
        self.dct.run_across(lines);
        if sine {
            lines.reverse();
        }
        // An alias is the tone's mirror image, so in the sine transform it has the other sign.
        reduce_aliasing(&self.butterflies, sine, lines);
        let spectrum =
            if sine { stage.spectra.im.row_mut(row) } else { stage.spectra.re.row_mut(row) };
        write_spectrum(lines, sign, spectrum);
    }

    fn synthesise(&mut self, sink: &mut Sink<'_, T>, channel: usize, piece: Piece) {
        let (window, start) = self.window(piece);
        let lines = &mut self.lines[..self.blocks.size(piece)];
        read_spectrum(sink.spectra.re.row(channel), odd_band_sign(sink.phased), lines);
        reduce_aliasing(&self.butterflies, true, lines);
        self.dct.run_across(lines);
        unfold_across(
            &window,
            lines,
            &mut self.overlap.ahead_mut(channel).as_chunks_mut().0[start..],
        );
    }

    fn merge(&mut self, sink: &mut Sink<'_, T>) {
        for channel in 0..sink.channels {
            let granule = &mut self.overlap.ahead_mut(channel).as_chunks_mut::<BANDS>().0[..LINES];
            unmirror(granule);
            for (t, across) in granule.iter().enumerate() {
                let span = &mut sink.overlap.ahead_mut(channel)[t * BANDS..];
                self.polyphase.synthesise(sink.plans, across, None, span);
            }
        }
        self.overlap.advance();
    }
}

#[inline(always)]
fn scale_odd_bands<T: Sample>(across: &Across<T>, factor: T) -> Across<T> {
    std::array::from_fn(|band| across[band] * if band % 2 == 1 { factor } else { T::one() })
}

vectorised!(
    fn unmirror<T: Sample>(granule: &mut [Across<T>]) {
        for [_, odd] in granule.as_chunks_mut().0 {
            *odd = scale_odd_bands(odd, -T::one());
        }
    }
);

vectorised!(
    fn fold_across<T: Sample>(
        kind: Fold,
        window: &[T],
        span: &[Across<T>],
        lines: &mut [Across<T>],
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
    fn unfold_across<T: Sample>(window: &[T], lines: &[Across<T>], span: &mut [Across<T>]) {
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
    /// Short blocks have no butterflies.
    fn reduce_aliasing<T: Sample>(
        butterflies: &[(T, T); 8],
        backwards: bool,
        lines: &mut [Across<T>],
    ) {
        if lines.len() == LINES {
            let (low, high) = lines.split_at_mut(LINES / 2);
            for ((above, below), &(sin, cos)) in
                low.iter_mut().zip(high.iter_mut().rev()).zip(butterflies)
            {
                let sin = if backwards { -sin } else { sin };
                for edge in 1..BANDS {
                    let (x, y) = (below[edge - 1], above[edge]);
                    (below[edge - 1], above[edge]) = (x * cos - y * sin, x * sin + y * cos);
                }
            }
        }
    }
);

vectorised!(
    fn write_spectrum<T: Sample>(lines: &mut [Across<T>], odd_sign: T, spectrum: &mut [T]) {
        #[inline(always)]
        fn transpose<T: Sample, const N: usize>(lines: &[Across<T>], spectrum: &mut [T]) {
            let lines = &lines[..N];
            for (band, own) in spectrum[..N * BANDS].as_chunks_mut::<N>().0.iter_mut().enumerate() {
                *own = std::array::from_fn(|line| lines[line][band]);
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
    fn read_spectrum<T: Sample>(spectrum: &[T], odd_sign: T, lines: &mut [Across<T>]) {
        #[inline(always)]
        fn transpose<T: Sample, const N: usize>(spectrum: &[T], lines: &mut [Across<T>]) {
            let lines = &mut lines[..N];
            for (band, own) in spectrum[..N * BANDS].as_chunks::<N>().0.iter().enumerate() {
                for line in 0..N {
                    lines[line][band] = own[line];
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
