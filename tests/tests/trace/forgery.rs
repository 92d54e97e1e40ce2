//! Traces written by hand that try to prove `false`.

use pgcl_theories::trace::Status;
use serde_json::{Value, json};

use crate::support::{Draft, refusal, replay};

#[track_caller]
fn assert_refused(draft: Draft, step: usize, expected: &str) {
    let message = refusal(draft.claim("proved", step));
    assert!(message.contains(expected), "{message}");
}

fn with_false() -> (Draft, usize) {
    let mut draft = Draft::default();
    let falsehood = draft.term("false", &[]);
    (draft, falsehood)
}

#[test]
fn a_recorded_conclusion_is_not_believed() {
    let (mut draft, falsehood) = with_false();
    let step = draft.step("reflexivity", &[], &[falsehood], falsehood);
    assert_refused(draft, step, "step 1 (reflexivity): the rule does not conclude term 1");
}

#[test]
fn there_is_no_oracle() {
    let (mut draft, falsehood) = with_false();
    let step = draft.step("oracle", &[], &[falsehood], falsehood);
    assert_refused(draft, step, "step 1 (oracle): there is no rule of this name");
}

#[test]
fn a_step_cannot_rest_on_itself_or_a_later_one() {
    for premise in [0, 1, 2] {
        let (mut draft, falsehood) = with_false();
        let step = draft.step("simplify", &[premise], &[], falsehood);
        draft.step("simplify", &[step], &[], falsehood);
        assert_refused(draft, step, &format!("there is no step {premise} before this line"));
    }
}

#[test]
fn a_definition_cannot_mention_itself() {
    let mut draft = Draft::default();
    let negation = draft.term("not", &[3]);
    let liar = draft.defined("liar", negation);
    let step = draft.reflexivity(liar);
    assert_refused(draft, step, "term 1 (before step 1): there is no term 3 before this line");
}

#[test]
fn a_sorry_cannot_pass_for_a_proof() {
    let (mut draft, falsehood) = with_false();
    let step = draft.step("sorry", &[], &[falsehood], falsehood);
    assert_refused(draft, step, "it is marked proved, but step 1 makes it admitted");
}

#[test]
fn a_refutation_rests_on_nothing() {
    for rule in ["sorry", "assume"] {
        let (mut draft, falsehood) = with_false();
        let step = draft.step(rule, &[], &[falsehood], falsehood);
        draft.lemma_with("a", json!({"file": "A", "status": "refuted", "refutation": step}));
        assert!(refusal(draft.finish()).contains("marked refuted, but step 1 makes it admitted"));
    }
}

#[test]
fn a_sorry_is_not_discharged() {
    let (mut draft, falsehood) = with_false();
    let admitted = draft.step("sorry", &[], &[falsehood], falsehood);
    let implication = draft.term("implies", &[falsehood, falsehood]);
    let step = draft.step("discharge", &[admitted], &[falsehood], implication);
    let replay = replay(draft.claim("admitted", step)).unwrap();
    assert!(replay.to_string().contains("rests on sorry: false"), "{replay}");
    assert!(!replay.is_all_proved());
}

#[test]
fn a_lemma_needs_a_step() {
    let mut draft = Draft::default();
    draft.lemma_with("a", json!({"file": "A", "status": "proved"}));
    assert!(refusal(draft.finish()).contains("marked proved, but having no step makes it failed"));
}

#[test]
fn an_assumption_is_printed_with_what_follows_from_it() {
    let (mut draft, falsehood) = with_false();
    let step = draft.step("assume", &[], &[falsehood], falsehood);
    let replay = replay(draft.claim("proved", step)).unwrap();
    let lemma = replay.lemmas().next().unwrap();
    assert_eq!((lemma.status, &lemma.hypotheses[..]), (Status::Proved, &["false".to_owned()][..]));
    assert!(lemma.to_string().contains("assumes false"), "{lemma}");
}

#[test]
fn a_statement_cannot_be_supplied_as_text() {
    let (mut draft, falsehood) = with_false();
    let step = draft.reflexivity(falsehood);
    let keys = json!({"file": "A", "status": "proved", "theorem": step, "statement": "false"});
    draft.lemma_with("a", keys);
    assert!(refusal(draft.finish()).contains("unknown field `statement`"));
}

#[test]
fn two_definitions_of_one_name_do_not_combine() {
    let (mut draft, falsehood) = with_false();
    let truth = draft.term("true", &[]);
    let (good, bad) = (draft.defined("claim", truth), draft.defined("claim", falsehood));
    let unfolded = draft.term("eq", &[bad, falsehood]);
    let unfolding = draft.step("meaning", &[], &[bad], unfolded);
    let assumed = draft.step("assume", &[], &[good], good);
    let step = draft.step("modus_ponens", &[unfolding, assumed], &[], falsehood);
    assert_refused(draft, step, "modus_ponens needs the antecedent");
}

#[test]
fn a_recursion_must_be_monotone() {
    let mut draft = Draft::default();
    let (name, x) = (draft.symbol("local", "X", "program"), draft.symbol("var", "x", "real"));
    let value = draft.term("wp", &[name, x]);
    let body = draft.term("assign", &[x, value]);
    let recursion = draft.term("mu", &[name, body]);
    let step = draft.reflexivity(recursion);
    assert_refused(draft, step, "term 5 (before step 1): a recursion or primitive is not monotone");
}

#[test]
fn a_certificate_must_end_in_a_contradiction() {
    let forgeries: [(Value, &str); 5] = [
        (json!([]), "the empty clause at the end"),
        (json!([{"resolution": [[], [0]]}]), "hints that conflict"),
        (json!([{"resolution": [[], [1]]}]), "hints that conflict"),
        (json!([{"connective": [1]}]), "a tautology of one connective"),
        (json!([{"conflict": [[-1, []]]}]), "a sum that is a contradiction"),
    ];
    for (certificate, needs) in forgeries {
        let (mut draft, falsehood) = with_false();
        let step = draft.step_with(json!({
            "rule": "arith", "arguments": [falsehood], "conclusion": falsehood,
            "certificate": certificate,
        }));
        assert_refused(draft, step, &format!("arith needs {needs}"));
    }
}

/// 1 is a fixed point of `while true {skip}`, but not the least.
#[test]
fn a_table_needs_a_ranking() {
    let mut draft = Draft::default();
    let (truth, skip, one) = (draft.term("true", &[]), draft.term("skip", &[]), draft.number(1));
    let forever = draft.term("while", &[truth, skip]);
    let value = draft.term("wp", &[forever, one]);
    let bound = draft.term("le", &[one, value]);
    let claim = draft.term("implies", &[truth, bound]);

    let store = pgcl_kernel::Store::new();
    let program =
        pgcl_kernel::Op::While.of([&store.bool(true), &store.leaf(pgcl_kernel::Op::Skip)]);
    let term = program.transform(pgcl_kernel::Mode::Wp, &store.number(1));
    let head = pgcl_kernel::Machine::new(&term).unwrap().start;
    let cut = json!({"instruction": head, "slots": [], "keys": [], "values": [1], "ranks": [7]});
    let step = draft.step_with(json!({
        "rule": "table", "arguments": [value, truth], "conclusion": claim,
        "table": {"bound": "lower", "cuts": [cut]},
    }));
    assert_refused(draft, step, "table needs a ranking that descends");
}

#[test]
fn a_fraction_is_reduced_before_it_is_compared() {
    let mut draft = Draft::default();
    let (half, also_half) = (draft.number("1/2"), draft.number("2/4"));
    let equation = draft.term("eq", &[half, also_half]);
    let same = draft.term("eq", &[equation, equation]);
    let start = draft.step("reflexivity", &[], &[equation], same);
    let falsehood = draft.term("false", &[]);
    let wrong = draft.term("eq", &[equation, falsehood]);
    let step = draft.step("simplify", &[start], &[], wrong);
    assert_refused(draft, step, "step 2 (simplify): the rule does not conclude");
}

#[test]
fn a_rule_cannot_go_under_the_name_of_its_dual() {
    let mut draft = Draft::default();
    let (truth, skip, one) = (draft.term("true", &[]), draft.term("skip", &[]), draft.number(1));
    let forever = draft.term("while", &[truth, skip]);
    let value = draft.term("wp", &[forever, one]);
    let step = draft.step("gfp_in_unfold", &[], &[value], truth);
    assert_refused(draft, step, "there is no rule of this name that takes these operands");
}
