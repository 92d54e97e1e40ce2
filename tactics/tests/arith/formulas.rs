//! Seeded random formulas. The comparison with Z3 uses them too.

use fastrand::Rng;
use pgcl_kernel::{Op, Rational, Store, Symbol, Term, Type};

/// What a formula is made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// Linear over the integers, with conditionals, `min`, `max`, `floor` and `%`.
    Integer,
    /// The same over the reals.
    Real,
    /// The same over both.
    Mixed,
    /// A few equations and thin strips with large coefficients, mostly unbounded.
    Lattice,
    /// As `Mixed`, with products and quotients.
    Nonlinear,
}

/// A source of formulas over a few variables.
pub struct Generator {
    /// The variables that may occur.
    pub variables: Vec<Term>,
    store: Store,
    rng: Rng,
    family: Family,
}

impl Generator {
    /// The generator for a seed.
    pub fn new(store: &Store, family: Family, seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let types: &[Type] = match family {
            Family::Integer => &[Type::Int, Type::Nat],
            Family::Real => &[Type::Real],
            Family::Lattice => &[Type::Int, Type::Int, Type::Int, Type::Int, Type::Nat, Type::Real],
            Family::Mixed | Family::Nonlinear => &[Type::Int, Type::Nat, Type::Real],
        };
        let count = rng.usize(2..=if family == Family::Lattice { 5 } else { 4 });
        let variable =
            |name| store.leaf(Op::Var(Symbol::new(name, types[rng.usize(..types.len())])));
        let variables = ["x", "y", "z", "u", "v"].into_iter().take(count).map(variable).collect();
        Self { variables, store: store.clone(), rng, family }
    }

    /// A conjunction that is about as likely to have a solution as not.
    pub fn formula(&mut self) -> Term {
        let conjuncts: Vec<Term> = match self.family {
            Family::Lattice => (0..self.rng.usize(1..=4)).map(|_| self.strip()).collect(),
            _ => (0..self.rng.usize(2..=8)).map(|_| self.condition(3)).collect(),
        };
        self.store.join(Op::And, conjuncts)
    }

    fn strip(&mut self) -> Term {
        let size = [4, 12, 60][self.rng.usize(..3)];
        let summands: Vec<Term> =
            self.variables.clone().iter().map(|x| self.integer(size).times(x)).collect();
        let kept: Vec<Term> = summands.into_iter().filter(|_| self.rng.u8(..5) > 0).collect();
        let (sum, low) = (self.store.join(Op::Add, kept), self.integer(size));
        match self.rng.u8(..4) {
            0 => sum.equals(&low),
            1 => sum.below(&low),
            _ => low
                .at_most(&sum)
                .and(&sum.at_most(&low.plus(&self.store.number(self.rng.i64(0..4))))),
        }
    }

    fn condition(&mut self, depth: u32) -> Term {
        let inner = depth.saturating_sub(1);
        match self.rng.u8(..if depth == 0 { 10 } else { 16 }) {
            0..4 => self.number(inner).at_most(&self.number(inner)),
            4..8 => self.number(inner).below(&self.number(inner)),
            8..10 => self.number(inner).equals(&self.number(inner)),
            10 => self.condition(inner).not(),
            11 => self.condition(inner).and(&self.condition(inner)),
            12 => self.condition(inner).or(&self.condition(inner)),
            13 => self.condition(inner).implies(&self.condition(inner)),
            14 => self.condition(inner).equals(&self.condition(inner)),
            _ => self.condition(inner).select(&self.condition(inner), &self.condition(inner)),
        }
    }

    fn number(&mut self, depth: u32) -> Term {
        let inner = depth.saturating_sub(1);
        let choices = match self.family {
            _ if depth == 0 => 5,
            Family::Nonlinear => 21,
            _ => 16,
        };
        match self.rng.u8(..choices) {
            0 => self.constant(),
            1..3 => self.variable(),
            3 => self.constant().times(&self.variable()),
            4 => self.variable().plus(&self.constant()),
            5..8 => self.number(inner).plus(&self.number(inner)),
            8 => self.constant().times(&self.number(inner)),
            9 => Op::Min.of([&self.number(inner), &self.number(inner)]),
            10 => Op::Max.of([&self.number(inner), &self.number(inner)]),
            11 => self.condition(inner).select(&self.number(inner), &self.number(inner)),
            12 => self.condition(inner).indicator().times(&self.number(inner)),
            13 => self.condition(inner).indicator(),
            14 | 15 if self.family == Family::Real => self.number(inner).minus(&self.number(inner)),
            14 => Op::Mod.of([&self.number(inner), &self.store.number(self.rng.i64(2..8))]),
            15 => Op::Floor.of([&self.fraction().times(&self.number(inner))]),
            16..20 => self.number(inner).times(&self.number(0)),
            _ => self.number(0).times(&Op::Inverse.of([&self.number(0)])),
        }
    }

    fn variable(&mut self) -> Term {
        self.variables[self.rng.usize(..self.variables.len())].clone()
    }

    fn constant(&mut self) -> Term {
        if self.family != Family::Integer && self.rng.u8(..4) == 0 {
            self.fraction()
        } else {
            self.integer(6)
        }
    }

    fn integer(&mut self, size: i64) -> Term {
        self.store.number(self.rng.i64(-size..=size))
    }

    fn fraction(&mut self) -> Term {
        self.store.number(&Rational::from(self.rng.i64(-7..=7)) / &self.rng.i64(2..6).into())
    }
}
