//! Refutations: theorems that a claim is false, for given params and in a given state.

use std::cmp::Ordering;

use pgcl_kernel::{Op, Sort, Term, TermMap, Thm, Type, rules};

use crate::arith::Model;
use crate::error::attempt;
use crate::introduce::consequences;
use crate::terms::{self, sides, split_update};
use crate::{Context, Error, Result, auto, derived, health, normalize, simp, states};

/// A claim shown false.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Refutation {
    /// The claim.
    pub claim: Term,
    /// With no hypotheses: for these params the assumptions hold, and the claim is false in this state.
    pub theorem: Thm,
    /// The value of each param and opaque name, by name.
    pub params: Vec<(Term, Term)>,
    /// The value of each variable, by name.
    pub state: Vec<(Term, Term)>,
    /// The sides of the comparison that fails, if there is one.
    pub sides: Vec<Side>,
}

/// What is proved of one side of a false comparison.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Side {
    /// The side, as the claim has it.
    pub term: Term,
    /// `Equal` if it has the value, `Greater` if it is at least the value, `Less` if it is at most that.
    pub relation: Ordering,
    /// A constant.
    pub value: Term,
}

/// Searches for a refutation of the claim under the context's assumptions, for as long as the budget lasts.
pub fn refute(claim: &Term, context: &Context) -> Result<Option<Refutation>> {
    match auto::prove(claim, context) {
        Err(Error::Refuted(refutation)) => Ok(Some(*refutation)),
        other => attempt(other).map(|_| None),
    }
}

/// A model's values for symbols. An opaque expectation gets one that has the model's values in the
/// states where the model reads it.
pub(crate) fn values(model: &Model, goal: &Term) -> Vec<(Term, Term)> {
    let store = goal.store();
    let vars: Vec<Term> = states::symbols([goal]).into_iter().filter(Term::reads_state).collect();
    let mut found: Vec<(Term, Term)> = Vec::new();
    for (unknown, value) in model.values() {
        let ((base, update), value) = (split_update(unknown), states::constant(store, value));
        match base.symbol().map(|symbol| symbol.ty) {
            Some(Type::Expectation) => {
                let there = |var: &Term| {
                    states::value_in(model, &update.map_or(var.clone(), |update| var.after(update)))
                };
                let is_there = store.join(Op::And, vars.iter().map(|var| var.equals(&there(var))));
                let place = found.iter().position(|(other, _)| other == base);
                let elsewhere = place.map_or(store.number(0), |place| found.remove(place).1);
                found.push((base.clone(), is_there.select(&value, &elsewhere).simplified()));
            }
            Some(ty) if ty.is_value() => found.push((base.clone(), value)),
            _ => {}
        }
    }
    found
}

/// Proves the claim false at these values, from facts about its `wp` terms.
pub(crate) fn certify(
    claim: &Term,
    values: &[(Term, Term)],
    facts: &[Thm],
    context: &Context,
) -> Result<Refutation> {
    let store = &context.store;
    let assumed: Vec<&Term> = context.assumptions.iter().map(Thm::conclusion).collect();
    let roots: Vec<&Term> = assumed.iter().copied().chain([claim]).collect();
    let values = completed(values, &roots, context)?;
    let (state, params): (Vec<_>, Vec<_>) =
        values.into_iter().partition(|(symbol, _)| matches!(symbol.op(), Op::Var(_)));
    let (fixed, update): (TermMap<Term>, _) =
        (params.iter().cloned().collect(), terms::assignment(store, state.clone()));

    let rules = crate::Rules::default();
    let mut bare = Context::new(store, context.budget, &[], &rules)?.unfolding();
    bare.unfolds_loops = true;
    let bare = &bare;
    let hold =
        assumed.iter().map(|assumption| simp::prove(&assumption.instantiate(&fixed), &[], bare));
    let mut parts = hold.collect::<Result<Vec<_>>>()?;
    let mut known = Vec::new();
    for fact in facts {
        let fact = rules::instantiate(fact, &params)?;
        let fact = fact
            .hypotheses()
            .iter()
            .try_fold(fact.clone(), |fact, h| derived::cut(&fact, &simp::prove(h, &[], bare)?))?;
        known.push(rules::at_state(&fact, &update)?);
    }

    let instance = claim.instantiate(&fixed);
    let here = |term: &Term| term.instantiate(&fixed).after(&update);
    let mut failing = claim.clone();
    if terms::atoms([claim]).iter().any(terms::is_judgment) {
        let said = said_by(
            &rules::assume(&instance)?,
            &|local| fixed.get(&context.last_fresh(local)?).cloned(),
            bare,
        )?;
        let mut said = said
            .iter()
            .map(|thm| rules::at_state(thm, &update))
            .collect::<std::result::Result<Vec<_>, _>>()?;
        failing = store.join(Op::And, said.iter().map(|thm| thm.conclusion().clone()));
        said.extend(known.iter().cloned());
        let denial = rules::discharge(&simp::prove(&store.bool(false), &said, bare)?, &instance)?;
        parts.push(derived::by_arithmetic(&instance.always().not(), &[denial], bare)?);
    } else {
        parts.push(simp::prove(&here(claim).not(), &known, bare)?);
    }
    let theorem = match parts.as_slice() {
        [only] => only.clone(),
        _ => derived::conjoin(
            &store.join(Op::And, parts.iter().map(|part| part.conclusion().clone())),
            &parts,
        )?,
    };
    if !theorem.hypotheses().is_empty() || !theorem.sorries().is_empty() {
        return Err(Error::failed("the counterexample rests on something unproved", []));
    }

    let mut sides = Vec::new();
    for term in false_comparison(&failing, &here, &known, bare)?.iter().flat_map(Term::args) {
        let known = value_of(&here(term), &known, bare)?;
        sides.extend(known.map(|(relation, value)| Side { term: term.clone(), relation, value }));
    }
    let params = params
        .into_iter()
        .filter(|(param, _)| roots.iter().any(|root| root.mentions(param)))
        .collect();
    Ok(Refutation { claim: claim.clone(), theorem, params, state, sides })
}

/// The values, with one for every other symbol in `roots`, chosen so that the assumptions can hold.
fn completed(
    values: &[(Term, Term)],
    roots: &[&Term],
    context: &Context,
) -> Result<Vec<(Term, Term)>> {
    let store = &context.store;
    let fixed: Vec<Term> = values
        .iter()
        .map(|(symbol, value)| symbol.equals(value))
        .filter(|is| !is.reads_state())
        .collect();
    let model = simp::example(&fixed, context)?.unwrap_or_default();
    let mut all = values.to_vec();
    for part in terms::subterms(roots.iter().copied()) {
        let (Op::Var(symbol) | Op::Param(symbol)) = part.op() else { continue };
        let value = match symbol.ty {
            _ if values.iter().any(|(known, _)| *known == part) => continue,
            Type::Program => store.leaf(Op::Skip),
            Type::Monad => Op::Return.of([&store.number(0)]),
            Type::Expectation => store.number(0),
            _ => states::value_in(&model, &part),
        };
        all.push((part, value));
    }
    all.sort_by_key(|(symbol, _)| symbol.symbol().map(|symbol| symbol.name.clone()));
    Ok(all)
}

/// The plain conditions that a judgment implies, with each quantified name at the value that it was refuted for.
fn said_by(
    thm: &Thm,
    value_for: &dyn Fn(&Term) -> Option<Term>,
    context: &Context,
) -> Result<Vec<Thm>> {
    let mut said = Vec::new();
    for thm in consequences(thm)? {
        let has_judgment = terms::atoms([thm.conclusion()]).iter().any(terms::is_judgment);
        let next = match (thm.conclusion().op(), thm.conclusion().args()) {
            (Op::RefinedBy | Op::Call, _) => Some(derived::unfold(&thm)?),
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

/// The comparison of numbers that makes the claim false.
fn false_comparison(
    claim: &Term,
    here: &dyn Fn(&Term) -> Term,
    known: &[Thm],
    context: &Context,
) -> Result<Option<Term>> {
    match (claim.op(), claim.args()) {
        (Op::Le | Op::Lt | Op::Eq, [a, _]) if a.sort() == Sort::Number => Ok(Some(claim.clone())),
        (Op::Implies | Op::Not | Op::Or, [.., last]) => {
            false_comparison(last, here, known, context)
        }
        (Op::And, parts) => {
            for part in parts {
                if attempt(simp::prove(&here(part).not(), known, context))?.is_some() {
                    return false_comparison(part, here, known, context);
                }
            }
            Ok(None)
        }
        _ => Ok(None),
    }
}

/// The value of a term without free symbols, or the bound on it that the facts give.
fn value_of(term: &Term, known: &[Thm], context: &Context) -> Result<Option<(Ordering, Term)>> {
    let (equation, mut normalizer) = normalize::race(term, &[], context)?;
    let normal = sides(equation.conclusion()).1;
    if terms::atoms([normal]).is_empty() {
        return Ok(Some((Ordering::Equal, states::value_in(&Model::default(), normal))));
    }
    let mut candidates = Vec::new();
    for fact in known {
        for part in terms::surface([&normalizer.term(fact.conclusion(), context)?]) {
            let (Op::Le | Op::Eq, [a, b]) = (part.op(), part.args()) else { continue };
            for (bounded, bound) in
                [(a, b), (b, a)].into_iter().filter(|(_, bound)| terms::atoms([*bound]).is_empty())
            {
                candidates.push(
                    normal.map(&mut |part| (part == bounded).then(|| bound.clone())).simplified(),
                );
            }
        }
    }
    candidates.retain(|value| terms::atoms([value]).is_empty());
    candidates.extend([0, 1].map(|value| context.store.number(value)));
    for value in candidates.iter().map(|value| states::value_in(&Model::default(), value)).take(6) {
        let claims = [
            (Ordering::Equal, term.equals(&value)),
            (Ordering::Greater, value.at_most(term)),
            (Ordering::Less, term.at_most(&value)),
        ];
        for (relation, claim) in claims {
            let is_telling = relation != Ordering::Greater || value != context.store.number(0);
            if is_telling && attempt(simp::prove(&claim, known, context))?.is_some() {
                return Ok(Some((relation, value)));
            }
        }
    }
    Ok(None)
}
