//! The search for invariants stronger than the claim, one template after another.

use std::collections::VecDeque;
use std::rc::Rc;

use pgcl_kernel::{Term, TermMap, Thm};

use super::attempt::Attempt;
use super::claim::Obligation;
use super::row::Policy;
use super::samples::Samples;
use super::shapes::schedule;
use super::system::System;
use super::template::Shape;
use super::{Shared, certify};
use crate::error::attempt;
use crate::search::{Finding, Search};
use crate::{Budget, Context, Message, Result, simp};

/// The steps that a template gets before the later ones have their first go, and the most in one go.
const FIRST_ALLOWANCE: u64 = 50_000;
const LAST_ALLOWANCE: u64 = 4_000_000;
/// How often a template is tried again with the demon's choices that its last candidate suggests.
const MAX_ADVICE: usize = 3;

/// A template in the queue.
struct Entry {
    attempt: Attempt,
    allowance: u64,
    /// How many policies it has failed with.
    failures: usize,
}

/// Looks for invariants that give some claims.
pub(super) struct Synthesizer {
    samples: Samples,
    queue: VecDeque<Entry>,
    failed: usize,
}

impl Synthesizer {
    pub fn new(system: &System, claims: Vec<Obligation>) -> Self {
        let terms: Vec<&Term> = claims.iter().flat_map(Obligation::terms).collect();
        let entry = |shapes: Vec<Shape>| Entry {
            attempt: Attempt::new(system, shapes, Policy::Greedy),
            allowance: FIRST_ALLOWANCE,
            failures: 0,
        };
        let queue = schedule(system, &terms).into_iter().map(entry).collect();
        Self { samples: Samples::new(system, claims), queue, failed: 0 }
    }

    /// An invariant for each loop's unknown, if some template has them. It can be called again.
    pub fn run(&mut self, system: &System, budget: &Budget) -> Result<Option<TermMap<Term>>> {
        while let Some(Entry { attempt: current, allowance, .. }) = self.queue.front_mut() {
            let outcome = budget
                .turn(*allowance, || attempt(current.run(system, &mut self.samples, budget)))?;
            let Some(Entry { attempt, allowance, failures }) = self.queue.pop_front() else {
                break;
            };
            let policy = match outcome {
                Some(Some(true)) => {
                    return Ok(Some(attempt.template.invariants(system, &attempt.candidate)));
                }
                None if allowance < LAST_ALLOWANCE => {
                    self.queue.push_back(Entry { attempt, allowance: 3 * allowance, failures });
                    continue;
                }
                Some(Some(false)) if attempt.has_guessed => {
                    match failures.checked_sub(MAX_ADVICE) {
                        None => Some(Policy::Advised(attempt.candidate.clone())),
                        Some(count) => [Policy::First, Policy::Last].get(count).cloned(),
                    }
                }
                _ => None,
            };
            match policy {
                Some(policy) => self.queue.push_front(Entry {
                    attempt: attempt.restarted(policy),
                    allowance,
                    failures: failures + 1,
                }),
                None => self.failed += 1,
            }
        }
        Ok(None)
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
