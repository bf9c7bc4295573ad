//! Converts a held spectrum to a [`FrozenSound`] for storage, and converts that back to a spectrum
//! in any bank.

use std::f32::consts::{FRAC_PI_2, FRAC_PI_4, PI, TAU};
use std::ops::Range;

use super::spectrum::HeldSpectrum;
use crate::bank::{Frame, Grid};
use crate::effect::math::mean_between;
use crate::effect::scratch::Scratch;
use crate::settings::choices::Stereo;
use crate::settings::{FrozenSound, Level, Tone};

/// A restored tone covers this many bins on each side of its frequency.
const LOBE_BINS: f32 = 4.5;
const POINTS_PER_BAND: usize = FrozenSound::POINTS / FrozenSound::BANDS;

/// The position of a frequency on a scale where bin `k` spans `k` to `k + 1`.
fn edge_position(grid: Grid, hz: f32) -> f32 {
    grid.position(hz) + 0.5
}

/// The bins whose centres lie in one of the bands for which the noise's correlation between
/// channels is stored.
fn band_bins(grid: Grid, band: usize) -> Range<usize> {
    let edge = |band: usize| match band {
        0 => 0,
        FrozenSound::BANDS => grid.bins(),
        _ => grid.bins_below(FrozenSound::edge_hz(band * POINTS_PER_BAND)),
    };
    edge(band)..edge(band + 1)
}

/// The phase that the bank's kernel gives a bin, for a sinusoid whose phase is zero at the frame's
/// centre.
fn kernel_phase(frame: &Frame<'_>, bin: usize) -> f32 {
    let half_turns = bin as f64 * frame.phase_origin() / frame.grid().bands as f64;
    PI * (half_turns % 2.0) as f32
}

pub(super) fn capture(
    held: &HeldSpectrum,
    frame: &Frame<'_>,
    stereo: Stereo,
    scratch: &mut Scratch,
) -> FrozenSound {
    let (mut sound, grid) = (FrozenSound::silent(frame.channels(), stereo), frame.grid());
    let (rows, scale) = (sound.rows(), frame.power_scale() as f32);
    let [total, is_noise, power] = scratch.take(grid.bins());
    for (bin, total) in total.iter_mut().enumerate() {
        *total = scale * (0..rows).map(|row| held.value(row, bin).norm_sqr()).sum::<f32>();
    }
    let loudest = |bin: usize| {
        let size = |row: &usize| held.value(*row, bin).norm_sqr();
        (0..rows).max_by(|a, b| size(a).total_cmp(&size(b))).unwrap_or(0)
    };
    let is_tone = |&bin: &usize| {
        let rises = bin == 0 || total[bin] > total[bin - 1];
        let falls = total.get(bin + 1).is_none_or(|&next| total[bin] >= next);
        rises
            && falls
            && Level::of(total[bin]) != Level::default()
            && held.is_tonal(loudest(bin), bin)
    };
    // If there are more tones than can be stored, the weakest are treated as noise.
    let mut count = 0;
    for bin in (0..grid.bins()).filter(is_tone) {
        (power[count], count) = (total[bin], count + 1);
    }
    let min_tone_power = match count.checked_sub(FrozenSound::MAX_TONES) {
        Some(excess) => *power[..count].select_nth_unstable_by(excess, f32::total_cmp).1,
        None => 0.0,
    };

    is_noise.fill(1.0);
    let peaks = (0..grid.bins()).filter(|bin| total[*bin] >= min_tone_power && is_tone(bin));
    for (peak, tone) in peaks.zip(&mut sound.tones) {
        let (row, mut lobe) = (loudest(peak), peak..peak + 1);
        let joins = |bin: usize, inner: usize| {
            let is_near = bin.abs_diff(peak) <= grid.reach || held.is_tonal(row, bin);
            is_near && is_noise[bin] == 1.0 && total[bin] <= total[inner]
        };
        while lobe.start > 0 && joins(lobe.start - 1, lobe.start) {
            lobe.start -= 1;
        }
        while lobe.end < grid.bins() && joins(lobe.end, lobe.end - 1) {
            lobe.end += 1;
        }
        // A tone's phase advances by π per hop for each bin of its frequency. The advance therefore
        // gives the frequency exactly, but only modulo two bins. The position of the peak resolves
        // that ambiguity.
        let rough = peak as f32 + grid.offset();
        let fine = (held.advance(row, peak).arg() / PI - rough + 1.0).rem_euclid(2.0) - 1.0;
        tone.hz = (rough + fine).max(0.0) * grid.spacing();
        for row in 0..rows {
            let power: f32 = lobe.clone().map(|bin| held.value(row, bin).norm_sqr()).sum();
            let phase = held.value(row, peak).arg() - kernel_phase(frame, peak);
            tone.levels[row] = Level::of(scale * power);
            tone.phases[row] = (256.0 * phase / TAU).round() as i32 as u8;
        }
        is_noise[lobe].fill(0.0);
        sound.tone_count += 1;
    }

    for (row, noise) in sound.noise[..rows].iter_mut().enumerate() {
        for (bin, power) in power.iter_mut().enumerate() {
            *power = is_noise[bin] * scale * held.value(row, bin).norm_sqr();
        }
        let edge = |point| edge_position(grid, FrozenSound::edge_hz(point)).min(grid.bins() as f32);
        for (point, level) in noise.levels.iter_mut().enumerate() {
            let (from, to) = (edge(point), edge(point + 1));
            *level = Level::of(mean_between(power, from, to) * (to - from));
        }
        for (band, correlation) in noise.correlations.iter_mut().enumerate() {
            let products = band_bins(grid, band)
                .map(|bin| held.value(row, bin) * held.value(0, bin).conj() * is_noise[bin]);
            let (sum, size) =
                products.fold((0.0, 1e-30), |(sum, size), it| (sum + it.re, size + it.norm()));
            *correlation = (127.0 * sum / size).round() as i8;
        }
    }
    sound
}

pub(super) fn restore(
    sound: &FrozenSound,
    frame: &Frame<'_>,
    held: &mut HeldSpectrum,
    scratch: &mut Scratch,
) {
    let (grid, scale) = (frame.grid(), frame.power_scale() as f32);
    let mut random = fastrand::Rng::with_seed(0);
    for channel in 0..frame.channels() {
        let (row, [power, ..]) = (channel % sound.rows(), scratch.take(grid.bins()));
        let noise = &sound.noise[row];
        power.fill(0.0);
        for (point, level) in noise.levels.iter().enumerate() {
            let [from, to] =
                [point, point + 1].map(|it| edge_position(grid, FrozenSound::edge_hz(it)));
            let density = level.power() / (to - from);
            for (bin, power) in
                power.iter_mut().enumerate().take(to as usize + 1).skip(from as usize)
            {
                *power += density * (to.min(bin as f32 + 1.0) - from.max(bin as f32)).max(0.0);
            }
        }
        for (band, &correlation) in noise.correlations.iter().enumerate() {
            // All channels get the same phase rotations from now on, so these initial angles fix
            // the channels' correlation.
            let angle = (f32::from(correlation) / 127.0).clamp(-1.0, 1.0).acos();
            for bin in band_bins(grid, band) {
                let phase = if random.bool() { angle } else { -angle };
                held.set_noise(channel, bin, (power[bin] / scale).sqrt(), phase);
            }
        }
        for tone in &sound.tones[..sound.tone_count] {
            add_tone(tone, row, frame, channel, held);
        }
    }
}

fn add_tone(tone: &Tone, row: usize, frame: &Frame<'_>, channel: usize, held: &mut HeldSpectrum) {
    let (grid, power) = (frame.grid(), tone.levels[row].power() / frame.power_scale() as f32);
    let centre = grid.position(tone.hz);
    if power == 0.0 || centre >= grid.bins() as f32 - 0.5 {
        return;
    }
    let bins =
        (centre - LOBE_BINS).ceil() as usize..grid.bins().min((centre + LOBE_BINS) as usize + 1);
    let weight = |bin: usize| lobe(bin as f32 - centre, grid.reach);
    let size = (power / bins.clone().map(|bin| weight(bin).powi(2)).sum::<f32>()).sqrt();
    let phase = f32::from(tone.phases[row]) * TAU / 256.0;
    let phase_advance = PI * (tone.hz / grid.spacing() % 2.0);
    for bin in bins {
        held.add_tone(
            channel,
            bin,
            size * weight(bin),
            phase + kernel_phase(frame, bin),
            phase_advance,
        );
    }
}

/// A bin's response to a tone that is `distance` bins away. A QMF band overlaps only its
/// neighbours. Every other bank's window is close to a sine window, so the sine window's transform
/// is used.
fn lobe(distance: f32, reach: usize) -> f32 {
    let denominator = 1.0 - 4.0 * distance * distance;
    match reach {
        1 => (FRAC_PI_2 * distance.abs().min(1.0)).cos().max(0.0),
        _ if denominator.abs() < 1e-3 => FRAC_PI_4,
        _ => (PI * distance).cos() / denominator,
    }
}
