//! Traces of real theories.

use pgcl_theories::ShippedTheory;
use pgcl_theories::trace::{self, Status};

use crate::support::{encode, recorded, replay};

#[test]
fn every_shipped_theory_replays_and_has_the_same_bytes_whatever_the_jobs() {
    let lemmas = recorded("theories/library", 1);
    let text = encode(&lemmas);
    assert!(text == encode(&recorded("theories/library", 4)), "the traces differ");

    let replay = replay(text).unwrap();
    assert!(replay.is_all_proved(), "{replay}");
    assert_eq!(replay.sections.len(), ShippedTheory::ALL.len());
    let names: Vec<_> = replay.lemmas().map(|lemma| &lemma.name).collect();
    assert_eq!(names, lemmas.iter().map(|lemma| &lemma.name).collect::<Vec<_>>());
}

#[test]
fn monty_is_printed_with_its_definitions() {
    let mut replay = replay(encode(&recorded("theories/library/Monty.pthy", 1))).unwrap();
    replay.sections[0].file = "Monty.pthy".to_owned();
    insta::assert_snapshot!(replay.sections[0].to_string());
}

#[test]
fn refutations_replay() {
    let replay = replay(encode(&recorded("tests/theories/false/LoopFree.pthy", 2))).unwrap();
    assert!(replay.lemmas().count() > 0);
    for lemma in replay.lemmas() {
        assert_eq!(lemma.status, Status::Refuted, "{lemma}");
    }
}

#[test]
fn steps_can_be_taken_again_in_memory() {
    let lemmas = recorded("theories/library/Loops.pthy", 1);
    let distinct = replay(encode(&lemmas)).unwrap().steps;
    assert!(trace::rederive(&lemmas).unwrap().steps >= distinct);
}
