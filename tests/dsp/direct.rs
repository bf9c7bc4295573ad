//! The reference for the bank tests: each bank's literal formula in `f64`, one coefficient at a time.

use std::f64::consts::{FRAC_1_SQRT_2, PI};
use std::ops::Range;

use lapstrake::bank::{BankConfig, BankKind};
use lapstrake::window::{self, Prototype, Window};

/// A signal as a function of the sample index. The function gives zero outside the signal.
pub type Signal<'a> = &'a dyn Fn(i64) -> f64;

/// Returns the real and imaginary parts of `√(2/M) Σ w[n] x[start+n] exp(−i(π/M) k (n+n₀))`, where
/// `M` is `bands`. The caller adds any offset of half a bin to `k`.
pub fn modulated(x: Signal<'_>, start: i64, w: &[f64], bands: usize, k: f64, n0: f64) -> [f64; 2] {
    let mut sum = [0.0; 2];
    for (n, &tap) in w.iter().enumerate().filter(|(_, tap)| **tap != 0.0) {
        let (sin, cos) = (PI / bands as f64 * k * (n as f64 + n0)).sin_cos();
        let sample = tap * x(start + n as i64) * (2.0 / bands as f64).sqrt();
        sum = [sum[0] + sample * cos, sum[1] - sample * sin];
    }
    sum
}

/// Returns MCLT coefficient `k` as `[MDCT, −MDST]`, for a window `w` of any length.
pub fn mclt(x: Signal<'_>, start: i64, w: &[f64], bands: usize, k: usize) -> [f64; 2] {
    modulated(x, start, w, bands, k as f64 + 0.5, (bands + 1) as f64 / 2.0)
}

/// Returns the real and imaginary parts of a QMF subband sample, `√(2/K) Σ p[n] x[newest−n]
/// exp(iωₖ(n−a))`, where `K` is `bands` and `p` is the prototype filter.
pub fn qmf(x: Signal<'_>, newest: i64, p: &[f64], bands: usize, k: usize, a: f64) -> [f64; 2] {
    let [re, im] = modulated(&|n| x(newest - n), 0, p, bands, k as f64 + 0.5, -a);
    [re, -im]
}

/// Returns time sample `slot` of the wide band that is made by merging the range `run` of a block's
/// `lines`. `slopes` are the lengths, in lines, of the sine slopes at the band's lower and upper
/// edges.
pub fn merged(lines: &[f64], run: Range<usize>, slopes: [usize; 2], slot: usize) -> f64 {
    let size = run.len() as f64;
    let rise = |inside: f64, slope: usize| {
        (PI / 2.0 * (inside / slope as f64 + 0.5).clamp(0.0, 1.0)).sin()
    };
    let term = |(k, line): (usize, &f64)| {
        let at = k as f64 + 0.5 - run.start as f64;
        let window = rise(at, slopes[0]) * rise(size - at, slopes[1]);
        window * line * (PI / size * (size - slot as f64 - 0.5) * at).cos()
    };
    (2.0 / size).sqrt() * lines.iter().enumerate().map(term).sum::<f64>()
}

/// A block's position and size, and whether the window slope on each side of the block is short.
#[derive(Clone, Copy, Debug)]
pub struct Block {
    pub start: i64,
    pub bands: usize,
    pub short_slopes: [bool; 2],
    /// The block's number in the stream.
    pub index: usize,
}

/// Returns the window of `2·size` taps for one block of a bank that switches block sizes.
fn switched_window(
    shapes: [Window; 2],
    sizes: [usize; 2],
    size: usize,
    short_slopes: [bool; 2],
) -> Vec<f64> {
    let half = |short: bool| {
        let (shape, length) = (shapes[usize::from(short)], sizes[usize::from(short)]);
        let pad = (size - length) / 2;
        [&vec![0.0; pad], &shape.analysis(length).unwrap()[..length], &vec![1.0; pad]].concat()
    };
    half(short_slopes[0]).into_iter().chain(half(short_slopes[1]).into_iter().rev()).collect()
}

/// Returns one subband of an MPEG-style polyphase bank, with the odd samples of odd bands negated.
fn subband<'a>(x: Signal<'a>, p: &'a [f64], bands: usize, band: usize) -> impl Fn(i64) -> f64 + 'a {
    move |t| {
        let sign = if band % 2 == 1 && t.rem_euclid(2) == 1 { -1.0 } else { 1.0 };
        sign * qmf(x, (t + 1) * bands as i64 - 1, p, bands, band, bands as f64 / 2.0)[0]
    }
}

/// Returns the real and imaginary parts of coefficient `k` of a block. Apart from its sizes, the
/// bank must have the default options.
pub fn coefficient(config: &BankConfig, x: Signal<'_>, block: Block, k: usize) -> [f64; 2] {
    let Block { start, bands, short_slopes, index } = block;
    let (m, half) = (bands as i64, bands as i64 / 2);
    let sizes = [config.bands(), config.short_bands().unwrap_or(config.bands())];
    // This closure gives an MCLT coefficient of a subband that is decimated by `stretch`, and that
    // lags the input by `lag` samples.
    let in_subband =
        |signal: Signal<'_>, shapes: [Window; 2], stretch: usize, lag: i64, line: usize| {
            let size = bands / stretch;
            let w = switched_window(shapes, sizes.map(|size| size / stretch), size, short_slopes);
            mclt(signal, (start + lag).div_euclid(stretch as i64) - size as i64 / 2, &w, size, line)
        };
    // Banks without block switching centre a block within their latency. `newest` is the last input
    // sample that the block has seen.
    let newest = start + (config.latency() as i64 + 1 + m) / 2 - 1;
    let polyphase =
        |prototype: Prototype, a: f64| qmf(x, newest, &prototype.taps(bands).unwrap(), bands, k, a);
    match config.kind() {
        BankKind::Mdct | BankKind::Mclt | BankKind::IntMdct => {
            in_subband(x, [Window::Sine; 2], 1, 0, k)
        }
        BankKind::Mdst => [-in_subband(x, [Window::Sine; 2], 1, 0, k)[1], 0.0],
        BankKind::MdctEven => {
            let w = switched_window([Window::Sine; 2], sizes, bands, short_slopes);
            let [cos, negated_sin] =
                modulated(x, start - half, &w, bands, k as f64, (bands + 1) as f64 / 2.0);
            let scale = if k.is_multiple_of(bands) { FRAC_1_SQRT_2 } else { 1.0 };
            [scale * if index % 2 == 0 { cos } else { -negated_sin }, 0.0]
        }
        BankKind::Elt => mclt(x, newest + 1 - 4 * m, &window::elt(bands, 2).unwrap(), bands, k),
        BankKind::LdMdct => {
            let reversed: Vec<f64> = window::low_delay(bands).unwrap().into_iter().rev().collect();
            modulated(
                x,
                newest + 1 + m / 4 - 4 * m,
                &reversed,
                bands,
                k as f64 + 0.5,
                (1.0 - bands as f64) / 2.0,
            )
        }
        BankKind::Ac3 | BankKind::Eac3 => {
            let w = Window::Kbd { alpha: 5.0 }.analysis(256).unwrap();
            match (bands, start.rem_euclid(256)) {
                (256, _) => mclt(x, start - 128, &w, 256, k),
                (_, 128) => modulated(x, start - 128, &w[..256], 128, k as f64 + 0.5, 0.5),
                _ => modulated(x, start, &w[256..], 128, k as f64 + 0.5, 128.5),
            }
        }
        BankKind::Pqmf => polyphase(Prototype::Deep, 16.0),
        BankKind::Qmf => polyphase(Prototype::Deep, 0.5),
        BankKind::QmfReal => polyphase(Prototype::Deep, 1.5 * bands as f64),
        BankKind::Cldfb | BankKind::CldfbReal => {
            polyphase(Prototype::LowDelay, 1.5 * bands as f64 - 0.5)
        }
        BankKind::Mp3 => {
            let (p, lines) = (Prototype::Deep.taps(32).unwrap(), bands / 32);
            let line = |k: usize| {
                in_subband(&subband(x, &p, 32, k / lines), [Window::Sine; 2], 32, 256, k % lines)[0]
            };
            let edge = (k + 9) / 18 * 18;
            let i = if k < edge { edge - 1 - k } else { k - edge };
            match [0.628, 0.501, 0.338, 0.206, 0.110, 0.050, 0.019, 0.005]
                .get(i)
                .map(|&angle| f64::sin_cos(angle))
            {
                Some((sin, cos)) if bands == 576 && !edge.is_multiple_of(576) => [
                    cos * line(k) + if k < edge { -sin } else { sin } * line(2 * edge - 1 - k),
                    0.0,
                ],
                _ => [line(k), 0.0],
            }
        }
        BankKind::AacSsr => {
            let (p, shapes) = (
                Prototype::Splitter.taps(4).unwrap(),
                [4.0, 6.0].map(|alpha| Window::Kbd { alpha }),
            );
            in_subband(&subband(x, &p, 4, 4 * k / bands), shapes, 4, 48, k % (bands / 4))
        }
        BankKind::Atrac => {
            let p = Prototype::Splitter.taps(2).unwrap();
            if k >= bands / 2 {
                return in_subband(&subband(x, &p, 2, 1), [Window::Sine; 2], 2, 24, k - bands / 2);
            }
            let lower = subband(x, &p, 2, 0);
            in_subband(
                &subband(&lower, &p, 2, 4 * k / bands),
                [Window::Sine; 2],
                4,
                72,
                k % (bands / 4),
            )
        }
        other => panic!("no formula for {other:?}"),
    }
}
