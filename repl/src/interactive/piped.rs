//! The REPL on input that comes from no terminal.

use std::io::{self, Read};
use std::path::Path;
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

use pgcl_theories::{Checker, Source};

use super::{Prover, entries};
use crate::outcome::{Exit, Problem, Result};

const NAME: &str = "<stdin>";
/// After a pause this long, whoever writes the input is taken to be waiting for an answer.
const PAUSE: Duration = Duration::from_millis(100);
/// More than a source may have, so that endless input is refused like a file that is too large.
const MOST_BYTES: usize = 65 << 20;

pub fn run(checker: &Checker, file: Option<&Path>) -> Result<Exit> {
    let mut prover = Prover::new(checker, false);
    if let Some(file) = file {
        prover.guarded(|prover| prover.load(file))?;
    }
    let chunks = read_in_background()?;
    let (mut pending, mut lines_before) = (Vec::new(), 0);
    loop {
        let has_ended = read_until_pause(&chunks, &mut pending)?;
        let source = Source::from_bytes(NAME, &pending)?;
        let entries = entries::split(source.text());
        let is_whole = source.text().ends_with('\n')
            && entries.last().is_none_or(|(_, entry)| !entries::is_unfinished(entry));
        if !has_ended && !is_whole {
            continue;
        }
        for (line, entry) in entries {
            let entry = Source::new(NAME, &entry).after_lines(lines_before + line);
            prover.guarded(|prover| prover.enter(&entry, &mut |_| false))?;
            if prover.has_quit() {
                return prover.finish();
            }
        }
        if has_ended {
            return prover.finish();
        }
        lines_before += source.text().lines().count();
        pending.clear();
    }
}

type Chunks = Receiver<io::Result<Vec<u8>>>;

fn cannot_read(error: io::Error) -> Problem {
    Problem::new(format!("cannot read the input: {error}"))
}

fn read_in_background() -> Result<Chunks> {
    let (sender, chunks) = mpsc::sync_channel(16);
    let read = move || {
        let mut buffer = vec![0; 1 << 16];
        loop {
            let chunk = match io::stdin().read(&mut buffer) {
                Ok(0) => return,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                length => length.map(|length| buffer[..length].to_vec()),
            };
            if sender.send(chunk).is_err() {
                return;
            }
        }
    };
    thread::Builder::new().spawn(read).map_err(cannot_read)?;
    Ok(chunks)
}

/// Adds what arrives before the next pause, and tells whether the input has ended.
fn read_until_pause(chunks: &Chunks, pending: &mut Vec<u8>) -> Result<bool> {
    let mut next = chunks.recv().map_err(mpsc::RecvTimeoutError::from);
    while pending.len() < MOST_BYTES {
        match next {
            Ok(chunk) => pending.extend(chunk.map_err(cannot_read)?),
            Err(error) => return Ok(error == mpsc::RecvTimeoutError::Disconnected),
        }
        next = chunks.recv_timeout(PAUSE);
    }
    Ok(true)
}
