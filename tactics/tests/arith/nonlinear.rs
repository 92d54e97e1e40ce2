//! Products and quotients, of the kinds that probabilistic programs give rise to.

use pgcl_kernel::{Term, Type};
use pgcl_tactics::arith::Verdict;

use crate::support::*;

fn chance(p: Num) -> Term {
    all([le(0, p), le(p, 1)])
}

fn power(base: Num, exponent: usize) -> Num {
    (1..exponent).fold(base, |product, _| product * base)
}

#[test]
fn polynomials_in_a_probability() {
    let [p, q] = vars(Type::Real, ["p", "q"]);
    proves(given([lt(0, p), lt(p, 1)], lt(0, 2 * p * (1 - p))));
    proves(given([chance(p)], chance(p * p * p + 3 * p * p * (1 - p))));
    proves(given([chance(p), chance(q)], chance(p * (1 - q) + q * (1 - p))));
    proves(given([chance(p)], chance(1 - power(1 - p, 12))));
    proves(given([le(ratio(1, 2), p), le(p, 1)], le(p, p * p * p + 3 * p * p * (1 - p))));
    refutes(given([chance(p)], le(p, p * p * p + 3 * p * p * (1 - p))));
}

#[test]
fn squares() {
    let [p, q, r] = vars(Type::Real, ["p", "q", "r"]);
    proves(le(p * (1 - p), ratio(1, 4)));
    proves(le(p * q + q * r + r * p, p * p + q * q + r * r));
    proves(given([eq(p * p, 0)], eq(p, 0)));
    proves(given([chance(p)], le(p * p * (1 - p), ratio(1, 6))));
    refutes(lt(p * (1 - p), ratio(1, 4)));
}

#[test]
fn reciprocals_of_a_counter() {
    let [x] = vars(Type::Nat, ["x"]);
    for y in [x, max(0, x - 1) + 1] {
        proves(given(
            [lt(0, x)],
            le(ratio(1, 4) * (1 / y) + ratio(3, 4) * (1 / (x + 2)), 1 / (x + 1)),
        ));
    }
    proves(chance(1 / (x + 1)));
    proves(eq(1 / (x + 1) + x / (x + 1), 1));
    proves(eq(1 / (x + 1) - 1 / (x + 2), 1 / ((x + 1) * (x + 2))));
    refutes(given(
        [lt(0, x)],
        le(ratio(1, 2) * (1 / x) + ratio(1, 2) * (1 / (x + 2)), 1 / (x + 1)),
    ));
}

#[test]
fn the_gamblers_ruin() {
    let [x, n] = vars(Type::Nat, ["x", "N"]);
    let step = ratio(1, 2) * ((x + 1) / n) + ratio(1, 2) * (max(0, x - 1) / n);
    proves(given([lt(0, n), lt(0, x), lt(x, n)], eq(step, x / n)));
    proves(given([lt(0, n), le(x, n)], le(x / n, 1)));
    proves(given([lt(0, n), eq(x, n)], eq(x / n, 1)));
    proves(given([le(0, x), le(x, n)], le(0, x * (n - x))));
    let time = |x: Num| ind(le(x, n)) * x * (n - x);
    let after_a_step = 1 + ratio(1, 2) * time(x + 1) + ratio(1, 2) * time(max(0, x - 1));
    proves(le(ind(all([lt(0, x), lt(x, n)])) * after_a_step, time(x)));
    refutes(given([lt(0, n)], le(x / n, 1)));
}

#[test]
fn mixtures() {
    let [p, q, a, b, c, d] = vars(Type::Real, ["p", "q", "a", "b", "c", "d"]);
    let mix = |p: Num, a: Num, b: Num| p * a + (1 - p) * b;
    proves(given([chance(p)], eq(min(1, max(0, p)) * a, p * a)));
    proves(given([chance(p)], le(min(a, b), mix(p, a, b))));
    proves(given([chance(p), le(a, c), le(b, d)], le(mix(p, a, b), mix(p, c, d))));
    proves(given([chance(p), chance(q)], le(mix(p, mix(q, a, b), c), max(a, max(b, c)))));
    proves(le(min(a, b), mix(min(1, max(0, p)), a, b)));
    refutes(le(min(a, b), mix(p, a, b)));
}

#[test]
fn a_mean_over_a_set_whose_size_varies() {
    let [x, y, z] = vars(Type::Nat, ["x", "y", "z"]);
    let (a, b) = (ind(eq(x, y).not()), ind(all([eq(x, z).not(), eq(y, z).not()])));
    let mean = 1 / (a + b + 1) * (x + a * y + b * z);
    proves(all([le(min(x, min(y, z)), mean), le(mean, max(x, max(y, z)))]));
    refutes(le(mean, max(x, y)));
}

#[test]
fn the_geometric_mean() {
    let ([p], [c]) = (vars(Type::Real, ["p"]), vars(Type::Nat, ["c"]));
    let value = |c: Num| c + (1 - p) / p;
    proves(given(
        [lt(0, p), le(p, 1)],
        all([eq(p * c + (1 - p) * value(c + 1), value(c)), le(0, value(c))]),
    ));
    proves(given(
        [lt(0, p), lt(p, 1)],
        eq(p * (1 - p) / (1 - p * p - (1 - p) * (1 - p)), ratio(1, 2)),
    ));
}

#[test]
fn integer_products() {
    let [x, y] = vars(Type::Nat, ["x", "y"]);
    proves(all([le(x, x * x), given([eq(x * y, 0)], eq(x, 0).or(&eq(y, 0)))]));
    proves(given([lt(0, y)], lt(x % y, y)));
    refutes(never([eq(x * y, 35), lt(1, x), lt(1, y)]));
}

#[test]
fn an_irrational_counterexample_leaves_the_goal_open() {
    let [p] = vars(Type::Real, ["p"]);
    assert!(matches!(verdict_within(2_000_000, &eq(p * p, 2).not()), Verdict::Unknown));
}

#[test]
fn a_conditional_beside_quotients() {
    let [x] = vars(Type::Nat, ["x"]);
    let mean = |near: Num| (min(near, ratio(8, 5) / x) + ratio(16, 5) / (x + 2)) / 3;
    proves(given([le(2, x)], le(mean(ratio(7, 10)), ratio(8, 5) / (x + 1))));
    refutes(given([le(1, x)], le(mean(ratio(3, 2)), ratio(8, 5) / (x + 1))));
}
