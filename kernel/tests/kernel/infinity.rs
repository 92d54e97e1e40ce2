use pgcl_kernel::Op;

use crate::support::{attempt, term};

/// The truth value that the rule gives a comparison of constants.
#[track_caller]
fn holds(comparison: &str) -> bool {
    let thm = attempt("split_infinity", &[], &[comparison]).run().unwrap();
    let &Op::Bool(verdict) = thm.conclusion().args()[1].op() else { panic!("{thm:?}") };
    verdict
}

#[test]
fn every_operator_on_every_kind_of_number() {
    let values = [f64::NEG_INFINITY, -2.0, 0.0, 3.0, f64::INFINITY];
    let text = |value: f64| value.to_string().replace("-inf", "(* -1 inf)");
    let or_else = |value: f64, special: f64| if value.is_nan() { special } else { value };
    for (a, b) in values.into_iter().flat_map(|a| values.map(|b| (a, b))) {
        let operands = format!("{} {}", text(a), text(b));
        for (op, verdict) in [("<=", a <= b), ("<", a < b), ("=", a == b)] {
            assert_eq!(holds(&format!("({op} {operands})")), verdict, "{op} {operands}");
        }
        let (sum, product) = (or_else(a + b, f64::INFINITY), or_else(a * b, 0.0));
        let results = [("+", sum), ("*", product), ("min", a.min(b)), ("max", a.max(b))];
        for (op, result) in results.into_iter().chain([("if true", a), ("if false", b)]) {
            assert!(holds(&format!("(= ({op} {operands}) {})", text(result))), "{op} {operands}");
        }
    }
}

#[test]
fn an_unknown_is_split_on_being_infinite() {
    let thm = attempt("split_infinity", &[], &["(<= R 1)"]).run().unwrap();
    let expected = term("(and (not (<= inf R)) (<= (finite R) 1))").simplified();
    assert_eq!(*thm.conclusion(), term("(<= R 1)").equals(&expected));
}

#[test]
fn refusals() {
    for text in ["(<= (call (def:g (- 0 R))) 0)", "(+ R 1)", "(not p)", "(= p q)", "(= A B)"] {
        attempt("split_infinity", &[], &[text]).needs("a comparison whose unknowns cannot be -∞");
    }
}
