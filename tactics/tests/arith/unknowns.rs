//! ∞, and terms that arithmetic does not look into.

use pgcl_kernel::{Op, Type};
use pgcl_tactics::arith::Value;

use crate::support::*;

fn after(term: Num, variable: Num, value: Num) -> Num {
    Op::At.of([term.0, &Op::Assign.of([variable.0, value.0])]).into()
}

#[test]
fn infinity_times_zero_is_zero() {
    let [x] = vars(Type::Nat, ["x"]);
    proves(eq(Num::from(0) * infinity(), 0));
    proves(le(x, ind(lt(3, x)) * infinity() + 3));
    proves(eq(x * infinity(), ind(lt(0, x)) * infinity()));
    refutes(le(x, ind(lt(3, x)) * infinity() + 2));
}

#[test]
fn an_opaque_expectation_may_be_infinite() {
    let w = opaque("W");
    proves(all([le(0, w), le(w, w + 1), le(min(w, 1), 1)]));
    proves(given([le(w, 5)], lt(w, w + 1)));
    assert_eq!(refutes(lt(w, w + 1)).get(w.0), Some(&Value::Infinity));
}

#[test]
fn a_probability_scales_an_expectation() {
    let ([p], w, v) = (vars(Type::Real, ["p"]), opaque("W"), opaque("V"));
    let chance = || [le(0, p), le(p, 1)];
    proves(given(chance(), all([le(0, p * w), le(p * w, w)])));
    proves(given(chance(), eq(p * w + (1 - p) * w, w)));
    proves(given(chance(), le(min(w, v), p * w + (1 - p) * v)));
    refutes(given(chance(), le(w, p * w)));
}

#[test]
fn equal_states_give_equal_values() {
    let ([x, y], w) = (vars(Type::Nat, ["x", "y"]), opaque("W"));
    proves(given([eq(x, y)], eq(after(w, x, y), w)));
    proves(given([lt(y, 1)], eq(after(w, x, y + 1), after(w, x, 1.into()))));
    proves(given([le(y, 1)], le(after(w, x, y), after(w, x, 0.into()) + after(w, x, 1.into()))));
    let model = refutes(eq(after(w, x, y), w));
    assert!(!model.satisfies(&eq(x, y)));
}

#[test]
fn a_model_knows_a_state_under_any_description() {
    let ([x, y], w) = (vars(Type::Nat, ["x", "y"]), opaque("W"));
    let model = refutes(never([eq(y, 2), eq(after(w, x, y), 7)]));
    assert!(model.satisfies(&eq(after(w, x, 2.into()), 7)));
}

#[test]
fn an_update_of_arithmetic_is_carried_out() {
    let [x, y] = vars(Type::Nat, ["x", "y"]);
    proves(eq(after(x + 1, x, y - 1), max(y, 1)));
}

#[test]
fn a_judgment_is_a_truth_value() {
    let sound = Op::Sound.of([opaque("W").0]);
    proves(sound.or(&sound.not()));
    assert_eq!(refutes(sound.not()).get(&sound), Some(&Value::Bool(true)));
}
