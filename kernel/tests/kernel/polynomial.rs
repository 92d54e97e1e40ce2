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
fn a_high_degree_or_a_long_coefficient_counts_as_more_monomials() {
    let many = sum_of_variables("b", MAX_WIDTH / 100);
    let long = |bits: u64| store().number(BigInt::from(1) << (bits - 1)).times(&term("x"));
    for (within, beyond) in
        [(power(&term("x"), 1_599), power(&term("x"), 1_600)), (long(102_399), long(102_400))]
    {
        assert!(Polynomial::of(&within).unwrap().times(&many).is_ok());
        assert_eq!(Polynomial::of(&beyond).unwrap().times(&many), Err(Defect::TooWide));
    }
}

#[test]
fn the_long_products_of_one_term_share_a_limit() {
    let product = |offset: i64| {
        let scale = vec![store().number(1); 1_000].into_iter();
        store().join(Op::Mul, scale.chain([term("x").plus(&store().number(offset))]))
    };
    let least = |count: i64| store().join(Op::Min, (1..=count).map(product)).simplified();
    assert_eq!(least(5), term("(+ x 1)"));
    assert_eq!(*least(7).op(), Op::Invalid(Defect::TooWide));
}

#[test]
fn long_sums_and_shared_ones_are_limited_only_by_their_size_as_trees() {
    let long = sum_of_variables("a", 1_000).to_term(&store());
    let twice = Op::Min.of([&long.plus(&long), &term("inf").plus(&term("1"))]);
    assert_eq!(twice.simplified().args().len(), 1_000);
    let doubled = |levels| (0..levels).fold(term("x"), |half, _| half.plus(&half));
    assert!(Polynomial::of(&doubled(17)).is_ok());
    assert_eq!(Polynomial::of(&doubled(60)), Err(Defect::TooWide));
}

#[test]
fn constant_factors_count_as_work_too() {
    let wide = sum_of_variables("c", 1_000).to_term(&store());
    let scaled = [wide].into_iter().chain(vec![term("1"); 2_001]);
    assert_eq!(Polynomial::of(&store().join(Op::Mul, scaled)), Err(Defect::TooWide));
}

#[test]
fn a_monomial_is_the_same_in_any_order_and_grouping() {
    let of = |text: &str| Polynomial::of(&term(text)).unwrap();
    for text in ["(* x y r)", "(* r y x)", "(* y x r)", "(* x (* y r))", "(* (* x y r))"] {
        assert_eq!(of(text), of("(* 1 x r y)"), "{text}");
    }
    assert_eq!(of("(* x)"), of("x"));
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
fn a_product_multiplies_coefficients() {
    let of = |text: &str| Polynomial::of(&term(text)).unwrap();
    assert_eq!(of("(* 2 x)").times(&of("(* 3 y)")).unwrap(), of("(* 6 x y)"));
}

#[test]
fn terms_of_two_stores_do_not_multiply() {
    let foreign = crate::support::term_in(&pgcl_kernel::Store::new(), "y");
    let [a, b] = [term("x"), foreign].map(|factor| Polynomial::of(&factor).unwrap());
    assert_eq!(a.times(&b), Err(Defect::IllSorted));
}
