//! Tempting proofs of false claims about loops, each stopped by a premise.
//!
//! A premise stops a proof if the rule refuses what is offered for it, and what the rule does ask
//! for is false. A truth value stands in for a counter where the interpreter has to see all states.

use pgcl_kernel::{Detail, Error, Op, Term};

use crate::harness::model_of;
use crate::support::{attempt, term};

const FOREVER: &str = "(while true skip)";
const STUCK: &str = "(exec (bind d (select (set)) (return 0)))";
const ANGEL: &str =
    "(call (def:angel X Y (embed S (max (wp X S) (wp Y S)) (max (wlp X S) (wlp Y S))))
    skip (:= b false))";

#[track_caller]
pub fn assert_false(claim: &Term) {
    let is_false = |variables| model_of(variables).always(claim) == Ok(false);
    let counts = ["x", "y", "i"].iter().any(|variable| claim.mentions(&term(variable)));
    assert!(is_false(if counts { "bgxyi" } else { "bg" }), "{claim:.30?} is not refuted");
}

/// Checks that the premise which the rule asked for is false.
#[track_caller]
pub fn cannot_be_met(error: Error) {
    let Detail::Mismatch { expected, .. } = error.detail else { panic!("{error:?}") };
    assert_false(&expected);
}

/// The condition under which `healthy_intros` gives the judgment.
fn condition_for(judgment: &str) -> Term {
    let thm = attempt("healthy_intros", &[], &[judgment]).run().unwrap();
    thm.conclusion().as_op::<2>(&Op::Implies).unwrap()[0].clone()
}

#[test]
fn induction_is_no_lower_bound() {
    let (inductive, subject) = ("(<= 1 (if true (wp skip 1) 1))", format!("(wp {FOREVER} 1)"));
    attempt("gfp_in_induct", &[inductive, "(<= 1 (bound_of 1))"], &[&subject])
        .needs("wlp of a loop");
    let premises = ["(ordinary skip)", "(sound 1)", inductive, "true"];
    cannot_be_met(
        attempt("sub_invariant", &premises, &[&subject]).needs("0 < I ==> 1 <= wp(loop, 1)"),
    );
}

#[test]
fn induction_is_no_liberal_upper_bound() {
    let subject = format!("(wlp {FOREVER} 1)");
    attempt("lfp_in_induct", &["(<= (if true (wlp skip 0) 1) 0)"], &[&subject])
        .needs("wp of a loop");
}

#[test]
fn a_variant_needs_a_bound() {
    let body = "(coin 1/4 (:= x (+ x -1)) (:= x (+ x 1)))";
    let with_upper_bound = |hi: &str| {
        let premises = [
            format!("(ordinary {body})"),
            format!("(<= (* [(< 0 x)] [true]) (wp {body} [true]))"),
            "(< 0 1/4)".into(),
            format!("(=> (and (< 0 x) true) (and (<= 0 x) (<= x {hi})))"),
            format!(
                "(=> (and (< 0 x) true (= x M)) (<= 1/4 (wp {body} [(or (< x M) (not (< 0 x)))])))"
            ),
        ];
        let drift = format!("(while (< 0 x) {body})");
        attempt("bounded_variant", &premises.each_ref().map(String::as_str), &[&drift, "M"])
    };
    for hi in ["x", "inf", "(bound_of x)"] {
        with_upper_bound(hi).needs("bounds that do not read the state");
    }
}

#[test]
fn the_demon_may_stall() {
    let body = "(demon (:= b false) skip)";
    let (ordinary, preserved) =
        (format!("(ordinary {body})"), format!("(<= (* [b] [true]) (wp {body} [true]))"));
    let stall = format!("(while b {body})");
    let law = attempt("zero_one_law", &[&ordinary, &preserved, "(< 0 1/2)", "true"], &[&stall]);
    cannot_be_met(law.needs("ε * [I] <= wp(loop, 1)"));
}

#[test]
fn just_below_the_mean() {
    let subject = "(wp (while b (coin 1/2 (:= b false) (:= x (+ x 1)))) x)";
    let offered = "(<= 0 (+ x (* [b] 999999999999/1000000000000)))";
    cannot_be_met(attempt("lfp_in_induct", &[offered], &[subject]).needs("Φ(I) <= I"));
}

#[test]
fn overwritten() {
    let subject = "(wp (while (< x 1) (:= x (+ x 1))) 1)";
    cannot_be_met(attempt("lfp_in_induct", &["(<= 0 [(= y 0)])"], &[subject]).needs("Φ(I) <= I"));
    // The bound that does hold after `y := 0` holds only there.
    let conditional = "(=> (= y 0) (<= 1 [(= y 0)]))";
    attempt("wp_mono", &[conditional], &["(wp (:= y 0) 1)"]).needs("P <= Q");
}

#[test]
fn endless_ticks_are_finite() {
    let induction =
        attempt("lfp_in_induct", &["(<= 1000 1000)"], &["(wp (while true (tick 1)) 0)"]);
    cannot_be_met(induction.needs("Φ(I) <= I"));
}

#[test]
fn unbounded_is_sound() {
    attempt("bound_of_least", &["(<= x x)"], &[]).needs("a bound that does not read the state");
    attempt("instantiate", &["(sound n)"], &["n", "x"])
        .needs("a value that does not read the state");
    attempt("specialize", &["(forall d (sound d))"], &["x"]).gives("(let d x (sound d))");
}

#[test]
fn ticks_are_feasible() {
    assert_false(&condition_for("(healthy (tick 1))"));
}

#[test]
fn doubling_is_feasible() {
    let double = "(embed S (* 2 S) (* 2 S))";
    attempt("healthy_intros", &[], &[&format!("(healthy {double})")]).needs("a built-in construct");
    let definition = attempt("meaning", &[], &[&format!("(feasible {double})")]).run().unwrap();
    assert_false(&definition.conclusion().args()[1]);
}

#[test]
fn any_program_is_healthy() {
    attempt("healthy_intros", &[], &["(healthy A)"]).needs("a built-in construct");
    let assumed =
        attempt("generalize", &["(healthy A) |- (healthy A)"], &["(forall X (healthy X))", "A"]);
    assumed.needs("a fresh param");
}

#[test]
fn a_coin_can_be_refined_away() {
    let claim = "(refined_by (coin 1/2 (:= b true) (:= b false)) (:= b true))";
    let definition = attempt("meaning", &[], &[claim]).run().unwrap();
    assert_false(&definition.conclusion().args()[1]);
    // It does hold for one post, but that is not all of them.
    let one_post = attempt("generalize", &["(<= [b] 1)"], &["(forall S (<= S 1))", "[b]"]);
    one_post.needs("a fresh param");
}

#[test]
fn printed_wlp_exec() {
    let printed = attempt("wlp_exec", &["(hoare b fail false)", "(not (always (not b)))"], &[]);
    cannot_be_met(printed.needs("a state that satisfies Q"));
}

#[test]
fn stuck_loop() {
    let (well_def, preserved) =
        (format!("(well_def {STUCK})"), format!("(<= (* [b] [b]) (wp {STUCK} [b]))"));
    let offered = format!("(well_def (while b {STUCK}))");
    attempt("wp_loop", &[&well_def, &offered, &preserved], &[]).needs("sub_distrib(loop)");
    assert_false(&condition_for(&format!("(sub_distrib (while b {STUCK}))")));
    assert_false(&condition_for(&format!("(sub_distrib {STUCK})")));
}

#[test]
fn angelic_loop() {
    assert_false(&condition_for(&format!("(sub_distrib (while b {ANGEL}))")));
    attempt("healthy_intros", &[], &[&format!("(sub_distrib {ANGEL})")])
        .needs("a built-in construct");
}
