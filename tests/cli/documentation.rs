//! The reference pages say what the code does. `LAPSTRAKE_BLESS=1` rewrites their generated parts.

use std::sync::LazyLock;
use std::{env, fs};

use lapstrake::settings::{Param, Preset, params};
use serde_json::Value;

use crate::support::*;

const GENERATED: &str =
    "<!-- The rest is generated: LAPSTRAKE_BLESS=1 cargo test --test cli documentation -->\n";

fn page(name: &str) -> String {
    fs::read_to_string(repository(name)).unwrap().replace("\r\n", "\n")
}

fn assert_current(name: &str, generated: &str) {
    let text = page(name);
    let expected = format!("{}{GENERATED}{generated}", text.split_once(GENERATED).unwrap().0);
    if env::var_os("LAPSTRAKE_BLESS").is_some() {
        fs::write(repository(name), &expected).unwrap();
    }
    assert!(page(name) == expected, "{name} is stale; run this test with LAPSTRAKE_BLESS=1");
}

fn effect(param: Param) -> Option<&'static str> {
    param.id().split_once('.').map(|(effect, _)| effect)
}

/// The id with `N` for its node's number.
fn family(param: Param) -> String {
    param.id().replace(|c: char| c.is_ascii_digit(), "N").replace("NN", "N")
}

#[test]
fn the_parameter_reference_is_current() {
    let mut text = String::new();
    for switch in [None].into_iter().chain(params::EFFECTS.iter().map(Some)) {
        text += &format!("\n## {}\n\n", switch.map_or("Bank and output", |switch| switch.name()));
        text += "| Id | Values | Default | What it does |\n|---|---|---|---|\n";
        for param in Param::all().filter(|&param| effect(param) == switch.copied().and_then(effect))
        {
            let nodes: Vec<_> =
                Param::all().filter(|&other| family(other) == family(param)).collect();
            if nodes[0] == param {
                let mut defaults: Vec<_> =
                    nodes.iter().map(|node| node.format(node.default_value())).collect();
                defaults.dedup();
                let id = match nodes.len() {
                    1 => format!("`{}`", param.id()),
                    count => format!("`{}`, N = 1 to {count}", family(param)),
                };
                text += &format!(
                    "| {id} | {} | {} | {} |\n",
                    param.allowed(),
                    defaults.join(", "),
                    param.help()
                );
            }
        }
    }
    assert_current("docs/reference/parameters.md", &text);
}

#[test]
fn the_list_of_presets_is_current() {
    let mut text = String::new();
    for group in Preset::factory().chunk_by(|a, b| a.category == b.category) {
        text += &format!("\n### {}\n\n| Preset | What it does |\n|---|---|\n", group[0].category);
        text.extend(
            group.iter().map(|preset| format!("| `{}` | {} |\n", preset.id(), preset.description)),
        );
    }
    assert_current("docs/reference/presets.md", &text);
}

#[test]
fn every_flag_is_documented() {
    let (sandbox, page) = (Sandbox::new(), page("docs/reference/cli.md"));
    for command in ["render", "inspect", "analyse", "synthesise", "banks", "params", "presets"] {
        let help = sandbox.ok(&format!("{command} --help")).0;
        let words = help.split(|c: char| !c.is_alphanumeric() && c != '-');
        assert_says(&page, &words.filter(|word| word.starts_with("--")).collect::<Vec<_>>());
    }
}

/// The rows that `lapstrake banks --json` prints. Both tests of the banks share one measurement.
static BANKS: LazyLock<Vec<Value>> =
    LazyLock::new(|| serde_json::from_str(&Sandbox::new().ok("banks --json").0).unwrap());

#[test]
fn the_table_of_banks_is_current() {
    let mut text = String::from(
        "\n| Bank | Bands, long/short | Band width, Hz | Latency, samples | Latency, ms | Character |\n\
         |---|---|--:|--:|--:|---|\n",
    );
    for bank in BANKS.iter() {
        let word = |key: &str| bank[key].as_str().unwrap();
        let number = |key: &str| bank[key].as_f64().unwrap();
        let short_bands = bank["short_bands"].as_u64().map(|bands| format!("/{bands}"));
        text += &format!(
            "| `{}` | {}{} | {:.1} | {} | {:.1} | {} |\n",
            word("id"),
            bank["bands"],
            short_bands.unwrap_or_default(),
            number("resolution_hz"),
            bank["latency_samples"],
            number("latency_ms"),
            word("summary"),
        );
    }
    assert_current("docs/reference/bank-options.md", &text);
}

#[test]
fn every_bank_reconstructs_and_aliases_no_worse_than_the_manual_says() {
    // The command reports an exact reconstruction as 200 dB.
    let page = page("docs/measurements.md").replace('−', "-").replace("| exact |", "| 200 |");
    let (_, table) = page.split_once("| Bank | Reconstruction, dB | Aliasing, dB |").unwrap();
    for bank in BANKS.iter() {
        let id = format!("`{}`", bank["id"].as_str().unwrap());
        let mut rows = table.lines().skip(1).take_while(|line| line.starts_with('|'));
        let row = rows.find(|row| row.contains(&id)).unwrap_or_else(|| panic!("{id} has no row"));
        let published = |column| row.split('|').nth(column).unwrap().trim().parse::<f64>().unwrap();
        let measured = |key: &str| bank[key].as_f64().unwrap();
        // The reconstruction error is rounding error, which differs a little between processors.
        assert!(measured("reconstruction_db") >= published(2) - 2.0, "{row}: {bank}");
        assert!(measured("aliasing_db") <= published(3) + 1.0, "{row}: {bank}");
    }
}
