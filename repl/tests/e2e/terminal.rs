//! The REPL through a pseudo-terminal.

use rexpect::session::{PtySession, spawn_command};

use crate::support::{COIN, Folder, SLOW, SLOW_STEP};

/// Only a broken REPL makes a test wait this long.
const PATIENCE_MS: u64 = 120_000;

struct Terminal(PtySession);

impl Terminal {
    fn start(folder: &Folder, arguments: &[&str]) -> Self {
        let mut command = folder.command(arguments);
        command.env("NO_COLOR", "1");
        Self(spawn_command(command, Some(PATIENCE_MS)).unwrap())
    }

    #[track_caller]
    fn expect(&mut self, text: &str) -> &mut Self {
        self.0.exp_string(text).unwrap();
        self
    }

    fn press(&mut self, keys: &str) -> &mut Self {
        self.0.send(keys).unwrap();
        self.0.flush().unwrap();
        self
    }

    /// Waits for a prompt, types a line, and waits until the editor has let go of the terminal.
    #[track_caller]
    fn enter(&mut self, prompt: &str, line: &str) -> &mut Self {
        self.expect(prompt).press(line).press("\r").expect("\n")
    }

    fn leave(&mut self) {
        self.expect("pgcl> ").press("\x04").0.exp_eof().unwrap();
    }
}

#[test]
fn tab_completes_commands_methods_facts_and_paths() {
    let folder = Folder::with(&[("my coins.pthy", COIN)]);
    let mut terminal = Terminal::start(&folder, &[]);
    terminal.enter("pgcl> ", "loa\t my\t").expect("loaded my coins.pthy");
    terminal.enter("pgcl> ", "lemma fair: wp(fl\t, x) = 1/2").expect("1. wp(flip, x) = 1/2");
    terminal.enter("fair> ", "unfo\t fl\t").expect("1. wp({");
    terminal.enter("fair> ", "by si\t").expect("proved");
    terminal.expect("pgcl> ").press("\x04").expect("1 proved lemma not saved");
    terminal.leave();
}

#[test]
fn input_goes_on_over_lines_and_undo_takes_it_back() {
    let folder = Folder::with(&[("T.pthy", COIN)]);
    let mut terminal = Terminal::start(&folder, &["repl", "T.pthy"]);
    terminal.enter("pgcl> ", "lemma fair: wp(flip,").enter("... ", "x) = 1/2");
    terminal.enter("fair> ", "by auto").expect("proved");
    terminal.enter("pgcl> ", "undo").expect("1. wp(flip, x) = 1/2");
    terminal.enter("fair> ", "undo lemma");
    terminal.enter("pgcl> ", "def n := 1").enter("pgcl> ", "+ 20");
    terminal.enter("pgcl> ", "eval n * 2").expect("42");
    terminal.leave();
}

#[test]
fn ctrl_c_stops_a_step_and_keeps_the_proof() {
    let folder = Folder::with(&[("T.pthy", SLOW)]);
    let mut terminal = Terminal::start(&folder, &["repl", "T.pthy", "--timeout", "600"]);
    // The answer to `goals` shows that the entry is running, so Ctrl-C is a signal and not a key.
    let pasted = format!("\x1b[200~goals\n{SLOW_STEP}\x1b[201~");
    terminal.enter("slow> ", &pasted).expect("1 goal").press("\x03").expect("failed: interrupted");
    terminal.expect("slow> ").press("half a line").expect("line").press("\x03");
    terminal.enter("slow> ", "eval 6 * 7").expect("42");
    terminal.enter("slow> ", "sorry").expect("admitted");
    terminal.leave();
}

#[test]
fn edits_are_seen_by_a_second_load_or_import() {
    let folder =
        Folder::with(&[("Base.pthy", "def n := 41"), ("T.pthy", "imports Base def m := 1")]);
    let mut terminal = Terminal::start(&folder, &["repl", "T.pthy"]);
    terminal.enter("pgcl> ", "eval n + m").expect("42");
    folder.write("Base.pthy", "def n := 70");
    folder.write("T.pthy", "imports Base def m := 7");
    terminal.enter("pgcl> ", "load T.pthy").enter("pgcl> ", "eval n + m").expect("77");
    terminal.leave();
}

#[test]
fn an_imported_proof_that_was_interrupted_is_tried_again() {
    let folder = Folder::with(&[("Slow.pthy", &format!("{SLOW}{SLOW_STEP}"))]);
    let mut terminal = Terminal::start(&folder, &["repl", "--timeout", "600"]);
    terminal.enter("pgcl> ", "imports Slow");
    for _ in 0..2 {
        terminal.enter("pgcl> ", "\x1b[200~eval 6 * 7\nthm slow\x1b[201~").expect("42");
        terminal.press("\x03").expect("interrupted");
    }
    terminal.leave();
}

#[test]
fn history_lasts_and_saving_asks() {
    let folder = Folder::with(&[("T.pthy", "# mine")]);
    Terminal::start(&folder, &[]).enter("pgcl> ", "eval 6 * 7").leave();
    let mut terminal = Terminal::start(&folder, &[]);
    terminal.enter("pgcl> ", "\x1b[A").expect("42");
    terminal.enter("pgcl> ", "save T.pthy").enter("Replace it? [y/N] ", "").expect("left alone");
    assert_eq!(folder.read("T.pthy"), "# mine");
    terminal.enter("pgcl> ", "save T.pthy").enter("Replace it? [y/N] ", "y").expect("saved");
    assert_eq!(folder.read("T.pthy"), "theory T\n");
    terminal.leave();
}

#[test]
fn leaving_warns_only_of_lemmas_that_are_in_no_file() {
    let folder = Folder::with(&[("T.pthy", "lemma loaded: true by simp")]);
    Terminal::start(&folder, &["repl", "T.pthy"]).leave();
    let mut terminal = Terminal::start(&folder, &["repl", "T.pthy"]);
    terminal.enter("pgcl> ", "lemma one: true by simp");
    terminal.enter("pgcl> ", "quit").expect("1 proved lemma not saved");
    terminal.enter("pgcl> ", "lemma two: true by simp");
    terminal.enter("pgcl> ", "save U").expect("saved 3 lemmas").leave();
}
