//! The files in `true/` are proved, by text that proves them again, and those in `false/` refuted.

use std::fs;

use pgcl_theories::{PgclOptions, Report, Source, Status, pgcl_to_theory};

use crate::support::{check_path, check_text, input};

fn assert_all(reports: &[Report], expected: Status) {
    let others: Vec<_> = reports.iter().filter(|report| report.status != expected).collect();
    let describe =
        |report: &&Report| format!("{} is {}: {:?}", report.name, report.status, report.failure);
    assert!(others.is_empty(), "{:#?}", others.iter().map(describe).collect::<Vec<_>>());
}

/// Proves a theory's lemmas, and then again with what `auto` found in the place of each `auto`.
fn assert_proved_twice(theory: &str) {
    let reports = check_text(theory);
    assert_all(&reports, Status::Proved);
    let mut methods = reports
        .iter()
        .filter(|report| !report.found.is_empty())
        .map(|report| report.found.join(", "));
    let pasted: Vec<String> = theory
        .lines()
        .map(|line| match line.strip_suffix("by auto") {
            Some(claim) => {
                format!("{claim}by ({})", methods.next().expect("each `auto` says what worked"))
            }
            None => line.to_owned(),
        })
        .collect();
    assert_eq!(methods.next(), None);
    let again = check_text(&pasted.join("\n"));
    assert_eq!(again.len(), reports.len());
    assert_all(&again, Status::Proved);
}

#[test]
fn inductive_claims_are_proved() {
    assert_proved_twice(&fs::read_to_string(input("true/Induction.pthy")).unwrap());
}

#[test]
fn stronger_invariants_are_found() {
    assert_proved_twice(&fs::read_to_string(input("true/Synthesis.pthy")).unwrap());
}

#[test]
fn true_pgcl_files_are_proved() {
    let paths = fs::read_dir(input("true")).unwrap().map(|entry| entry.unwrap().path());
    let programs: Vec<_> = paths
        .filter(|path| path.extension().is_some_and(|extension| extension == "pgcl"))
        .collect();
    assert!(!programs.is_empty());
    for path in programs {
        assert_proved_twice(
            &pgcl_to_theory(&Source::read(&path).unwrap(), &PgclOptions::default()).unwrap(),
        );
    }
}

#[test]
fn false_claims_are_refuted() {
    let reports = check_path(&input("false"));
    assert_all(&reports, Status::Refuted);
    let needle = reports.iter().find(|report| report.name == "needle_in_the_body").unwrap();
    let values = &needle.counterexample.as_ref().unwrap().values;
    assert!(values.contains(&("y".to_owned(), "777".to_owned())), "{values:?}");
}
