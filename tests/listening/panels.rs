//! Tests `lapstrake listen analyse` on repeated submissions, and on results with no session id. The
//! panels are synthetic.

use serde_json::{Value, json};

use crate::command::{Folder, HEADER, analyse, fixture};

const OLD_MUSHRA: &str = "trial_id,rating_stimulus,rating_score,rating_time,rating_comment";
const ABX: &str =
    "trial_id,choice_reference,choice_non_reference,choice_answer,choice_time,choice_comment";

/// Returns the CSV lines that webMUSHRA appends for one submission. `answers` holds the
/// questionnaire's cells, each followed by a comma.
fn sent(answers: &str, rows: &[String]) -> String {
    rows.iter().map(|row| format!("synthetic,{answers}{row},\n")).collect()
}

/// Returns the rows of 16 ABX trials, of which 11 are answered correctly.
fn abx_rows(time: impl Fn(usize) -> usize) -> Vec<String> {
    let answer = |trial: usize| if trial % 3 == 1 { "incorrect" } else { "correct" };
    (0..16).map(|trial| format!("clip,reference,codec,{},{}", answer(trial), time(trial))).collect()
}

fn score(found: &Value) -> [u64; 2] {
    ["correct", "n"].map(|key| found["conditions"]["codec"][key].as_u64().unwrap())
}

fn has_note(found: &Value, part: &str) -> bool {
    found["notes"].as_array().unwrap().iter().any(|note| note.as_str().unwrap().contains(part))
}

#[test]
fn an_abx_submission_counts_once() {
    let (rows, others) = (abx_rows(|trial| 4000 + 37 * trial), abx_rows(|trial| 9000 + trial));
    let named = format!("session_test_id,listener,{ABX}\n{}", sent("k,", &rows));
    let anonymous = format!("session_test_id,{ABX}\n{}", sent("", &rows));
    let noted = (named.clone() + &sent("k,k,", &rows)).replacen("comment\n", "comment,seen\n", 1);
    let noted = noted.replacen(",\n", ",,yes\n", 16).replace(",\n", ",,\n");
    let insert = |line: &str| {
        let mut cells: Vec<_> = line.split(',').collect();
        cells.insert(8, "seen");
        cells.join(",") + "\n"
    };
    let thrice = named.clone() + &sent("k,k,", &rows) + &sent("k,k,k,", &rows);
    let inserted: String = thrice.lines().map(insert).collect();
    let untimed = sent("k,", &abx_rows(|_| 9000));
    let mut sorted = [rows.clone(), rows.clone()].concat();
    sorted.sort();
    for (text, expected) in [
        (named.clone() + &sent("k,", &rows), [11, 16]),
        // Each press of webMUSHRA's Send button adds the questionnaire's cells again, perhaps edited.
        (named.clone() + &sent("k,k,", &rows) + &sent("k,k,kay,", &rows), [11, 16]),
        // In the next three cases a spreadsheet has reformatted the first submission's times,
        // appended a column, or inserted a column.
        (named.replace(",\n", ".0,\n") + &sent("k,k,", &rows), [11, 16]),
        (noted, [11, 16]),
        (inserted, [11, 16]),
        (anonymous.clone() + &sent("", &rows), [11, 16]),
        (anonymous.clone() + &sent("", &others).repeat(2), [22, 32]),
        (anonymous.clone() + &sent("", &others) + &sent("", &rows), [22, 32]),
        (format!("session_test_id,listener,{ABX}\n{untimed}{untimed}"), [11, 16]),
        (format!("session_test_id,listener,{ABX}\n{}", sent("k,", &sorted)), [11, 16]),
    ] {
        let found = analyse(&text);
        assert!(score(&found) == expected && has_note(&found, "given twice"), "{text}");
    }
    let p = analyse(named.clone() + &sent("k,", &rows))["conditions"]["codec"]["p"].as_f64();
    assert!((p.unwrap() - 6885.0 / 65_536.0).abs() < 1e-12);

    let edited = Folder::with("r.csv", named.clone() + &sent("k,k,", &others));
    edited.refuse(&["analyse", "r.csv"], "line 18");

    let always_right = vec!["clip,reference,codec,correct,9000".to_owned(); 16];
    for (text, expected) in [
        (named.clone() + &sent("k,", &others), [22, 32]),
        (named.clone() + &sent("j,", &rows), [22, 32]),
        (named.clone() + &sent("k,", &rows[..1]), [12, 17]),
        // Only a listener's second submission arrived, so its doubled questionnaire cells mark no
        // duplicate.
        (named + &sent("j,j,", &others), [22, 32]),
        (format!("session_test_id,{ABX}\n{}", sent("", &always_right)), [16, 16]),
    ] {
        let found = analyse(&text);
        assert!(score(&found) == expected && !has_note(&found, "twice"), "{text}");
    }
}

#[test]
fn a_graded_submission_counts_once() {
    let (bs1116, mushra) = (fixture("bs1116-synthetic.csv"), fixture("mushra-synthetic.csv"));
    let old_mushra = mushra.replace("session_uuid", "email");
    for (text, listener) in
        [(bs1116, "synthetic-8"), (mushra, "synthetic-05"), (old_mushra, "synthetic-05")]
    {
        let own: String = text.split_inclusive('\n').filter(|row| row.contains(listener)).collect();
        let (once, twice) = (analyse(&text), analyse(text.clone() + &own));
        assert_eq!(
            (&twice["conditions"], &twice["listeners"]),
            (&once["conditions"], &once["listeners"])
        );
        assert!(has_note(&twice, &format!("{} rows given twice", own.lines().count())));
    }
}

/// Returns each listener's rows for `pages` items drawn from `pool` items. Every seventh listener
/// underrates the hidden reference.
fn drawn(listeners: usize, pages: usize, pool: usize) -> Vec<Vec<String>> {
    let mut random = fastrand::Rng::with_seed(3);
    let rows = |listener: usize| {
        let mut items: Vec<_> = (0..pool).collect();
        random.shuffle(&mut items);
        let page = |item: &usize| {
            let (time, reference) =
                (random.u32(9000..90_000), if listener % 7 == 1 { 60 } else { 100 });
            let scores = [("reference", reference), ("anchor70", 50), ("codec", random.u8(60..90))];
            scores.map(|(stimulus, score)| format!("item{item},{stimulus},{score},{time}"))
        };
        items[..pages].iter().flat_map(page).collect()
    };
    (0..listeners).map(rows).collect()
}

fn old_file(panel: &[Vec<String>], age: impl Fn(usize) -> usize) -> String {
    let rows = panel.iter().enumerate().map(|(n, rows)| sent(&format!("{},", age(n)), rows));
    format!("session_test_id,age,{OLD_MUSHRA}\n{}", rows.collect::<String>())
}

#[track_caller]
fn assert_as_with_ids(found: &Value, panel: &[Vec<String>]) {
    let rows = panel.iter().enumerate().map(|(n, rows)| sent(&format!("u{n},"), rows));
    let truth = analyse(format!("{HEADER}\n{}", rows.collect::<String>()));
    for key in ["listeners", "excluded"] {
        assert_eq!(
            found[key].as_array().unwrap().len(),
            truth[key].as_array().unwrap().len(),
            "{key}"
        );
    }
    for pointer in ["/conditions/codec/mean", "/conditions/reference/mean", "/comparisons/0/t"] {
        let [found, truth] =
            [found, &truth].map(|json| json.pointer(pointer).unwrap().as_f64().unwrap());
        assert!((found - truth).abs() < 1e-9, "{pointer}");
    }
}

#[test]
fn forty_listeners_who_drew_ten_items_each_are_found() {
    for pool in [10, 12, 21, 100] {
        let panel = drawn(40, 10, pool);
        for age in
            [|_| 30, |n| 20 + n / 2 % 3, |n| 20 + n % 2, |n| 20 + n] as [fn(usize) -> usize; 4]
        {
            let found = analyse(old_file(&panel, age));
            assert_as_with_ids(&found, &panel);
            assert_eq!(found["excluded"].as_array().unwrap().len(), 6);
            assert!(has_note(&found, "Found 40 listeners"));
        }
    }
}

#[test]
fn training_pages_mark_where_listeners_start() {
    let mut panel = drawn(3, 4, 1000);
    panel[2].truncate(9);
    let trained =
        panel.iter().map(|rows| [&["training,codec,50,1".to_owned()], &rows[..]].concat());
    assert_as_with_ids(&analyse(old_file(&trained.collect::<Vec<_>>(), |_| 30)), &panel);
}

#[test]
fn where_the_rows_leave_doubt_the_pages_are_asked_for() {
    for panel in [drawn(4, 10, 5000), drawn(6, 6, 200)] {
        let folder = Folder::with("r.csv", old_file(&panel, |_| 30));
        folder.refuse(&["analyse", "r.csv"], "--pages-per-listener N");
        folder.refuse(&["analyse", "r.csv", "--pages-per-listener", "7"], "7 does not fit");
        let pages = (panel[0].len() / 3).to_string();
        assert_as_with_ids(&folder.json(&["r.csv", "--pages-per-listener", &pages]), &panel);
    }
    let two = format!("session_test_id,{OLD_MUSHRA}\n{}", sent("", &drawn(2, 5, 5000).concat()));
    Folder::with("r.csv", two).refuse(&["analyse", "r.csv"], "the rows allow: 1, 2, 5, 10");
    let mut sorted = drawn(8, 4, 4).concat();
    sorted.sort();
    Folder::with("r.csv", old_file(&[sorted], |_| 30)).refuse(&["analyse", "r.csv"], "sorted");
}

#[test]
fn a_rare_name_is_not_taken_for_a_slip() {
    let mut rows = drawn(1, 4, 4).remove(0);
    rows.retain(|row| !row.contains("anchor70") || row.starts_with("item0"));
    rows.extend(["item0,anchor35,20,1", "item1,codecs,70,1", "item9,codec,70,1"].map(String::from));
    let found = analyse(format!("{HEADER}\n{}", sent("u,", &rows)));
    assert!(!has_note(&found, "misspelt"), "{}", found["notes"]);
    assert_eq!(found["conditions"]["anchor35"]["n"], json!(1));
}

#[test]
fn a_file_past_a_limit_is_refused() {
    let folder = Folder::with("rows.csv", format!("{HEADER}\n{}", "a\n".repeat(250_001)));
    folder.refuse(&["analyse", "rows.csv"], "line 250002: more than the 250000 rows");
    std::fs::write(folder.path("cells.csv"), ",".repeat(8_000_001)).unwrap();
    folder.refuse(&["analyse", "cells.csv"], "8000000 cells");
    std::fs::File::create(folder.path("large.csv")).unwrap().set_len(300 << 20).unwrap();
    folder.refuse(&["analyse", "large.csv"], "32 MiB");
    let error = lapstrake::listening::AbxResult::load(folder.path("large.csv")).unwrap_err();
    assert!(error.to_string().contains("32 MiB"));
    if cfg!(unix) {
        folder.refuse(&["analyse", "/dev/zero"], "32 MiB");
    }
}
