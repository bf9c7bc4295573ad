//! The reference pages say what the code does. `LAPSTRAKE_BLESS=1` rewrites their generated parts.

use std::{env, fs};

use lapstrake::settings::{Param, Preset, params};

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
    assert_current("docs/parameters.md", &text);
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
    assert_current("docs/presets.md", &text);
}

#[test]
fn every_flag_is_documented() {
    let (sandbox, page) = (Sandbox::new(), page("docs/cli.md"));
    for command in ["render", "inspect", "analyse", "synthesise", "banks", "params", "presets"] {
        let help = sandbox.ok(&format!("{command} --help")).0;
        let words = help.split(|c: char| !c.is_alphanumeric() && c != '-');
        assert_says(&page, &words.filter(|word| word.starts_with("--")).collect::<Vec<_>>());
    }
}

#[test]
fn the_table_of_banks_is_what_the_command_measures() {
    let rows: Vec<serde_json::Value> =
        serde_json::from_str(&Sandbox::new().ok("banks --json").0).unwrap();
    let page = page("docs/banks.md").replace('−', "-").replace("| exact |", "| 200 |");
    for row in rows {
        let start = format!("| `{}` |", row["id"].as_str().unwrap());
        let cells: Vec<_> =
            page.lines().find(|line| line.starts_with(&start)).unwrap().split(" | ").collect();
        let columns = [
            ("bands", 0.0),
            ("latency_samples", 0.0),
            ("resolution_hz", 0.06),
            ("reconstruction_db", 2.0),
            ("aliasing_db", 1.0),
        ];
        for (cell, (key, tolerance)) in cells[1..].iter().zip(columns) {
            let published: f64 = cell.split([' ', '/']).next().unwrap().parse().unwrap();
            assert!((published - row[key].as_f64().unwrap()).abs() <= tolerance, "{key} of {row}");
        }
        assert_says(cells[6], &[row["summary"].as_str().unwrap()]);
    }
}
