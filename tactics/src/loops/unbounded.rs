//! Lower bounds from an invariant that is not bounded, or on a loop that ticks.
//!
//! Let W be the loop's value and I a finite invariant that no round lowers. Let S be the expected sum of I
//! over all rounds. The error e = I − min(I, W) does not shrink in a round, so S − e is an upper invariant
//! for that sum. So S ≤ S − e, and where S is finite, e is 0.

use pgcl_kernel::{Mode, Op, Term, Thm, Type, rules};

use super::{Prover, induction};
use crate::error::attempt;
use crate::terms::{self, sides};
use crate::{Context, Error, Result, bounds, derived, simp};

/// The steps in which an invariant for the sum has to be found.
const SEARCH_STEPS: u64 = 3_000_000;

/// Whether the body's `wp` is a cost plus a mean, which the argument needs.
pub(crate) fn has_linear_body(program: &Term) -> bool {
    let is_linear = |part: &Term| match part.op() {
        Op::Demon | Op::Choose | Op::While | Op::Mu | Op::Exec | Op::Embed => false,
        Op::Param(symbol) => symbol.ty.is_value(),
        _ => true,
    };
    terms::subterms([&program.args()[1]]).iter().all(is_linear)
}

/// `invariant <= value`.
pub(super) fn lower_bound(value: &Term, given: &Term, prover: &Prover) -> Result<Thm> {
    let (context, store) = (prover.context, value.store());
    if !given.is_finite() {
        return Err(Error::failed("a lower bound needs a finite invariant, unlike {}", [given]));
    }
    let invariant = &given.clamped();
    let round = induction::round(value, invariant);
    let inductive = prover.inductive(&invariant.at_most(&round), invariant, &round)?;

    let (guard, body) = (&sides(value).0.args()[0], &sides(value).0.args()[1]);
    let free = body.map(&mut |part| (*part.op() == Op::Tick).then(|| store.leaf(Op::Skip)));
    let summing = Op::Seq.of([&Op::Tick.of([invariant]), &free]);
    let sum = Op::While.of([guard, &summing]).transform(Mode::Wp, &store.number(0));
    let is_finite = finite_sum(&sum, given, prover)?;

    let least = Op::Min.of([invariant, value]);
    let reduced = sum.plus(&least).minus(invariant).clamped();
    let shown = |claim: Term, facts: &[Thm]| derived::by_arithmetic(&claim, facts, context);
    let unfolded = |post: &Term| -> Result<[Thm; 2]> {
        let split = rules::wp_eval(&summing.transform(Mode::Wp, post))?;
        let ticked = rules::wp_eval(sides(split.conclusion()).1)?;
        Ok([split, ticked])
    };
    let mut facts = vec![is_finite, inductive];
    facts.extend([rules::fixed_point_unfold(value)?, rules::fixed_point_unfold(&sum)?]);
    facts.extend(unfolded(&sum)?);
    let monotone = |lower: &Term, upper: &Term, facts: &[Thm]| -> Result<Thm> {
        Ok(rules::wp_mono(&shown(lower.at_most(upper), facts)?, &body.transform(Mode::Wp, lower))?)
    };
    let mut step = vec![
        monotone(&invariant.plus(&reduced), &least.plus(&sum), &facts)?,
        monotone(&least, invariant, &[])?,
        monotone(&least, value, &[])?,
    ];
    let additive = additive(body, &free, context)?;
    step.extend([additive(invariant, &reduced)?, additive(&least, &sum)?]);
    let infinity = store.leaf(Op::Infinity);
    step.push(simp::prove(&body.transform(Mode::Wp, invariant).below(&infinity), &[], context)?);
    step.extend(unfolded(&reduced)?.into_iter().chain(facts.iter().cloned()));
    let is_inductive = shown(induction::round(&sum, &reduced).at_most(&reduced), &step)?;
    facts.push(rules::lfp_in_induct(&is_inductive, &sum)?);
    shown(given.at_most(value), &facts)
}

/// `sum < infinity`, by an invariant that the search finds, or as a subgoal.
fn finite_sum(sum: &Term, invariant: &Term, prover: &Prover) -> Result<Thm> {
    let (context, claim) = (prover.context, sum.below(&sum.store().leaf(Op::Infinity)));
    let search = || attempt(bounds::by_synthesis(&claim, context));
    match context.budget.turn(SEARCH_STEPS, search)?.flatten() {
        Some(thm) => Ok(thm),
        None if prover.may_postpone => context.postpone(&claim),
        None => {
            Err(Error::failed("cannot show that {} has a finite sum over all rounds", [invariant]))
        }
    }
}

/// For posts X and Y, `wp(body, X + Y) = wp(body, X) + wp(free, Y)`.
fn additive(
    body: &Term,
    free: &Term,
    context: &Context,
) -> Result<impl Fn(&Term, &Term) -> Result<Thm> + use<>> {
    let [x, y] = ["X", "Y"]
        .map(|name| context.fresh(&terms::local(&context.store, name, Type::Expectation)));
    let parts = body.transform(Mode::Wp, &x).plus(&free.transform(Mode::Wp, &y));
    let law = simp::prove(&body.transform(Mode::Wp, &x.plus(&y)).equals(&parts), &[], context)?;
    Ok(move |first: &Term, second: &Term| {
        Ok(rules::instantiate(&law, &[(x.clone(), first.clone()), (y.clone(), second.clone())])?)
    })
}
