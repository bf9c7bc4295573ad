//! Tests that results which went through a spreadsheet give the same figures, or an error that
//! names the line and the cause.

use crate::command::{Folder, HEADER, analyse, fixture};

fn map_lines(text: &str, change: impl Fn(&str) -> String) -> String {
    text.lines().map(|line| change(line) + "\n").collect()
}

#[test]
fn every_spelling_of_a_file_gives_the_same_result() {
    for name in ["mushra", "bs1116", "paired"] {
        let text = fixture(&format!("{name}-synthetic.csv"));
        let (header, rows) = text.split_once('\n').unwrap();
        let european = text.replace(',', ";").replace('.', ",");
        let windows =
            format!("\u{feff}sep=;\nResults, \"final\n;;;\n{european};;;\n").replace('\n', "\r\n");
        let reversed = |line: &str| line.rsplit(',').collect::<Vec<_>>().join(",");
        let variants: [(&str, Vec<u8>); 14] = [
            ("byte-order mark", format!("\u{feff}{text}").into()),
            ("semicolons and decimal commas", european.clone().into()),
            ("tabs", text.replace(',', "\t").into()),
            (
                "UTF-16LE, a title, CRLF",
                windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            ),
            ("UTF-16BE with no mark", text.encode_utf16().flat_map(u16::to_be_bytes).collect()),
            ("CR", text.replace('\n', "\r").into()),
            ("empty rows", text.replace('\n', "\n\n,,,\n").into()),
            ("header case", format!("{}\n{rows}", header.to_uppercase().replace('_', " ")).into()),
            (
                "value case",
                text.replace(",reference,", ",Reference,")
                    .replace("anchor", "ANCHOR")
                    .replace("correct", "CORRECT")
                    .into(),
            ),
            (
                "all quoted",
                map_lines(&text, |line| {
                    format!("\"{}\"", line.replace(',', "\",\"").replace('.', ","))
                })
                .into(),
            ),
            ("padding", map_lines(&text, |line| format!(",{},,", line.replace(',', " , "))).into()),
            ("no empty last cell", text.replace(",\n", "\n").into()),
            ("columns reversed", map_lines(&text, reversed).into()),
            (
                "Latin-1 comments",
                text.replace(",\n", ",caf~\n")
                    .bytes()
                    .map(|b| if b == b'~' { 0xE9 } else { b })
                    .collect(),
            ),
        ];
        let expected = analyse(&text);
        for (variant, bytes) in variants {
            assert!(analyse(bytes) == expected, "{name}: {variant}");
        }
    }
}

#[test]
fn any_questionnaire_may_stand_before_the_ratings() {
    let text = fixture("mushra-synthetic.csv");
    let longer = text.replace("session_test_id,", "session_test_id,rating_score,remarks,").replace(
        "synthetic-panel,",
        "synthetic-panel,3,\"two\nlines; with \"\"quotes\"\", and more\",",
    );
    assert!(analyse(longer) == analyse(&text));
    assert_eq!(analyse(text.replacen("age", "listener", 1))["listeners"][2]["name"], "22");
}

#[test]
fn a_fault_is_given_with_its_line_and_cause() {
    for (row, cause) in [
        (&b"t,u,i,b,good,1,\n"[..], "line 6: `rating_score` is `good`, which is no number"),
        (b"t,u,i,b,NaN,1,\n", "line 6: `rating_score` is `NaN`, which is no number"),
        (b"t,u,i,b,101,1,\n", "line 6: `rating_score` is `101`, outside the scale of 0 to 100"),
        (b"t,u,i,b,,1,\n", "line 6: `rating_score` is empty"),
        (b"t,,i,b,50,1,\n", "line 6: `session_uuid` is empty"),
        (b"t,u,i,b,85,5,1,\n", "line 6: 8 cells under 7 column names"),
        (
            b"t,u,i,caf\xE9,50,1,\n",
            "line 6: `rating_stimulus` is `caf\u{fffd}`, which is not UTF-8",
        ),
        (
            b"t,u,i,A,51,1,\n",
            "line 6: this session already rated \"a\" in \"i\" otherwise, on line 3",
        ),
        (b"t,u,i,b,50,1,\"open\nt,u,i,c,50,1,\n", "line 6: a quotation mark opens"),
        (b"t,u,i,b,8", "line 6: the file is cut short"),
        (b"trial_id,rating_score\n", "line 6: a second header"),
    ] {
        let start = format!("Title\r\n{HEADER}\r\nt,u,i,a,50,1,\"two\r\nlines\"\r\n\r\n");
        let folder = Folder::with("r.csv", [start.as_bytes(), row].concat());
        folder.refuse(&["analyse", "r.csv"], &format!("r.csv: {cause}"));
    }
}

#[test]
fn other_files_are_named_for_what_they_are() {
    for (contents, cause) in [
        ("", "the file is empty"),
        (HEADER, "line 1: there are no rows"),
        ("a,b\n1,2\n", "no header line with a column `trial_id`"),
        ("trial_id,rating_stimulus\ni,a\n", "line 1: there is no column `rating_score`"),
        ("trial_id,stimuli_rating\ni,3\n", "no MUSHRA, BS.1116 or ABX results"),
        ("PK\u{3}\u{4}\0\0", "save the sheet as CSV"),
        ("RIFF\0\0\0\0WAVE", "binary"),
    ] {
        Folder::with("r.csv", contents).refuse(&["analyse", "r.csv"], cause);
    }
}

#[test]
fn one_name_in_two_encodings_is_one_condition_and_a_stray_spelling_is_noted() {
    let text = fixture("mushra-synthetic.csv").replace("mclt", "caf\u{e9}");
    assert!(
        analyse(text.replacen("caf\u{e9}", "cafe\u{301}", 1))["conditions"]["cafe\u{301}"]["n"]
            == 98
    );
    let stray = analyse(text.replacen("caf\u{e9}", "cafe.", 1));
    assert_eq!(stray["notes"][0], "`cafe.` is in one row only; is it misspelt?");
}
