//! Tests the `inspect` command by reading the pixels of the picture that it draws.

use std::io::Cursor;
use std::ops::Range;

use crate::support::*;

// The pixel columns of the time axis, and the pixel rows of each of the picture's four panels.
const COLUMNS: Range<usize> = 92..1512;
const INPUT: Range<usize> = 258..508;
const PLAN: Range<usize> = 542..632;
const OUTPUT: Range<usize> = 666..916;
const CHANGE: Range<usize> = 950..1190;

struct Picture(Vec<Vec<[u8; 3]>>);

impl Picture {
    fn of(audio: &[Vec<f32>], flags: &str) -> Self {
        let sandbox = Sandbox::new();
        sandbox.put_audio("in.wav", RATE, audio);
        sandbox.ok(&format!("inspect in.wav --out out.png {flags}"));
        let mut reader =
            png::Decoder::new(Cursor::new(sandbox.bytes("out.png"))).read_info().unwrap();
        let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
        let width = reader.next_frame(&mut bytes).unwrap().width as usize;
        Self(bytes.as_chunks().0.chunks(width).map(<[_]>::to_vec).collect())
    }

    /// Returns the frequency in Hz and the level in dB of the loudest pixel in the middle column of
    /// the spectrogram that occupies `rows`.
    fn peak(&self, rows: Range<usize>) -> (f64, i32) {
        let level = |row: usize| {
            let distance = |db: &i32| {
                let colour =
                    colorous::INFERNO.eval_continuous(1.0 + f64::from(*db) / 120.0).as_array();
                colour
                    .iter()
                    .zip(self.0[row][800])
                    .map(|(a, b)| u32::from(a.abs_diff(b)))
                    .sum::<u32>()
            };
            (-120..=0).min_by_key(distance).unwrap()
        };
        let top = rows.clone().map(level).max().unwrap();
        let loudest: Vec<_> = rows.clone().filter(|&row| level(row) == top).collect();
        let row = loudest.iter().sum::<usize>() as f64 / loudest.len() as f64 + 0.5;
        let height = (rows.end as f64 - row) / rows.len() as f64;
        (500.0 * (49f64.powf(height) - 1.0), top)
    }

    /// Returns the columns in which short blocks are drawn, as fractions of the time axis.
    fn short_blocks(&self) -> Vec<f64> {
        let is_orange = |[red, _, blue]: [u8; 3]| red > 200 && blue < 100;
        let columns = COLUMNS.filter(|&x| PLAN.clone().any(|y| is_orange(self.0[y][x])));
        columns.map(|x| (x - COLUMNS.start) as f64 / COLUMNS.len() as f64).collect()
    }
}

#[test]
fn a_tone_is_drawn_at_its_frequency_and_level() {
    let picture = Picture::of(&[tone(5000.0, 0.1, 48_000)], "--set output_gain=-20");
    for (rows, expected_db) in [(INPUT, -20), (OUTPUT, -40), (CHANGE, -21)] {
        let (hz, db) = picture.peak(rows);
        assert!((hz / 5000.0 - 1.0).abs() < 0.02 && db == expected_db, "{hz} Hz, {db} dB");
    }
}

#[test]
fn one_channel_can_be_chosen() {
    let audio = [tone(5000.0, 0.1, 24_000), tone(10_000.0, 0.01, 24_000)];
    let (hz, db) = Picture::of(&audio, "--channel 2").peak(INPUT);
    assert!((hz / 10_000.0 - 1.0).abs() < 0.02 && db == -40, "{hz} Hz, {db} dB");
}

#[test]
fn short_blocks_are_drawn_at_the_attack_and_nowhere_else() {
    let audio = [hits(1, 48_000)];
    let attack = (17_000.0 / 48_000.0 - 0.25) / 0.2;
    let short = Picture::of(&audio, "--start 0.25 --duration 0.2").short_blocks();
    assert!(short.iter().any(|at| (at - attack).abs() < 0.005), "{short:?}");
    assert!(short.iter().all(|at| (at - attack).abs() < 0.25), "{short:?}");
    assert_eq!(
        Picture::of(&audio, "--start 0.25 --duration 0.2 --set switching=off").short_blocks(),
        [0.0; 0]
    );
}

#[test]
fn each_window_is_drawn_with_its_own_slope() {
    // The picture is ten blocks wide. Each number is that window's height a quarter of the way into
    // a block.
    for (window, quarter_way) in [("sine", 0.924), ("vorbis", 0.974), ("kbd", 0.993)] {
        let flags = format!("--set bank=mdct --set switching=off --set window={window}");
        let picture = Picture::of(&[tone(1000.0, 0.1, 10 * 1024)], &flags);
        let top = |x: usize| PLAN.clone().find(|&y| picture.0[y][x][2] > 150).unwrap();
        let block = COLUMNS.len() as f64 / 10.0;
        let row = top(COLUMNS.start + (4.25 * block) as usize);
        let height = (PLAN.end - 1 - row) as f64 / 77.0;
        assert!((height - quarter_way).abs() < 0.016, "{window}: {height}");
    }
}

#[test]
fn one_sample_is_enough_and_a_wrong_request_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.put_audio("in.wav", 8000, &[vec![0.5]]);
    sandbox.put_audio("empty.wav", RATE, &[vec![]]);
    sandbox.fails("inspect empty.wav --out out.png", &["no samples"]);
    sandbox.fails("inspect in.wav --out in.wav", &[".png"]);
    sandbox.fails("inspect in.wav --out out.png --start 2", &["past the end"]);
    sandbox.fails("inspect in.wav --out out.png --duration 0", &["one sample"]);
    sandbox.fails("inspect in.wav --out out.png --duration nan", &["seconds from 0"]);
    sandbox.fails("inspect in.wav --out out.png --channel 2", &["1 to 1"]);
    sandbox.ok("inspect in.wav --out out.png");
    assert!(sandbox.bytes("out.png").starts_with(b"\x89PNG"));
}
