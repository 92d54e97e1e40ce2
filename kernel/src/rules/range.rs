//! Choices from a range of any length, by a closed form for the running sum or minimum.

use super::structural::{aborted, transformer};
use crate::thm::{Inference, Result};
use crate::{Bound, Op, Term, Thm, Type};

/// The term is wp or wlp of a `choose` or `sample` from a set S, which is `lo..hi` less any others.
/// With f(m) for its value when m is picked, and ⊕ and u for `min` and ∞, or for `+` and 0:
/// ```text
/// N(lo) = 0  and  V(lo) ~ u  and  (lo <= m and m <= hi ==>
///     N(m + 1) = N(m) + [m in S]  and  V(m + 1) ~ V(m) ⊕ (if m in S then f(m) else u))
/// ────────────────────────────────────────────────────────────────────────────────────
///     (if lo <= hi and 0 < N(hi + 1) then V(hi + 1) else that of abort) ~ term
/// ```
/// For `sample`, V(hi + 1) is divided by N(hi + 1). The relation ~ is `<=`, `>=` or `=` throughout, m is
/// a fresh `int` param, and `count` N and `total` V are definitions with one parameter that holds a value.
pub fn wp_range(folds: &Thm, term: &Term, m: &Term, count: &Term, total: &Term) -> Result {
    let rule = Inference::new("wp_range", [folds], [term, m, count, total])?;
    let (mode, program, post) = transformer(&rule, term)?;
    let (store, needs) = (term.store(), "a choice from a range");
    let is_mean = *program.op() == Op::Sample;
    let (choice, op) = if is_mean { (Op::Sample, Op::Add) } else { (Op::Choose, Op::Min) };
    let [local, set, body] = rule.parts(program, choice, needs)?;
    let range = std::iter::successors(Some(set), |set| Some(&set.as_op::<2>(&Op::Without)?[0]));
    let [lo, hi] = rule.parts(range.last().unwrap_or(set), Op::Range, needs)?;
    rule.fresh(m, Type::Int, folds, &[term, count, total])?;
    rule.require(count.takes_values() && total.takes_values(), "functions of a value", total)?;

    let (zero, one, unit) = (store.number(0), store.number(1), store.join(op.clone(), []));
    let at = |function| [lo, m, &m.plus(&one), &hi.plus(&one)].map(|k| Op::Call.of([function, k]));
    let ([n_lo, n_m, n_next, n_end], [v_lo, v_m, v_next, v_end]) = (at(count), at(total));
    let is_in = Op::In.of([m, set]);
    let folded = op.of([&v_m, &is_in.select(&body.transform(mode, post).bind(local, m), &unit)]);
    let premise = |bound: &Bound| {
        let step =
            n_next.equals(&n_m.plus(&is_in.indicator())).and(&bound.relate(&v_next, &folded));
        let within = lo.at_most(m).and(&m.at_most(hi));
        Op::And.of([&n_lo.equals(&zero), &bound.relate(&v_lo, &unit), &within.implies(&step)])
    };
    let bound =
        [Bound::Lower, Bound::Upper].into_iter().find(|b| premise(b) == *folds.conclusion());
    let bound = bound.unwrap_or(Bound::Exact);
    rule.expect(folds, premise(&bound), "a count and a total that follow the range")?;

    let value = if is_mean { Op::Inverse.of([&n_end]).times(&v_end) } else { v_end };
    let value = lo.at_most(hi).and(&zero.below(&n_end)).select(&value, &aborted(mode, post));
    rule.conclude(bound.relate(&value, term))
}
