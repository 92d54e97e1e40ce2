//! Many files and lemmas at once, and output that cannot be written.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use crate::support::{COIN, Folder, Run, SLOW, SLOW_STEP};

const TRUE: &str = "lemma yes: true by simp";

/// Lemmas of which some use earlier ones and some are false.
fn lemmas(count: usize) -> String {
    let lemma = |number: usize| match number % 3 {
        0 => format!("lemma l{number}: wp(flip, x) < {} by auto\n", number % 2),
        1 => format!("lemma l{number}: wp(flip, x) < 2 using l{} by simp\n", number - 1),
        _ => format!("lemma l{number}: x < x + {number} by simp\n"),
    };
    COIN.to_owned() + &(0..count).map(lemma).collect::<String>()
}

#[test]
fn output_and_trace_do_not_depend_on_the_jobs() {
    let user = "imports A lemma user: wp(flip, x) < 1 by (rule l3)";
    let folder = Folder::with(&[("A.pthy", &lemmas(30)), ("B.pthy", user), ("C.pthy", &lemmas(9))]);
    let run = |jobs| {
        let run = folder.run(&["check", ".", "--jobs", jobs, "--trace", "trace"]);
        (run.to_string(), folder.read("trace"))
    };
    let alone = run("1");
    assert!(alone.0.contains("40 lemmas"), "{}", alone.0);
    assert_eq!(alone, run("2"));
    assert_eq!(alone, run("7"));
}

#[test]
fn folders_are_searched_in_order_and_each_file_once() {
    let program = "// ARGS: --post x --pre 1\nnat x;\nx := 1";
    let folder = Folder::with(&[
        ("my work/b.PTHY", TRUE),
        ("my work/a/deep.pgcl", program),
        ("my work/notes.txt", "not a theory"),
        ("my work/.hidden/c.pthy", "not a theory"),
    ]);
    let run = folder.run(&["check", "my work", "my work/b.PTHY", "--json"]);
    assert_eq!(run.verdicts(), ["deep proved", "yes proved"]);
    run.assert_success();
}

#[test]
fn a_bad_file_does_not_stop_the_others() {
    let folder = Folder::with(&[("A.pthy", "lemma"), ("B.pthy", TRUE)]);
    let run = folder.run(&["check", "A.pthy", "Missing.pthy", "B.pthy", "--json"]);
    assert_eq!(run.verdicts(), ["yes proved"]);
    run.assert_error("A.pthy:1:6");
    run.assert_error("cannot read Missing.pthy");
}

#[test]
fn a_wrong_call_is_an_error() {
    let folder = Folder::with(&[("empty/notes.txt", ""), ("A.pthy", TRUE)]);
    folder.run(&["check", "empty"]).assert_error("there is no .pthy or .pgcl file in empty");
    folder.run(&["check"]).assert_error("<PATH>");
    folder.run(&["check", "A.pthy", "--jobs", "0"]).assert_error("--jobs");
    folder.run(&["check", "A.pthy", "--timeout", "-1"]).assert_error("a positive number");
    folder.run(&["check", "--trace", "A.pthy", "empty"]).assert_error("looks like one to check");
    folder.run(&["check", "A.pthy", "--post", "x"]).assert_error("are for .pgcl files");
    folder.run(&["A.pthy"]).assert_error("`pgcl check A.pthy` or `pgcl repl A.pthy`");
    assert_eq!(folder.read("A.pthy"), TRUE);
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let folder = Folder::with(&[("A.pthy", &lemmas(30))]);
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let run = Run::of(folder.command(&["check", "A.pthy", "--trace", "trace"]).stdout(writer));
    assert_eq!((run.code, run.stderr.as_str()), (2, ""));
    assert!(!folder.path("trace").exists());
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    let folder = Folder::with(&[("A.pthy", TRUE)]);
    let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
    Run::of(folder.command(&["check", "A.pthy"]).stdout(full))
        .assert_error("cannot write the output");
}

#[test]
#[cfg(target_os = "linux")]
fn many_jobs_fit_in_a_small_address_space() {
    let folder = Folder::with(&[("A.pthy", &lemmas(90))]);
    let script = "ulimit -v 4000000 && exec \"$0\" check A.pthy --json --jobs 64";
    let run = Run::of(folder.program("sh").args(["-c", script, env!("CARGO_BIN_EXE_pgcl")]));
    assert_eq!((run.code, run.verdicts().len()), (1, 90), "{run}");
}

#[test]
fn colour_is_for_terminals_and_yields_to_no_color() {
    let folder = Folder::with(&[("A.pthy", TRUE)]);
    let has_colour = |settings: &[(&str, &str)]| {
        let mut command = folder.command(&["check", "A.pthy"]);
        Run::of(command.envs(settings.iter().copied())).stdout.contains('\x1b')
    };
    assert!(!has_colour(&[]));
    assert!(has_colour(&[("CLICOLOR_FORCE", "1")]));
    assert!(!has_colour(&[("CLICOLOR_FORCE", "1"), ("NO_COLOR", "1")]));
}

#[test]
fn watch_checks_again_when_an_import_is_saved() {
    let user = "imports Base lemma one: n = 1 by simp";
    let folder = Folder::with(&[("Base.pthy", "def n := 1"), ("User.pthy", user)]);
    let mut command = folder.command(&["check", "User.pthy", "--watch", "--json"]);
    let mut watcher = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let mut lines = BufReader::new(watcher.stdout.take().unwrap()).lines().map(Result::unwrap);
    let first = lines.next();
    folder.write("Base.pthy", "def n := 20");
    let second = lines.next();
    watcher.kill().unwrap();
    watcher.wait().unwrap();
    assert!(first.unwrap().contains(r#""status":"proved""#));
    assert!(second.unwrap().contains(r#""status":"refuted""#));
}

#[test]
fn watch_gives_up_a_run_that_is_stale() {
    let folder = Folder::with(&[("T.pthy", &format!("{TRUE}\n{SLOW}{SLOW_STEP}"))]);
    let mut command =
        folder.command(&["check", "T.pthy", "-w", "--json", "-j1", "--timeout", "600"]);
    let mut watcher = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let mut lines = BufReader::new(watcher.stdout.take().unwrap()).lines().map(Result::unwrap);
    let first = lines.next();
    folder.write("T.pthy", "lemma edited: true by simp");
    let second = lines.next();
    watcher.kill().unwrap();
    watcher.wait().unwrap();
    assert!(first.unwrap().contains(r#""name":"yes""#));
    assert!(second.unwrap().contains(r#""name":"edited""#));
}
