//! Large goals, within a number of steps that follows their size and not their paths.

use std::collections::BTreeMap;

use pgcl_kernel::{Op, Rational, Term, Type};
use pgcl_tactics::arith::Verdict;

use crate::support::*;

fn sum(summands: impl IntoIterator<Item = Num>) -> Num {
    STORE.join(Op::Add, summands.into_iter().map(|summand| summand.0.clone())).into()
}

/// The chance that x is at least the number of heads in so many flips.
fn binomial_tail(flips: i32, x: Num) -> Num {
    let mut weight = (0..flips).fold(Rational::ONE, |weight, _| &weight / &2.into());
    sum((0..=flips).map(|heads| {
        let summand = Num::from(STORE.number(weight.clone())) * ind(le(heads, x));
        weight = &(&weight * &i64::from(flips - heads).into()) / &i64::from(heads + 1).into();
        summand
    }))
}

#[test]
fn a_thousand_indicators_with_long_coefficients() {
    let [x] = vars(Type::Nat, ["x"]);
    let tail = binomial_tail(1000, x);
    proves_within(200_000, &le(tail, 1));
    proves_within(200_000, &given([le(500, x)], lt(ratio(1, 2), tail)));
    let verdict = verdict_within(200_000, &given([le(499, x)], lt(ratio(1, 2), tail)));
    assert!(matches!(verdict, Verdict::Counterexample(model) if model.satisfies(&eq(x, 499))));
}

#[test]
fn every_step_of_a_long_staircase() {
    let [x] = vars(Type::Nat, ["x"]);
    proves_within(5_000_000, &le(binomial_tail(300, x), ratio(1, 100) + x / 150));
    proves_within(5_000_000, &eq(sum((1..=300).map(|k| ind(le(k, x)))), min(x, 300)));
}

#[test]
fn independent_indicators_are_not_enumerated() {
    let xs: Vec<Num> = (0..200).map(|index| vars(Type::Nat, [&format!("x{index}")])[0]).collect();
    let kept = sum(xs.iter().map(|&x| ind(eq(x % 2, 0)) * x));
    proves_within(200_000, &all([le(0, kept), le(kept, sum(xs))]));
}

/// The k-induction condition for a sender of `packets` that gives up after five losses in a row.
fn retransmission(depth: usize, packets: i32, bound: Num) -> Term {
    let [sent, lost, total] = vars(Type::Nat, ["sent", "lost", "total"]);
    let state = |(more_sent, is_reset, more_lost, more_total): (i32, bool, i32, i32)| {
        [
            sent + more_sent,
            if is_reset { more_lost.into() } else { lost + more_lost },
            total + more_total,
        ]
    };
    let claim = |[sent, _, total]: [Num; 3]| -> Num {
        le(packets, sent + depth as i32 / 6).select((total + bound).0, infinity().0).into()
    };
    let mut layers = vec![vec![(0, false, 0, 0)]];
    for level in 0..depth {
        let successors = layers[level]
            .iter()
            .flat_map(|&(s, r, l, t)| [(s + 1, true, 0, t), (s, r, l + 1, t + 1)]);
        let mut next: Vec<_> = successors.filter(|offsets| offsets.2 <= 5).collect();
        next.sort_unstable();
        next.dedup();
        layers.push(next);
    }
    let mut values = BTreeMap::new();
    for (level, layer) in layers.iter().enumerate().rev() {
        let value = |&(s, r, l, t): &(i32, bool, i32, i32)| {
            let here @ [sent, lost, total] = state((s, r, l, t));
            let next =
                |offsets| values.get(&offsets).copied().unwrap_or_else(|| claim(state(offsets)));
            let body = ratio(9, 10) * next((s + 1, true, 0, t))
                + ratio(1, 10) * next((s, r, l + 1, t + 1));
            let step: Num = all([lt(sent, packets), lt(lost, 5)]).select(body.0, total.0).into();
            ((s, r, l, t), if level == 0 { step } else { min(step, claim(here)) })
        };
        values = layer.iter().map(value).collect();
    }
    le(values[&(0, false, 0, 0)], claim([sent, lost, total]))
}

#[test]
fn thousands_of_nested_conditionals() {
    proves_within(20_000_000, &retransmission(24, 1000, 1.into()));
    let verdict = verdict_within(20_000_000, &retransmission(24, 1000, ratio(2, 5)));
    assert!(matches!(verdict, Verdict::Counterexample(_)));
}

#[test]
fn a_long_chain_of_conditionals() {
    let [x] = vars(Type::Nat, ["x"]);
    let table = (0..300).fold(x, |rest, k| eq(x, k).select(Num::from(k + k % 3).0, rest.0).into());
    let goal = all([le(x, table), le(table, x + 2)]);
    let deep = std::thread::Builder::new().stack_size(16 << 20);
    deep.spawn(move || proves_within(20_000_000, &goal)).unwrap().join().unwrap();
}
