//! The REPL at a terminal: prompts, line editing, history and Ctrl-C.

use std::path::{Path, PathBuf};

use pgcl_theories::{Checker, Source};
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{ColorMode, CompletionType, Config};

use super::completion::Completion;
use super::{Prover, entries};
use crate::outcome::{Exit, Problem, Result};
use crate::output;
use crate::render::{FAINT, STRONG};

type Editor = rustyline::Editor<Completion, FileHistory>;

const HISTORY_LENGTH: usize = 5_000;

pub fn run(checker: &Checker, file: Option<&Path>) -> Result<Exit> {
    // The editor reads Ctrl-C as a key. This handler gets it only while a command runs.
    let running = checker.clone();
    ctrlc::set_handler(move || running.interrupt())
        .map_err(|error| Problem::new(format!("cannot catch Ctrl-C: {error}")))?;
    let mut editor = editor().map_err(unusable)?;
    let history = history_file();
    // The REPL works without a history, so no failure to read or write it is an error.
    let _ = history.as_ref().map(|file| editor.load_history(file));

    let version = env!("CARGO_PKG_VERSION");
    output::print(format!(
        "{STRONG}pgcl {version}{STRONG:#}  Type `help` to begin, Ctrl-D to leave."
    ))?;
    let mut prover = Prover::new(checker, true);
    if let Some(file) = file {
        prover.guarded(|prover| prover.load(file))?;
    }
    while !prover.has_quit() {
        editor.set_helper(Some(Completion::new(prover.session().clone())));
        let Some(entry) = read_entry(&mut editor, &prover.prompt())? else { continue };
        if !entries::is_blank(&entry) && entry != "quit" {
            let _ = editor.add_history_entry(&entry);
            let _ = history.as_ref().map(|file| editor.append_history(file));
        }
        checker.resume();
        let mut confirm = |question: &str| {
            let answer = editor.readline(&format!("{question} [y/N] ")).unwrap_or_default();
            matches!(&*answer.trim().to_lowercase(), "y" | "yes")
        };
        for (line, entry) in entries::split(&entry) {
            let entry = Source::new("<input>", &entry).after_lines(line);
            prover.guarded(|prover| prover.enter(&entry, &mut confirm))?;
            if checker.is_interrupted() || prover.has_quit() {
                break;
            }
        }
    }
    Ok(Exit::Success)
}

fn unusable(error: ReadlineError) -> Problem {
    Problem::new(format!("cannot use the terminal: {error}"))
}

fn editor() -> rustyline::Result<Editor> {
    let colour = if output::has_colour() { ColorMode::Enabled } else { ColorMode::Disabled };
    let config = Config::builder()
        .max_history_size(HISTORY_LENGTH)?
        .completion_type(CompletionType::List)
        .color_mode(colour);
    Editor::with_config(config.build())
}

fn history_file() -> Option<PathBuf> {
    let folder = dirs::data_dir()?.join("pgcl");
    std::fs::create_dir_all(&folder).ok()?;
    Some(folder.join("history"))
}

/// Reads lines until they are complete or two in a row are empty. Ctrl-C discards them.
fn read_entry(editor: &mut Editor, prompt: &str) -> Result<Option<String>> {
    let continuation = format!("{:>width$}", "... ", width = prompt.chars().count());
    let mut entry = String::new();
    loop {
        let line = match editor.readline(if entry.is_empty() { prompt } else { &continuation }) {
            Ok(line) => line,
            Err(ReadlineError::Eof) if entry.is_empty() => return Ok(Some("quit".into())),
            Err(ReadlineError::Eof) => return Ok(Some(entry)),
            Err(ReadlineError::Interrupted) => {
                output::print(format!("{FAINT}(Ctrl-D or `quit` leaves){FAINT:#}"))?;
                return Ok(None);
            }
            Err(ReadlineError::Io(error)) if error.kind() == std::io::ErrorKind::InvalidData => {
                Problem::new("the terminal sent text that is not UTF-8").tell();
                return Ok(None);
            }
            Err(error) => return Err(unusable(error)),
        };
        let gives_up = line.trim().is_empty() && entry.ends_with('\n');
        entry.extend([if entry.is_empty() { "" } else { "\n" }, line.trim_end()]);
        let last = entries::split(&entry).pop();
        if gives_up || last.is_none_or(|(_, last)| !entries::is_unfinished(&last)) {
            return Ok(Some(entry));
        }
    }
}
