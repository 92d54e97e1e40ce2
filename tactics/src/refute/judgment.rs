//! Showing a judgment false: a post, a factor and a state at which its definition fails.

use pgcl_kernel::{Op, Term, Thm, Type, rules};

use super::{denial, values};
use crate::error::attempt;
use crate::introduce::consequences;
use crate::simp::{self, Outcome};
use crate::terms::{self, has_judgment, sides};
use crate::{Context, Result, derived, health};

/// What one condition may take to find values for it, and again to confirm them.
const STEPS_PER_CONDITION: u64 = 400_000;

/// Variables, params and quantified names, with their values.
pub(super) type Values = [(Term, Term)];

/// `not judgment`, whatever its params are.
pub(crate) fn deny(judgment: &Term, context: &Context) -> Result<Option<Thm>> {
    if !super::opaque::names([judgment]).is_empty() {
        return Ok(None);
    }
    let context = &context.unfolding().unfolding_loops();
    first_confirmed(judgment, &[], context, &|values| {
        let state = values.iter().filter(|(symbol, _)| matches!(symbol.op(), Op::Var(_)));
        let update = terms::assignment(&context.store, state.cloned());
        let said = said_in(judgment, &|local| lookup(values, local), &update, context)?;
        denial(judgment, &said, context)
    })
}

pub(super) fn lookup(values: &Values, symbol: &Term) -> Option<Term> {
    values.iter().rev().find(|(other, _)| other == symbol).map(|(_, value)| value.clone())
}

/// Takes the claim apart into conditions, and hands `confirm` values at which one is in doubt until it
/// succeeds. `bound` has the fresh param for each quantified name passed on the way.
pub(super) fn first_confirmed<T>(
    claim: &Term,
    bound: &Values,
    context: &Context,
    confirm: &dyn Fn(&Values) -> Result<T>,
) -> Result<Option<T>> {
    context.budget.spend(1)?;
    let within = |part: &Term| first_confirmed(part, bound, context, confirm);
    match (claim.op(), claim.args()) {
        (Op::And, parts) if has_judgment(claim) => {
            parts.iter().find_map(|part| within(part).transpose()).transpose()
        }
        (Op::Implies, [premise, rest]) if !premise.reads_state() && has_judgment(rest) => {
            first_confirmed(rest, bound, &context.assuming(premise)?, confirm)
        }
        (Op::Always, [condition]) => within(condition),
        (Op::Forall, [local, body]) => {
            let param = context.fresh(local);
            let bound = [bound, &[(local.clone(), param.clone())]].concat();
            first_confirmed(&body.bind(local, &param), &bound, context, confirm)
        }
        (Op::Call, _) if has_judgment(&terms::body_of(claim)?) => within(&terms::body_of(claim)?),
        (op, _) if terms::is_judgment(claim) && *op != Op::Eq => {
            within(sides(rules::meaning(claim)?.conclusion()).1)
        }
        _ => {
            for values in doubtful_values(claim, bound, context)? {
                let confirmed =
                    context.budget.turn(STEPS_PER_CONDITION, || attempt(confirm(&values)))?;
                if let Some(found) = confirmed.flatten() {
                    return Ok(Some(found));
                }
            }
            Ok(None)
        }
    }
}

fn doubtful_values(
    condition: &Term,
    bound: &Values,
    context: &Context,
) -> Result<Vec<Vec<(Term, Term)>>> {
    let settle = || attempt(simp::settle(condition, &[], context));
    let Some(Outcome::False(model) | Outcome::Open { model: Some(model), .. }) =
        context.budget.turn(STEPS_PER_CONDITION, settle)?.flatten()
    else {
        return Ok(Vec::new());
    };
    let (found, zero) = (values(&model, condition), context.store.number(0));
    let with_posts = |keeps_posts: bool| {
        let named = bound.iter().filter_map(|(local, param)| {
            let is_post = local.symbol().is_some_and(|symbol| symbol.ty == Type::Expectation);
            let value = lookup(&found, param).filter(|_| keeps_posts || !is_post);
            Some((local.clone(), value.or_else(|| is_post.then(|| zero.clone()))?))
        });
        found.iter().cloned().chain(named).collect::<Vec<_>>()
    };
    // The model makes up the values of loops, so its posts may be no good. A cost shows under the post 0.
    let mut candidates = vec![with_posts(true), with_posts(false)];
    candidates.dedup();
    Ok(candidates)
}

/// From the hypothesis `claim`, the plain conditions that it implies after `update`, with each
/// quantified name at its value.
pub(super) fn said_in(
    claim: &Term,
    value_for: &dyn Fn(&Term) -> Option<Term>,
    update: &Term,
    context: &Context,
) -> Result<Vec<Thm>> {
    let said = said_by(&rules::assume(claim)?, value_for, context)?;
    said.iter().map(|thm| Ok(rules::at_state(thm, update)?)).collect()
}

fn said_by(
    thm: &Thm,
    value_for: &dyn Fn(&Term) -> Option<Term>,
    context: &Context,
) -> Result<Vec<Thm>> {
    let mut said = Vec::new();
    for thm in consequences(thm)? {
        let has_judgment = has_judgment(thm.conclusion());
        let next = match (thm.conclusion().op(), thm.conclusion().args()) {
            (Op::RefinedBy | Op::Call | Op::Feasible(_) | Op::Scaling(_) | Op::SubDistrib, _) => {
                Some(derived::unfold(&thm)?)
            }
            (Op::Forall, [local, _]) => {
                value_for(local).map(|value| rules::specialize(&thm, &value)).transpose()?
            }
            (Op::Implies, [premise, _]) if has_judgment && !premise.reads_state() => {
                attempt(health::discharged(&thm, context))?
            }
            _ if has_judgment => None,
            _ => {
                said.push(thm.clone());
                None
            }
        };
        if let Some(next) = next {
            said.extend(said_by(&next, value_for, context)?);
        }
    }
    Ok(said)
}
