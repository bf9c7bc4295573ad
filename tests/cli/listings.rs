//! Tests the listing commands `banks`, `params` and `presets`.

use std::io;
use std::process::Stdio;

use lapstrake::settings::{Param, Preset, Range, Settings, params};
use serde_json::{Value, json};

use crate::support::*;

fn rows(sandbox: &Sandbox, arguments: &str) -> Vec<Value> {
    serde_json::from_str(&sandbox.ok(arguments).0).unwrap()
}

fn row<'a>(rows: &'a [Value], id: &str) -> &'a Value {
    rows.iter().find(|row| row["id"] == id).unwrap()
}

#[test]
fn banks_gives_figures_for_every_bank() {
    let sandbox = Sandbox::new();
    let (rows, text) = (rows(&sandbox, "banks --json"), sandbox.ok("banks").0);
    let Range::Choice(ids) = params::BANK.range() else { unreachable!() };
    assert_eq!(rows.iter().map(|row| row["id"].as_str().unwrap()).collect::<Vec<_>>(), ids);
    for (row, id) in rows.iter().zip(ids) {
        assert!(row["reconstruction_db"].as_f64().unwrap() >= 90.0, "{row}");
        assert!(row["aliasing_db"].as_f64().unwrap() < 0.0, "{row}");
        assert!(row["summary"].as_str().unwrap().len() > 10, "{row}");
        let line = text.lines().find(|line| line.starts_with(&format!("{id} "))).unwrap();
        assert_says(
            line,
            &[&format!(" {} ", row["latency_samples"]), row["purpose"].as_str().unwrap()],
        );
    }
    let aliasing = |id| row(&rows, id)["aliasing_db"].as_f64().unwrap();
    assert!(aliasing("mclt") < aliasing("mdct") - 10.0);
}

#[test]
fn banks_follows_the_settings_and_ignores_their_effects() {
    let rows = rows(&Sandbox::new(), "banks --json --preset aac-eld --set qmf_bands=32");
    let eld = row(&rows, "ld-mdct");
    assert_eq!(
        [&eld["bands"], &eld["latency_samples"], &eld["resolution_hz"]],
        [&json!(480), &json!(719), &json!(50.0)]
    );
    assert!(eld["reconstruction_db"].as_f64().unwrap() >= 120.0);
    assert_eq!(row(&rows, "cldfb")["latency_samples"], 63);
}

#[test]
fn banks_gives_the_real_sizes_at_a_rate_and_the_latency_of_the_path() {
    let sandbox = Sandbox::new();
    let rows = rows(&sandbox, "banks --json --rate 96000 --set path=live");
    let figures =
        |id| ["bands", "resolution_hz", "block_ms"].map(|key| row(&rows, id)[key].clone());
    assert_eq!(figures("mclt"), [json!(2048), json!(23.44), json!(21.33)]);
    assert_eq!(figures("mp3"), [json!(576), json!(83.33), json!(6.0)]);
    for row in &rows {
        assert_eq!([&row["path"], &row["latency_samples"]], [&json!("live"), &json!(288)]);
    }
    // The figures must describe the bank itself even with `path=live`. The live path's filters
    // would show no aliasing and a perfect reconstruction.
    let mp3 = row(&rows, "mp3");
    assert!(
        mp3["aliasing_db"].as_f64() > Some(-60.0)
            && mp3["reconstruction_db"].as_f64() < Some(120.0)
    );
    sandbox.fails("banks --rate 500", &["500", "8000"]);
}

#[test]
fn params_lists_the_table() {
    let sandbox = Sandbox::new();
    let (rows, text) = (rows(&sandbox, "params --json"), sandbox.ok("params").0);
    assert_eq!(rows.len(), Param::all().len());
    assert!(
        Param::all()
            .all(|param| text.lines().any(|line| line.starts_with(&format!("{} ", param.id()))))
    );
    let expected = json!({
        "id": "curve.1.q", "name": "EQ 1 Q", "type": "number", "unit": "", "default": 0.707,
        "min": 0.1, "max": 40.0, "help": params::curve_nodes()[0].q.help(),
    });
    assert_eq!(*row(&rows, "curve.1.q"), expected);
    assert_eq!(row(&rows, "switching")["choices"], json!(["off", "on", "split"]));
    assert_eq!(row(&rows, "switching")["default"], "on");
    assert_eq!(row(&rows, "bypass")["default"], false);

    assert_eq!(self::rows(&sandbox, "params SHIFT --json").len(), 2);
    sandbox.fails("params gate.treshold", &["gate.threshold"]);
}

#[test]
fn presets_lists_the_users_and_warns_of_a_broken_one() {
    let sandbox = Sandbox::new();
    sandbox.put("user/file name.TOML", "version = 2\nname = 'My Sound'\nmix = 25");
    sandbox.put("user/broken.toml", "mix = 25\nbnak = 'mdct'");
    sandbox.put("user/._hidden.toml", [0; 8]);
    sandbox.put("user/notes.txt", "not a preset");
    let (text, said) = sandbox.ok("presets");
    assert_says(&text, &["Codec structure", "clean-a-voice", "my-sound"]);
    assert_says(&said, &["warning", "broken.toml", "line 2", "`bank`"]);
    assert_eq!(said.lines().count(), 1);

    let rows = rows(&sandbox, "presets --json");
    assert_eq!(rows.len(), Preset::factory().len() + 1);
    assert_eq!(row(&rows, "my-sound")["settings"], json!({ "mix": 25.0 }));
    for (row, preset) in rows.iter().zip(Preset::factory()) {
        assert_eq!(
            serde_json::from_value::<Settings>(row["settings"].clone()).unwrap(),
            preset.settings
        );
    }

    for name in ["my-sound", "MY_SOUND", "file-name"] {
        assert_says(&sandbox.ok(&format!("presets {name}")).0, &["mix = \"25 %\""]);
    }
    sandbox.fails("presets broken", &["line 2"]);
}

#[test]
fn a_printed_preset_can_be_loaded() {
    let printed = Sandbox::new().ok("presets DAB+").0;
    assert_eq!(Preset::from_bytes(printed.as_bytes()).unwrap(), Preset::find("dab-plus").unwrap());
}

#[test]
fn a_closed_pipe_is_no_failure() {
    let sandbox = Sandbox::new();
    let closed = || Stdio::from(io::pipe().unwrap().1);
    for arguments in ["params", "params --json", "presets", "presets init", "banks", "--help"] {
        let output = sandbox.command(arguments).stdout(closed()).output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{arguments}: {output:?}");
    }
    let status = sandbox.command("presets nothing-like-it").stderr(closed()).status().unwrap();
    assert_eq!(status.code(), Some(1));
}
