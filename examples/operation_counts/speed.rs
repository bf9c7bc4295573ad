//! Accuracy and time, beside the production kernel's.

use std::error::Error;
use std::hint::black_box;
use std::io::Write;
use std::time::{Duration, Instant};

use lapstrake::algorithms::Algorithm;
use lapstrake::transform::{Dct2, Dct4, Mdct, Sample};
use lapstrake::window::Window;

use crate::direct::{both_ways, noise, peak_error, rms, rms_error, transform_noise};
use crate::subject::{DIRECTIONS, Runner, Subject};

const SEEDS: u64 = 8;
/// The best of many short runs is the one that nothing interrupted.
const RUNS: usize = 500;
const RUN_TIME: Duration = Duration::from_micros(50);
/// Ends the runs early for the quadratic algorithm.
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

/// Prints a Markdown table.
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
                let (found, exact) = both_ways(subject, size, direction, seed, |x| x)?;
                peak = peak.max(peak_error(&found, &exact));
                let (_, found) = transform_noise(subject, size, direction, seed, |x| x as f32)?;
                errors.push(rms_error(&found, &exact));
            }
            single = single.max(rms(errors.into_iter()));
            let mut runner = Runner::<f32>::new(subject, size)?;
            let lengths = runner.lengths(direction);
            times.push(nanoseconds(lengths, |from, to| runner.run(direction, from, to))?);
        }
        let (name, single) = (crate::name(subject), 20.0 * single.log10());
        let (forward, backward) = (times[0], times[1]);
        write!(
            out,
            "| `{name}` | {size} | {peak:.0e} | {single:.0} | {forward:.0} | {backward:.0} "
        )?;
        if size.is_multiple_of(2) {
            let (name, decibels, time) = measure_production(subject, size)?;
            writeln!(out, "| {name} | {decibels:.0} | {time:.0} |")?;
        } else {
            writeln!(out, "| none | | |")?;
        }
    }
    Ok(())
}

type Outcome = Result<(), lapstrake::Error>;

/// The nearest thing to a subject that `lapstrake::transform` has, going forward.
struct Production<T> {
    name: &'static str,
    lengths: (usize, usize),
    run: Box<Run<T>>,
}

type Run<T> = dyn FnMut(&[T], &mut [T]) -> Outcome;

fn production<T: Sample>(subject: Subject, size: usize) -> Result<Production<T>, lapstrake::Error> {
    use Algorithm::*;
    let (name, lengths, run): (_, _, Box<Run<T>>) = match subject {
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
    Ok(Production { name, lengths, run })
}

/// Its name, error in dB against itself in `f64`, and time.
fn measure_production(
    subject: Subject,
    size: usize,
) -> Result<(&'static str, f64, f64), lapstrake::Error> {
    let (mut single, mut double) = (production::<f32>(subject, size)?, production(subject, size)?);
    let (inputs, outputs) = single.lengths;
    let mut errors = Vec::new();
    for seed in 0..SEEDS {
        let (input, mut found, mut exact) =
            (noise(inputs, seed), vec![0.0; outputs], vec![0.0; outputs]);
        (single.run)(&narrowed(&input), &mut found)?;
        (double.run)(&input, &mut exact)?;
        errors.push(rms_error(&found.into_iter().map(f64::from).collect::<Vec<_>>(), &exact));
    }
    let decibels = 20.0 * rms(errors.into_iter()).log10();
    Ok((single.name, decibels, nanoseconds(single.lengths, single.run)?))
}

fn narrowed(values: &[f64]) -> Vec<f32> {
    values.iter().map(|&value| value as f32).collect()
}

fn nanoseconds(
    (inputs, outputs): (usize, usize),
    mut work: impl FnMut(&[f32], &mut [f32]) -> Outcome,
) -> Result<f64, lapstrake::Error> {
    let (input, mut output) = (narrowed(&noise(inputs, 0)), vec![0.0; outputs]);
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
