//! Taking apart the monomials of the kernel's polynomials.

use pgcl_kernel::{Op, Polynomial, Rational, Term};

/// Whether a term equals one of its operands.
pub(super) fn is_conditional(term: &Term) -> bool {
    matches!(term.op(), Op::If | Op::Min | Op::Max)
}

/// The factors of a monomial.
pub(super) fn factors(monomial: &Term) -> &[Term] {
    if *monomial.op() == Op::Mul { monomial.args() } else { std::slice::from_ref(monomial) }
}

/// A monomial without the factor at one position, unless nothing is left.
pub(super) fn cofactor(monomial: &Term, position: usize) -> Option<Term> {
    let mut rest = factors(monomial).to_vec();
    rest.remove(position);
    (!rest.is_empty()).then(|| monomial.store().join(Op::Mul, rest))
}

/// The B for which a polynomial is A + B · factor, with no such factor in A.
pub(super) fn quotient(polynomial: &Polynomial, factor: &Term) -> Polynomial {
    let mut quotient = Polynomial::from(Rational::ZERO);
    for (monomial, coefficient) in &polynomial.monomials {
        match factors(monomial)
            .iter()
            .position(|other| other == factor)
            .map(|at| cofactor(monomial, at))
        {
            Some(Some(rest)) => drop(quotient.monomials.insert(rest, coefficient.clone())),
            Some(None) => quotient.constant = coefficient.clone(),
            None => {}
        }
    }
    quotient
}

/// Whether a factor occurs in any monomial.
pub(super) fn has_factor(polynomial: &Polynomial, factor: &Term) -> bool {
    polynomial.monomials.keys().any(|monomial| factors(monomial).contains(factor))
}

/// The greatest number of factors in a monomial.
pub(super) fn degree(polynomial: &Polynomial) -> usize {
    polynomial.monomials.keys().map(|monomial| factors(monomial).len()).max().unwrap_or(0)
}

/// `coefficient · monomial + constant`.
pub(super) fn affine(coefficient: i64, monomial: &Term, constant: Rational) -> Polynomial {
    Polynomial { constant, monomials: [(monomial.clone(), coefficient.into())].into() }
}
