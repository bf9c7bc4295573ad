//! Reads and writes the NumPy arrays of a coefficient file. `docs/reference/formats.md` lists them.

use std::fs::File;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use lapstrake::bank::{BankOption, Coefficients, FrameShape, Kernel, Spectrum};
use lapstrake::settings::{Preset, Settings};
use npyz::num_complex::Complex64;

use super::npz::{NpzReader, NpzWriter};
use crate::audio::Spec;

const VERSION_KEY: &str = "lapstrake_coefficients";
const VERSION: i64 = 1;
/// The kernels in the order of their codes: a file stores a frame's kernel as its index here.
const KERNELS: [Kernel; 4] = [Kernel::Cosine, Kernel::Sine, Kernel::Complex, Kernel::Merged];

pub struct Saved {
    pub settings: Box<Settings>,
    pub spec: Spec,
    pub coefficients: Coefficients,
}

impl Saved {
    pub fn write(&self, file: &mut File) -> Result<()> {
        let (Coefficients { config, samples, frames, .. }, spec) = (&self.coefficients, self.spec);
        let mut npz = NpzWriter::new(file);
        for (name, value) in [
            (VERSION_KEY, VERSION),
            ("sample_rate", spec.rate.into()),
            ("speakers", spec.speakers.into()),
            ("samples", *samples as i64),
        ] {
            npz.array(name, &[], [value])?;
        }
        npz.text(
            "preset",
            &Preset::new(config.kind().name(), Settings::clone(&self.settings)).to_toml(),
        )?;

        let (count, shapes) = (frames.len(), frames.iter().map(|frame| frame.shape));
        let whole = |number: usize| number as i64;
        let kernel = |shape: FrameShape| {
            KERNELS.iter().position(|&known| known == shape.kernel).map_or(-1, whole)
        };
        npz.array("start", &[count], frames.iter().map(|frame| frame.start))?;
        npz.array("bins", &[count], frames.iter().map(|frame| whole(frame.re[0].len())))?;
        npz.array("length", &[count], shapes.clone().map(|shape| whole(shape.length)))?;
        npz.array("kernel", &[count], shapes.clone().map(kernel))?;
        npz.array(
            "overlaps",
            &[count, 2],
            shapes.clone().flat_map(|shape| shape.overlaps.map(whole)),
        )?;
        npz.array("alternate", &[count, 2], shapes.clone().flat_map(|shape| shape.alternate))?;
        if config.is_time_warped() {
            npz.array(
                "warp",
                &[count, 2],
                shapes.clone().flat_map(|shape| shape.warp.map(i64::from)),
            )?;
        }
        npz.array("place", &[count, 2], shapes.flat_map(|shape| shape.place.map(whole)))?;

        let shape = [spec.channels, frames.iter().map(|frame| frame.re[0].len()).sum()];
        let part = |of: fn(&Spectrum) -> &[Vec<f64>]| {
            (0..spec.channels)
                .flat_map(move |channel| frames.iter().flat_map(move |frame| &of(frame)[channel]))
        };
        let re = part(|frame| &frame.re);
        if config.kind().is_oversampled() {
            let values = re.zip(part(|frame| &frame.im)).map(|(&re, &im)| Complex64::new(re, im));
            npz.array("coefficients", &shape, values)?;
        } else if config.kind().takes(BankOption::Rounding) {
            npz.array("coefficients", &shape, re.map(|&value| value as i64))?;
        } else {
            npz.array("coefficients", &shape, re.copied())?;
        }
        npz.finish()
    }

    pub fn read(path: &Path) -> Result<Self> {
        let npz = &mut NpzReader::open(path)?;
        let version = scalar(npz, VERSION_KEY).context("it is not from `lapstrake analyse`")?;
        ensure!(
            version == VERSION as usize,
            "it has format version {version}, and this release reads {VERSION}"
        );
        let settings = Preset::from_bytes(npz.text("preset")?.as_bytes())
            .context("cannot read `preset`")?
            .settings;
        let rate = scalar(npz, "sample_rate")?;
        ensure!(
            (1000..=10_000_000).contains(&rate),
            "`sample_rate` is {rate}; allowed: 1 kHz to 10 MHz"
        );
        let config = settings.bank_config_at(rate as f32);

        let mut plan = read_plan(npz)?;
        if config.is_time_warped() {
            read_warp(npz, &mut plan)?;
        }
        let values = npz.array("coefficients")?;
        let total: u64 = plan.iter().map(|&(_, bins)| bins as u64).sum();
        let [channels, columns] = values.shape[..] else {
            bail!("`coefficients` must have a row for each channel")
        };
        ensure!(
            columns == total && total > 0,
            "`coefficients` has {columns} columns, but `bins` adds up to {total}"
        );
        let (is_complex, bank) = (config.kind().is_oversampled(), config.kind().id());
        let spec = Spec::checked(rate as u32, channels as usize, scalar(npz, "speakers")? as u32)?;
        ensure!(
            values.im.is_empty() != is_complex,
            "`coefficients` must be {} for the bank `{bank}`",
            if is_complex { "complex" } else { "real" }
        );

        let mut first = 0;
        let frame = |(shape, bins)| {
            let rows = |part: &[f64]| {
                part.chunks(total as usize).map(|row| row[first..first + bins].to_vec()).collect()
            };
            let spectrum = Spectrum::new(0, shape, rows(&values.re), rows(&values.im));
            first += bins;
            spectrum
        };
        let frames = plan.into_iter().map(frame).collect();
        Ok(Self {
            settings: Box::new(settings),
            spec,
            coefficients: Coefficients::new(config, scalar(npz, "samples")?, frames),
        })
    }
}

/// Reads an array of non-negative whole numbers, and returns its shape and its values.
fn counts(npz: &mut NpzReader, name: &str) -> Result<(Vec<u64>, Vec<usize>)> {
    let array = npz.array(name)?;
    let is_count = |x: &f64| x.fract() == 0.0 && (0.0..=u32::MAX.into()).contains(x);
    ensure!(
        array.im.is_empty() && array.re.iter().all(is_count),
        "`{name}` must hold whole numbers from 0 to {}",
        u32::MAX
    );
    Ok((array.shape, array.re.into_iter().map(|x| x as usize).collect()))
}

fn scalar(npz: &mut NpzReader, name: &str) -> Result<usize> {
    let [value] = counts(npz, name)?.1[..] else { bail!("`{name}` must be one number") };
    Ok(value)
}

/// Reads the block plan: each frame's shape and its number of bins.
fn read_plan(npz: &mut NpzReader) -> Result<Vec<(FrameShape, usize)>> {
    let bins = counts(npz, "bins")?.1;
    let mut column = |name: &str, more: &[u64]| {
        let (shape, values) = counts(npz, name)?;
        check_shape(name, &shape, &[&[bins.len() as u64], more].concat())?;
        anyhow::Ok(values)
    };
    let (length, kernel) = (column("length", &[])?, column("kernel", &[])?);
    let (overlaps, alternate, place) =
        (column("overlaps", &[2])?, column("alternate", &[2])?, column("place", &[2])?);
    let frame = |(index, &bins): (usize, &usize)| {
        let pair = |values: &[usize]| [values[2 * index], values[2 * index + 1]];
        let kernel = KERNELS
            .get(kernel[index])
            .with_context(|| format!("`kernel` of frame {index} must be 0 to 3"))?;
        let mut shape = FrameShape::new(length[index], pair(&overlaps), *kernel, pair(&place));
        shape.alternate = pair(&alternate).map(|flag| flag != 0);
        Ok((shape, bins))
    };
    bins.iter().enumerate().map(frame).collect()
}

fn read_warp(npz: &mut NpzReader, plan: &mut [(FrameShape, usize)]) -> Result<()> {
    let (array, most) = (npz.array("warp")?, FrameShape::MOST_WARP);
    check_shape("warp", &array.shape, &[plan.len() as u64, 2])?;
    ensure!(
        array.im.is_empty() && array.re.iter().all(|x| x.fract() == 0.0 && x.abs() <= most.into()),
        "`warp` must hold whole numbers from -{most} to {most}"
    );
    for ((shape, _), pair) in plan.iter_mut().zip(array.re.chunks(2)) {
        shape.warp = [pair[0] as i8, pair[1] as i8];
    }
    Ok(())
}

fn check_shape(name: &str, shape: &[u64], wanted: &[u64]) -> Result<()> {
    ensure!(
        shape == wanted,
        "`{name}` has the shape {shape:?}, but by `bins` it must have {wanted:?}"
    );
    Ok(())
}
