//! Tests the statistics and the screening of `lapstrake listen analyse`. The panels are synthetic:
//! nobody listened.

use serde_json::{Value, json};

use crate::command::{Folder, HEADER, analyse, fixture};

/// Asserts that `found` holds all that is in `expected`, and returns each number's relative error.
fn errors(found: &Value, expected: &Value, path: &str) -> Vec<f64> {
    match expected {
        Value::Object(map) => map
            .iter()
            .flat_map(|(key, value)| errors(&found[key], value, &format!("{path}.{key}")))
            .collect(),
        Value::Array(list) => {
            assert_eq!(found.as_array().map(Vec::len), Some(list.len()), "{path}");
            list.iter().enumerate().flat_map(|(n, value)| errors(&found[n], value, path)).collect()
        }
        Value::Number(number) => {
            let (found, expected) = (found.as_f64().expect(path), number.as_f64().unwrap());
            let error =
                (found - expected).abs() / if expected == 0.0 { 1.0 } else { expected.abs() };
            assert!(error < 1e-11, "{path}: {found}, not {expected}");
            vec![error]
        }
        _ => {
            assert_eq!(found, expected, "{path}");
            Vec::new()
        }
    }
}

#[test]
fn statistics_agree_with_scipy() {
    let scipy: Value = serde_json::from_str(&fixture("scipy.json")).unwrap();
    for method in ["mushra", "bs1116", "paired"] {
        let found = analyse(fixture(&format!("{method}-synthetic.csv")));
        let errors = errors(&found, &scipy[method], method);
        assert!(errors.len() > 20);
        println!(
            "{method}: {} figures, worst {:e}",
            errors.len(),
            errors.iter().fold(0.0, |a, b| b.max(a))
        );
    }
}

/// Returns a MUSHRA results file for eight listeners and twenty items. Each slip `(listener, count,
/// stimulus, score)` replaces that listener's score for the stimulus in the first `count` items.
fn panel(slips: &[(usize, usize, &str, u8)]) -> String {
    let mut text = format!("{HEADER}\n");
    for (listener, item) in (0..8).flat_map(|listener| (0..20).map(move |item| (listener, item))) {
        for (stimulus, usual) in
            [("reference", 100), ("anchor70", 50), ("codec", 60 + listener as u8)]
        {
            let slip = slips.iter().find(|s| s.0 == listener && item < s.1 && s.2 == stimulus);
            let score = slip.map_or(usual, |slip| slip.3);
            text += &format!("synthetic,u{listener},item{item},{stimulus},{score},1,\n");
        }
    }
    text
}

#[test]
fn screening_is_exact_at_every_boundary() {
    let anchor = |listener, items| (listener, items, "anchor70", 91);
    for (slips, excluded) in [
        (vec![(0, 3, "reference", 89), anchor(1, 3)], json!([])),
        (vec![(0, 4, "reference", 89), anchor(1, 4)], json!(["u0", "u1"])),
        (vec![(0, 20, "reference", 90), (1, 20, "anchor70", 90)], json!([])),
        // Underrating the reference and overrating the anchor are counted separately.
        (vec![(0, 3, "reference", 0), anchor(0, 3)], json!([])),
        // An item's anchor scores are excused when over 25% of the listeners overrate the anchor.
        // That takes three of the eight listeners, not two.
        (vec![anchor(0, 4), anchor(1, 4)], json!(["u0", "u1"])),
        (vec![anchor(0, 4), anchor(1, 4), anchor(2, 4)], json!([])),
        (vec![anchor(0, 7), anchor(1, 8), anchor(2, 4)], json!(["u1"])),
        // A listener who underrates the reference is excluded even on items whose anchor is excused.
        (vec![anchor(0, 4), anchor(1, 4), anchor(2, 4), (3, 4, "reference", 50)], json!(["u3"])),
    ] {
        let found = analyse(panel(&slips));
        assert_eq!(found["excluded"], excluded, "{slips:?}");
        assert_eq!(
            found["conditions"]["codec"]["n"],
            20 * (8 - excluded.as_array().unwrap().len())
        );
    }
}

#[test]
fn screening_can_be_redirected_or_waived() {
    let text = panel(&[(0, 4, "anchor70", 99)]).replace("anchor70", "LP7");
    let folder = Folder::with("r.csv", text);
    let unscreened = folder.json(&["r.csv"]);
    assert!(unscreened["notes"][0].as_str().unwrap().contains("--mid-anchor"));
    assert_eq!(folder.json(&["r.csv", "--mid-anchor", "lp7"])["excluded"], json!(["u0"]));
    let waived = folder.json(&["r.csv", "--mid-anchor", "lp7", "--keep-all"]);
    assert_eq!((&waived["excluded"], &waived["listeners"][0]["fails"]), (&json!([]), &json!(true)));
}

#[test]
fn training_pages_and_rows_sent_twice_do_not_count() {
    let text = panel(&[]);
    let rows = text.split_once('\n').unwrap().1;
    let training = rows.replace("item", "training_item").replace(",100,", ",10,");
    let folder = Folder::with("r.csv", format!("{text}{training}{text}"));
    let found = folder.json(&["r.csv"]);
    assert_eq!(found["conditions"], analyse(&text)["conditions"]);
    let notes = ["Left out: 480 rows from training pages.", "Left out: 480 rows given twice."];
    assert_eq!(found["notes"], json!(notes));

    let everyone_fails = folder.json(&["r.csv", "--include-training", "--report", "r.html"]);
    assert_eq!(everyone_fails["conditions"], json!({}));
    assert!(folder.read("r.html").contains("Every listener was excluded"));
}

#[test]
fn one_rating_has_no_interval_and_unanimity_has_no_width() {
    let single = analyse(format!("{HEADER}\nsynthetic,u,i,a,70,1,\nsynthetic,u,i,b,60,1,\n"));
    assert_eq!(single["conditions"]["a"]["mean"], 70.0);
    assert!(single["conditions"]["a"]["ci95"].is_null() && single["comparisons"][0]["p"].is_null());
    let unanimous = analyse(panel(&[]));
    assert_eq!(unanimous["conditions"]["reference"]["ci95"], json!([100.0, 100.0]));
    assert_eq!(unanimous["comparisons"][1]["p"], 0.0);
}

#[test]
fn comparisons_pair_only_the_items_rated_under_both() {
    let rows = ["u,i,a,70", "u,i,b,60", "u,j,a,100", "v,i,a,50", "v,i,b,30", "w,i,b,0"];
    let found =
        analyse(format!("{HEADER}\n{}", rows.map(|row| format!("synthetic,{row},1,\n")).concat()));
    assert_eq!(
        (&found["comparisons"][0]["mean"], &found["comparisons"][0]["n"]),
        (&json!(15.0), &json!(2))
    );
}

#[test]
fn listeners_are_told_apart_without_a_session_id() {
    let named = fixture("bs1116-synthetic.csv");
    let without = |line: &str| {
        let cells = line.split(',').enumerate().filter(|&(n, _)| n != 1);
        cells.map(|(_, cell)| cell).collect::<Vec<_>>().join(",") + "\n"
    };
    let anonymous = analyse(named.lines().map(without).collect::<String>());
    assert_eq!(anonymous["listeners"].as_array().unwrap().len(), 9);
    errors(&anonymous["comparisons"], &analyse(named)["comparisons"], "comparisons");
}

#[test]
fn abx_exports_are_scored_and_pooled_once_each() {
    let folder = Folder::with("one.csv", fixture("abx-v1.csv"));
    std::fs::write(folder.path("one.json"), fixture("abx-v1.json")).unwrap();
    let swapped = fixture("abx-v1.json").replace("synthetic", "synthetic-2");
    let swapped =
        swapped.replace("a_snap", "c_snap").replace("b_snap", "a_snap").replace("c_snap", "b_snap");
    std::fs::write(folder.path("two.json"), swapped).unwrap();

    let (text, _) = folder.succeed(&["analyse", "one.csv"]);
    assert!(text.contains("12 of 16") && text.contains("0.0384") && text.contains("bank=mdct"));
    let pooled = folder.json(&["one.csv", "one.json", "two.json"]);
    let expected = json!({"pair 1": {"correct": 24, "n": 32, "p": 0.003_500_183_345_749_974}});
    errors(&pooled["conditions"], &expected, "conditions");
}

#[test]
fn the_report_stands_alone_and_shows_users_text_as_text() {
    let hostile = "<script>alert(\"\"1\"\")</script>&'\u{1b}[2J";
    let mut text =
        fixture("mushra-synthetic.csv").replace("60000,\n", &format!("60000,\"{hostile}\"\n"));
    for name in ["synthetic-panel", "synthetic-03", "bass", "mclt"] {
        text = text.replace(name, &format!("\"{name}{hostile}\""));
    }
    let folder = Folder::with("r.csv", text);
    let (printed, _) = folder.succeed(&["analyse", "r.csv", "--report", "r.html"]);
    assert!(printed.contains("mclt<script>") && !printed.contains('\u{1b}'));
    let page = folder.read("r.html");
    assert!(page.contains("mclt&lt;script&gt;alert(&quot;1&quot;)&lt;/script&gt;&amp;&#39;"));
    assert_eq!(page.matches("<svg").count(), 1 + 7);
    for outside in ["<script", "<link", "src=", "href=", "url(", "@import", "http"] {
        assert!(!page.contains(outside), "{outside}");
    }
}

#[test]
fn wrong_files_are_refused_and_left_alone() {
    let folder = Folder::with("r.csv", panel(&[]));
    std::fs::write(folder.path("abx.csv"), fixture("abx-v1.csv")).unwrap();
    folder.refuse(&["analyse", "r.csv", "--report", "./r.csv"], "must end in .html");
    folder.refuse(&["analyse", "r.csv", "./r.csv"], "given twice");
    folder.refuse(&["analyse", "r.csv", "abx.csv"], "abx.csv: these are ABX results");
    folder.refuse(&["analyse", "none.csv"], "cannot read none.csv");
    assert_eq!(folder.read("r.csv"), panel(&[]));
}
