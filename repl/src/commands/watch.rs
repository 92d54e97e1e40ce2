//! `pgcl check --watch`

use std::collections::BTreeSet;
use std::fs;
use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::thread;
use std::time::{Duration, SystemTime};

use pgcl_theories::{Checker, Options};

use crate::files;
use crate::outcome::{Exit, Problem, Result};
use crate::render::FAINT;

const POLL_INTERVAL: Duration = Duration::from_millis(150);
const CLEAR_SCREEN: &str = "\x1b[H\x1b[2J";

type Snapshot = BTreeSet<(PathBuf, SystemTime, u64)>;

/// Runs `check` now and after every change, until the user interrupts. A change ends a run under way.
pub fn run(
    paths: &[PathBuf],
    options: &Options,
    check: impl Fn(&Checker) -> Result<()>,
) -> Result<Exit> {
    let mut checked = snapshot(paths);
    loop {
        if io::stdout().is_terminal() {
            let _ = io::stdout().write_all(CLEAR_SCREEN.as_bytes()).and(io::stdout().flush());
        }
        let checker = Checker::new(options.clone());
        thread::scope(|scope| {
            let watch = || interrupt_at_change(paths, &mut checked, &checker);
            thread::Builder::new()
                .spawn_scoped(scope, watch)
                .map_err(|error| Problem::new(format!("cannot start a thread: {error}")))?;
            check(&checker).inspect_err(|_| checker.interrupt())?;
            let news = match checker.is_interrupted() {
                true => "a file has changed; starting again",
                false => "watching for changes; Ctrl-C ends",
            };
            let _ = writeln!(anstream::stderr(), "{FAINT}{news}{FAINT:#}");
            Result::Ok(())
        })?;
    }
}

fn interrupt_at_change(paths: &[PathBuf], checked: &mut Snapshot, checker: &Checker) {
    let mut previous = checked.clone();
    while !checker.is_interrupted() {
        thread::sleep(POLL_INTERVAL);
        let current = snapshot(paths);
        // An editor may save in several steps, so a change counts once it has come to rest.
        if current != *checked && current == previous {
            checked.clone_from(&current);
            checker.interrupt();
        }
        previous = current;
    }
}

/// The time and size of each file to check, and of each theory beside one, which it may import.
fn snapshot(paths: &[PathBuf]) -> Snapshot {
    let inputs: Vec<PathBuf> = pgcl_theories::find_files(paths).into_iter().flatten().collect();
    let folders: BTreeSet<_> = inputs.iter().map(|file| files::folder_of(file)).collect();
    let neighbours = (folders.into_iter().flat_map(fs::read_dir).flatten().flatten())
        .map(|entry| entry.path())
        .filter(|path| files::has_extension(path, "pthy"));
    let stamp = |path: PathBuf| {
        let metadata = fs::metadata(&path).ok()?;
        Some((path, metadata.modified().ok()?, metadata.len()))
    };
    inputs.iter().cloned().chain(neighbours).filter_map(stamp).collect()
}
