//! Files as editors save them.

use crate::support::{COIN, Folder, check};

#[test]
fn every_encoding_gives_the_same_result_in_a_file_and_in_a_pipe() {
    let clean = format!("# café\n{COIN}lemma fair:\n  wp(flip, «x = 1») = 1/2\n  by auto\n");
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
    let variants: [Vec<u8>; 8] = [
        format!("\u{feff}{clean}").into(),
        clean.replace('\n', "\r\n").into(),
        clean.replace('\n', "\r").into(),
        clean.replace('\n', "\u{2028}").into(),
        clean.replace(' ', "\u{a0}").into(),
        clean.chars().map(|character| character as u8).collect(),
        utf16(&format!("\u{feff}{clean}"), u16::to_le_bytes),
        utf16(&clean, u16::to_be_bytes),
    ];
    let folder = Folder::with(&[]);
    let results = |bytes: &[u8]| {
        folder.write("T.pthy", bytes);
        [folder.run(&["check", "T.pthy"]), folder.pipe(&[], bytes)].map(|run| run.to_string())
    };
    let expected = results(clean.as_bytes());
    assert!(expected.iter().all(|run| run.contains("proved") && run.ends_with("[exit 0]")));
    for variant in variants {
        assert_eq!(results(&variant), expected);
    }
}

#[test]
fn both_spellings_of_an_accented_letter_are_one_name() {
    check("var \u{e9} : nat  lemma it: e\u{301} = \u{e9} by simp", &[]).assert_success();
}

#[test]
#[cfg(unix)]
fn a_file_name_stays_text() {
    let name = "a\"\x1b[2J.pgcl";
    let folder = Folder::with(&[(name, "// ARGS: --post x --pre 1\nnat x;\nx := 1")]);
    assert_eq!(folder.run(&["check", ".", "--json"]).json()[0]["file"], format!("./{name}"));
    let run = crate::support::Run::of(folder.command(&["check", "."]).env("CLICOLOR_FORCE", "1"));
    assert!(run.code == 0 && !run.stdout.contains("\x1b[2J"), "{run}");
}

#[test]
#[cfg(unix)]
fn a_file_name_starts_no_line() {
    let folder = Folder::with(&[
        ("a\nforged.pgcl", "// ARGS: --post x --pre 0\nnat x;\nx := 1"),
        ("b\nforged.pthy", "lemma it: true by health"),
        ("c\nforged.pthy", "lemma"),
    ]);
    let run = folder.run(&["check", ".", "d\nforged.pthy"]);
    run.assert_error("cannot read d forged.pthy");
    assert!(run.to_string().lines().all(|line| !line.trim_start().starts_with("forged")), "{run}");
}
