//! Tests the backups. No command may destroy a file that Lapstrake did not write, or one that
//! cannot be made again.

use std::fs;
use std::process::Command;

use crate::support::*;

/// Creates WAV files with these names, each holding different noise.
fn with_takes(names: &[&str]) -> Sandbox {
    let sandbox = Sandbox::new();
    for (name, seed) in names.iter().zip(1..) {
        fs::create_dir_all(sandbox.path(name).parent().unwrap()).unwrap();
        sandbox.put_audio(name, RATE, &[noise(seed, 0.1, 9000)]);
    }
    sandbox
}

/// Checks that the command replaces the file `name`, keeps its old contents as `backup`, and warns
/// of that.
#[track_caller]
fn assert_backs_up(sandbox: &Sandbox, command: &str, name: &str, backup: &str) {
    let old = sandbox.bytes(name);
    let said = sandbox.ok(command).1;
    assert!(sandbox.bytes(backup) == old && sandbox.bytes(name) != old, "`{command}`");
    assert_says(&said, &["warning: ", "the old ", backup]);
}

/// Checks that the command replaces the file `name` without making a backup or any other file.
#[track_caller]
fn assert_replaces(sandbox: &Sandbox, command: &str, name: &str) {
    let (old, names) = (sandbox.bytes(name), sandbox.names());
    let said = sandbox.ok(command).1;
    assert!(sandbox.bytes(name) != old && !said.contains("the old"), "`{command}`: {said}");
    assert_eq!(sandbox.names(), names, "`{command}`");
}

/// Returns a command for each kind of file that Lapstrake writes, with the name of the file that it
/// writes. A different `bank` gives every file different contents.
fn writers(bank: &str) -> Vec<(String, &'static str)> {
    [
        ("render in.wav out.wav", "out.wav"),
        ("render in.wav out.aiff", "out.aiff"),
        ("render in.wav out.flac", "out.flac"),
        ("render in.wav --out-dir . --out-type flac", "in.flac"),
        ("render in.wav spare.wav --save-preset out.toml", "out.toml"),
        ("inspect in.wav --out out.png", "out.png"),
        ("analyse in.wav out.npz", "out.npz"),
    ]
    .map(|(command, name)| (format!("{command} --set bank={bank} --set path=bank"), name))
    .into_iter()
    .chain([("synthesise out.npz back.wav".to_owned(), "back.wav")])
    .collect()
}

#[test]
fn every_command_keeps_a_foreign_or_edited_file_and_replaces_its_own() {
    let sandbox = with_takes(&["in.wav"]);
    for (command, name) in writers("mdct") {
        sandbox.put(name, "somebody's work");
        assert_backs_up(&sandbox, &command, name, &format!("{name}.bak"));
    }
    for (command, name) in writers("mp3") {
        assert_replaces(&sandbox, &command, name);
    }
    for (command, name) in writers("mdct") {
        let mut edited = sandbox.bytes(name);
        let place = edited.len() / 3;
        edited[place] ^= 1;
        sandbox.put(name, edited);
        assert_backs_up(&sandbox, &command, name, &format!("{name}.2.bak"));
    }
    for (command, name) in writers("mp3") {
        sandbox.put(name, "not wanted");
        assert_replaces(&sandbox, &format!("{command} --force"), name);
    }
}

#[test]
fn a_glob_of_two_takes_loses_neither() {
    assert_backs_up(
        &with_takes(&["a.wav", "b.wav"]),
        "render a.wav b.wav -q",
        "b.wav",
        "b.wav.bak",
    );
}

#[test]
fn a_glob_of_two_earlier_outputs_loses_neither() {
    let sandbox = with_takes(&["in.wav"]);
    sandbox.ok("render in.wav a.wav --preset telephone");
    sandbox.ok("render in.wav b.wav");
    assert_backs_up(&sandbox, "render a.wav b.wav", "b.wav", "b.wav.bak");
}

#[test]
fn a_script_of_two_steps_may_run_again_on_any_take() {
    let sandbox = with_takes(&["1.wav", "2.wav"]);
    // The intermediate file starts empty, as `mktemp` would create it.
    sandbox.put("step.wav", "");
    assert_replaces(&sandbox, "render 1.wav step.wav", "step.wav");
    sandbox.ok("render step.wav out.wav");
    assert_replaces(&sandbox, "render 2.wav step.wav", "step.wav");
    assert_replaces(&sandbox, "render step.wav out.wav", "out.wav");
}

#[test]
fn a_folder_may_be_rendered_again_in_place_and_elsewhere() {
    let sandbox = with_takes(&["in/a.wav", "in/b.wav"]);
    for folder in ["out", "in", "out", "in"] {
        let said = sandbox.ok(&format!("render in --out-dir {folder} --preset telephone -q")).1;
        assert_eq!((&*said, fs::read_dir(sandbox.path(folder)).unwrap().count()), ("", 2));
    }
}

#[test]
fn the_render_of_an_mp3_keeps_its_master() {
    let sandbox = with_takes(&["song.wav"]);
    sandbox.put("song.mp3", fixture("audio/gapless.mp3"));
    assert_backs_up(&sandbox, "render song.mp3 --out-dir .", "song.wav", "song.wav.bak");
    assert_says(&sandbox.ok("render . --out-dir out").1, &["2 of 2 files"]);
}

#[test]
fn an_earlier_output_is_kept_if_this_run_reads_or_writes_it_too() {
    let sandbox = with_takes(&["in.wav", "room.wav"]);
    for (flag, backup) in [("--noise", "out.wav.bak"), ("--sidechain", "out.wav.2.bak")] {
        sandbox.ok("render room.wav out.wav");
        let command = format!("render in.wav out.wav {flag} ./out.wav");
        assert_backs_up(&sandbox, &command, "out.wav", backup);
    }
    sandbox.ok("render in.wav both.toml --save-preset both.toml --set mix=10");
    assert_says(&sandbox.ok("presets ./both.toml.bak").0, &["mix = \"10 %\""]);
}

#[test]
fn an_output_whose_tags_another_program_edited_is_kept() {
    let sandbox = with_takes(&["in.wav"]);
    sandbox.ok("render in.wav out.flac");
    let mut tagger = Command::new("metaflac");
    tagger.arg("--set-tag=TITLE=Keep").arg(sandbox.path("out.flac"));
    assert!(tagger.status().expect("install flac").success());
    assert!(sandbox.bytes("out.flac").windows(15).any(|text| text == b"Lapstrake mark1"));
    assert_backs_up(&sandbox, "render in.wav out.flac", "out.flac", "out.flac.bak");
}

#[test]
fn a_file_with_the_first_version_of_the_mark_is_known() {
    let sandbox = with_takes(&["in.wav"]);
    // The mark's checksum was computed with Python's `zlib.crc32`, over the whole file except the
    // checksum's own eight digits.
    sandbox.put("out.toml", "mix = 10\n# Lapstrake mark1 001 359d5a74\n");
    sandbox.put("out.wav", "");
    assert_replaces(&sandbox, "render in.wav out.wav --save-preset out.toml", "out.toml");
}

#[test]
fn a_render_that_fails_moves_nothing() {
    let sandbox = with_takes(&["out.wav"]);
    sandbox.put("in.mp3", &fixture("audio/gapless.mp3")[..5000]);
    sandbox.fails("render in.mp3 out.wav", &["cut short"]);
}

#[test]
fn a_name_of_the_greatest_length_has_a_backup() {
    let name = format!("{}.wav", "n".repeat(251));
    let (sandbox, backup) = (with_takes(&["in.wav", &name]), format!("{}.bak", &name[..240]));
    assert_backs_up(&sandbox, &format!("render in.wav {name}"), &name, &backup);
}

#[cfg(unix)]
mod unix {
    use std::os::unix::fs::symlink;

    use super::*;

    #[test]
    fn another_name_for_the_input_does_not_make_a_render_in_place() {
        let sandbox = with_takes(&["take.wav"]);
        fs::hard_link(sandbox.path("take.wav"), sandbox.path("hard.wav")).unwrap();
        assert_backs_up(&sandbox, "render take.wav hard.wav", "hard.wav", "hard.wav.bak");
        symlink("take.wav", sandbox.path("latest.wav")).unwrap();
        assert_backs_up(&sandbox, "render take.wav latest.wav", "take.wav", "take.wav.bak");
        assert_backs_up(&sandbox, "render latest.wav take.wav", "take.wav", "take.wav.2.bak");
        assert!(sandbox.path("latest.wav").is_symlink());
    }

    #[test]
    fn a_link_to_a_missing_file_is_followed_and_its_name_is_not_free() {
        let sandbox = with_takes(&["in.wav", "out.wav"]);
        symlink("away.wav", sandbox.path("out.wav.bak")).unwrap();
        assert_backs_up(&sandbox, "render in.wav out.wav", "out.wav", "out.wav.2.bak");
        sandbox.ok("render in.wav out.wav.bak");
        assert!(sandbox.path("out.wav.bak").is_symlink() && sandbox.path("away.wav").is_file());
    }

    #[test]
    fn a_take_that_was_rendered_in_place_is_kept_where_the_disk_has_attributes() {
        let sandbox = with_takes(&["song.wav", "other.wav"]);
        let has_attributes = xattr::set(sandbox.path("other.wav"), "user.test", b"1").is_ok();
        for _ in 0..2 {
            assert_replaces(&sandbox, "render song.wav song.wav --preset telephone", "song.wav");
        }
        match has_attributes {
            true => {
                assert_backs_up(&sandbox, "render other.wav song.wav", "song.wav", "song.wav.bak")
            }
            false => assert_replaces(&sandbox, "render other.wav song.wav", "song.wav"),
        }
    }
}
