//! Linear goals, which are all decided.

use pgcl_kernel::{Op, Type, rules};
use pgcl_tactics::arith::{Satisfiability, Value, Verdict, decide, satisfy};
use pgcl_tactics::{Budget, Error, Stop};

use crate::support::*;

#[test]
fn strict_bounds_leave_room_only_for_reals() {
    let ([x], [r]) = (vars(Type::Int, ["x"]), vars(Type::Real, ["r"]));
    proves(never([lt(0, x), lt(x, 1)]));
    let model = refutes(never([lt(0, r), lt(r, 1)]));
    assert_eq!(model.get(r.0).unwrap().to_string(), "1/2");
}

#[test]
fn unbounded_integer_problems_end() {
    let [x, y, z] = vars(Type::Int, ["x", "y", "z"]);
    proves(never([eq(x, 2 * y), eq(x, 2 * z + 1)]));
    // A triangular prism along (1, 1, 1) that passes between the integer points.
    proves(never([
        le(1, 3 * x - 2 * y - z),
        le(-1, 3 * y - 2 * z - x),
        le(-1, 3 * z - 2 * x - y),
        le(x - y, 0),
        le(2 * y, x + z),
    ]));
    proves(never([
        le(27, 11 * x + 13 * y),
        le(11 * x + 13 * y, 45),
        le(-10, 7 * x - 9 * y),
        le(7 * x - 9 * y, 4),
    ]));
    refutes(never([eq(1_000_003 * x - 999_983 * y, 1), le(1_000_000_000, x)]));
}

#[test]
fn integers_and_reals_mix() {
    let ([x, y], [r]) = (vars(Type::Int, ["x", "y"]), vars(Type::Real, ["r"]));
    proves(never([lt(x, r), lt(r, x + 1), eq(r, y)]));
    proves(all([le(floor(r), r), eq(floor(r + x), floor(r) + x)]));
    refutes(eq(floor(2 * r), 2 * floor(r)));
}

#[test]
fn remainders_are_never_negative() {
    let [x] = vars(Type::Int, ["x"]);
    proves(all([eq((2 * x + 1) % 2, 1), le(0, x % -3), lt(x % -3, 3), eq(x % 0, x)]));
    proves(eq(x % 6 % 3, x % 3));
    refutes(eq(x % 4 % 3, x % 3));
}

#[test]
fn products_with_conditionals_are_linear() {
    let [x, y] = vars(Type::Real, ["x", "y"]);
    let (a, b) = (ind(lt(0, x)), ind(lt(x, y)));
    proves(le(0, a * b * (y + 1)));
    proves(le(min(1, a + b) * x, max(x, 0)));
    refutes(le(a * y, y));
}

#[test]
fn membership_is_spelt_out() {
    let [x, n] = vars(Type::Nat, ["x", "n"]);
    let set = Op::Without.of([&Op::Range.of([Num::from(1).0, n.0]), &Op::Members.of([n.0])]);
    proves(Op::In.of([x.0, &set]).equals(&all([lt(0, x), lt(x, n)])));
    refutes(Op::In.of([x.0, &set]).not());
}

#[test]
fn a_theorem_has_the_hypotheses_of_the_facts_it_needs() {
    let [x, y] = vars(Type::Int, ["x", "y"]);
    let facts = [le(y, 7), le(3, x)].map(|claim| rules::assume(&claim).unwrap());
    let Ok(Verdict::Proved(theorem)) = decide(&facts, &lt(0, x), &Budget::default()) else {
        panic!("not proved")
    };
    assert_eq!(theorem.hypotheses(), facts[1].hypotheses());
}

#[test]
fn a_counterexample_meets_the_facts_and_names_every_variable() {
    let [x, y] = vars(Type::Nat, ["x", "y"]);
    let fact = rules::assume(&le(3, x).or(&le(x + 9, y))).unwrap();
    let verdict = decide(std::slice::from_ref(&fact), &lt(x, 2), &Budget::default());
    let Ok(Verdict::Counterexample(model)) = verdict else { panic!("not refuted") };
    assert!(model.satisfies(fact.conclusion()) && model.satisfies(&le(2, x)));
    assert_eq!(model.values().count(), 2);
}

#[test]
fn satisfy_finds_models_or_none() {
    let ([x], budget) = (vars(Type::Nat, ["x"]), Budget::default());
    assert!(matches!(satisfy(&[], &budget), Ok(Satisfiability::Model(_))));
    assert!(matches!(satisfy(&[lt(x, 0)], &budget), Ok(Satisfiability::None)));
    let Ok(Satisfiability::Model(model)) = satisfy(&[lt(4, x)], &budget) else {
        panic!("no model")
    };
    assert_eq!(model.evaluate(x.0), Some(Value::Number(5.into())));
}

#[test]
fn a_goal_that_is_no_condition_is_an_error() {
    let [x] = vars(Type::Nat, ["x"]);
    let error = decide(&[], x.0, &Budget::default()).unwrap_err();
    assert_eq!(error.to_string(), "the operands do not fit the operator");
}

#[test]
fn the_user_can_interrupt() {
    let [x] = vars(Type::Nat, ["x"]);
    let budget = Budget::new(None, Some(std::sync::Arc::new(true.into())));
    assert!(matches!(decide(&[], &le(0, x), &budget), Err(Error::Stopped(Stop::Interrupted))));
}
