//! Bounds on `bound_of(R)`, the supremum of R over all states.

use pgcl_kernel::{Op, Term, TermMap, Thm, rules};

use crate::error::attempt;
use crate::simp::{self, Outcome};
use crate::terms::{self, split_update};
use crate::{Context, Error, Result, derived, states};

/// `bound_of(post) = c`, where the post takes its greatest value in a state that a short search finds.
pub(crate) fn bound_of(post: &Term, context: &Context) -> Result<Thm> {
    let store = &context.store;
    let (supremum, unbounded) =
        (Op::BoundOf.of([post]), || Error::failed("cannot find the bound of {}", [post]));
    let normal = simp::normal_form(post, context)?;
    if !terms::atoms([&normal]).is_empty() {
        return Err(unbounded());
    }
    let (mut best, mut facts) = (store.number(0), Vec::new());
    let mut stride = store.number(1);
    for _ in 0..64 {
        let near = match simp::settle(&post.at_most(&best), &[], context)? {
            Outcome::Proved(bounded) => {
                facts.push(rules::bound_of_least(&bounded)?);
                let shallow = context.without_laws();
                return simp::prove(&supremum.equals(&best), &facts, &shallow);
            }
            Outcome::False(model) => model,
            Outcome::Open { .. } => break,
        };
        // Longer and longer strides reach a distant maximum in few rounds.
        let far = simp::example(&[best.plus(&stride).below(&normal)], context)?;
        stride = stride
            .times(&store.number(if far.is_some() {
                4.into()
            } else {
                pgcl_kernel::Rational::from(2).inverse()
            }))
            .simplified();
        let state = states::assignment(&far.unwrap_or(near), [&normal]);
        facts.push(rules::at_state(&rules::meaning(&supremum)?, &state)?);
        best = Op::Max.of([&best, &normal.after(&state)]).simplified();
        if best.args().len() > 4 {
            break;
        }
    }
    Err(unbounded())
}

/// The value of `bound_of(post)` if it can be found, and otherwise what upper bounds can.
pub(crate) fn bounds(post: &Term, context: &Context) -> Result<Vec<Thm>> {
    let store = &context.store;
    let bounded_by = |bound: &Term| -> Result<Option<Thm>> {
        let proof = attempt(simp::prove(&post.at_most(bound), &[], context))?;
        Ok(proof.as_ref().map(rules::bound_of_least).transpose()?)
    };
    if !post.reads_state() {
        return Ok(vec![rules::bound_of_least(&derived::at_most_itself(post)?)?]);
    }
    let parts = terms::subterms([post]);
    let constants = parts
        .iter()
        .filter(|part| part.is_finite() && !part.reads_state() && part.args().is_empty());
    let sizes = constants.filter(|part| part.free_locals().is_empty()).map(size);
    let total = store.join(Op::Add, sizes.chain([store.number(1)])).simplified();
    let generous = total.times(&store.number(1 << 40));
    let guess =
        ceiling(post, &mut TermMap::default()).filter(|guess| *guess != Op::BoundOf.of([post]));

    let mut found = Vec::new();
    for bound in guess.iter().chain([&generous]) {
        if found.is_empty() {
            found.extend(bounded_by(bound)?);
        }
    }
    if !found.is_empty()
        && let Some(exact) = attempt(bound_of(post, context))?
    {
        return Ok(vec![exact]);
    }
    let stated = context.assumptions.iter().filter_map(|fact| fact.conclusion().as_op(&Op::Le));
    for [_, bound] in stated.filter(|[left, bound]| left == post && !bound.reads_state()) {
        found.extend(bounded_by(bound)?);
    }
    Ok(found)
}

/// The absolute value.
pub(crate) fn size(constant: &Term) -> Term {
    if constant.is_nonnegative() {
        return constant.clone();
    }
    Op::Max.of([constant, &constant.store().number(-1).times(constant)])
}

/// A guess at a constant that the size of the term never exceeds.
fn ceiling(term: &Term, done: &mut TermMap<Option<Term>>) -> Option<Term> {
    if let Some(known) = done.get(term) {
        return known.clone();
    }
    let (store, base) = (term.store(), split_update(term).0);
    let mut all =
        |parts: &[Term]| parts.iter().map(|part| ceiling(part, done)).collect::<Option<Vec<_>>>();
    let guess = match (base.op(), base.args()) {
        _ if !term.reads_state() => Some(size(term)),
        (op @ (Op::Add | Op::Mul | Op::Max), parts) => {
            all(parts).map(|parts| store.join(op.clone(), parts))
        }
        (Op::If, [_, branches @ ..]) => all(branches).map(|parts| store.join(Op::Max, parts)),
        (Op::Min, parts) => parts.iter().find_map(|part| ceiling(part, done)),
        (Op::Floor, [part]) | (Op::Mod, [_, part]) => ceiling(part, done),
        (Op::Inverse, _) => Some(store.number(1)),
        (Op::Wp(_), [_, post]) => Some(Op::BoundOf.of([post])),
        (Op::Param(_), _) => Some(Op::BoundOf.of([base])),
        _ => None,
    };
    done.insert(term.clone(), guess.clone());
    guess
}
