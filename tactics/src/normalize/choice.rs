//! Unfolding a choice from a set, which takes knowing how large the set is.

use pgcl_kernel::{Op, Rational, Sort, Term, Thm, rules};

use super::{Direction, Normalizer};
use crate::arith::{self, Verdict};
use crate::terms::sides;
use crate::{Context, Result, derived};

/// The unfolding of a choice from a set in the state after `update`, if the set's size is known there.
pub(crate) fn unfold_choice(
    term: &Term,
    update: Option<&Term>,
    context: &Context,
) -> Result<Option<Thm>> {
    let mut operands = term.args().iter().flat_map(Term::args);
    let Some(set) = operands.find(|operand| operand.sort() == Sort::Set) else { return Ok(None) };
    let Some(width) = width(set, update, context)? else { return Ok(None) };
    let unfolding = rules::wp_choice(term, &width)?;
    let unfolding =
        update.map_or(Ok(unfolding.clone()), |update| rules::at_state(&unfolding, update))?;
    let covered =
        Normalizer::new(Direction::Forward).equation(sides(unfolding.conclusion()).0, context)?;
    let shown = match sides(covered.conclusion()).1 {
        condition if *condition.op() == Op::Bool(true) => derived::truth(&context.store)?,
        condition => derived::by_arithmetic(condition, &context.assumptions, context)?,
    };
    Ok(Some(rules::modus_ponens(&unfolding, &derived::backward(&covered, &shown)?)?))
}

/// How many members a set has at most in the state after `update`, if that is a manageable constant.
fn width(set: &Term, update: Option<&Term>, context: &Context) -> Result<Option<Term>> {
    match (set.op(), set.args()) {
        (Op::Without, [kept, _]) => width(kept, update, context),
        (Op::Range, [lo, hi]) => {
            let count = hi.minus(lo).plus(&context.store.number(1));
            let count = update.map_or(count.clone(), |update| count.after(update));
            let count = Normalizer::new(Direction::Forward).term(&count, context)?;
            if let Some(number) = count.as_number() {
                context
                    .budget
                    .spend(number.small_parts().map_or(0, |(n, _)| n.clamp(0, 100_000) as u64))?;
                return Ok(Some(context.store.number(number.clone().max(Rational::ZERO))));
            }
            for limit in [4, 16, 64].map(|limit| context.store.number(limit)) {
                if let Verdict::Proved(_) =
                    arith::decide(&context.assumptions, &count.at_most(&limit), context.budget)?
                {
                    return Ok(Some(limit));
                }
            }
            Ok(None)
        }
        _ => Ok(Some(context.store.number(0))),
    }
}
