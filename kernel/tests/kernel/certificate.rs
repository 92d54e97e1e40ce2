use pgcl_kernel::{
    Certificate, Constraint, Detail, Error, Lemma, Literal, Relation, Summand, Thm, rules,
};

use crate::support::{assert_refused, assert_same, given, number, store, term};

/// Literals between commas, with `~` before one that is false.
fn clause(text: &str) -> Vec<Literal> {
    let literal =
        |text: &str| Literal { atom: term(&text.replace('~', "")), holds: !text.contains('~') };
    text.split_terminator(',').map(literal).collect()
}

fn resolution(derived: &str, hints: &[usize]) -> Lemma {
    Lemma::Resolution { clause: clause(derived), hints: hints.to_vec() }
}

fn arith(premises: &[&str], goal: &str, lemmas: Vec<Lemma>) -> Result<Thm, Error> {
    let premises: Vec<Thm> = premises.iter().map(|premise| given(premise)).collect();
    rules::arith(&premises, &term(goal), Certificate { lemmas })
}

/// Whether the lemma passes. One that does not must be refused for this need.
#[track_caller]
fn passes(lemma: Lemma, needs: &str) -> bool {
    let result = arith(&["p"], "p", vec![lemma, resolution("", &[0, 1])]);
    result.is_ok() || !matches!(assert_refused(result, "arith", needs).detail, Detail::Index(0))
}

#[test]
fn a_whole_certificate() {
    let lemmas =
        || vec![Lemma::Connective(clause("~(=> p q), ~p, q")), resolution("", &[0, 1, 2, 3])];
    let thm = arith(&["b |- (=> p q)", "p"], "q", lemmas()).unwrap();
    assert_eq!((thm.conclusion(), thm.hypotheses()), (&term("q"), &[term("b")][..]));
    assert_eq!(thm.step().unwrap().certificate.as_ref().unwrap().lemmas.len(), 2);
    let error =
        assert_refused(arith(&["(=> p q)", "q"], "p", lemmas()), "arith", "hints that conflict");
    assert_eq!(error.to_string(), "arith needs hints that conflict (at number 1)");
    assert_refused(arith(&["p"], "p", vec![]), "arith", "the empty clause at the end");
    let unfinished = arith(&["p"], "p", vec![resolution("p", &[0])]);
    assert_refused(unfinished, "arith", "the empty clause at the end");
    assert_refused(
        arith(&["p"], "x", vec![resolution("", &[0, 1])]),
        "arith",
        "hints that conflict",
    );
}

#[test]
fn connectives() {
    let check = |text| passes(Lemma::Connective(clause(text)), "a tautology of one connective");
    let valid = "true; ~false; (not p), p; ~(not p), ~p; (and p q), ~p, ~q; ~(and p q), q;
        (or p q), ~q; ~(or p q), p, q; (=> p q), p; (=> p q), ~q; ~(=> p q), ~p, q; (= p q), p, q;
        ~(= p q), p, ~q; (if b p q), ~b, ~p; ~(if b p q), b, q";
    valid.split(';').for_each(|text| assert!(check(text), "{text}"));
    let invalid = "; false; ~true; p; (not p), ~p; (and p q), ~p; ~(and p q), ~p; (or p q), p;
        ~(or p q), p; (=> p q), ~p; (=> p q), q; ~(=> p q), q; (= p q), p; (= p q), p, ~q;
        (if b p q), ~p; (if b p q), b, ~p; (= x y), x, y; (always b), ~b";
    invalid.split(';').for_each(|text| assert!(!check(text), "{text}"));
}

/// Summands between semicolons, each `factor : literals : multiplier`.
fn conflict(text: &str) -> Lemma {
    let summand = |text: &str| {
        let parts: Vec<&str> = text.split(':').map(str::trim).collect();
        let multiplier = parts.get(2).map(|text| term(text));
        Summand { factor: number(parts[0]).unwrap(), literals: clause(parts[1]), multiplier }
    };
    Lemma::Conflict(text.split_terminator(';').map(summand).collect())
}

#[test]
fn conflicts() {
    let check = |text| passes(conflict(text), "a sum that is a contradiction");
    for valid in [
        "1 : (<= r 0) ; 1 : (<= 1 r)",
        "1 : (< r c) ; 1 : ~(< r c)",
        "1 : (<= r c) ; 1 : ~(<= r c)",
        "-1 : (= r 1) ; 1 : (<= 2 r)",
        "1 : (< 0 i) ; 1 : (< i 1)",
        "1 : (< 0 r), (< 0 c) ; 1 : (<= (* r c) 0)",
        "1 : : r ; 1 : (< (* r r) 0)",
        "1 : (= r 0) : c ; 1 : (< (* r c) 0)",
        "1 : ; 1 : (<= 1 0)",
    ] {
        assert!(check(valid), "{valid}");
    }
    for invalid in [
        "",
        "-1 :",
        "1 : (<= r 0) ; 1 : (<= 0 r)",
        "1 : (<= r 1) ; 1 : (< 0 r)",
        "1 : (<= 1 r)",
        "-1 : (<= 0 r) ; 1 : (<= 1 r)",
        "0 : (< 0 r)",
        "1 : (< 0 r) ; 1 : (< r 1)",
        "1 : ~(= r r)",
        "1 : (<= 0 r), (< 0 c) ; 1 : (<= (* r c) 0)",
        "1 : : r ; 1 : (<= (* r r) 0)",
        "1 : : r ; 1 : (< r 0)",
        "1 : (<= (+ R 1) R)",
        "1 : (<= 1 0) : R ; 1 : : R ; 1 : (<= 1 0)",
    ] {
        assert!(!check(invalid), "{invalid}");
    }
}

#[test]
fn a_conflict_gives_the_negated_literals() {
    let lemmas = || vec![conflict("1 : (<= r 0) ; 1 : ~(< r 1)"), resolution("", &[0, 1, 2])];
    assert_same(arith(&["(<= r 0)"], "(< r 1)", lemmas()).unwrap().conclusion(), &term("(< r 1)"));
    assert_refused(arith(&["(<= r 0)"], "(< r 0)", lemmas()), "arith", "hints that conflict");
}

#[test]
fn hints_must_be_earlier_unit_clauses() {
    let split = || Lemma::Connective(clause("~(or p q), p, q"));
    for hints in [&[][..], &[0], &[0, 2, 1], &[3], &[usize::MAX]] {
        let result = arith(&["(or p q)"], "p", vec![split(), resolution("", hints)]);
        assert_refused(result, "arith", "hints that conflict");
    }
    let repeated = Lemma::Connective(clause("~(and p q), p, p"));
    assert!(arith(&["(and p q)"], "p", vec![repeated, resolution("", &[0, 2, 1])]).is_ok());
}

#[test]
fn constraints_are_scaled_and_rounded_over_the_integers() {
    for (comparison, holds, polynomial, relation) in [
        ("(<= 1 (* 2 i))", true, "(+ i -1)", Relation::NonNegative),
        ("(< 1 (* 2 i))", true, "(+ i -1)", Relation::NonNegative),
        ("(< 2 (* 2 i))", true, "(+ i -2)", Relation::NonNegative),
        ("(<= 2 (* 2 i))", true, "(+ i -1)", Relation::NonNegative),
        ("(<= 1 (* 2 r))", false, "(+ (* -1 r) 1/2)", Relation::Positive),
        ("(= (* 2 i) 1)", true, "(+ i -1/2)", Relation::Zero),
        ("(= 1 (* 2 i))", true, "(+ i -1/2)", Relation::Zero),
    ] {
        let constraint = Constraint::of(&term(comparison), holds).unwrap();
        assert_same(&constraint.polynomial.to_term(&store()), &term(polynomial));
        assert_eq!(constraint.relation, relation, "{comparison}");
    }
}
