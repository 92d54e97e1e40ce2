//! `pgcl check --watch`

use std::collections::BTreeSet;
use std::fs;
use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::thread;
use std::time::{Duration, SystemTime};

use crate::files;
use crate::outcome::{Exit, Result};
use crate::render::FAINT;

const POLL_INTERVAL: Duration = Duration::from_millis(150);
const CLEAR_SCREEN: &str = "\x1b[H\x1b[2J";

/// Runs `check` now and after every change, until the user interrupts.
pub fn run(paths: &[PathBuf], check: impl Fn() -> Result<()>) -> Result<Exit> {
    let mut checked = snapshot(paths);
    loop {
        if io::stdout().is_terminal() {
            let _ = io::stdout().write_all(CLEAR_SCREEN.as_bytes()).and(io::stdout().flush());
        }
        check()?;
        let _ = writeln!(anstream::stderr(), "{FAINT}watching for changes; Ctrl-C ends{FAINT:#}");
        // An editor may save in several steps, so a change counts once it has come to rest.
        let mut previous = checked.clone();
        checked = loop {
            thread::sleep(POLL_INTERVAL);
            let current = snapshot(paths);
            if current != checked && current == previous {
                break current;
            }
            previous = current;
        };
    }
}

/// The time and size of each file to check, and of each theory beside one, which it may import.
fn snapshot(paths: &[PathBuf]) -> BTreeSet<(PathBuf, SystemTime, u64)> {
    let inputs: Vec<PathBuf> = pgcl_theories::find_files(paths).into_iter().flatten().collect();
    let folders: BTreeSet<_> = inputs.iter().map(|file| files::folder_of(file)).collect();
    let neighbours = (folders.into_iter().flat_map(fs::read_dir).flatten().flatten())
        .map(|entry| entry.path())
        .filter(|path| path.extension().is_some_and(|it| it.eq_ignore_ascii_case("pthy")));
    let stamp = |path: PathBuf| {
        let metadata = fs::metadata(&path).ok()?;
        Some((path, metadata.modified().ok()?, metadata.len()))
    };
    inputs.iter().cloned().chain(neighbours).filter_map(stamp).collect()
}
