//! Affine functions of the state.

use pgcl_kernel::{Op, Polynomial, Rational, Store, Term, Type};

use super::space::Space;

/// `constant + Σ slope · value`, with a slope for each slot.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Affine {
    pub slopes: Vec<Rational>,
    pub constant: Rational,
}

pub(super) fn dot(a: &[Rational], b: &[Rational]) -> Rational {
    let products = a.iter().zip(b).filter(|(a, b)| a.sign().is_ne() && b.sign().is_ne());
    products.fold(Rational::ZERO, |sum, (a, b)| &sum + &(a * b))
}

/// `point + distance · direction`.
pub(super) fn moved(
    point: &[Rational],
    distance: &Rational,
    direction: &[Rational],
) -> Vec<Rational> {
    point.iter().zip(direction).map(|(a, b)| a + &(distance * b)).collect()
}

/// The positive factor that turns these numbers into coprime integers.
pub(super) fn primitive_factor(numbers: &[Rational]) -> Rational {
    numbers.iter().fold(Rational::ZERO, |common, number| common.gcd(number)).inverse()
}

impl Affine {
    pub fn constant(space: &Space, constant: Rational) -> Self {
        Self { slopes: vec![Rational::ZERO; space.len()], constant }
    }

    pub fn symbol(space: &Space, slot: usize) -> Self {
        let mut affine = Self::constant(space, Rational::ZERO);
        affine.slopes[slot] = Rational::ONE;
        affine
    }

    /// The function that a term spells out, if it is a sum of multiples of symbols.
    pub fn of(space: &Space, term: &Term) -> Option<Self> {
        let polynomial = Polynomial::of(term).ok()?;
        let mut affine = Self::constant(space, polynomial.constant);
        for (monomial, slope) in polynomial.monomials {
            affine.slopes[space.slot(&monomial)?] = slope;
        }
        Some(affine)
    }

    /// The slots that it depends on.
    pub fn support(&self) -> impl Iterator<Item = usize> {
        (0..self.slopes.len()).filter(|&slot| self.slopes[slot].sign().is_ne())
    }

    pub fn is_constant(&self) -> bool {
        self.support().next().is_none()
    }

    pub fn at(&self, point: &[Rational]) -> Rational {
        &self.constant + &dot(&self.slopes, point)
    }

    /// `self + factor · other`.
    pub fn plus(&self, factor: &Rational, other: &Self) -> Self {
        let constant = &self.constant + &(factor * &other.constant);
        Self { slopes: moved(&self.slopes, factor, &other.slopes), constant }
    }

    pub fn minus(&self, other: &Self) -> Self {
        self.plus(&Rational::from(-1), other)
    }

    pub fn scaled(&self, factor: &Rational) -> Self {
        let slopes = self.slopes.iter().map(|slope| slope * factor).collect();
        Self { slopes, constant: &self.constant * factor }
    }

    /// Whether it depends on no real symbol.
    pub fn is_discrete(&self, space: &Space) -> bool {
        self.support().all(|slot| space.type_of(slot) != Type::Real)
    }

    pub fn to_term(&self, space: &Space, store: &Store) -> Term {
        let summand = |slot: usize| {
            let symbol = &space.symbols[slot];
            let value =
                if space.type_of(slot) == Type::Bool { symbol.indicator() } else { symbol.clone() };
            store.number(self.slopes[slot].clone()).times(&value)
        };
        let summands = self.support().map(summand).chain([store.number(self.constant.clone())]);
        store.join(Op::Add, summands).simplified()
    }
}
