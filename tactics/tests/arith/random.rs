//! Random formulas, against the kernel's evaluation of them on a grid of states.

use pgcl_kernel::{Op, Rational, Store, Term, TermMap, Type};
use pgcl_tactics::Budget;
use pgcl_tactics::arith::{Model, Satisfiability, Verdict, satisfy};

use crate::formulas::{Family, Generator};
use crate::support::verdict_within;

const FORMULAS: u64 = 150;

/// Whether the kernel reduces a formula to `true` once the variables have these values.
fn holds(formula: &Term, state: &TermMap<Term>) -> bool {
    *formula.map(&mut |term| state.get(term).cloned()).simplified().op() == Op::Bool(true)
}

/// All states in which each variable has one of three values.
fn grid(variables: &[Term]) -> Vec<TermMap<Term>> {
    variables.iter().fold(vec![TermMap::default()], |states, variable| {
        let values = match variable.symbol().unwrap().ty {
            Type::Nat => [0.into(), 1.into(), 3.into()],
            Type::Int => [(-2).into(), 0.into(), 1.into()],
            _ => [(-1).into(), Rational::ZERO, Rational::from(2).inverse()],
        };
        let extend = |state: &TermMap<Term>, value| {
            let mut state = state.clone();
            state.insert(variable.clone(), variable.store().number(value));
            state
        };
        states.iter().flat_map(|state| values.clone().map(|value| extend(state, value))).collect()
    })
}

/// The model's state, which must respect the variables' types.
fn state_of(model: &Model, variables: &[Term]) -> TermMap<Term> {
    let entry = |variable: &Term| {
        let value =
            variable.store().number(model.evaluate(variable).unwrap().as_number().unwrap().clone());
        assert_eq!(variable.stored(&value), value, "out of range for {variable:?}");
        (variable.clone(), value)
    };
    variables.iter().map(entry).collect()
}

/// Checks the verdicts on a family, and gives the number of formulas left undecided.
fn undecided(family: Family) -> u64 {
    let (mut proved, mut refuted) = (0, 0);
    for seed in 0..FORMULAS {
        let mut generator = Generator::new(&Store::new(), family, seed);
        let formula = generator.formula();
        let quick = satisfy(std::slice::from_ref(&formula), &Budget::default()).unwrap();
        match verdict_within(20_000_000, &formula.not()) {
            Verdict::Proved(theorem) => {
                proved += 1;
                assert_eq!(*theorem.conclusion(), formula.not());
                assert!(
                    !grid(&generator.variables).iter().any(|state| holds(&formula, state)),
                    "seed {seed}"
                );
                assert!(!matches!(quick, Satisfiability::Model(_)), "seed {seed}");
            }
            Verdict::Counterexample(model) => {
                refuted += 1;
                assert!(holds(&formula, &state_of(&model, &generator.variables)), "seed {seed}");
                assert!(!matches!(quick, Satisfiability::None), "seed {seed}");
            }
            Verdict::Unknown => {}
        }
    }
    assert!(proved > FORMULAS / 5 && refuted > FORMULAS / 5, "the family is lopsided");
    FORMULAS - proved - refuted
}

#[test]
fn linear_formulas_are_decided() {
    for family in [Family::Integer, Family::Real, Family::Mixed, Family::Lattice] {
        assert_eq!(undecided(family), 0, "{family:?}");
    }
}

#[test]
fn nonlinear_formulas_are_mostly_decided() {
    assert!(undecided(Family::Nonlinear) <= FORMULAS / 30);
}

#[test]
fn the_same_formula_gets_the_same_model() {
    for seed in 0..40 {
        let run = || {
            let formula = Generator::new(&Store::new(), Family::Nonlinear, seed).formula();
            let budget = Budget::default();
            format!("{:?} in {} steps", satisfy(&[formula], &budget).unwrap(), budget.spent())
        };
        assert_eq!(run(), run());
    }
}
