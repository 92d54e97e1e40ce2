//! The limits that keep multiplying out from taking unbounded time or memory.

use num_bigint::BigInt;
use pgcl_kernel::{Defect, MAX_BITS, MAX_WIDTH, Op, Polynomial, Rational, Symbol, Term, Type};

use crate::support::{store, term};

fn power(base: &Term, exponent: usize) -> Term {
    store().join(Op::Mul, vec![base.clone(); exponent])
}

fn sum_of_variables(prefix: &str, count: usize) -> Polynomial {
    let variable = |index| Op::Var(Symbol::new(&format!("{prefix}{index}"), Type::Real));
    let sum = store().join(Op::Add, (0..count).map(|index| store().leaf(variable(index))));
    Polynomial::of(&sum).unwrap()
}

#[test]
fn the_degree_is_limited() {
    assert!(Polynomial::of(&power(&term("x"), 2_000)).is_ok());
    assert_eq!(Polynomial::of(&power(&term("x"), 2_001)), Err(Defect::TooWide));
    let high = Polynomial::of(&power(&term("x"), 1_500)).unwrap();
    assert_eq!(high.times(&high), Err(Defect::TooWide));
}

#[test]
fn the_number_of_monomials_is_limited() {
    let (few, many) = (sum_of_variables("a", 100), sum_of_variables("b", MAX_WIDTH / 100));
    assert_eq!(few.times(&many).unwrap().monomials.len(), MAX_WIDTH);
    assert_eq!(sum_of_variables("a", 101).times(&many), Err(Defect::TooWide));
}

#[test]
fn nested_factors_are_limited() {
    let large = store().number(BigInt::from(1) << (MAX_BITS - 1));
    let scaled = large.times(&term("x"));
    assert!(Polynomial::of(&scaled).is_ok());
    assert_eq!(Polynomial::of(&large.times(&scaled)), Err(Defect::NumberTooLarge));
}

#[test]
fn a_product_scales_both_constants_in() {
    let [a, b] = ["(+ x 2)", "(+ (* 5 y) 3)"].map(|text| Polynomial::of(&term(text)).unwrap());
    assert_eq!(b.times(&a).unwrap().monomials[&term("y")], Rational::from(10));
    assert_eq!(a.times(&b).unwrap().monomials[&term("x")], Rational::from(3));
}

#[test]
fn terms_of_two_stores_do_not_multiply() {
    let foreign = crate::support::term_in(&pgcl_kernel::Store::new(), "y");
    let [a, b] = [term("x"), foreign].map(|factor| Polynomial::of(&factor).unwrap());
    assert_eq!(a.times(&b), Err(Defect::IllSorted));
}
