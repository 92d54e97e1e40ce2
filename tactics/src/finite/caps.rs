//! What `abort` and endless runs are worth under wlp: the bound of the post at that place.

use pgcl_kernel::{Bound, Op, Rational, Term, Thm, rules};

use super::partial_bound;
use super::tabulation::Tabulation;
use crate::error::attempt;
use crate::terms::{self, sides};
use crate::{Context, Result, derived, simp, states, supremum};

/// Limits on the search for the bounds of inner posts, which may need such bounds in turn.
const MAX_POSTS: usize = 16;
const MAX_DEPTH: u32 = 3;
const MAX_STATES: usize = 10_000;

/// A numeral that `bound_of` a post equals, or is at most.
#[derive(Clone)]
pub(super) struct Cap {
    pub number: Rational,
    pub is_exact: bool,
    pub theorem: Thm,
}

/// A numeral for `bound_of(post)`, or one above it.
pub(super) fn cap_of(post: &Term, context: &Context) -> Result<Option<Cap>> {
    let supremum = Op::BoundOf.of([post]);
    let theorems = attempt(supremum::bounds(post, context))?.unwrap_or_default();
    Ok(theorems.into_iter().find_map(|theorem| {
        let (left, right) = sides(theorem.conclusion());
        let number = right.simplified().as_number().filter(|_| *left == supremum)?.clone();
        Some(Cap { number, is_exact: *theorem.conclusion().op() == Op::Eq, theorem })
    }))
}

/// Tries to show that each inner post met so far attains the cap of the last.
pub(super) fn try_inner_posts(tabulation: &mut Tabulation, context: &Context) -> Result<()> {
    while let Some((post, cap)) = tabulation.untried_post().zip(tabulation.cap.as_ref()) {
        let is_worth_trying = context.depth < MAX_DEPTH
            && tabulation.inner_caps.len() < MAX_POSTS
            && tabulation.inner_caps.values().all(Option::is_some);
        let last = &tabulation.compiled.machine.post;
        let proof = is_worth_trying.then(|| attempt(attains(&post, last, &cap.number, context)));
        tabulation.inner_caps.insert(post, proof.transpose()?.flatten().flatten());
    }
    Ok(())
}

/// `cap <= bound_of(post)`, by running the post from a state in which the last post is at its cap.
fn attains(post: &Term, last: &Term, cap: &Rational, context: &Context) -> Result<Option<Thm>> {
    let (cap, supremum) = (context.store.number(cap.clone()), Op::BoundOf.of([post]));
    let Some(model) = simp::example(&[cap.at_most(last)], context)? else { return Ok(None) };
    let variables = states::symbols([post]).into_iter().filter(Term::reads_state);
    let start: Vec<_> = variables.map(|x| (x.clone(), states::value_in(&model, &x))).collect();
    let bound = partial_bound(post, Bound::Lower, &start, MAX_STATES, &context.deeper())?;
    let state = terms::assignment(&context.store, start);
    let facts =
        [rules::at_state(&bound, &state)?, rules::at_state(&rules::meaning(&supremum)?, &state)?];
    derived::by_arithmetic(&cap.at_most(&supremum), &facts, context).map(Some)
}
