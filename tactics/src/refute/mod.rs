//! Refutations: theorems that a claim is false, for given params and in a given state.

mod judgment;
mod opaque;

use std::cmp::Ordering;

use pgcl_kernel::{Op, Sort, Term, TermMap, Thm, Type, rules};

use crate::arith::Model;
use crate::error::attempt;
use crate::terms::{self, sides, split_update};
use crate::{Context, Error, Result, Rules, auto, derived, normalize, simp, states};
pub(crate) use judgment::deny;

/// What the search for a witness may take in all.
const WITNESS_STEPS: u64 = 4_000_000;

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

/// Refutes a claim about all posts, all states or any program by trying simple ones.
pub(crate) fn by_witness(claim: &Term, context: &Context) -> Result<Option<Refutation>> {
    let assumed: Vec<&Term> = context.assumptions.iter().map(Thm::conclusion).collect();
    let roots: Vec<&Term> = [claim].into_iter().chain(assumed.iter().copied()).collect();
    let is_general = |part: &Term| match part.op() {
        Op::Param(symbol) => !symbol.ty.is_value(),
        op => *op == Op::BoundOf || terms::is_judgment(part),
    };
    if !terms::subterms([claim]).iter().any(is_general) {
        return Ok(None);
    }
    let rules = Rules::default();
    let with_filling = |filling: &Vec<(Term, Term)>| {
        let fixed = filling.iter().cloned().collect();
        let assumed: Vec<Term> = assumed.iter().map(|it| it.instantiate(&fixed)).collect();
        let inner = Context::new(&context.store, context.budget, &assumed, &rules)?;
        let confirm = |values: &_| certify(claim, &[values, &filling[..]].concat(), &[], context);
        let instance = claim.instantiate(&fixed);
        judgment::first_confirmed(&instance, &[], &inner.unfolding().unfolding_loops(), &confirm)
    };
    let fillings = opaque::fillings(&context.store, &roots);
    let search = || {
        let mut results = fillings.iter().map(|it| attempt(with_filling(it)).map(Option::flatten));
        results.find_map(Result::transpose).transpose()
    };
    Ok(context.budget.turn(WITNESS_STEPS, search)?.flatten())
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
    let (quantified, values): (Vec<_>, Vec<_>) =
        values.iter().cloned().partition(|(symbol, _)| matches!(symbol.op(), Op::Local(_)));
    let values = completed(&values, &roots, context)?;
    let (state, params): (Vec<_>, Vec<_>) =
        values.into_iter().partition(|(symbol, _)| matches!(symbol.op(), Op::Var(_)));
    let (fixed, update): (TermMap<Term>, _) =
        (params.iter().cloned().collect(), terms::assignment(store, state.clone()));

    let rules = Rules::default();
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
    let value_for = |local: &Term| {
        judgment::lookup(&quantified, local)
            .or_else(|| fixed.get(&context.last_fresh(local)?).cloned())
    };
    let said = match terms::has_judgment(claim) {
        true => judgment::said_in(&instance, &value_for, &update, bare)?,
        false => Vec::new(),
    };
    if !said.is_empty() {
        failing = store.join(Op::And, said.iter().map(|thm| thm.conclusion().clone()));
        parts.push(denial(&instance, &[&said[..], &known].concat(), bare)?);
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

/// `not always(claim)`, from facts that rest on the claim and contradict each other.
fn denial(claim: &Term, facts: &[Thm], context: &Context) -> Result<Thm> {
    // As it stands, a false equation for a `wp` would be taken as that term's value.
    let in_normal_form =
        |fact: &Thm| derived::forward(&normalize::race(fact.conclusion(), &[], context)?.0, fact);
    let facts = facts.iter().map(in_normal_form).collect::<Result<Vec<_>>>()?;
    let absurd =
        rules::discharge(&simp::prove(&context.store.bool(false), &facts, context)?, claim)?;
    derived::by_arithmetic(&claim.always().not(), &[absurd], context)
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
        .filter(|(symbol, _)| matches!(symbol.op(), Op::Param(param) if param.ty.is_value()))
        .map(|(symbol, value)| symbol.equals(value))
        .collect();
    let model = simp::example(&fixed, context)?.unwrap_or_default();
    let mut all = values.to_vec();
    for part in terms::subterms(roots.iter().copied().chain(values.iter().map(|(_, value)| value)))
    {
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
    if *normal.op() == Op::BoundOf {
        candidates.push(context.store.leaf(Op::Infinity));
    }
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
