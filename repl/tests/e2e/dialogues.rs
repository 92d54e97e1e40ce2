//! The REPL on piped input.

use std::fs::File;
use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use insta::assert_snapshot;

use crate::support::{COIN, Folder};

/// The input, and then the answers and errors in the order in which they came.
fn dialogue(input: &str) -> String {
    let folder = Folder::with(&[("input", input)]);
    let answers = File::create(folder.path("answers")).unwrap();
    let mut command = folder.command(&["repl", "--timeout", "600"]);
    command.stdin(File::open(folder.path("input")).unwrap()).stderr(answers.try_clone().unwrap());
    let status = command.stdout(answers).status().unwrap();
    format!("{input}\n----\n{}[exit {}]", folder.read("answers"), status.code().unwrap())
}

#[test]
fn a_proof_step_by_step() {
    assert_snapshot!(dialogue(&format!(
        "{COIN}lemma fair:
  1/2 <= wp(flip, x)
unfolding flip_def
undo
apply (rule wp_validD)
goals
undo 1
by auto
thm fair flip_def
undo lemma
thm fair"
    )));
}

#[test]
fn mistakes_leave_the_proof_as_it_was() {
    assert_snapshot!(dialogue(&format!(
        "{COIN}lemma fair: wp(flip, x) = 1/2
by health
by (rule missing)
goals
auto
udno
by auto
lemma wrong: wp(flip, x) = 1
by auto
undo lemma
lemma unfinished: true"
    )));
}

#[test]
fn a_calculation_shows_its_facts() {
    assert_snapshot!(dialogue(
        "param n : nat
lemma it: assumes 3 < n shows 1 < n
proof
have 1 <= 3 by simp
also note assms
finally show 1 < n
by simp
qed"
    ));
}

#[test]
fn looking_things_up() {
    assert_snapshot!(dialogue(
        "imports Monty
find healthy hide
find missed
find (door(prize)) wp_
find nothing_like_this
rules wp_scale
rules health
thm wp_scale[where c = 1/2, OF wp_hide, simplified]
eval wp(monty(true), [wins])
eval [wins] at guess = 1, prize = 1
distribution guess after {hide; guess := prize}
help simp
help smip"
    ));
}

#[test]
fn piped_input_exits_as_check_does() {
    let cases = [
        ("lemma a: true by simp", 0),
        ("lemma a: true sorry", 1),
        ("lemma a: false\nby auto\nlemma b: true by simp", 1),
        ("lemma a: 1 = 1\nproof\nhave false by simp\nshow 1 = 1 by simp\nqed", 1),
        ("lemma a: 1 = 1 proof have false by simp show 1 = 1 by simp qed", 1),
        ("lemma a: true by simp\nlemma b: unknown by simp", 2),
        (
            "var done : bool\nprogram a\n{\n  skip;\n  done := true\n}\ndef n := 1\n + 1\nlemma a:\n n\n = 2\nby\nsimp",
            0,
        ),
    ];
    for (text, code) in cases {
        let folder = Folder::with(&[("T.pthy", text)]);
        let (checked, piped) = (folder.run(&["check", "T.pthy"]), folder.pipe(&[], text));
        assert_eq!((checked.code, piped.code), (code, code), "{text}\n{checked}\n{piped}");
        assert!(!piped.stdout.contains("pgcl>"));
    }
}

#[test]
fn a_program_that_waits_for_each_answer_gets_it() {
    let mut command = Folder::with(&[]).command(&[]);
    command.current_dir(std::env::temp_dir()).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut prover = command.spawn().unwrap();
    let mut input = prover.stdin.take().unwrap();
    let mut answers = BufReader::new(prover.stdout.take().unwrap()).lines().map(Result::unwrap);
    for (question, answer) in [("eval 1 + 1", "2"), ("def n := 3\neval n", "3")] {
        writeln!(input, "{question}").unwrap();
        assert_eq!(answers.next().unwrap(), answer);
    }
    drop(input);
    assert!(prover.wait().unwrap().success());
}

#[test]
fn what_is_saved_checks() {
    let folder = Folder::with(&[]);
    let input = format!(
        "{COIN}lemma fair: wp(flip, x) = 1/2
by health
unfolding flip_def
undo
by auto
lemma later: wp(flip, 1) = 1 sorry
lemmas alias = later
lemma names_it: true using later by simp
lemma blocks: true proof show true by simp qed
lemma open: false
save my coins"
    );
    let run = folder.pipe(&[], input);
    assert!(run.stdout.contains("saved 2 lemmas to my coins.pthy"), "{run}");
    assert_snapshot!(folder.read("my coins.pthy"));
    let checked = folder.run(&["check", "my coins.pthy", "--json"]);
    assert_eq!(checked.verdicts(), ["fair proved", "blocks proved"]);
    checked.assert_success();
}

#[test]
fn saving_replaces_a_file_only_when_told_to() {
    let folder = Folder::with(&[("T.pthy", "# mine")]);
    folder.pipe(&[], "var x : nat\nsave T.pthy").assert_error("T.pthy exists");
    assert_eq!(folder.read("T.pthy"), "# mine");
    folder.pipe(&[], "var x : nat\nsave! T.pthy").assert_success();
    assert_eq!(folder.read("T.pthy"), "theory T\n\nvar x : nat\n");
    folder.pipe(&[], "imports T\nsave! T.pthy").assert_error("cycle");
    folder.pipe(&[], "save nowhere/T.pthy").assert_error("cannot write");
}

#[test]
fn nothing_is_saved_that_would_not_check() {
    let folder = Folder::with(&[
        ("a/A.pthy", "imports B  lemma user: x = x by (rule same)"),
        ("a/B.pthy", "var x : nat  lemma same: x = x by simp"),
        ("b/B.pthy", "var y : nat"),
    ]);
    for (input, file, complaint) in [
        ("imports Monty", "Monty.pthy", "would hide the shipped Monty.pthy"),
        ("var x : nat", "x.pgcl", "would be read as a program"),
        ("load a/A.pthy", "b/A.pthy", "`imports B` would not work in b/A.pthy"),
    ] {
        folder.pipe(&[], format!("{input}\nsave {file}")).assert_error(complaint);
        assert!(!folder.path(file).exists());
    }
    folder.write("b/B.pthy", folder.read("a/B.pthy"));
    folder.pipe(&[], "load a/A.pthy\nsave b/A.pthy").assert_success();
    assert_eq!(folder.run(&["check", "b/A.pthy", "--json"]).verdicts(), ["user proved"]);
}

#[test]
fn long_failures_and_errors_are_wrapped() {
    let names: Vec<String> = (0..30).map(|it| format!("v{it}")).collect();
    let (list, sum) = (names.join(", "), names.join("\n + "));
    let input = format!("var {list} : nat\ndef d := 1 / ({sum})\nlemma l: 0 < {sum}\nby auto");
    let run = Folder::with(&[]).pipe(&[], input);
    run.assert_error("division by zero");
    assert!(run.stdout.contains("false when"), "{run}");
    assert!(run.to_string().lines().all(|line| line.chars().count() <= 100), "{run}");
}

#[test]
fn a_loaded_file_can_be_continued() {
    let text = format!("theory T {COIN}lemma wrong: false by auto lemma fair: wp(flip, x) = 1/2");
    let folder = Folder::with(&[("in/T.pthy", &text)]);
    let run = folder.pipe(&["repl", "in/T.pthy"], "by auto");
    assert!(run.code == 1 && run.stdout.contains("proved   fair"), "{run}");
    assert_eq!(run.stdout, folder.pipe(&[], "load in/T.pthy\nby auto").stdout);
}

#[test]
fn the_examples_in_the_help_work() {
    let folder = Folder::with(&[]);
    let overview = folder.pipe(&[], "help").stdout;
    let table = overview.split("\n\n").find(|part| part.starts_with("Declarations")).unwrap();
    let topics: Vec<&str> = table.lines().flat_map(|line| line[14..].split(' ')).collect();
    assert!(topics.len() > 50);
    for topic in topics {
        let folder = Folder::with(if topic == "load" { &[("Coins.pthy", COIN)] } else { &[] });
        let help = folder.pipe(&[], format!("help {topic}")).stdout;
        let run =
            folder.pipe(&["repl", "--timeout", "600"], help.split_once("Example:").unwrap().1);
        assert_eq!(run.code, i32::from(["sorry", "oops"].contains(&topic)), "{help}\n{run}");
    }
}
