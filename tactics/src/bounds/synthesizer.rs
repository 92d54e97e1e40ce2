//! The search for invariants that give some claims, one template after another.

use std::collections::VecDeque;

use pgcl_kernel::{Term, TermMap};

use super::attempt::Attempt;
use super::claim::Obligation;
use super::range::capped;
use super::readable;
use super::samples::Samples;
use super::shapes::schedule;
use super::system::System;
use super::template::Shape;
use crate::error::attempt;
use crate::{Budget, Result};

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
    /// How many templates have been given up.
    pub failed: usize,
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
