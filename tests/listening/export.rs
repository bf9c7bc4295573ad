//! Tests that stored ABX results of every version still open, and that errors name any damage.

use lapstrake::listening::{AbxResult, ExportError, Side};
use lapstrake::settings::NoiseProfile;

use crate::rig::{Rig, noise, snapshot};

const CSV: &str = include_str!("fixtures/abx-v1.csv");
const JSON: &str = include_str!("fixtures/abx-v1.json");

fn read(text: &str) -> Result<AbxResult, ExportError> {
    AbxResult::from_bytes(text.as_bytes())
}

#[test]
fn version_1_opens() {
    let result = read(JSON).unwrap();
    assert_eq!((result.correct(), result.trials().len()), (12, 16));
    let mut coded = snapshot("bank=mdct codec.enabled=true codec.bitrate=32");
    coded.settings.migrate_from_version_1();
    assert_eq!(result.snapshot(Side::A), &coded);
    assert!(result.snapshot(Side::B).dry);
    assert_eq!((result.gain_db(Side::B), result.mismatch_lu()), (-0.25, Some(0.04)));
    assert_eq!(read(CSV).unwrap(), result);
}

#[test]
fn version_2_opens() {
    let result = read(include_str!("fixtures/abx-v2.json")).unwrap();
    assert_eq!(result.trials(), read(JSON).unwrap().trials());
    let coded = snapshot("bank=mdct path=clean codec.enabled=true codec.bitrate=32");
    assert_eq!(result.snapshot(Side::A), &coded);
    assert_eq!(result.snapshot(Side::B).settings, Default::default());
    assert_eq!(read(include_str!("fixtures/abx-v2.csv")).unwrap(), result);
}

#[test]
fn a_sorted_european_spreadsheet_is_the_same_result() {
    let mut reader = csv::ReaderBuilder::new().has_headers(false).from_reader(CSV.as_bytes());
    let mut rows: Vec<_> = reader.records().map(Result::unwrap).collect();
    rows[1..].reverse();
    let mut writer = csv::WriterBuilder::new().delimiter(b';').from_writer(Vec::new());
    for row in &rows {
        let cell = |cell: &str| match cell.starts_with('{') {
            true => cell.to_owned(),
            false => cell.replace('.', ",").to_uppercase(),
        };
        writer.write_record(row.iter().map(cell)).unwrap();
    }
    let text =
        format!("\u{feff}My test\n\n{}", String::from_utf8(writer.into_inner().unwrap()).unwrap());
    let utf16 =
        text.replace('\n', "\r\n").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    assert_eq!(AbxResult::from_bytes(&utf16).unwrap(), read(CSV).unwrap());
}

#[test]
fn a_noise_profile_is_exported_with_its_snapshot() {
    let mut learned = snapshot("bank=mdct size=64 denoise.mode=learned curve.3.freq=1234.5");
    let points: Vec<_> = noise(NoiseProfile::POINTS, 1).iter().map(|x| 100.0 * x - 90.0).collect();
    learned.settings.set_noise_profile(Some(NoiseProfile::from_points(&points).unwrap()));
    let mut rig = Rig::started("dry", "dry");
    rig.comparison.set_snapshot(Side::A, learned.clone()).unwrap();
    rig.run(&noise(200_000, 1));
    rig.comparison.begin_trials(5).unwrap();
    (0..5).for_each(|_| assert_eq!(rig.comparison.answer(Side::A).unwrap(), None));
    let result = rig.comparison.result().unwrap();
    for text in [result.to_csv(), result.to_json()] {
        assert_eq!(read(&text).unwrap().snapshot(Side::A), &learned);
    }
}

#[test]
fn damage_is_named() {
    let rows: Vec<_> = CSV.lines().collect();
    for (text, cause) in [
        (JSON.replace("\"abx_version\": 1", "\"abx_version\": 3"), "version 3; update"),
        (CSV.replace("\n1,abx", "\n3,abx"), "version 3; update"),
        (rows[..14].join("\n"), "had 16 trials, but the file holds 13"),
        (format!("{CSV}{}\n", rows[5]), "line 18: `trial` is `5`, as in an earlier row"),
        (CSV.replace(",3,16,B,A,0", ",3,16,B,A,1"), "line 4: `correct` is `1`, which contradicts"),
        (CSV.replace(",3,16,B,A", ",3,16,C,A"), "line 4: `x` is `C`, which is neither"),
        (CSV.replace("48000", "48.000"), "line 2: `sample_rate` is `48.000`, which could mean"),
        (CSV.replace("mdct", "fft"), "`fft` is no value for `bank`"),
        (CSV.replace("abx-2026", "=1+2026"), "`test_id` must be"),
        (CSV.to_owned() + &CSV.replace("synthetic", "other"), "give each test as its own file"),
        (JSON[..500].to_owned(), "line"),
        (String::new(), "empty"),
    ] {
        let message = read(&text).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}
