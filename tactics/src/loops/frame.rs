//! Loops that leave their post alone. Such a loop is worth its post if it ends, as inner loops often are.

use pgcl_kernel::{Mode, Op, Term};

use crate::terms;

/// The term with the post in the place of each `wp` of a loop that assigns nothing of that post.
pub(super) fn without_idle_loops(term: &Term) -> Term {
    let replaced = term.map(&mut |part| match terms::as_transformer(part) {
        Some(_) => Some(untouched_post(part).unwrap_or_else(|| part.clone())),
        None => None,
    });
    replaced.simplified()
}

/// The post of `wp` of a loop, once later idle loops are left out, if the loop cannot change it.
pub(super) fn untouched_post(value: &Term) -> Option<Term> {
    let (Mode::Wp, program, post) = terms::as_transformer(value)? else { return None };
    let post = without_idle_loops(post);
    let may_change = |part: &Term| match part.op() {
        Op::Assign => part.args().iter().step_by(2).any(|variable| post.mentions(variable)),
        Op::Param(symbol) => !symbol.ty.is_value() && post.reads_state(),
        _ => false,
    };
    let is_idle = *program.op() == Op::While
        && terms::atoms([&post]).is_empty()
        && !terms::subterms([program]).iter().any(may_change);
    is_idle.then_some(post)
}
