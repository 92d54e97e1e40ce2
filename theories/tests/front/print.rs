use super::*;

#[test]
fn usual_text_prints_as_written() {
    let scope = prelude();
    for text in [
        "x - 2 * y + 2/3 * [b] - 1",
        "-x * y - (x - y) + x / (y + 1) + 1 / N",
        "x * (2/3) + (x + 1) % 2",
        "pconj([b], P) <= abs(z) + max(0, x + y - 1)",
        "(b ==> c) ==> not (b and c) or x != 1",
        "(if b then 1 else 2) + (x + P)[x := 1, v[0] := y]",
        "x in 0..9 - {1} - (3..4)",
        "healthy(wlp, {{x := 1} [1/3] {a} [] {x, y := y, x}})",
        "wp({x := unif(1, 6); if b { a } else if c { tick(1) } else { abort }}, 1) / wp(a, 1)",
        "{while b invariant x < 3 variant x { mu X { X; exec m } }}",
        "hoare(b, {k <- select {1, 2}; assert k < x; x := k; return k}, c)",
        "forall(d : nat, let(e : int, d - x, e < 1))",
    ] {
        assert_eq!(show(&scope, &term(&scope, text)), text);
    }
}

#[test]
fn definitions_print_as_their_declarations() {
    let mut scope = prelude();
    for (name, text) in [
        ("door", "def door(d : nat) := d in {1, 2, 3}"),
        ("q", "program q(k : bool, l : program) { if k { l } }"),
        ("pick", "monad pick { k <- select 1..2; return k }"),
        ("angel", "primitive angel(l : program) post S := max(wp(l, S), S)"),
        ("u", "var u : int"),
        ("R", "expectation R"),
    ] {
        read(&mut scope, text).unwrap();
        let declared = scope.lookup(name).unwrap();
        assert_eq!(Printer::for_terms([declared]).declaration(declared), text);
    }
}

#[test]
fn a_hidden_builtin_is_still_reached() {
    let mut scope = prelude();
    let minimum = term(&scope, "min(x, y)");
    read(&mut scope, "def min(j, k : nat) := j").unwrap();
    assert_eq!(show(&scope, &minimum), "builtin.min(x, y)");
    assert_eq!(term(&scope, "builtin.min(x, y)"), minimum);
}

#[test]
fn long_terms_wrap() {
    let scope = prelude();
    let claim = term(
        &scope,
        "[x < N and y < N] * (x + y + twice(z)) <= wp({x := 0; while x < N and not b { \
         if c { {x := x + 1; y := y + 2} [p] {b := true; c := false; tick(1)} } else { c := true } }}, \
         [b] * x + [not b] * y)",
    );
    insta::assert_snapshot!(Printer::new(&scope).with_width(50).term(&claim));
}

#[test]
fn a_huge_shared_term_ends_in_an_ellipsis() {
    let scope = prelude();
    let doubled = |start: &str, double: fn(&Term) -> Term| {
        (0..200).fold(term(&scope, start), |term, _| double(&term))
    };
    for huge in
        [doubled("x", |it| it.plus(it)), doubled("a", |it| pgcl_kernel::Op::Seq.of([it, it]))]
    {
        let text = Printer::new(&scope).with_size(50).term(&huge);
        assert!(text.contains('…') && text.len() < 1_000, "{text}");
    }
}

#[test]
fn indentation_is_capped() {
    let scope = prelude();
    let deep = term(&scope, &format!("{}x{}", "min(y, ".repeat(100), ")".repeat(100)));
    let text = Printer::new(&scope).with_width(30).term(&deep);
    assert_eq!(text.lines().map(|line| line.len() - line.trim_start().len()).max(), Some(40));
    assert_eq!(term(&scope, &text), deep);
}
