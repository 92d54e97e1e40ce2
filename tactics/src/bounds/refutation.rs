//! The search for a state in which a claim about loops is false.

use std::collections::HashSet;
use std::rc::Rc;

use pgcl_kernel::Thm;

use super::claim::Obligation;
use super::estimate::{Estimate, estimate};
use super::space::State;
use super::synthesis::Synthesizer;
use super::system::System;
use super::{Shared, certify, seeds, witness};
use crate::error::attempt;
use crate::search::{Finding, Search};
use crate::{Context, Message, Result};

/// How many states the runs of the first round may visit. Each round has four times as many.
const FIRST_SIZE: usize = 16;
const ROUNDS: usize = 8;
/// The rounds of the loop that are unrolled symbolically, in each round of the search.
const UNROLLINGS: [usize; ROUNDS] = [0, 1, 2, 3, 4, 6, 8, 12];
/// Estimates closer to the bound than this, relative to it, are left to exact arithmetic.
const PRECISION: f64 = 1e-13;

/// A state in which a claim might fail.
struct Probe {
    claim: usize,
    state: State,
    /// The latest estimate, and the round that it is from.
    estimate: Option<(Estimate, usize)>,
    /// The latest round in which its neighbours were added, and in which it was tried exactly.
    climbed: Option<usize>,
    certified: Option<usize>,
}

impl Probe {
    fn excess(&self) -> f64 {
        self.estimate.map_or(f64::NEG_INFINITY, |(estimate, _)| estimate.excess)
    }

    fn is_final(&self) -> bool {
        self.estimate.is_some_and(|(estimate, _)| estimate.is_final)
    }

    /// The excess beyond rounding errors, which may count for or against it.
    fn exceeds(&self, errors: f64) -> bool {
        self.estimate
            .is_some_and(|(estimate, _)| estimate.excess > errors * PRECISION * estimate.scale)
    }
}

/// Runs the loops from more and more promising states for longer and longer.
pub(super) struct Refutation {
    shared: Rc<Shared>,
    probes: Vec<Probe>,
    known: HashSet<(usize, State)>,
    round: usize,
    /// Of this round: the claims that have their seeds, and the probes that were climbed from.
    seeded: usize,
    climbs: usize,
}

impl Refutation {
    pub fn new(shared: Rc<Shared>) -> Self {
        Self { shared, probes: Vec::new(), known: HashSet::new(), round: 0, seeded: 0, climbs: 0 }
    }

    fn size(&self) -> usize {
        FIRST_SIZE << (2 * self.round)
    }

    fn add(&mut self, system: &System, claim: usize, states: impl IntoIterator<Item = State>) {
        for state in states {
            let applies = system.holds(&system.claims[claim].condition, &state).unwrap_or(false);
            if applies && self.known.insert((claim, state.clone())) {
                self.probes.push(Probe {
                    claim,
                    state,
                    estimate: None,
                    climbed: None,
                    certified: None,
                });
            }
        }
    }

    fn seed(&mut self, system: &System, context: &Context) -> Result<()> {
        let (budget, allowance) = (context.budget(), 64 * self.size() as u64);
        while let Some(claim) = system.claims.get(self.seeded) {
            let rounds = UNROLLINGS[self.round];
            let failing =
                budget.turn(allowance, || seeds::by_unrolling(system, claim, rounds, budget))?;
            self.add(system, self.seeded, failing.flatten());
            let open = match self.round {
                0 => seeds::by_cells(system, claim, 0, budget)?,
                2 | 4 => budget
                    .turn(allowance, || seeds::by_cells(system, claim, self.round / 2, budget))?
                    .unwrap_or_default(),
                _ => Vec::new(),
            };
            self.add(system, self.seeded, open);
            self.seeded += 1;
        }
        Ok(())
    }

    /// Brings the estimates up to date, and tries those that show a failure.
    fn probe(&mut self, system: &System, context: &Context) -> Result<Option<Finding>> {
        let mut tries = 0;
        for index in 0..self.probes.len() {
            let (size, probe) = (self.size(), &mut self.probes[index]);
            if probe
                .estimate
                .is_none_or(|(estimate, round)| round < self.round && !estimate.is_final)
            {
                let found = attempt(estimate(
                    system,
                    &system.claims[probe.claim],
                    &probe.state,
                    size,
                    context.budget(),
                ))?;
                let hopeless = Estimate { excess: f64::NEG_INFINITY, scale: 0.0, is_final: true };
                probe.estimate = Some((
                    found.filter(|found| !found.excess.is_nan()).unwrap_or(hopeless),
                    self.round,
                ));
            }
            // Against a lower bound on wp, runs that were cut off early show nothing.
            let is_telling =
                system.suits_induction(&system.claims[probe.claim]) || probe.is_final();
            if probe.exceeds(1.0) && is_telling && tries < 3 {
                tries += 1;
                if let Some(finding) = self.certify(system, index, context)? {
                    return Ok(Some(finding));
                }
            }
        }
        Ok(None)
    }

    /// Has the kernel bound the loops at a probe's state, once a round.
    fn certify(
        &mut self,
        system: &System,
        index: usize,
        context: &Context,
    ) -> Result<Option<Finding>> {
        let (size, probe) = (self.size(), &mut self.probes[index]);
        if probe.certified == Some(self.round) {
            return Ok(None);
        }
        let (claim, values) = (&system.claims[probe.claim], system.space.values(&probe.state));
        let facts: Option<Vec<Thm>> = if system.suits_induction(claim) {
            attempt(witness::by_running(system, claim, &probe.state, 8 * size, context))?.flatten()
        } else {
            by_invariants(system, claim, &probe.state, 256 * size as u64, context)?
        };
        probe.certified = Some(self.round);
        Ok(facts.map(|facts| Finding::False { values, facts }))
    }

    /// The best probe that is worth looking around from, taking finished and unfinished runs in turn.
    fn summit(&self) -> Option<usize> {
        let best = |is_final: bool| {
            self.probes
                .iter()
                .position(|probe| probe.is_final() == is_final && probe.excess().is_finite())
        };
        let is_fresh = |&index: &usize| self.probes[index].climbed.is_none();
        let order = if self.climbs.is_multiple_of(2) { [false, true] } else { [true, false] };
        order.into_iter().filter_map(best).find(is_fresh)
    }

    fn finish_round(&mut self, system: &System, context: &Context) -> Result<Option<Finding>> {
        self.seed(system, context)?;
        loop {
            if let Some(finding) = self.probe(system, context)? {
                return Ok(Some(finding));
            }
            self.probes.sort_by(|a, b| b.excess().total_cmp(&a.excess()));
            let most_climbs = if self.round < 4 { 4 * self.round } else { 2 };
            let Some(index) = self.summit().filter(|_| self.climbs < most_climbs) else { break };
            self.climbs += 1;
            self.probes[index].climbed = Some(self.round);
            let Probe { claim, state, .. } = &self.probes[index];
            self.add(system, *claim, seeds::neighbours(system, state));
        }
        // A claim may be off by less than floating point shows.
        let close = (0..self.probes.len())
            .filter(|&index| self.round >= 2 && self.probes[index].exceeds(-1.0));
        for index in close.take(4).collect::<Vec<_>>() {
            if let Some(finding) = self.certify(system, index, context)? {
                return Ok(Some(finding));
            }
        }
        self.reach_beyond(system, context)
    }

    /// Where runs are too long to finish, an invariant may still show the claim false.
    fn reach_beyond(&mut self, system: &System, context: &Context) -> Result<Option<Finding>> {
        if self.round < 3 {
            return Ok(None);
        }
        let (lower, steps) = (system.for_lower_bounds(context)?, 32 * self.size() as u64);
        for probe in self.probes.iter_mut().filter(|probe| !probe.is_final()).take(3) {
            let claim = &system.claims[probe.claim];
            let opposite_side =
                if system.suits_induction(claim) { lower.as_ref() } else { Some(system) };
            if let Some(system) = opposite_side.filter(|_| probe.certified != Some(self.round)) {
                if let Some(facts) = by_invariants(system, claim, &probe.state, steps, context)? {
                    return Ok(Some(Finding::False {
                        values: system.space.values(&probe.state),
                        facts,
                    }));
                }
                probe.certified = Some(self.round);
            }
        }
        Ok(None)
    }
}

/// Bounds from invariants that make a claim false in a state, if a search of some steps finds them.
fn by_invariants(
    system: &System,
    claim: &Obligation,
    state: &State,
    steps: u64,
    context: &Context,
) -> Result<Option<Vec<Thm>>> {
    let opposite = claim.opposite(&system.space.describe(&system.store, state));
    let mut synthesizer = Synthesizer::new(system, vec![opposite]);
    let found =
        context.budget().turn(steps, || attempt(synthesizer.run(system, context.budget())))?;
    let Some(invariants) = found.flatten().flatten() else { return Ok(None) };
    Ok(attempt(certify::by_invariants(system, &invariants, context))?.map(|(bounds, _)| bounds))
}

impl Search for Refutation {
    fn resume(&mut self, context: &Context) -> Result<Finding> {
        let Some(system) = self.shared.system(context)? else {
            return Ok(Finding::Exhausted(None));
        };
        while self.round < ROUNDS {
            if let Some(finding) = self.finish_round(&system, context)? {
                return Ok(finding);
            }
            // Longer runs cost more, so only the most promising of the unfinished ones go on.
            let mut places = (256 >> self.round).max(4);
            self.probes.retain(|probe| {
                places -= i32::from(!probe.is_final());
                probe.is_final() || places >= 0
            });
            (self.round, self.seeded, self.climbs) = (self.round + 1, 0, 0);
        }
        Ok(Finding::Exhausted(self.progress()))
    }

    fn progress(&self) -> Option<Message> {
        let text = format!("running it from {} states gave no counterexample", self.known.len());
        (!self.known.is_empty()).then(|| Message::new(&text, []))
    }
}
