use std::path::Path;

use pgcl_kernel::Op;

use super::*;

#[track_caller]
fn same(text: &str, meaning: &str) {
    let scope = prelude();
    let (found, expected) = (term(&scope, text), term(&scope, meaning));
    assert!(found == expected, "{text} is {}", show(&scope, &found));
}

#[test]
fn shipped_theories_elaborate_and_print_back() {
    let library = Path::new(env!("CARGO_MANIFEST_DIR")).join("library");
    let mut lemmas = 0;
    for file in std::fs::read_dir(library).unwrap() {
        let source = Source::read(&file.unwrap().path()).unwrap();
        let mut scope = Scope::new(&Store::new(), "T");
        for claim in read_source(&mut scope, &source).unwrap_or_else(|error| panic!("{error}")) {
            assert_eq!(term(&scope, &show(&scope, &claim)), claim);
            lemmas += 1;
        }
    }
    assert!(lemmas > 50);
}

#[test]
fn operators_group_as_documented() {
    same("b ==> c ==> b or c and not x < y", "b ==> (c ==> (b or (c and (not (x < y)))))");
    same("x + y * 2 % 3", "x + ((y * 2) % 3)");
    same("-z % 3", "(-z) % 3");
    same("x > y and x not in 0..2 - {1}", "y < x and not (x in (0..2) - {1})");
    same("{x := 1; {a} [p] {a} [] {skip}; a;}", "{x := 1; {{{a} [p] {{a} [] {skip}}}; a}}");
}

#[test]
fn sugar_is_spelled_out() {
    same("{if b { a }}", "{if b { a } else { skip }}");
    same("{for i in 0..2 { v[(i + 1) % 3] := i }}", "{v[1] := 0; v[2] := 1; v[0] := 2}");
    same("{for i in {3, 1, 3} { x := i }; for i in 1..0 { a }}", "{{x := 3; x := 1}; skip}");
    same("{x := unif(1, 6)}", "{sample drawn in 1..6 { x := drawn }}");
    same("bounded_by(1, P) and nneg(z)", "always(P <= 1) and always(0 <= z)");
    same("{k <- m; assert k < 1}", "{k <- m; if k < 1 { return 0 } else { fail }}");
}

#[test]
fn arrays_are_one_variable_for_each_cell() {
    same("v[x]", "if x = 0 then v[0] else if x = 1 then v[1] else v[2]");
    same("v = w", "v[0] = w[0] and v[1] = w[1] and v[2] = w[2]");
    same("{v := w}", "{v[0], v[1], v[2] := w[0], w[1], w[2]}");
    same(
        "{v[0], v[x] := 7, 8}",
        "{v[0], v[1], v[2] := if x = 0 then 8 else 7, if x = 1 then 8 else v[1], if x = 2 then 8 else v[2]}",
    );
}

#[test]
fn bound_names_do_not_capture() {
    let scope = prelude();
    let program = term(&scope, "{choose x in {x} { y := x + T.x }}");
    assert_eq!(show(&scope, &program), "{choose x in {x} { y := x + T.x }}");
    let drawn = term(&scope, "{choose drawn in 0..2 { v[drawn] := unif(0, 1) }}");
    assert_ne!(drawn.args()[0], drawn.args()[2].args()[0]);
}

#[test]
fn theories_keep_their_names_apart() {
    let store = Store::new();
    let one = theory(&store, "One", &[], "var x, only : nat");
    let two = theory(&store, "Two", &[], "var x : nat");
    let both = theory(&store, "Both", &[&one, &two, &one], "");
    let error = try_term(&both, "x").unwrap_err();
    assert_eq!(
        (error.message(), error.help()),
        ("`x` is ambiguous", Some("write `One.x` or `Two.x`"))
    );
    let sum = term(&both, "One.x + Two.x + One.only");
    assert_ne!(sum.args()[0], sum.args()[1]);
    assert_eq!(show(&both, &sum), "One.x + Two.x + only");
    assert_eq!(Printer::for_terms([&sum]).term(&sum), "One.x + Two.x + only");

    let shadowing = theory(&store, "Own", &[&one, &two], "var x : bool");
    assert_eq!(show(&shadowing, &term(&shadowing, "[Own.x] * One.x")), "[x] * One.x");
}

#[test]
fn a_refused_declaration_leaves_the_scope_alone() {
    let mut scope = prelude();
    let error = read(&mut scope, "param k : nat where k < 0").unwrap_err();
    assert_eq!(error.message(), "no value meets this condition");
    assert!(scope.lookup("k").is_none());
}

#[test]
fn hypotheses_follow_definitions_and_other_conditions() {
    let mut scope = prelude();
    read(&mut scope, "param M : nat where N < M program q { x := M }").unwrap();
    let hypotheses = scope.hypotheses([&term(&scope, "wp(q, 1)")]);
    assert_eq!(hypotheses, [term(&scope, "N < M"), term(&scope, "0 < N")]);
}

#[test]
fn a_primitive_has_a_liberal_twin_and_clamped_weights() {
    let mut scope = prelude();
    read(&mut scope, "primitive mix(l : program) post S := p * wp(l, S) + (1 - p) * wp(a, S)")
        .unwrap();
    let [_, _, liberal] = scope.lookup("mix").unwrap().args()[1].as_op(&Op::Embed).unwrap();
    assert_eq!(show(&scope, liberal), "max(0, p) * wlp(l, S) + max(0, 1 - p) * wp(a, S)");
}

#[test]
fn what_is_not_monotone_is_refused() {
    for body in ["1 - S", "[S < 1]", "z * S", "wlp(l, S)", "1 / (1 + wp(l, 1))"] {
        refuses(&format!("primitive q(l : program) post S := {body}"), "must be monotone");
    }
    refuses("program q { mu X { if wp(X, 1) < 1 { a } } }", "occurs in an expression");
    refuses(
        "program test(l : program) { if wp(l, 1) < 1 { a } } program q { mu X { test(X) } }",
        "uses it in an expression",
    );
    accepts("program both(l : program) { l; l } program q { mu X { {skip} [1/2] {both(X)} } }");
}

#[test]
fn values_must_fit_their_variables() {
    accepts("program q { x := z - 5; x := floor(r); x := 0.5 * 4; r := x / 3; z := -x }");
    refuses("program q { x := y / 2 }", "may be a fraction");
    refuses("program q { choose d in {1/2} { z := d } }", "may be a fraction");
    refuses("lemma l: twice(1/2) = 1", "must be a whole number");
    refuses("program q { r := wp(a, 1) }", "may be infinite");
    refuses("program q { b := unif(0, 1) }", "expected a condition");
    refuses("program q { v[0], v[0] := 1, 2 }", "assigned twice");
    accepts("program q { for i in 0..2 { v[i], v[2 - i] := v[2 - i], v[i] } }");
}
