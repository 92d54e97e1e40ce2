//! What a loop leaves alone, which an invariant need not spell out. That matters most for inner loops.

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
    (*program.op() == Op::While && is_untouched(&post, program)).then_some(post)
}

pub(super) fn is_indicator(post: &Term) -> bool {
    post.as_op(&Op::If).is_some_and(|[condition, _, _]| condition.indicator() == *post)
}

/// The invariant, with those conjuncts of the loop's post that the loop cannot change.
pub(super) fn framed(invariant: &Term, value: &Term) -> Term {
    let (program, post) = terms::sides(value);
    let post = without_idle_loops(post);
    let wanted = if is_indicator(&post) { terms::conjuncts(&post.args()[0]) } else { Vec::new() };
    let kept = wanted.into_iter().filter(|part| part.reads_state() && is_untouched(part, program));
    kept.fold(invariant.clone(), |invariant, part| invariant.and(&part))
}

fn is_untouched(term: &Term, program: &Term) -> bool {
    let may_change = |part: &Term| match part.op() {
        Op::Assign => part.args().iter().step_by(2).any(|variable| term.mentions(variable)),
        Op::Param(symbol) => !symbol.ty.is_value() && term.reads_state(),
        _ => false,
    };
    terms::atoms([term]).is_empty() && !terms::subterms([program]).iter().any(may_change)
}
