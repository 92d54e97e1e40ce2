//! A state in which a claim might fail, and what is known about it so far.

use pgcl_kernel::{Thm, rules};

use super::estimate::{Estimate, estimate};
use super::space::State;
use super::synthesizer::Synthesizer;
use super::system::System;
use super::{certify, witness};
use crate::error::attempt;
use crate::search::Finding;
use crate::terms::split_update;
use crate::{Context, Result};

/// Estimates closer to the bound than this, relative to it, are left to exact arithmetic.
const PRECISION: f64 = 1e-13;

pub(super) struct Probe {
    pub claim: usize,
    pub state: State,
    estimate: Estimate,
    /// The most states that an estimate has been allowed, and that a table has.
    estimated: usize,
    tabulated: usize,
    /// Whether longer runs from it seem not worth their cost.
    pub is_shelved: bool,
    /// Whether the states around it have been added.
    pub is_climbed: bool,
    /// The search for an invariant that contradicts the claim here.
    synthesizer: Option<Box<Synthesizer>>,
}

impl Probe {
    pub fn new(claim: usize, state: State) -> Self {
        let estimate = Estimate { excess: f64::NEG_INFINITY, scale: 0.0, is_final: false };
        Self {
            claim,
            state,
            estimate,
            estimated: 0,
            tabulated: 0,
            is_shelved: false,
            is_climbed: false,
            synthesizer: None,
        }
    }

    pub fn excess(&self) -> f64 {
        self.estimate.excess
    }

    pub fn is_final(&self) -> bool {
        self.estimate.is_final
    }

    /// Whether longer runs are still to come.
    pub fn is_running(&self) -> bool {
        !self.is_final() && !self.is_shelved
    }

    pub fn seems_to_fail(&self) -> bool {
        self.excess() > PRECISION * self.estimate.scale
    }

    pub fn may_fail(&self) -> bool {
        self.excess() >= -PRECISION * self.estimate.scale
    }

    /// Estimates again, from runs through `size` states.
    pub fn update(&mut self, system: &System, size: usize, context: &Context) -> Result<()> {
        if self.estimated < size && self.is_running() {
            let found = attempt(estimate(
                system,
                &system.claims[self.claim],
                &self.state,
                size,
                context.budget(),
            ))?;
            let found = found
                .filter(|found| !found.excess.is_nan())
                .unwrap_or(Estimate { is_final: true, ..self.estimate });
            let gain = (found.excess - self.excess()).abs();
            self.is_shelved = 0.0 < gain && gain < 0.01 * -found.excess;
            (self.estimate, self.estimated) = (found, size);
        }
        Ok(())
    }

    fn finding(&self, system: &System, facts: Vec<Thm>) -> Finding {
        Finding::False { values: system.space.values(&self.state), facts }
    }

    /// Refutes the claim here by the runs through some states, unless as many have been tried.
    pub fn by_running(
        &mut self,
        system: &System,
        size: usize,
        context: &Context,
    ) -> Result<Option<Finding>> {
        if self.tabulated >= size {
            return Ok(None);
        }
        let facts =
            witness::by_running(system, &system.claims[self.claim], &self.state, size, context)?;
        self.tabulated = size;
        Ok(facts.map(|facts| self.finding(system, facts)))
    }

    /// Refutes the claim here by invariants, if some more steps find them. The system's invariants
    /// have to bound the loops from the other side than the claim does.
    pub fn by_invariants(
        &mut self,
        system: &System,
        steps: u64,
        context: &Context,
    ) -> Result<Option<Finding>> {
        let synthesizer = self.synthesizer.get_or_insert_with(|| {
            let here = system.space.describe(&system.store, &self.state);
            Box::new(Synthesizer::new(system, vec![system.claims[self.claim].opposite(&here)]))
        });
        let found =
            context.budget().turn(steps, || attempt(synthesizer.run(system, context.budget())))?;
        let Some(invariants) = found.flatten().flatten() else { return Ok(None) };
        let Some((bounds, _)) = attempt(certify::by_invariants(system, &invariants, context))?
        else {
            return Ok(None);
        };
        // The claim reads the loops after the code before them.
        let mut facts = bounds.clone();
        for (atom, _) in system.claims[self.claim].leanings() {
            if let (_, Some(update)) = split_update(atom) {
                for bound in &bounds {
                    facts.push(rules::at_state(bound, update)?);
                }
            }
        }
        Ok(Some(self.finding(system, facts)))
    }
}
