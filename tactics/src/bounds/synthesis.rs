//! The search for invariants stronger than the claim, one template after another.

use std::collections::VecDeque;
use std::rc::Rc;

use pgcl_kernel::{Term, TermMap, Thm};

use super::attempt::Attempt;
use super::claim::Obligation;

use super::range::capped;
use super::samples::Samples;
use super::shapes::schedule;
use super::system::System;
use super::template::Shape;
use super::{Shared, certify, readable};
use crate::error::attempt;
use crate::search::{Finding, Search};
use crate::{Budget, Context, Message, Result, simp};

/// The steps that a template gets before the later ones have their first go, and the most in one go.
const FIRST_ALLOWANCE: u64 = 50_000;
const LAST_ALLOWANCE: u64 = 4_000_000;

/// Looks for invariants that give some claims.
pub(super) struct Synthesizer {
    claims: Vec<Obligation>,
    samples: Samples,
    /// The attempts under way, each with the steps that it gets next.
    queue: VecDeque<(Attempt, u64)>,
    /// The shapes that have had a place in the queue, and in how many batches they came.
    scheduled: Vec<Vec<Shape>>,
    batches: usize,
    failed: usize,
}

impl Synthesizer {
    pub fn new(system: &System, claims: Vec<Obligation>) -> Self {
        let samples = Samples::new(system, claims.clone());
        Self {
            claims,
            samples,
            queue: VecDeque::new(),
            scheduled: Vec::new(),
            batches: 0,
            failed: 0,
        }
    }

    /// An invariant for each loop's unknown, if some template has them. It can be called again.
    pub fn run(&mut self, system: &System, budget: &Budget) -> Result<Option<TermMap<Term>>> {
        loop {
            if self.batches < 2
                && self.queue.front().is_none_or(|(_, steps)| *steps > FIRST_ALLOWANCE)
            {
                self.schedule_batch(system, budget)?;
                continue;
            }
            let Some((current, steps)) = self.queue.front_mut() else { return Ok(None) };
            let outcome =
                budget.turn(*steps, || attempt(current.run(system, &mut self.samples, budget)))?;
            match outcome {
                Some(Some(true)) => {
                    let inside = |index: usize| {
                        let inside = current.template.inside(system, index, &current.candidate);
                        system.cap.as_ref().map_or(inside.clone(), |cap| capped(&inside, cap))
                    };
                    let invariants = system.completed(inside);
                    return readable::invariants(system, invariants, budget).map(Some);
                }
                None if *steps < LAST_ALLOWANCE => {
                    *steps *= 3;
                    self.queue.rotate_left(1);
                }
                _ => {
                    self.queue.pop_front();
                    self.failed += 1;
                }
            }
        }
    }

    /// Puts the next templates at the front of the queue.
    fn schedule_batch(&mut self, system: &System, budget: &Budget) -> Result<()> {
        let mut place = 0;
        for shapes in schedule(system, &self.claims, self.batches == 0, budget)? {
            if !self.scheduled.contains(&shapes) {
                self.scheduled.push(shapes.clone());
                self.queue.insert(place, (Attempt::new(shapes), FIRST_ALLOWANCE));
                place += 1;
            }
        }
        self.batches += 1;
        Ok(())
    }
}

/// The claims that invariants from one side can show.
struct Part {
    system: Rc<System>,
    synthesizer: Synthesizer,
    /// Invariants that the kernel has yet to see.
    found: Option<TermMap<Term>>,
}

impl Part {
    fn new(system: Rc<System>, claims: &[Obligation]) -> Option<Self> {
        let claims: Vec<_> =
            claims.iter().filter(|claim| system.suits_induction(claim)).cloned().collect();
        let has_loops = claims.iter().any(|claim| !claim.leanings().is_empty());
        has_loops.then(|| Self {
            synthesizer: Synthesizer::new(&system, claims),
            system,
            found: None,
        })
    }
}

/// Proves a goal with invariants that it finds.
pub(super) struct Synthesis {
    shared: Rc<Shared>,
    parts: Option<VecDeque<Part>>,
    bounds: Vec<Thm>,
    method: Message,
}

impl Synthesis {
    pub fn new(shared: Rc<Shared>) -> Self {
        Self { shared, parts: None, bounds: Vec::new(), method: Message::default() }
    }

    fn parts(&self, context: &Context) -> Result<VecDeque<Part>> {
        let Some(system) = self.shared.system(context)? else { return Ok(VecDeque::new()) };
        let mut parts = VecDeque::from_iter(Part::new(system.clone(), &system.claims));
        // Of the other claims, some follow from the bounds that every wp and wlp has.
        let mut others = Vec::new();
        for claim in system.claims.iter().filter(|claim| !system.suits_induction(claim)) {
            let terms =
                system.loops.iter().map(|each| (each.unknown.clone(), each.term.clone())).collect();
            let stated = claim.condition.implies(&claim.instantiate(&terms).comparison());
            if attempt(simp::prove(&stated, &[], context))?.is_none() {
                others.push(claim.clone());
            }
        }
        if !others.is_empty() {
            let lower = system
                .for_lower_bounds(context)?
                .and_then(|lower| Part::new(Rc::new(lower), &others));
            let Some(lower) = lower else { return Ok(VecDeque::new()) };
            parts.push_back(lower);
        }
        Ok(parts)
    }

    fn prove(&mut self, context: &Context) -> Result<Option<Thm>> {
        if self.parts.is_none() {
            self.parts = Some(self.parts(context)?);
        }
        let parts = self.parts.get_or_insert_default();
        while let Some(Part { system, synthesizer, found }) = parts.front_mut() {
            if found.is_none() {
                *found = synthesizer.run(system, context.budget())?;
            }
            let Some(invariants) = found else { return Ok(None) };
            let (bounds, method) = certify::by_invariants(system, invariants, context)?;
            let separator = Message::new(if self.bounds.is_empty() { "" } else { ", " }, []);
            self.method = std::mem::take(&mut self.method).then(separator).then(method);
            self.bounds.extend(bounds);
            parts.pop_front();
        }
        (!self.bounds.is_empty())
            .then(|| simp::prove(&self.shared.goal, &self.bounds, context))
            .transpose()
    }
}

impl Search for Synthesis {
    fn resume(&mut self, context: &Context) -> Result<Finding> {
        let Some(theorem) = attempt(self.prove(context))?.flatten() else {
            return Ok(Finding::Exhausted(self.progress()));
        };
        Ok(Finding::Proved {
            theorem,
            method: Message::new("(", []).then(self.method.clone()).then(Message::new(")", [])),
        })
    }

    fn progress(&self) -> Option<Message> {
        let part = self.parts.as_ref()?.front().filter(|part| part.found.is_none())?;
        let failed = part.synthesizer.failed;
        (failed > 0).then(|| {
            Message::new(
                &format!("none of {failed} templates has an invariant that gives the bound"),
                [],
            )
        })
    }
}
