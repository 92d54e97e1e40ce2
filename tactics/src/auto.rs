//! `auto`: all the ways to settle a claim, taking turns by counted steps.

use pgcl_kernel::{Op, Term, Thm};

use crate::error::attempt;
use crate::introduce::introduce;
use crate::loops::{self, Hints, LoopMethod};
use crate::search::{Finding, Search, Share};
use crate::simp::{self, Outcome};
use crate::{Context, Error, Message, Result, Stop, bounds, derived, finite, pvcg, refute, terms};

/// The steps that each search gets in the first round. They double with every round.
const FIRST_TURN: u64 = 10_000;

/// Proves the goal, or fails with [`Error::Refuted`] if it finds the goal false.
pub(crate) fn prove(goal: &Term, context: &Context) -> Result<Thm> {
    prove_by(goal, context, &|goal, context| take_turns(searches(goal, context), context))
}

/// As [`prove`], by exploring states alone.
pub(crate) fn explore(goal: &Term, context: &Context) -> Result<Thm> {
    prove_by(goal, context, &|goal, context| {
        Ok(match take_turns(vec![Box::new(finite::Exploration::new(goal))], context)? {
            Finding::Proved { theorem, .. } => {
                Finding::Proved { theorem, method: Message::default() }
            }
            Finding::Exhausted(None) => Finding::Exhausted(Some(finite::no_verdict())),
            other => other,
        })
    })
}

fn prove_by(
    goal: &Term,
    context: &Context,
    search: &dyn Fn(&Term, &Context) -> Result<Finding>,
) -> Result<Thm> {
    let mut counterexample = None;
    let mut prove_part = |goal: &Term, context: &Context| match search(goal, context)? {
        Finding::Proved { theorem, method } => {
            if !method.0.is_empty() {
                context.note(method);
            }
            Ok(theorem)
        }
        Finding::False { values, facts } => {
            counterexample = Some((values, facts));
            Err(unconfirmed(goal, context))
        }
        Finding::Exhausted(reason) => Err(Error::Failed(
            reason.unwrap_or_else(|| Message::new("auto cannot decide the goal", [])),
        )),
    };
    let result = introduce(
        goal,
        &context.unfolding(),
        &mut |goal, context| match &separate_claims(goal)[..] {
            [] | [_] => prove_part(goal, context),
            parts => {
                let proofs = parts.iter().map(|part| prove_part(part, context));
                derived::by_arithmetic(goal, &proofs.collect::<Result<Vec<_>>>()?, context)
            }
        },
    );
    match counterexample {
        Some((values, facts)) => match attempt(refute::certify(goal, &values, &facts, context))? {
            Some(refutation) => Err(Error::Refuted(Box::new(refutation))),
            None => result,
        },
        None => result,
    }
}

/// What to say if a counterexample does not get past the kernel.
fn unconfirmed(goal: &Term, context: &Context) -> Error {
    let mut assumed = context.assumptions.iter().map(Thm::conclusion);
    match assumed.find(|it| it.reads_state() && terms::atoms([*it]).is_empty()) {
        Some(assumption) => Error::failed(
            "{} does not follow in one state; `assumes` says that {} holds in all states, and for a \
             condition on the start you want `==>`",
            [goal, assumption],
        ),
        None => Error::failed("{} seems false, but no counterexample could be proved", [goal]),
    }
}

/// The conjuncts of a claim about loops, each under the claim's antecedent. Those about the same
/// terms stay together, so that one search serves them all.
fn separate_claims(goal: &Term) -> Vec<Term> {
    if let Some([condition, claim]) = goal.as_op(&Op::Implies) {
        return separate_claims(claim).iter().map(|part| condition.implies(part)).collect();
    }
    if *goal.op() != Op::And || !has_loop(goal) {
        return vec![goal.clone()];
    }
    let mut groups: Vec<(Vec<Term>, Vec<Term>)> = Vec::new();
    for part in terms::conjuncts(goal) {
        let subject = terms::atoms([&part]);
        match groups.iter_mut().find(|(other, _)| *other == subject) {
            Some((_, group)) => group.push(part),
            None => groups.push((subject, vec![part])),
        }
    }
    groups.into_iter().map(|(_, group)| goal.store().join(Op::And, group)).collect()
}

fn has_loop(goal: &Term) -> bool {
    terms::subterms([goal]).iter().any(|part| matches!(part.op(), Op::While | Op::Mu))
}

/// The searches that may settle the goal, in the order of their turns.
fn searches(goal: &Term, context: &Context) -> Vec<Box<dyn Search>> {
    let from = |method: fn(&Term, &Context) -> Result<Finding>| {
        Box::new(Restarting { goal: goal.clone(), method, share: Share::Even }) as Box<dyn Search>
    };
    // A `while` has searches of its own that get further than unfolding it does.
    let has_while = terms::subterms([goal]).iter().any(|part| *part.op() == Op::While);
    let unfolding = |method| {
        let share = if has_while { Share::Slight } else { Share::Even };
        Box::new(Restarting { goal: goal.clone(), method, share }) as Box<dyn Search>
    };
    let has_loop = has_loop(goal);
    let mut searches = Vec::new();
    if !context.chained.is_empty()
        || context.assumptions.iter().any(|thm| !terms::atoms([thm.conclusion()]).is_empty())
    {
        searches.push(from(by_facts));
    }
    if pvcg::has_guidance(goal, context) {
        searches.push(from(by_rules));
    }
    let exploration = Box::new(finite::Exploration::new(goal));
    searches.push(unfolding(by_unfolding));
    searches.insert(searches.len() - usize::from(has_loop), exploration);
    if has_loop {
        searches.push(from(by_induction));
        searches.extend(bounds::searches(goal));
        searches.extend([by_guarded_induction, by_invariant].map(from));
        searches.push(unfolding(by_unrolling));
    }
    searches
}

fn take_turns(mut searches: Vec<Box<dyn Search>>, context: &Context) -> Result<Finding> {
    let context = &context.unfolding();
    let (mut steps, mut reason, mut limit) = (FIRST_TURN, None, None);
    while !searches.is_empty() {
        let mut index = 0;
        while index < searches.len() {
            let share = if steps == FIRST_TURN { steps } else { searches[index].share().of(steps) };
            let turn = if searches.len() == 1 { u64::MAX } else { share };
            match context.budget.turn(turn, || searches[index].resume(context)) {
                Ok(None) => {
                    index += 1;
                    continue;
                }
                Ok(Some(Finding::Exhausted(why))) => reason = why.or(reason),
                Ok(Some(finding)) => return Ok(finding),
                Err(Error::Stopped(stop)) => return Err(stopped(stop, &searches)),
                Err(Error::Failed(why)) => reason = reason.or(Some(why)),
                Err(error) => limit = limit.or(Some(error)),
            }
            searches.remove(index);
        }
        steps = steps.saturating_mul(2);
    }
    limit.map_or(Ok(Finding::Exhausted(reason)), Err)
}

/// After a timeout, the user learns how far the searches got.
fn stopped(stop: Stop, searches: &[Box<dyn Search>]) -> Error {
    let mut reports = searches.iter().filter_map(|search| search.progress()).peekable();
    if stop != Stop::Timeout || reports.peek().is_none() {
        return stop.into();
    }
    let lead = Message::new(&stop.to_string(), []);
    Error::Failed(
        reports.fold(lead, |message, report| message.then(Message::new("; ", [])).then(report)),
    )
}

/// A search that keeps nothing between turns. Since turns double, that at most doubles its work.
struct Restarting {
    goal: Term,
    method: fn(&Term, &Context) -> Result<Finding>,
    share: Share,
}

impl Search for Restarting {
    fn resume(&mut self, context: &Context) -> Result<Finding> {
        (self.method)(&self.goal, context)
    }

    fn share(&self) -> Share {
        self.share
    }
}

fn found(result: Result<Thm>, method: Message) -> Result<Finding> {
    Ok(attempt(result)?
        .map_or(Finding::Exhausted(None), |theorem| Finding::Proved { theorem, method }))
}

/// What is known about named programs may settle the goal without a look inside them.
fn by_facts(goal: &Term, context: &Context) -> Result<Finding> {
    found(simp::prove(goal, &[], &context.folded()), Message::default())
}

fn by_rules(goal: &Term, context: &Context) -> Result<Finding> {
    let result = pvcg::prove(goal, context, false);
    match result {
        // What is wrong with an invariant that the user wrote is the most useful thing to say.
        Err(Error::Failed(why)) if terms::subterms([goal]).iter().any(loops::is_annotated) => {
            Ok(Finding::Exhausted(Some(why)))
        }
        other => found(other, Message::default()),
    }
}

fn by_unfolding(goal: &Term, context: &Context) -> Result<Finding> {
    Ok(match simp::settle(goal, &[], &context.unfolding_loops())? {
        Outcome::Proved(theorem) => Finding::Proved { theorem, method: Message::default() },
        Outcome::False(model) => {
            Finding::False { values: refute::values(&model, goal), facts: Vec::new() }
        }
        Outcome::Open { .. } => Finding::Exhausted(None),
    })
}

fn by_induction(goal: &Term, context: &Context) -> Result<Finding> {
    found(
        loops::prove(&LoopMethod::Induction(None), goal, context, false),
        Message::new("induction", []),
    )
}

/// For bodies that the search for invariants cannot run, such as one that draws from `1..N`.
fn by_guarded_induction(goal: &Term, context: &Context) -> Result<Finding> {
    let Some(invariant) = loops::claim_while_running(&simp::normal_form(goal, context)?) else {
        return Ok(Finding::Exhausted(None));
    };
    let method = Message::new("(induction {})", [&invariant]);
    found(loops::prove(&LoopMethod::Induction(Some(invariant)), goal, context, false), method)
}

/// Lower bounds and exact values of loops that plainly end, with the claim as the invariant.
fn by_invariant(goal: &Term, context: &Context) -> Result<Finding> {
    let normal = simp::normal_form(goal, context)?;
    let Some((value, _)) = loops::loops_in(&normal).into_iter().find(|(_, needs)| needs.lower)
    else {
        return Ok(Finding::Exhausted(None));
    };
    let claimed = loops::claimed_bound(&normal, &value, loops::Side::Lower);
    for invariant in claimed.into_iter().chain([context.store.bool(true)]) {
        let method = Message::new("(invariant {})", [&invariant]);
        let hints = Hints { invariant: Some(invariant), ..Hints::default() };
        if let Some(theorem) =
            attempt(loops::prove(&LoopMethod::Invariant(hints), goal, context, false))?
        {
            return Ok(Finding::Proved { theorem, method });
        }
    }
    Ok(Finding::Exhausted(None))
}

fn by_unrolling(goal: &Term, context: &Context) -> Result<Finding> {
    for rounds in [2, 4, 8, 16] {
        if let Some(theorem) =
            attempt(loops::prove(&LoopMethod::Unroll(rounds), goal, context, false))?
        {
            return Ok(Finding::Proved {
                theorem,
                method: Message::new(&format!("(unroll {rounds})"), []),
            });
        }
        // Loops have a search of their own for counterexamples.
        if terms::subterms([goal]).iter().any(|part| *part.op() == Op::Mu)
            && let Some(finding) = loops::refute_by_unrolling(rounds, goal, context)?
        {
            return Ok(finding);
        }
    }
    Ok(Finding::Exhausted(None))
}
