//! Claims as users write them.

use std::time::Duration;

use pgcl_theories::{
    Checker, Command, Options, Report, Response, Source, Status, with_large_stack,
};

fn check(text: &str) -> Vec<Report> {
    with_large_stack(|| {
        let mut options = Options::default();
        options.timeout = Duration::from_secs(600);
        let mut session = Checker::new(options).session();
        let mut reports = Vec::new();
        for command in Command::parse(&Source::new("test", text)).unwrap() {
            match session.execute(&command).unwrap() {
                Response::Finished(report) => reports.push(*report),
                Response::Stuck(report) => {
                    session.abandon();
                    reports.push(*report);
                }
                _ => {}
            }
        }
        reports
    })
    .unwrap()
}

fn report(claim: &str) -> Report {
    let declarations = "var x, y : nat
        program walk { while 0 < x and x < 10 { {x := x + 1} [1/2] {x := x - 1} } }";
    check(&format!("{declarations} lemma claim: {claim} by explore")).remove(0)
}

/// The value of `x` and what is known of the first side, at the counterexample.
fn refutation(claim: &str) -> (String, String) {
    let report = report(claim);
    let found = report.counterexample.unwrap_or_else(|| panic!("{:?}", report.failure));
    let x = found.values.into_iter().find(|(name, _)| name == "x").unwrap();
    (x.1, found.sides[0].1.clone())
}

fn reason(claim: &str) -> String {
    let report = report(claim);
    assert_eq!(report.status, Status::Failed);
    report.failure.unwrap().reason
}

#[test]
fn true_claims_are_proved() {
    let text = include_str!("True.pthy");
    let reports = check(text);
    assert_eq!(reports.len(), text.matches("\nlemma ").count());
    for report in reports {
        assert_eq!(report.status, Status::Proved, "{}: {:?}", report.name, report.failure);
    }
}

#[test]
fn the_one_bad_start_is_found_with_the_true_value() {
    let claim = "x <= 10 ==> wp(walk, [x = 10]) <= (x - [x = 7]) / 10";
    assert_eq!(refutation(claim), ("7".into(), "7/10".into()));
}

#[test]
fn a_claim_that_the_first_states_refute_still_gets_the_true_value() {
    let walk = "while 0 < x and x < 20000 { {x := x + 1} [1/2] {x := x - 1} }";
    let found =
        report(&format!("x = 1 ==> wp({{{walk}}}, [x = 0]) <= 1/2")).counterexample.unwrap();
    assert_eq!(found.sides[0].1, "19999/20000");
    assert_eq!(found.decimals, [Some("0.99995".into()), None]);
}

#[test]
fn part_of_an_infinite_space_refutes_an_upper_bound() {
    let claim = "x = 0 ==> wp({y := 0; while y = 0 { {y := 1} [1/2] {x := x + 1} }}, x) <= 0.99";
    assert!(refutation(claim).1.starts_with(">="));
}

#[test]
fn a_variable_that_nothing_fixes_is_named() {
    let reason = reason("wp({while 0 < x { x := x - 1 }}, 1) = 1");
    assert!(reason.contains("the program reads x"), "{reason}");
}

#[test]
fn too_many_starts_are_reported_with_the_limit() {
    let reason = reason("x < 1000 and y < 1000 ==> wp({while x < y { x := x + 1 }}, 1) = 1");
    assert!(reason.contains("more than 50000 starts"), "{reason}");
}

#[test]
fn recursion_is_out_of_reach() {
    let reason = reason("wp({mu X { {skip} [1/2] {X} }}, 1) = 1");
    assert!(reason.contains("without mu"), "{reason}");
}
