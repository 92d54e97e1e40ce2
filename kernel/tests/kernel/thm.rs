use pgcl_kernel::{Detail, Error, Store, Term, Thm, rules};

use crate::support::{assert_refused, attempt, given, term, term_in};

#[test]
fn theorems_cross_threads() {
    fn is_shareable<T: Send + Sync + Clone>() {}
    is_shareable::<(Thm, Term, Store, Error)>();
    let thm = given("p");
    let copy = thm.clone();
    let result = std::thread::spawn(move || rules::always(&copy)).join().unwrap().unwrap();
    assert_eq!(result.step().unwrap().premises[0].identity(), thm.identity());
    assert_ne!(result.identity(), thm.identity());
}

#[test]
fn hypotheses_and_sorries_are_merged_as_sets() {
    let step = attempt("rewrite", &["p |- (= c e)", "q |- (= P Q)", "p |- (= c e)"], &[]);
    let thm = step.gives("(= c e)");
    let mut expected = [term("p"), term("q")];
    expected.sort();
    assert_eq!((thm.hypotheses(), thm.sorries().len()), (&expected[..], 2));
}

#[test]
fn only_a_recording_store_keeps_steps() {
    assert!(rules::assume(&term_in(&Store::new(), "p")).unwrap().step().is_none());
    assert_eq!(rules::assume(&term("p")).unwrap().step().unwrap().rule, "assume");
}

#[test]
fn a_long_recorded_proof_is_dropped_without_recursion() {
    let start = given("(= c e)");
    let end = (0..30_000).fold(start.clone(), |thm, _| rules::symmetry(&thm).unwrap());
    assert_eq!(end.conclusion(), start.conclusion());
}

#[test]
fn theorems_of_two_stores_do_not_combine() {
    let foreign = rules::assume(&term_in(&Store::new(), "p")).unwrap();
    assert_refused(
        rules::modus_ponens(&given("(=> p q)"), &foreign),
        "modus_ponens",
        "the antecedent",
    );
    assert_refused(rules::discharge(&foreign, &term("p")), "discharge", "well-formed terms");
}

#[test]
fn a_hypothesis_that_becomes_ill_formed_is_refused() {
    let foreign = term_in(&Store::new(), "1");
    let result = rules::instantiate(&given("(< 0 c) |- p"), &[(term("c"), foreign)]);
    assert_refused(result, "instantiate", "well-formed terms");
}

#[test]
fn an_error_names_the_rule_the_need_and_what_it_found() {
    let error = attempt("modus_ponens", &["(=> p q)", "b"], &[]).needs("the antecedent");
    assert_eq!(error.to_string(), "modus_ponens needs the antecedent");
    let Detail::Mismatch { expected, found } = error.detail else { panic!("{error:?}") };
    assert_eq!((expected, found), (term("p"), term("b")));
    let error = attempt("assume", &[], &["(not 1)"]).needs("well-formed terms");
    let message = "assume needs well-formed terms: the operands do not fit the operator";
    assert_eq!(error.to_string(), message);
}
