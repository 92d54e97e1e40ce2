//! Saving a trace leaves a whole file or the old one.

use std::fs;

use pgcl_kernel::Store;
use pgcl_theories::trace::{self, Error, Lemma, Limits};
use tempfile::TempDir;

use crate::support::{chain, encode, lemma};

fn lemmas() -> [Lemma; 1] {
    [lemma("one", &chain(&Store::recording(), 1))]
}

#[test]
fn saving_replaces_the_file_and_leaves_no_other() {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("my proof.trace");
    fs::write(&path, "old").unwrap();
    trace::save(&lemmas(), &path).unwrap();
    assert_eq!(trace::replay_file(&path, Limits::default()).unwrap().steps, 2);
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}

#[test]
fn a_failure_keeps_the_old_file() {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("proof.trace");
    fs::write(&path, "old").unwrap();
    let unrecorded = [lemma("one", &chain(&Store::new(), 1))];
    assert!(matches!(trace::save(&unrecorded, &path), Err(Error::NotRecorded)));
    assert_eq!(fs::read_to_string(&path).unwrap(), "old");
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}

#[test]
fn a_missing_folder_is_an_error() {
    let folder = TempDir::new().unwrap();
    let error = trace::save(&lemmas(), &folder.path().join("missing/proof.trace")).unwrap_err();
    assert!(matches!(error, Error::Io(cause) if cause.kind() == std::io::ErrorKind::NotFound));
}

#[test]
fn a_theory_is_not_replaced() {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("Mine.PTHY");
    fs::write(&path, "theory Mine").unwrap();
    assert!(matches!(trace::save(&lemmas(), &path), Err(Error::WouldReplaceSource)));
    assert_eq!(fs::read_to_string(&path).unwrap(), "theory Mine");
}

#[test]
#[cfg(unix)]
fn a_link_is_followed() {
    let folder = TempDir::new().unwrap();
    let (link, target) = (folder.path().join("link"), folder.path().join("target"));
    fs::write(&target, "old").unwrap();
    std::os::unix::fs::symlink(&target, &link).unwrap();
    trace::save(&lemmas(), &link).unwrap();
    assert_eq!(fs::read_to_string(&target).unwrap(), encode(&lemmas()));
}
