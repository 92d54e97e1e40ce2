//! The search for a template's coefficients, guided by counterexamples.

use pgcl_kernel::Term;

use super::readable;
use super::row::{Linearizer, Policy, Row};
use super::samples::Samples;
use super::system::System;
use super::template::{Candidate, Shape, Template};
use crate::arith::lp::LinearProgram;
use crate::arith::{Satisfiability, satisfy};
use crate::{Budget, Result};

const MAX_UNKNOWNS: usize = 600;
/// With more coefficients than this nobody reads them.
const MAX_READABLE: usize = 48;
/// The most rows that join the linear program before it is solved again, beyond one a region.
const ROWS_AT_ONCE: usize = 6;

/// What became of a sample in this attempt.
enum Status {
    /// It has no row yet, or one that changes with the candidate.
    Open,
    Waiting(Row),
    /// Its row is in the linear program, or holds anyway.
    Settled,
}

pub(super) struct Attempt {
    policy: Policy,
    /// Whether a failure may be due to a wrong guess at the demon's choices.
    pub has_guessed: bool,
    pub template: Template,
    pub candidate: Candidate,
    program: LinearProgram,
    statuses: Vec<Status>,
    is_linear: bool,
    /// Whether the candidate solves the linear program, and whether it was also made readable.
    is_solved: bool,
    is_tidy: bool,
    /// Invariants that work, kept while more readable ones are tried.
    fallback: Option<Candidate>,
    rounds: usize,
}

impl Attempt {
    pub fn new(system: &System, shapes: Vec<Shape>, policy: Policy) -> Self {
        let mut features = shapes.iter().flat_map(|shape| &shape.features);
        let is_plain =
            |feature: &Term| feature.as_number().is_some() || system.space.slot(feature).is_some();
        let is_linear = features.all(is_plain);
        Self::starting(Template::new(shapes), is_linear, policy)
    }

    /// A new attempt with the same regions and coefficients, which guesses otherwise.
    pub fn restarted(self, policy: Policy) -> Self {
        let template =
            if let Policy::Advised(_) = policy { self.template } else { self.template.emptied() };
        Self::starting(template, self.is_linear, policy)
    }

    fn starting(template: Template, is_linear: bool, policy: Policy) -> Self {
        Self {
            is_linear,
            template,
            policy,
            has_guessed: false,
            candidate: Vec::new(),
            program: LinearProgram::default(),
            statuses: Vec::new(),
            is_solved: true,
            is_tidy: false,
            fallback: None,
            rounds: 0,
        }
    }

    /// Whether the template has invariants that meet all obligations. If so, the candidate is it.
    /// It can be called again after running out of steps.
    pub fn run(&mut self, system: &System, samples: &mut Samples, budget: &Budget) -> Result<bool> {
        while self.rounds < 24 + 6 * self.template.region_count()
            && self.fit(system, samples, budget)?
        {
            let may_tidy = !self.is_tidy && self.template.unknowns <= MAX_READABLE;
            // Simple coefficients are also the best hope where samples cannot stand for all states.
            if may_tidy && (self.fallback.is_some() || !self.is_linear || self.rounds > 12) {
                let tidy = readable::solution(&self.program, self.template.unknowns, budget)?;
                self.candidate = tidy.unwrap_or_else(|| self.candidate.clone());
                self.is_tidy = true;
                continue;
            }
            if self.fallback.as_ref() == Some(&self.candidate) {
                return Ok(true);
            }
            match self.verify(system, samples, budget)? {
                None => break,
                Some(true) if may_tidy && self.candidate.iter().any(|number| number.bits() > 5) => {
                    self.fallback = Some(self.candidate.clone());
                }
                Some(true) => return Ok(true),
                Some(false) => self.rounds += 1,
            }
        }
        let Some(fallback) = self.fallback.take() else { return Ok(false) };
        self.candidate = fallback;
        Ok(self.verify(system, samples, budget)? == Some(true))
    }

    /// Finds a candidate that meets all samples, if there is one.
    fn fit(&mut self, system: &System, samples: &mut Samples, budget: &Budget) -> Result<bool> {
        loop {
            if !self.is_solved {
                let Some(solution) = self.program.solve(budget)? else { return Ok(false) };
                (self.candidate, self.is_solved, self.is_tidy) = (solution, true, false);
            }
            let regions = self.template.region_count();
            let violated = self.violated_rows(system, samples, budget)?;
            if self.template.unknowns > MAX_UNKNOWNS {
                return Ok(false);
            }
            if violated.is_empty() && self.template.region_count() == regions {
                return Ok(true);
            }
            for (index, row) in violated.into_iter().take(ROWS_AT_ONCE + regions) {
                row.impose(&mut self.program);
                self.is_solved = false;
                if let Status::Waiting(_) = self.statuses[index] {
                    self.statuses[index] = Status::Settled;
                }
            }
        }
    }

    /// The rows that the candidate misses, with their samples, the worst first.
    fn violated_rows(
        &mut self,
        system: &System,
        samples: &mut Samples,
        budget: &Budget,
    ) -> Result<Vec<(usize, Row)>> {
        let mut linearizer = Linearizer {
            system,
            template: &mut self.template,
            candidate: &self.candidate,
            policy: &self.policy,
            budget,
            discoveries: Vec::new(),
            has_chosen: false,
            has_guessed: false,
        };
        let (mut violated, mut index) = (Vec::new(), 0);
        while index < samples.len() && linearizer.template.unknowns <= MAX_UNKNOWNS {
            self.statuses.resize_with(samples.len(), || Status::Open);
            let mut passing = None;
            if let Status::Open = self.statuses[index] {
                match (
                    samples.row(index, &mut linearizer)?,
                    std::mem::take(&mut linearizer.has_chosen),
                ) {
                    (row, true) | (row @ None, _) => passing = row,
                    (Some(row), _) if row.is_zero() && !row.is_strict => {
                        self.statuses[index] = Status::Settled
                    }
                    (Some(row), _) => self.statuses[index] = Status::Waiting(row),
                }
                self.has_guessed |= linearizer.has_guessed;
                linearizer
                    .discoveries
                    .drain(..)
                    .for_each(|visit| samples.add_visit(visit.index, &visit.state));
            }
            let row = if let Status::Waiting(row) = &self.statuses[index] {
                Some(row)
            } else {
                passing.as_ref()
            };
            if let Some(row) = row {
                budget.spend(1)?;
                violated
                    .extend(row.excess(&self.candidate).map(|excess| (excess, index, row.clone())));
            }
            index += 1;
        }
        violated.sort_by(|(a, ..), (b, ..)| b.cmp(a));
        Ok(violated.into_iter().map(|(_, index, row)| (index, row)).collect())
    }

    /// Whether the candidate meets all obligations in all states, if the solver can tell. Where it
    /// does not there are new samples.
    fn verify(
        &self,
        system: &System,
        samples: &mut Samples,
        budget: &Budget,
    ) -> Result<Option<bool>> {
        let invariants = self.template.invariants(system, &self.candidate);
        let (before, mut holds) = (samples.len(), true);
        for index in 0..samples.obligations.len() {
            let instance = samples.obligations[index].1.instantiate(&invariants);
            match satisfy(&instance.violation(), budget)? {
                Satisfiability::None => continue,
                Satisfiability::Unknown => {}
                Satisfiability::Model(model) => {
                    let state = system.space.state(&model);
                    samples.add_counterexample(
                        system,
                        (index, &instance),
                        &state,
                        self.is_linear,
                        budget,
                    )?;
                }
            }
            holds = false;
        }
        Ok((holds || samples.len() > before).then_some(holds))
    }
}
