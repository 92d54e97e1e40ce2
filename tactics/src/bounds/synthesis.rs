//! The search for invariants stronger than the claim, one template after another.

use std::collections::VecDeque;
use std::rc::Rc;

use pgcl_kernel::{Term, TermMap};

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
use crate::{Budget, Context, Message, Result};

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

/// Proves a goal by induction with invariants that it finds.
pub(crate) struct Synthesis {
    shared: Rc<Shared>,
    synthesizer: Option<Synthesizer>,
    /// Invariants that the kernel has yet to see.
    found: Option<TermMap<Term>>,
}

impl Synthesis {
    pub(super) fn new(shared: Rc<Shared>) -> Self {
        Self { shared, synthesizer: None, found: None }
    }
}

impl Search for Synthesis {
    fn resume(&mut self, context: &Context) -> Result<Finding> {
        let Some(system) = self.shared.system(context)? else {
            return Ok(Finding::Exhausted(None));
        };
        // The other claims may follow from the bounds that every wp and wlp has.
        let claims: Vec<_> =
            system.claims.iter().filter(|claim| system.suits_induction(claim)).cloned().collect();
        if claims.iter().all(|claim| claim.leanings().is_empty()) {
            return Ok(Finding::Exhausted(None));
        }
        if self.found.is_none() {
            let synthesizer =
                self.synthesizer.get_or_insert_with(|| Synthesizer::new(&system, claims));
            self.found = synthesizer.run(&system, context.budget())?;
        }
        let Some(invariants) = &self.found else { return Ok(Finding::Exhausted(self.progress())) };
        Ok(attempt(certify::goal(&system, invariants, context))?
            .unwrap_or(Finding::Exhausted(None)))
    }

    fn progress(&self) -> Option<Message> {
        let failed = self.synthesizer.as_ref().filter(|_| self.found.is_none())?.failed;
        (failed > 0).then(|| {
            Message::new(
                &format!("none of {failed} templates has an invariant that gives the bound"),
                [],
            )
        })
    }
}
