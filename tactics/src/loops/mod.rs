//! The methods for loops and recursion.
//!
//! Each proves a bound on the first loop that the goal needs one for, and lets `simp` do the rest.
//! What is left about further loops becomes subgoals.

mod frame;
mod induction;
mod invariant;
mod obligation;
mod recursion;
mod sum;
mod termination;
mod unbounded;
mod unrolling;

use pgcl_kernel::{Op, Term, Thm, rules};

use crate::error::attempt;
use crate::introduce::introduce;
use crate::polarity::{self, Needs};
use crate::simp::{self, Outcome};
use crate::terms;
use crate::{Context, Error, Message, Progress, Result, derived, states};
pub(crate) use induction::{Side, claim_while_running, claimed_bound};
use obligation::Prover;
pub(crate) use unbounded::has_linear_body;
pub(crate) use unrolling::refute as refute_by_unrolling;

pub(crate) enum LoopMethod {
    Induction(Option<Term>),
    Unroll(u32),
    Invariant(Hints),
    ZeroOne(Term, Option<Term>),
}

/// What the user says about a loop, in a method or on the loop itself.
#[derive(Clone, Default)]
pub(crate) struct Hints {
    pub invariant: Option<Term>,
    pub variant: Option<Term>,
    pub probability: Option<Term>,
}

pub(crate) fn apply(method: &LoopMethod, goal: &Term, context: &Context) -> Result<Progress> {
    let context = &context.unfolding();
    let thm = introduce(goal, context, &mut |goal, context| prove(method, goal, context, true))?;
    Ok(Progress::postponing(thm, context))
}

/// Proves a condition by a loop method. If `may_postpone`, what is left becomes subgoals.
pub(crate) fn prove(
    method: &LoopMethod,
    goal: &Term,
    context: &Context,
    may_postpone: bool,
) -> Result<Thm> {
    let prover = Prover { context, may_postpone };
    let normal = simp::normal_form(goal, context)?;
    let loops = loops_in(&normal);
    let is_new = |(value, _): &&(Term, Needs)| {
        !context.assumptions.iter().any(|thm| thm.conclusion().args().contains(value))
    };
    let Some((value, needs)) = loops.iter().find(is_new).or(loops.first()) else {
        return Err(Error::failed(
            "the goal has no loop or recursion for this method; try simp or auto",
            [],
        ));
    };
    let facts = match method {
        LoopMethod::Unroll(rounds) => return unrolling::prove(*rounds, goal, &normal, context),
        LoopMethod::Induction(given) => {
            vec![induction::bound(value, *needs, given.as_ref(), &normal, &prover)?]
        }
        LoopMethod::Invariant(hints) => invariant::bounds(value, *needs, hints, &prover)?,
        LoopMethod::ZeroOne(chance, holds) => {
            vec![termination::zero_one(value, chance, holds.as_ref(), &prover)?]
        }
    };
    match simp::settle(goal, &facts, context)? {
        Outcome::Proved(thm) => Ok(thm),
        Outcome::Open { model: Some(model), .. } if loops.len() == 1 => {
            let known =
                context.store.join(Op::And, facts.iter().map(|fact| fact.conclusion().clone()));
            let message =
                Message::new("the method shows {}, which does not give the claim", [&known]);
            Err(Error::Failed(
                message
                    .then(states::when(&model, &normal))
                    .then(induction::advice(method, value, *needs)),
            ))
        }
        Outcome::Open { .. } if may_postpone => {
            let premises = facts.iter().map(derived::everywhere).collect::<Result<Vec<_>>>()?;
            let rest = premises
                .iter()
                .rev()
                .fold(goal.clone(), |rest, premise| premise.conclusion().implies(&rest));
            premises.iter().try_fold(context.postpone(&rest)?, |thm, premise| {
                Ok(rules::modus_ponens(&thm, premise)?)
            })
        }
        outcome => outcome.theorem(goal),
    }
}

/// The transformers of loops and recursions in a normal form, with what it needs of each.
pub(crate) fn loops_in(normal: &Term) -> Vec<(Term, Needs)> {
    polarity::bases(normal).into_iter().filter(|(base, _)| terms::is_fixed_point(base)).collect()
}

/// Whether the program is a loop with an invariant written on it.
pub(crate) fn is_annotated(program: &Term) -> bool {
    *program.op() == Op::While && program.args().len() > 2
}

fn annotations(value: &Term) -> Hints {
    let hint = |index: usize| value.args()[0].args().get(index).cloned();
    Hints { invariant: hint(2), variant: hint(3), probability: None }
}

/// A lower bound on `wp` or `wlp` of an annotated loop.
pub(crate) fn annotated_lower_bound(
    value: &Term,
    context: &Context,
    may_postpone: bool,
) -> Result<Thm> {
    invariant::lower_bound(value, &annotations(value), &Prover { context, may_postpone })
}

/// The bounds that the goal needs on its annotated loops.
pub(crate) fn annotated_facts(
    goal: &Term,
    context: &Context,
    may_postpone: bool,
) -> Result<Vec<Thm>> {
    let mut facts = Vec::new();
    if terms::subterms([goal]).iter().any(is_annotated) {
        for (value, needs) in loops_in(&simp::normal_form(goal, context)?) {
            if is_annotated(&value.args()[0]) {
                facts.extend(invariant::bounds(
                    &value,
                    needs,
                    &annotations(&value),
                    &Prover { context, may_postpone },
                )?);
            }
        }
    }
    Ok(facts)
}

/// Lower bounds on the loops without an annotation that leave their post alone and plainly end.
fn idle_facts(goal: &Term, context: &Context) -> Result<Vec<Thm>> {
    let mut facts = Vec::new();
    if terms::subterms([goal]).iter().any(|part| *part.op() == Op::While) {
        for (value, needs) in loops_in(&simp::normal_form(goal, context)?) {
            let is_wanted = needs.lower && !is_annotated(&value.args()[0]);
            if let Some(post) = frame::untouched_post(&value).filter(|_| is_wanted) {
                let hints = Hints { invariant: Some(post), ..Hints::default() };
                let prover = Prover { context, may_postpone: false };
                facts.extend(attempt(invariant::lower_bound(&value, &hints, &prover))?);
            }
        }
    }
    Ok(facts)
}
