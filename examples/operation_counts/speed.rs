//! Measures each textbook algorithm's accuracy and speed, and those of the nearest production
//! kernel in `lapstrake::transform`.

use std::error::Error;
use std::hint::black_box;
use std::io::Write;
use std::time::{Duration, Instant};

use lapstrake::algorithms::Algorithm;
use lapstrake::transform::{Dct2, Dct4, Mdct, Sample};
use lapstrake::window::Window;

use crate::direct::{fast_and_exact, noise, peak_error, rms, rms_error, transform_noise};
use crate::subject::{DIRECTIONS, Lengths, Runner, Subject};

const SEEDS: u64 = 8;
/// The number of timed runs. The fastest is reported, as the one least disturbed by other
/// processes.
const RUNS: usize = 500;
const RUN_TIME: Duration = Duration::from_micros(50);
/// The timing of one algorithm stops after this long, which matters only for the O(M²) recursive
/// filter.
const TOTAL_TIME: Duration = Duration::from_secs(1);

pub fn usual_sizes(subject: Subject) -> &'static [usize] {
    match subject {
        Subject::Block(Algorithm::Mp3Regular | Algorithm::Mp3FewestMultiplications) => &[6, 18],
        Subject::Block(Algorithm::MdctMixedRadix) => &[18, 576],
        Subject::Block(Algorithm::MdctRecursiveFilter) => &[18, 1024],
        Subject::LowDelay => &[480, 512],
        _ => &[1024],
    }
}

/// Prints a Markdown table with a row for each algorithm and size in `rows`.
pub fn print(out: &mut impl Write, rows: &[(Subject, usize)]) -> Result<(), Box<dyn Error>> {
    if cfg!(debug_assertions) {
        eprintln!("warning: these times mean little without --release");
    }
    let columns = "Algorithm | M | f64 peak | f32 dB | Forward ns | Backward ns";
    writeln!(out, "| {columns} | Production | f32 dB | Forward ns |")?;
    writeln!(out, "|---|--:|--:|--:|--:|--:|---|--:|--:|")?;
    for &(subject, size) in rows {
        let (mut peak, mut single, mut times) = (0.0_f64, 0.0_f64, Vec::new());
        for direction in DIRECTIONS {
            let mut errors = Vec::new();
            for seed in 0..SEEDS {
                let (found, exact) = fast_and_exact(subject, size, direction, seed, |x| x)?;
                peak = peak.max(peak_error(&found, &exact));
                let (_, found) = transform_noise(subject, size, direction, seed, |x| x as f32)?;
                errors.push(rms_error(&found, &exact));
            }
            single = single.max(rms(errors.into_iter()));
            let mut runner = Runner::<f32>::new(subject, size)?;
            let lengths = runner.lengths(direction);
            times.push(time_one_call(lengths, |from, to| runner.run(direction, from, to))?);
        }
        let (name, single) = (crate::name(subject), 20.0 * single.log10());
        let (forward, backward) = (times[0], times[1]);
        write!(
            out,
            "| `{name}` | {size} | {peak:.0e} | {single:.0} | {forward:.0} | {backward:.0} "
        )?;
        if size.is_multiple_of(2) {
            let Measurement { name, error_db, nanoseconds } = measure_production(subject, size)?;
            writeln!(out, "| {name} | {error_db:.0} | {nanoseconds:.0} |")?;
        } else {
            writeln!(out, "| none | | |")?;
        }
    }
    Ok(())
}

type Outcome = Result<(), lapstrake::Error>;

/// The forward transform in `lapstrake::transform` that is closest to a textbook algorithm.
struct Production<T> {
    name: &'static str,
    lengths: Lengths,
    run: Box<Run<T>>,
}

type Run<T> = dyn FnMut(&[T], &mut [T]) -> Outcome;

fn production<T: Sample>(subject: Subject, size: usize) -> Result<Production<T>, lapstrake::Error> {
    use Algorithm::*;
    let (name, (inputs, outputs), run): (_, _, Box<Run<T>>) = match subject {
        Subject::Block(Dct2Recursive | Dct2ViaDct4 | EvenlyStackedMdct | EvenlyStackedMdst) => {
            let mut dct = Dct2::new(size)?;
            let run = move |from: &[T], to: &mut [T]| {
                to.copy_from_slice(from);
                dct.forward(to)
            };
            ("`Dct2`", (size, size), Box::new(run))
        }
        Subject::Block(
            Dct4Fft | Dct4Rotations | Dct4ViaDct2 | Mp3Regular | Mp3FewestMultiplications,
        )
        | Subject::Elt
        | Subject::LowDelay => {
            let mut dct = Dct4::new(size)?;
            ("`Dct4`", (size, size), Box::new(move |from, to| dct.process(from, to)))
        }
        Subject::Block(Mclt) => {
            let mut mdct = Mdct::new(size, Window::Sine)?;
            let run = move |from: &[T], to: &mut [T]| {
                mdct.forward(from, &mut to[..size])?;
                mdct.forward_sine(from, &mut to[size..])
            };
            ("`Mdct` twice", (2 * size, 2 * size), Box::new(run))
        }
        Subject::Block(_) => {
            let mut mdct = Mdct::new(size, Window::Sine)?;
            ("`Mdct`", (2 * size, size), Box::new(move |from, to| mdct.forward(from, to)))
        }
    };
    Ok(Production { name, lengths: Lengths { inputs, outputs }, run })
}

struct Measurement {
    name: &'static str,
    /// The RMS error of the kernel in `f32`, relative to the same kernel in `f64`.
    error_db: f64,
    nanoseconds: f64,
}

fn measure_production(subject: Subject, size: usize) -> Result<Measurement, lapstrake::Error> {
    let (mut single, mut double) = (production::<f32>(subject, size)?, production(subject, size)?);
    let Lengths { inputs, outputs } = single.lengths;
    let mut errors = Vec::new();
    for seed in 0..SEEDS {
        let (input, mut found, mut exact) =
            (noise(inputs, seed), vec![0.0; outputs], vec![0.0; outputs]);
        (single.run)(&to_f32(&input), &mut found)?;
        (double.run)(&input, &mut exact)?;
        errors.push(rms_error(&found.into_iter().map(f64::from).collect::<Vec<_>>(), &exact));
    }
    let error_db = 20.0 * rms(errors.into_iter()).log10();
    let nanoseconds = time_one_call(single.lengths, single.run)?;
    Ok(Measurement { name: single.name, error_db, nanoseconds })
}

fn to_f32(values: &[f64]) -> Vec<f32> {
    values.iter().map(|&value| value as f32).collect()
}

/// Returns the best time for one call of `work`, in nanoseconds.
fn time_one_call(
    lengths: Lengths,
    mut work: impl FnMut(&[f32], &mut [f32]) -> Outcome,
) -> Result<f64, lapstrake::Error> {
    let (input, mut output) = (to_f32(&noise(lengths.inputs, 0)), vec![0.0; lengths.outputs]);
    let mut time = |calls: u32| {
        let start = Instant::now();
        for _ in 0..calls {
            work(black_box(&input), black_box(&mut output))?;
        }
        Ok::<_, lapstrake::Error>(start.elapsed())
    };
    let mut calls = 1;
    while time(calls)?.min(time(calls)?) < RUN_TIME {
        calls *= 2;
    }
    let (mut best, start) = (time(calls)?, Instant::now());
    for _ in (1..RUNS).take_while(|_| start.elapsed() < TOTAL_TIME) {
        best = best.min(time(calls)?);
    }
    Ok(best.as_secs_f64() * 1e9 / f64::from(calls))
}
