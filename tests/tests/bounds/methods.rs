//! What `k_induction` says when it fails, and what `auto` reports.

use std::fs;

use pgcl_theories::{Report, Status};

use crate::support::{check_path, check_text, input};

const PROGRAMS: &str = "
    var tries, x : nat
    var failing : bool
    program retry { while failing { {tries := tries + 1} [1/4] {failing := false} } }
    program walk { while 0 < x { {x := x - 1} [3/4] {x := x + 1}; tick(1) } }
";

fn lemma(claim: &str, method: &str) -> Report {
    check_text(&format!("{PROGRAMS} lemma it: {claim} by {method}")).remove(0)
}

/// As [`lemma`], for a proof that fails, which a session would keep open.
fn from_file(name: &str, claim: &str, method: &str) -> Report {
    let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{name}.pthy"));
    fs::write(&path, format!("theory {name} {PROGRAMS} lemma it: {claim} by {method}")).unwrap();
    check_path(&path).remove(0)
}

fn failure(name: &str, claim: &str, method: &str) -> String {
    let report = from_file(name, claim, method);
    assert_eq!(report.status, Status::Failed);
    report.failure.unwrap().reason
}

#[test]
fn too_small_a_k_is_named() {
    let reason = failure("Shallow", "wp(retry, tries) <= tries + 1/3", "(k_induction 1)");
    assert!(reason.contains("not 1-inductive"), "{reason}");
}

#[test]
fn k_induction_does_not_prove_a_false_bound() {
    let report = from_file("Low", "wp(retry, tries) <= tries + 0.333", "(k_induction 12)");
    assert_eq!(report.status, Status::Refuted);
}

#[test]
fn k_induction_gives_no_lower_bound_on_wp() {
    let reason = failure("Lower", "tries <= wp(retry, tries)", "(k_induction 2)");
    assert!(reason.contains("bounds one wp of a loop from above"), "{reason}");
}

#[test]
fn a_bound_below_the_post_is_named() {
    let reason = failure("Exit", "wp(retry, tries) <= tries + 5", "(k_induction 2 5)");
    assert!(reason.contains("does not cover the post"), "{reason}");
}

#[test]
fn auto_reports_the_least_k() {
    assert_eq!(lemma("wp(retry, tries) <= tries + 1/3", "auto").found, ["(k_induction 2)"]);
}

#[test]
fn auto_reports_a_short_invariant() {
    assert_eq!(
        lemma("wp(walk, 0) < infinity", "auto").found,
        ["(induction if 1 <= x then 2 * x else 0)"]
    );
}

#[test]
fn the_same_input_gives_the_same_invariant() {
    let found = || check_path(&input("true/nested_walks.pgcl")).remove(0).found;
    assert!(!found().is_empty());
    assert_eq!(found(), found());
}
