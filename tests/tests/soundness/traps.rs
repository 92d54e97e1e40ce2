//! The places where kernels like this one go wrong, and where the paper's rules need correcting.

use pgcl_kernel::{Bound, Cut, Defect, Entry, Instruction, Machine, Op, Table, rules};

use crate::false_lemmas::{assert_false, cannot_be_met};
use crate::harness::model_of;
use crate::support::{assert_refused, assert_same, attempt, number, term};

#[track_caller]
fn assert_true(claim: &str) {
    assert_eq!(model_of("bg").always(&term(claim)), Ok(true), "{claim}");
}

#[test]
fn substitution_stops_at_wp_and_at_an_opaque_expectation() {
    for post in ["R", "(wp A x)"] {
        let subject = format!("(wp (:= x 0) {post})");
        attempt("wp_eval", &[], &[&subject]).gives(&format!("(= {subject} (at {post} (:= x 0)))"));
    }
}

#[test]
fn fixing_all_named_variables_does_not_fix_the_state() {
    let fixed = "(at R (:= x 0 y 0))";
    attempt("bound_of_least", &[&format!("(<= {fixed} {fixed})")], &[])
        .needs("a bound that does not read the state");
    let compared =
        attempt("same_state", &[], &["(at R (:= x 0))", "(at R (:= x 0 y 0))"]).run().unwrap();
    assert_false(&compared.conclusion().args()[0]);
}

#[test]
fn what_may_be_infinite_does_not_cancel() {
    let growing = term("(< (wp A 1) (+ (wp A 1) 1))");
    assert_eq!(pgcl_kernel::Constraint::of(&growing, false), Err(Defect::IllSorted));
    let split = rules::split_infinity(&growing).unwrap();
    assert_same(&split.conclusion().args()[1], &term("(not (<= inf (wp A 1)))"));
}

#[test]
fn a_folded_definition_changes_with_what_it_mentions() {
    let system = "(healthy (call (def:system (seq A skip))))";
    attempt("instantiate", &[system], &["A", "B"]).gives(&system.replace('A', "B"));
    let hidden = format!("{system} |- (healthy A)");
    attempt("generalize", &[&hidden], &["(forall X (healthy X))", "A"]).needs("a fresh param");
    assert_eq!(*term("(mu X (call (def:again X)))").op(), Op::Invalid(Defect::IllSorted));
}

#[test]
fn a_post_is_not_rewritten_under_a_guard() {
    attempt("rewrite", &["(= c (bound_of [b]))", "(=> (not b) (= [b] 0))"], &[]).needs("l = r");
    let subject = term("(if (= x 0) (wp A x) (bound_of x))");
    assert_same(&subject.simplified(), &subject);
}

#[test]
fn a_hypothesis_holds_in_all_states() {
    let everywhere = attempt("at_state", &["(= x 0) |- (= x 0)"], &["(:= x 1)"]).gives("(= 1 0)");
    let discharged = rules::discharge(&everywhere, &term("(= x 0)")).unwrap();
    assert_same(discharged.conclusion(), &term("(=> (always (= x 0)) (= 1 0))"));
}

#[test]
fn a_param_never_changes() {
    assert_eq!(*term("(:= n 1)").op(), Op::Invalid(Defect::IllSorted));
    let constant = attempt("instantiate", &["(= (wp (:= x 0) n) n)"], &["n", "x"]);
    constant.needs("a value that does not read the state");
    attempt("generalize", &["(= n 0) |- (= n 0)"], &["(forall d (= d 0))", "n"])
        .needs("a fresh param");
}

#[test]
fn a_bound_name_captures_nothing() {
    let open = attempt("instantiate", &["(= (wp (choose d (set 1) (tick n)) 0) n)"], &["n", "d"]);
    open.needs("terms without free locals");
    attempt("specialize", &["(forall Y (healthy (mu X Y)))"], &["X"])
        .needs("terms without free locals");
}

#[test]
fn a_bound_name_is_the_value_on_entry() {
    let subject = "(wp (choose d (set x) (seq (:= x 0) (:= y d))) y)";
    let thm = attempt("wp_choice", &[], &[subject, "0"]).run().unwrap();
    let value = thm.conclusion().args()[1].args()[1].simplified();
    assert_same(&value, &term("(let d x (wp (seq (:= x 0) (:= y d)) y))"));
    assert_false(&value.equals(&term("0")));
}

#[test]
fn one_name_with_two_meanings_is_two_things() {
    let [one, two] = ["(call (def:same 1))", "(call (def:same 2))"];
    attempt("transitivity", &[&format!("(<= 2 {two})"), &format!("(<= {one} 1)")], &[])
        .needs("b <= c");
}

#[test]
fn induction_on_recursion_goes_one_way() {
    let from_below = attempt("gfp_trans_induct", &["(<= (wp skip Q) (wp skip Q))"], &["(mu X X)"]);
    from_below.needs("wlp(t, Q) <= min(bound_of(Q), wlp(a with t for X, Q))");
    let from_above =
        attempt("lfp_trans_induct", &["(<= (wlp skip Q) (wlp skip Q))"], &["(mu X X)"]);
    from_above.needs("wp(a with t for X, Q) <= wp(t, Q)");
}

#[test]
fn wp_exec_needs_a_state_that_satisfies_the_post() {
    let premises =
        ["(hoare b (select (set)) false)", "(no_fail b (select (set)))", "(not (always (not b)))"];
    premises.into_iter().for_each(assert_true);
    cannot_be_met(attempt("wp_exec", &premises, &[]).needs("a state that satisfies Q"));
    assert_false(&term("(<= [b] (wp (exec (select (set))) [false]))"));
}

#[test]
fn well_def_does_not_give_sub_distrib() {
    let angel = "(max S (at S (:= b (not b))))";
    for program in [&format!("(embed S {angel} {angel})"), "(exec (select (set)))"] {
        assert_true(&format!("(well_def {program})"));
        let definition = rules::meaning(&term(&format!("(sub_distrib {program})"))).unwrap();
        assert_false(&definition.conclusion().args()[1]);
    }
}

#[test]
fn pconj_is_no_product() {
    assert_same(&term("(pconj 1/2 1/2)").simplified(), &term("0"));
}

#[test]
fn partial_correctness_needs_the_invariant_below_the_bound_of_the_post() {
    let inductive = "(<= 1 (if true (wlp skip 1) 0))";
    assert_true(inductive);
    let step = attempt("gfp_in_induct", &[inductive, "(<= 1 1)"], &["(wlp (while true skip) 0)"]);
    cannot_be_met(step.needs("I <= bound_of(R)"));
}

#[test]
fn refinement_says_nothing_of_an_unsound_post() {
    attempt("wp_refines", &["(refined_by A B)", "(<= 0 x)"], &[]).needs("sound(Q)");
}

#[test]
fn an_ill_formed_choice_is_healthy_only_as_its_clamped_self() {
    let value =
        |subject: &str| rules::wp_eval(&term(subject)).unwrap().conclusion().args()[1].simplified();
    assert_same(&value("(wp (coin 2 A B) R)"), &term("(wp A R)"));
    assert_same(&value("(wp (coin -1 A B) R)"), &term("(wp B R)"));
    let empty = attempt("wp_choice", &[], &["(wp (choose d (set) skip) 1)", "0"]).run().unwrap();
    assert_same(&empty.conclusion().args()[1].args()[1].simplified(), &term("0"));
}

#[test]
fn unfolding_wlp_keeps_the_cap() {
    let body = "(embed S (* 2 S) (* 2 S))";
    let subject = format!("(wlp (while true {body}) 1)");
    let uncapped = format!("(if true (wlp {body} {subject}) 1)");
    attempt("fixed_point_unfold", &[], &[&subject])
        .gives(&format!("(= {subject} (min (bound_of 1) {uncapped}))"));
    assert_false(&term(&format!("(= {subject} {uncapped})")));
}

#[test]
fn wp_seq_is_the_rule_for_composition() {
    let premises = [
        "(<= Q (wp B R))",
        "(<= P (wp A Q))",
        "(healthy A)",
        "(healthy B)",
        "(sound Q)",
        "(sound R)",
    ];
    let thm = attempt("wp_seq", &premises, &[]).gives("(<= P (wp (seq A B) R))");
    assert_eq!(thm.step().unwrap().rule, "wp_Seq");
}

/// This body is stuck half of the time, which counts as success for each post separately.
#[test]
fn termination_rules_need_an_ordinary_body() {
    let body = "(coin 1/2 (exec (select (set))) abort)";
    let premises = [&format!("(well_def {body})"), "true", "true", "true"];
    assert_true(premises[0]);
    let program = format!("(while b {body})");
    cannot_be_met(attempt("zero_one_law", &premises, &[&program]).needs("ordinary(body)"));
    cannot_be_met(
        attempt("sub_invariant", &premises, &[&format!("(wp {program} 1)")])
            .needs("ordinary(body)"),
    );
}

#[test]
fn the_variant_rule_needs_a_body_that_does_not_abort() {
    let body = "(coin 1/2 (:= b false) abort)";
    let (ordinary, offered) =
        (format!("(ordinary {body})"), format!("(<= 1/2 (wp {body} [true]))"));
    let premises = [&ordinary, &offered, "(< 0 1/2)", "true", "true"];
    let step = attempt("bounded_variant", &premises, &[&format!("(while b {body})"), "M"]);
    cannot_be_met(step.needs("[G] * [I] <= wp(body, [I])"));
}

#[test]
fn the_chance_of_ending_does_not_read_the_state() {
    let premises =
        ["(ordinary A)", "(<= (* [b] [true]) (wp A [true]))", "(< 0 (inverse (+ x 1)))", "true"];
    attempt("zero_one_law", &premises, &["(while b A)"])
        .needs("a finite c that does not read the state");
}

/// Each of these tables is a fixed point of a loop that does nothing forever.
#[test]
fn a_fixed_point_is_not_yet_the_value() {
    for (mode, bound, value, cap, needs) in [
        ("wp", Bound::Lower, "1", "(<= 0 (bound_of [b]))", "a ranking that descends"),
        ("wp", Bound::Lower, "inf", "(<= 0 (bound_of [b]))", "an argument for each entry of ∞"),
        ("wlp", Bound::Upper, "0", "(<= (bound_of [b]) 1)", "a ranking that descends"),
        ("wlp", Bound::Lower, "2", "(<= 1 (bound_of [b]))", "entries within the bound of the post"),
        ("wlp", Bound::Upper, "0", "(<= (bound_of 0) 0)", "a finite bound on the post"),
    ] {
        let subject = term(&format!("({mode} (while true skip) [b])"));
        let instructions = Machine::new(&subject).unwrap().instructions;
        let instruction =
            instructions.iter().position(|i| matches!(i, Instruction::Loop(..))).unwrap();
        let entries = vec![Entry { value: number(value), rank: 1, level: 1 }];
        let table =
            Table { bound, cuts: vec![Cut { instruction, slots: vec![], keys: vec![], entries }] };
        let caps = [rules::sorry(&term(cap)).unwrap()];
        assert_refused(rules::table(&caps, &subject, &[term("true")], table), "table", needs);
    }
}
