use super::*;
use crate::syntax::ast::{Attribute, Method, Modifier, Step};

fn commands(text: &str) -> Result<Vec<Command>> {
    Parser::new(&Source::new("T.pthy", text)).commands()
}

fn method(text: &str) -> Method {
    match commands(&format!("by {text} lemma l: true")).unwrap().remove(0).kind {
        CommandKind::Step(Step::By(method)) => method,
        other => panic!("{other:?}"),
    }
}

#[test]
fn each_proof_step_is_a_command_with_its_span() {
    let steps = [
        "lemma l[wp, simp]: assumes a and b shows c",
        "unfolding a_def b_def",
        "using assms(2) this",
        "proof (rule wp_validD)",
        "have h: x = 1",
        "apply simp+",
        "done",
        "note n = f[OF g[simplified] _]",
        "also",
        "note h",
        "finally",
        "show [b] <= 1",
        "proof",
        "qed",
        "sorry",
        "oops",
    ];
    let source = Source::new("T.pthy", &steps.join(" "));
    let parsed = Parser::new(&source).commands().unwrap();
    assert_eq!(parsed.iter().map(|it| source.slice(it.span)).collect::<Vec<_>>(), steps);
}

#[test]
fn unfinished_input_is_told_from_wrong_input() {
    for text in ["lemma l:", "program q { x := 1;", "by (simp,", "var x :", "def d := (1 + # note"]
    {
        assert!(commands(text).unwrap_err().is_unfinished(), "{text}");
    }
    for text in ["lemma l: )", "program q { x := 1 y", "by (simp;", "var x : nut"] {
        assert!(!commands(text).unwrap_err().is_unfinished(), "{text}");
    }
}

#[test]
fn methods_take_their_arguments() {
    use Method::*;
    assert!(matches!(method("rule foo"), Rule(_)));
    assert!(matches!(method("(simp add: f g)"), Simp(facts) if facts.len() == 2));
    assert!(matches!(method("(simp | health, pvcg?)"), Then(it) if matches!(it[0], OrElse(_))));
    assert!(matches!(method("induction"), Induction(None)));
    assert!(matches!(method("(induction { skip })"), Induction(Some(_))));
    assert!(matches!(method("(k_induction 2 [b] * x)"), KInduction(2, Some(_))));
    assert!(matches!(method("(unroll 7)"), Unroll(7)));
    assert!(matches!(
        method("(variant x probability 1/3)"),
        Variant { invariant: None, probability: Some(_), .. }
    ));
    assert!(matches!(method("(invariant x < 3 variant x)"), Invariant { variant: Some(_), .. }));
    assert!(matches!(method("(zero_one 1/2 invariant b)"), ZeroOne { invariant: Some(_), .. }));
}

#[test]
fn facts_take_modifiers_and_attributes() {
    let text = "declare f[where c = 2/3, a = {skip}, OF g _, symmetric, wp] h[health, simp]";
    let CommandKind::Declare(declared) = commands(text).unwrap().remove(0).kind else { panic!() };
    assert!(matches!(
        &declared[0].0.modifiers[..],
        [Modifier::Where(values), Modifier::Of(premises), Modifier::Symmetric]
            if values.len() == 2 && matches!(premises[..], [Some(_), None])
    ));
    assert_eq!(declared[0].1, [Attribute::Wp]);
    assert_eq!(declared[1].1, [Attribute::Health, Attribute::Simp]);
}

#[test]
fn most_keywords_can_be_names() {
    let words = "done variant invariant post by in for mu tick choose sample note show var max wp \
                 select assert return exec where proof program";
    for word in words.split_whitespace() {
        accepts(&format!(
            "var {word} : nat
             program q {{ {word} := {word} + 1; while {word} < max(3, x) variant {word} {{ skip }} }}
             lemma {word}: wp(q, {word}) <= {word} by auto"
        ));
    }
    accepts(
        "program select(i : nat) { x := i } program assert(k : bool) { if not k { abort } }
             program sample { select(1); assert(b) } program q { sample [1/2] select(2) }",
    );
}
