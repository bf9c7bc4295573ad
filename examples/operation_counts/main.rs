//! Prints each fast algorithm's measured arithmetic beside the published counts, or with `--speed`
//! its accuracy and time beside the production kernel's. See docs/reference/algorithms.md.

mod book;
mod direct;
mod speed;
mod subject;

use std::error::Error;
use std::io::{self, Write};
use std::process::ExitCode;

use lapstrake::algorithms::Algorithm;
use subject::{DIRECTIONS, Direction, Runner, Subject};

const USAGE: &str = "usage: operation_counts [--speed] [BANDS]...";

fn main() -> ExitCode {
    match run(&mut io::stdout().lock()) {
        Err(error) if !is_closed_pipe(&*error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
        _ => ExitCode::SUCCESS,
    }
}

fn is_closed_pipe(error: &(dyn Error + 'static)) -> bool {
    error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
}

fn run(out: &mut impl Write) -> Result<(), Box<dyn Error>> {
    let (mut timed, mut sizes) = (false, Vec::new());
    for argument in std::env::args_os().skip(1) {
        match &*argument.to_string_lossy() {
            "--speed" => timed = true,
            "-h" | "--help" => return Ok(writeln!(out, "{USAGE}")?),
            text => {
                let size = text.parse().map_err(|_| format!("{text:?} is no size\n{USAGE}"))?;
                if !Subject::all().any(|subject| accepts_size(subject, size)) {
                    let hint = "try an even number from 2 to 4096";
                    return Err(format!("no algorithm takes {size} bands: {hint}").into());
                }
                sizes.push(size);
            }
        }
    }
    let mut rows = Vec::new();
    for subject in Subject::all() {
        let defaults = if timed { speed::usual_sizes(subject) } else { usual_sizes(subject) };
        let sizes = if sizes.is_empty() { defaults } else { &sizes };
        rows.extend(
            sizes.iter().filter(|&&size| accepts_size(subject, size)).map(|&size| (subject, size)),
        );
    }
    if timed { speed::print(out, &rows) } else { print_counts(out, &rows) }
}

fn accepts_size(subject: Subject, size: usize) -> bool {
    Runner::<f32>::new(subject, size).is_ok()
}

fn usual_sizes(subject: Subject) -> &'static [usize] {
    match subject {
        Subject::Block(Algorithm::Dct2Recursive) => &[3, 5, 9, 15, 256, 480],
        Subject::Block(Algorithm::Dct4Rotations | Algorithm::MdctViaDct4) => &[256, 480],
        Subject::Block(Algorithm::MdctRadix2) => &[2, 3, 9, 6, 18, 256],
        Subject::Block(Algorithm::MdctMixedRadix) => &[6, 18, 162],
        Subject::Block(Algorithm::MdctRecursiveFilter) => &[18, 256, 1024],
        Subject::Block(Algorithm::Mp3Regular | Algorithm::Mp3FewestMultiplications) => &[6, 18],
        Subject::LowDelay => &[480, 512],
        _ => &[256],
    }
}

fn name(subject: Subject) -> String {
    match subject {
        Subject::Block(algorithm) => format!("{algorithm:?}"),
        Subject::Elt => "Elt".into(),
        Subject::LowDelay => "LowDelayMdct".into(),
    }
}

fn section(subject: Subject) -> &'static str {
    match subject {
        Subject::Block(algorithm) => algorithm.section(),
        Subject::Elt => "4.4.1",
        Subject::LowDelay => "8.4.3",
    }
}

fn print_counts(out: &mut impl Write, rows: &[(Subject, usize)]) -> Result<(), Box<dyn Error>> {
    writeln!(
        out,
        "Multiplications/additions/shifts for one block of M bands; - is not published."
    )?;
    writeln!(out, "docs/reference/algorithms.md explains each difference.\n")?;
    let mut line = |[name, section, size, way, measured, book, source, verdict]: [&str; 8]| {
        write!(out, "{name:<25}{section:<8}{size:>4} {way:<9}")?;
        writeln!(out, "{measured:>18} {book:>18}  {source:<19}{verdict}")
    };
    line(["algorithm", "section", "M", "", "measured", "book", "source", "difference"])?;
    for &(subject, size) in rows {
        for direction in DIRECTIONS {
            let measured = subject.measure(size, direction)?;
            let published = book::published(subject, size, direction);
            let book = published.as_ref().map_or([None; 3], |book| {
                [Some(book.multiplications), Some(book.additions), book.shifts]
            });
            line([
                &name(subject),
                section(subject),
                &size.to_string(),
                if direction == Direction::Forward { "forward" } else { "backward" },
                &join_with_slashes(measured.map(Some)),
                &join_with_slashes(book),
                published.map_or("-", |book| book.source),
                &difference(measured, book),
            ])?;
        }
    }
    Ok(())
}

fn join_with_slashes(counts: [Option<u64>; 3]) -> String {
    counts.map(|count| count.map_or("-".into(), |count| count.to_string())).join("/")
}

fn difference(measured: [u64; 3], book: [Option<u64>; 3]) -> String {
    let parts: Vec<String> = (measured.into_iter().zip(book).zip(["mul", "add", "shift"]))
        .filter_map(|((measured, book), unit)| Some((measured as i64 - book? as i64, unit)))
        .filter(|&(excess, _)| excess != 0)
        .map(|(excess, unit)| format!("{excess:+} {unit}"))
        .collect();
    match book {
        [None, None, None] => "-".into(),
        _ if parts.is_empty() => "none".into(),
        _ => parts.join(", "),
    }
}
