//! Goals, and the justifications that turn proofs of subgoals into a proof of the goal.

use std::sync::Arc;

use pgcl_kernel::{Term, Thm, rules};

use crate::error::attempt;
use crate::{Context, Error, Result, derived, fact, terms};

type Justification = dyn Fn(&[Thm]) -> Result<Thm> + Send + Sync;

/// What a tactic makes of a goal: subgoals, and a way back from their theorems to the goal's.
#[derive(Clone)]
pub struct Progress {
    subgoals: Vec<Term>,
    justify: Arc<Justification>,
}

impl Progress {
    /// `justify` gets one theorem for each subgoal, in order.
    pub fn new(
        subgoals: Vec<Term>,
        justify: impl Fn(&[Thm]) -> Result<Thm> + Send + Sync + 'static,
    ) -> Self {
        Self { subgoals, justify: Arc::new(justify) }
    }

    /// The goal is proved.
    pub fn solved(thm: Thm) -> Self {
        Self::new(Vec::new(), move |_| Ok(thm.clone()))
    }

    /// The goal is proved from hypotheses that the context has postponed, which become the subgoals.
    pub(crate) fn postponing(thm: Thm, context: &Context) -> Self {
        let mut subgoals = terms::reachable(&context.take_postponed(), |_| &[]);
        subgoals.retain(|subgoal| thm.hypotheses().contains(subgoal));
        Self::new(subgoals, move |proofs| {
            proofs.iter().try_fold(thm.clone(), |thm, proof| derived::cut(&thm, proof))
        })
    }

    /// What is left to prove.
    pub fn subgoals(&self) -> &[Term] {
        &self.subgoals
    }
}

/// A step in a proof. It need not be trusted: a wrong one makes [`Proof::finish`] fail.
pub trait Tactic {
    /// The proof after the step, which most often is [`Proof::refine`].
    fn apply(&self, proof: &Proof, context: &Context) -> Result<Proof>;
}

/// A function from a goal to its subgoals is a tactic that works on the first goal.
impl<F: Fn(&Term, &Context) -> Result<Progress>> Tactic for F {
    fn apply(&self, proof: &Proof, context: &Context) -> Result<Proof> {
        proof.refine(0, |goal| self(goal, &proof.context(context)))
    }
}

/// A proof under way.
#[derive(Clone)]
pub struct Proof {
    goals: Vec<Term>,
    /// The steps so far, the latest first: where the goal stood, the goal, and what became of it.
    steps: rpds::ListSync<(usize, Term, Progress)>,
    /// The definitions that `unfolding` has named, which stay open where they could not be rewritten.
    pub(crate) opened: Vec<Term>,
    /// The premises of rules that say nothing about a `wp`, which may be left for the end.
    pub(crate) side_conditions: Vec<Term>,
}

impl Proof {
    /// A proof with the claim as its only goal.
    pub fn new(claim: &Term) -> Self {
        Self {
            goals: vec![claim.clone()],
            steps: Default::default(),
            opened: Vec::new(),
            side_conditions: Vec::new(),
        }
    }

    /// The open goals, in order.
    pub fn goals(&self) -> &[Term] {
        &self.goals
    }

    /// The proof after a tactic.
    pub fn apply(&self, tactic: &(impl Tactic + ?Sized), context: &Context) -> Result<Self> {
        tactic.apply(self, context)
    }

    /// The proof with one goal replaced by what `step` makes of it.
    pub fn refine(
        &self,
        index: usize,
        step: impl FnOnce(&Term) -> Result<Progress>,
    ) -> Result<Self> {
        let goal = self.goals.get(index).ok_or_else(|| Error::failed("no goal is left", []))?;
        let progress = step(goal)?;
        let mut next = self.clone();
        next.goals.splice(index..=index, progress.subgoals.iter().cloned());
        next.steps.push_front_mut((index, goal.clone(), progress));
        Ok(next)
    }

    /// `show`: the proof with the first goal that the theorem states, up to `simp`, closed.
    pub fn show(&self, thm: &Thm, context: &Context) -> Result<Self> {
        let stated = self.goals.iter().position(|goal| goal == thm.conclusion());
        let alike = |index: &usize| {
            crate::Fact::local(thm).matching(thm.conclusion(), &self.goals[*index], true).is_some()
        };
        for index in stated.into_iter().chain((0..self.goals.len()).filter(alike)) {
            if let Some(goal) =
                attempt(fact::restate(thm, &self.goals[index], &self.context(context)))?
            {
                return self.refine(index, |_| Ok(Progress::solved(goal)));
            }
        }
        Err(Error::failed("{} is not one of the open goals", [thm.conclusion()]))
    }

    /// `sorry`: the proof with all goals admitted.
    pub fn admit(&self) -> Result<Self> {
        let admit =
            |proof: Self, _| proof.refine(0, |goal| Ok(Progress::solved(rules::sorry(goal)?)));
        self.goals.iter().try_fold(self.clone(), admit)
    }

    /// The theorem of the claim. Goals may be left if they are assumptions, or side conditions of a
    /// rule that `health` and `simp` prove.
    pub fn finish(&self, context: &Context) -> Result<Thm> {
        let mut proved = Vec::new();
        for goal in &self.goals {
            let is_assumed = context.assumptions.iter().any(|thm| thm.conclusion() == goal);
            let is_side_condition = self.side_conditions.contains(goal);
            let proof = (is_assumed || is_side_condition)
                .then(|| attempt(fact::side_condition(goal, context)));
            proved.push(
                proof
                    .transpose()?
                    .flatten()
                    .ok_or_else(|| Error::failed("a goal is still open: {}", [goal]))?,
            );
        }
        for (index, goal, progress) in &self.steps {
            let thm = (progress.justify)(&proved[*index..][..progress.subgoals.len()])?;
            if thm.conclusion() != goal {
                return Err(Error::failed(
                    "a tactic proved {} in place of {}",
                    [thm.conclusion(), goal],
                ));
            }
            proved.splice(*index..index + progress.subgoals.len(), [thm]);
        }
        let thm = proved.pop().ok_or_else(|| Error::failed("the proof is empty", []))?;
        // A fact may have brought hypotheses that the assumptions imply without stating them.
        let is_assumed =
            |h: &&Term| context.assumptions.iter().any(|known| known.conclusion() == *h);
        thm.hypotheses().iter().filter(|h| !is_assumed(h)).try_fold(
            thm.clone(),
            |thm, hypothesis| {
                attempt(fact::side_condition(hypothesis, context))?
                    .map_or(Ok(thm.clone()), |proof| derived::cut(&thm, &proof))
            },
        )
    }

    /// The context with this proof's opened definitions.
    pub(crate) fn context<'a>(&self, context: &Context<'a>) -> Context<'a> {
        let mut context = context.clone();
        context.opened.extend(self.opened.iter().cloned());
        context
    }
}
