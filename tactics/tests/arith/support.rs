//! Shorthands for writing claims and checking verdicts.

use std::ops::{Add, Div, Mul, Rem, Sub};
use std::sync::LazyLock;

use pgcl_kernel::{Op, Store, Symbol, Term, Type};
use pgcl_tactics::Budget;
use pgcl_tactics::arith::{Model, Value, Verdict, decide};

pub static STORE: LazyLock<Store> = LazyLock::new(Store::new);

/// Enough for any small goal. A search that diverges fails the test in place of hanging it.
const STEPS: u64 = 2_000_000;

/// A number that Rust's operators build on, and that can be copied.
#[derive(Clone, Copy)]
pub struct Num(pub &'static Term);

impl From<Term> for Num {
    fn from(term: Term) -> Self {
        Self(Box::leak(Box::new(term)))
    }
}

impl From<i32> for Num {
    fn from(number: i32) -> Self {
        STORE.number(i64::from(number)).into()
    }
}

macro_rules! operator {
    ($name:ident, $method:ident, $build:expr) => {
        impl<T: Into<Num>> $name<T> for Num {
            type Output = Num;
            fn $method(self, other: T) -> Num {
                $build(self.0, other.into().0).into()
            }
        }
        impl $name<Num> for i32 {
            type Output = Num;
            fn $method(self, other: Num) -> Num {
                Num::from(self).$method(other)
            }
        }
    };
}
operator!(Add, add, Term::plus);
operator!(Sub, sub, Term::minus);
operator!(Mul, mul, Term::times);
operator!(Div, div, |a: &Term, b| a.times(&Op::Inverse.of([b]).simplified()));
operator!(Rem, rem, |a, b| Op::Mod.of([a, b]));

pub fn vars<const N: usize>(ty: Type, names: [&str; N]) -> [Num; N] {
    names.map(|name| STORE.leaf(Op::Var(Symbol::new(name, ty))).into())
}

pub fn opaque(name: &str) -> Num {
    STORE.leaf(Op::Param(Symbol::new(name, Type::Expectation))).into()
}

pub fn infinity() -> Num {
    STORE.leaf(Op::Infinity).into()
}

pub fn ratio(numerator: i32, denominator: i32) -> Num {
    (Num::from(numerator) / denominator).0.simplified().into()
}

pub fn ind(condition: Term) -> Num {
    condition.indicator().into()
}

pub fn floor(a: Num) -> Num {
    Op::Floor.of([a.0]).into()
}

pub fn min(a: impl Into<Num>, b: impl Into<Num>) -> Num {
    Op::Min.of([a.into().0, b.into().0]).into()
}

pub fn max(a: impl Into<Num>, b: impl Into<Num>) -> Num {
    Op::Max.of([a.into().0, b.into().0]).into()
}

pub fn le(a: impl Into<Num>, b: impl Into<Num>) -> Term {
    a.into().0.at_most(b.into().0)
}

pub fn lt(a: impl Into<Num>, b: impl Into<Num>) -> Term {
    a.into().0.below(b.into().0)
}

pub fn eq(a: impl Into<Num>, b: impl Into<Num>) -> Term {
    a.into().0.equals(b.into().0)
}

pub fn all(conditions: impl IntoIterator<Item = Term>) -> Term {
    STORE.join(Op::And, conditions)
}

/// That the conditions cannot all hold.
pub fn never(conditions: impl IntoIterator<Item = Term>) -> Term {
    all(conditions).not()
}

pub fn given(conditions: impl IntoIterator<Item = Term>, claim: Term) -> Term {
    all(conditions).implies(&claim)
}

#[track_caller]
pub fn verdict_within(steps: u64, goal: &Term) -> Verdict {
    let budget = Budget::default();
    let verdict = budget.turn(steps, || decide(&[], goal, &budget));
    verdict.unwrap().unwrap_or_else(|| panic!("out of steps on {goal:?}"))
}

#[track_caller]
pub fn proves_within(steps: u64, goal: &Term) {
    match verdict_within(steps, goal) {
        Verdict::Proved(theorem) => {
            assert_eq!(theorem.conclusion(), goal);
            assert!(theorem.hypotheses().is_empty() && theorem.sorries().is_empty());
        }
        other => panic!("{other:?} for {goal:?}"),
    }
}

/// The goal is proved, both as written and in normal form.
#[track_caller]
pub fn proves(goal: Term) {
    proves_within(STEPS, &goal);
    proves_within(STEPS, &goal.simplified());
}

#[track_caller]
pub fn refutes(goal: Term) -> Model {
    match verdict_within(STEPS, &goal) {
        Verdict::Counterexample(model) => {
            assert_eq!(model.evaluate(&goal), Some(Value::Bool(false)));
            model
        }
        other => panic!("{other:?} for {goal:?}"),
    }
}
