//! Checking files and texts with a time limit that no machine should reach.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::time::Duration;

use pgcl_theories::{Checker, Command, Event, Options, Report, Response, Source, with_large_stack};

fn checker() -> Checker {
    let mut options = Options::default();
    options.timeout = Duration::from_secs(600);
    Checker::new(options)
}

/// A file or folder beside these tests.
pub fn input(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/bounds").join(name)
}

/// The report on each lemma of a file or folder, which has to have some.
pub fn check_path(path: &Path) -> Vec<Report> {
    let mut reports = Vec::new();
    checker().check(&[path.to_owned()], |event| {
        match event {
            Event::Lemma(report) => reports.push(*report),
            Event::Error(error) => panic!("{error}"),
            _ => {}
        }
        ControlFlow::Continue(())
    });
    assert!(!reports.is_empty(), "{} has no lemma", path.display());
    reports
}

/// The report on each lemma of a theory.
pub fn check_text(text: &str) -> Vec<Report> {
    with_large_stack(|| {
        let mut session = checker().session();
        let commands =
            Command::parse(&Source::new("test", text)).unwrap_or_else(|error| panic!("{error}"));
        let finished = |command| match session.execute(command) {
            Ok(Response::Finished(report)) => Some(Report::clone(&report)),
            Ok(_) => None,
            Err(error) => panic!("{error}"),
        };
        commands.iter().filter_map(finished).collect()
    })
    .unwrap()
}
