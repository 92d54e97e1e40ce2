//! The products of facts that bear on the monomials at hand.

use std::collections::BTreeSet;

use pgcl_kernel::{Op, Polynomial, Rational, Relation, Term, TermMap};

use super::{Multiple, Refuter, Result};
use crate::arith::farkas::Relaxation;
use crate::arith::monomial::{affine, cofactor, degree, factors, quotient};
use crate::arith::simplex::Side;

const MOST_CANDIDATES: usize = 2500;
const MOST_TARGETS: usize = 400;
const MOST_PRODUCTS_OF_BOUNDS: usize = 256;

/// Multiples without repeats, in the order they were found.
#[derive(Default)]
struct Candidates {
    list: Vec<Multiple>,
    seen: BTreeSet<Multiple>,
}

impl Candidates {
    fn add(&mut self, mut multiple: Multiple) {
        multiple.facts.sort_unstable();
        if !self.is_full() && self.seen.insert(multiple.clone()) {
            self.list.push(multiple);
        }
    }

    fn is_full(&self) -> bool {
        self.list.len() >= MOST_CANDIDATES
    }
}

/// The factors that are left of a monomial once it is divided by another, if it can be.
fn divide(monomial: &Term, divisor: &Term) -> Option<Vec<Term>> {
    let mut rest = factors(monomial).to_vec();
    for factor in factors(divisor) {
        rest.remove(rest.iter().position(|other| other == factor)?);
    }
    Some(rest)
}

/// The ways to cover sorted factors with their bounds and with squares.
fn products_of_bounds(factors: &[Term], bounds: &TermMap<Vec<usize>>) -> Vec<Multiple> {
    let mut products = vec![Multiple { facts: Vec::new(), multiplier: None }];
    for power in factors.chunk_by(|a, b| a == b) {
        let (base, exponent) = (&power[0], power.len());
        let covers = |count: usize| match bounds.get(base).map(Vec::as_slice) {
            _ if count == 0 => vec![Vec::new()],
            Some(&[only]) => vec![vec![only; count]],
            Some(&[low, high]) => {
                (0..=count).map(|k| [vec![low; k], vec![high; count - k]].concat()).collect()
            }
            _ => Vec::new(),
        };
        let mut choices: Vec<(Vec<usize>, usize)> =
            covers(exponent).into_iter().map(|facts| (facts, 0)).collect();
        if exponent > 1 {
            choices.extend(covers(exponent % 2).into_iter().map(|facts| (facts, exponent / 2)));
        }
        let extended = products.iter().flat_map(|product| {
            choices.iter().map(|(facts, squares)| {
                let roots: Vec<Term> =
                    product.multiplier.iter().chain(&power[..*squares]).cloned().collect();
                let multiplier = (!roots.is_empty()).then(|| base.store().join(Op::Mul, roots));
                Multiple { facts: [product.facts.as_slice(), facts].concat(), multiplier }
            })
        });
        products = extended.take(MOST_PRODUCTS_OF_BOUNDS).collect();
    }
    products
}

impl Refuter<'_> {
    /// Multiples of the current facts, the likeliest first.
    pub(super) fn candidates(
        &mut self,
        relaxation: &mut Relaxation,
        point: &TermMap<Rational>,
    ) -> Result<Vec<Multiple>> {
        let bounds = self.bounds(relaxation)?;
        let targets = self.targets();
        let mut candidates = Candidates::default();
        for root in self.square_roots(&targets, point)? {
            candidates
                .add(Multiple { facts: Vec::new(), multiplier: Some(root.to_term(self.store)) });
        }
        for target in &targets {
            products_of_bounds(target.args(), &bounds)
                .into_iter()
                .for_each(|product| candidates.add(product));
        }
        for target in &targets {
            self.budget.spend(1 + self.current.len() as u64)?;
            for &fact in &self.current {
                if !candidates.is_full() {
                    self.lift(fact, target, &bounds, &mut candidates);
                }
            }
        }
        Ok(candidates.list)
    }

    /// For each factor, the facts that give its tightest linear bounds.
    fn bounds(&mut self, relaxation: &mut Relaxation) -> Result<TermMap<Vec<usize>>> {
        let mut bounds: TermMap<Vec<usize>> = TermMap::default();
        for factor in self.factors() {
            for (side, sign) in [(Side::Lower, 1), (Side::Upper, -1)] {
                let Some(extreme) = relaxation.extreme(&factor, side, self.budget)? else {
                    continue;
                };
                let distance = affine(sign, &factor, &extreme.real * &Rational::from(-sign));
                let relation = if extreme.slope.sign().is_eq() {
                    Relation::NonNegative
                } else {
                    Relation::Positive
                };
                // Which of the facts are needed is worked out if a proof uses the bound.
                let reasons = self.current.iter().map(|&fact| Multiple::of(fact)).collect();
                let bound = self.derive(&distance, relation, reasons)?;
                bounds.entry(factor.clone()).or_default().push(bound);
            }
        }
        Ok(bounds)
    }

    /// The products in the current facts, and then the products that divide them.
    fn targets(&self) -> Vec<Term> {
        let mut seen = self.monomials();
        let mut targets: Vec<Term> =
            seen.iter().filter(|monomial| factors(monomial).len() > 1).cloned().collect();
        targets.sort_by_key(|target| std::cmp::Reverse(target.args().len()));
        let mut next = 0;
        while let Some(target) = targets.get(next).filter(|_| targets.len() < MOST_TARGETS).cloned()
        {
            let divisors =
                (0..target.args().len()).filter_map(|position| cofactor(&target, position));
            targets.extend(
                divisors
                    .filter(|divisor| factors(divisor).len() > 1 && seen.insert(divisor.clone())),
            );
            next += 1;
        }
        targets.truncate(MOST_TARGETS);
        targets
    }

    /// Adds the multiples of a fact in which one of its monomials becomes the target.
    fn lift(
        &self,
        fact: usize,
        target: &Term,
        bounds: &TermMap<Vec<usize>>,
        candidates: &mut Candidates,
    ) {
        let monomials = &self.polynomial(fact).monomials;
        if monomials.len() == 1 && degree(self.polynomial(fact)) == 1 {
            return;
        }
        for rest in monomials
            .keys()
            .filter_map(|monomial| divide(target, monomial))
            .filter(|rest| !rest.is_empty())
        {
            let rest_term = self.store.join(Op::Mul, rest.clone());
            if self.constraint(fact).relation == Relation::Zero {
                candidates.add(Multiple { facts: vec![fact], multiplier: Some(rest_term) });
                continue;
            }
            for mut product in products_of_bounds(&rest, bounds) {
                product.facts.push(fact);
                candidates.add(product);
            }
            let is_partner = |other: &usize| {
                let polynomial = self.polynomial(*other);
                let is_inequality = self.constraint(*other).relation != Relation::Zero;
                is_inequality
                    && polynomial.monomials.contains_key(&rest_term)
                    && degree(polynomial) == rest.len()
            };
            for other in self.current.iter().copied().filter(is_partner) {
                candidates.add(Multiple { facts: vec![fact, other], multiplier: None });
            }
        }
    }

    /// Polynomials whose squares may help: those that complete the squares of a quadratic fact,
    /// sums and differences of factors, and distances from the point.
    fn square_roots(&self, targets: &[Term], point: &TermMap<Rational>) -> Result<Vec<Polynomial>> {
        let is_squared = |base: &Term| targets.contains(&base.times(base));
        let mut roots = Vec::new();
        for [a, b] in targets.iter().filter_map(|target| target.as_op(&Op::Mul)) {
            if a == b {
                roots.extend(point.get(a).map(|value| affine(-1, a, value.clone())));
            } else if is_squared(a) && is_squared(b) {
                roots.extend([Polynomial::of(&a.plus(b))?, Polynomial::of(&a.minus(b))?]);
            }
        }
        for &fact in self.current.iter().filter(|&&fact| degree(self.polynomial(fact)) == 2) {
            let mut rest = self.polynomial(fact).clone();
            let first_square = |polynomial: &Polynomial| {
                polynomial.monomials.iter().find_map(|(monomial, coefficient)| {
                    let [base, _] = monomial.as_op(&Op::Mul).filter(|[a, b]| a == b)?;
                    Some((base.clone(), coefficient.clone()))
                })
            };
            while let Some((base, coefficient)) = first_square(&rest) {
                self.budget.spend(1 + rest.monomials.len() as u64)?;
                let mut root = Polynomial::from(Rational::ZERO);
                root.add(&(&coefficient + &coefficient).inverse(), &quotient(&rest, &base));
                root.monomials.insert(base, Rational::ONE);
                rest.add(&-&coefficient, &root.times(&root)?);
                roots.push(root);
            }
        }
        Ok(roots)
    }
}
