//! A budget for work that cannot be resumed halfway.

use std::cell::Cell;

use crate::{Budget, Stop};

/// Why there is no table.
#[derive(Debug)]
pub(super) enum Failure {
    Stopped(Stop),
    /// The work, the numbers or the factors of a matrix outgrew their limit.
    TooLarge,
    /// A pivot vanished in floating point or modulo a prime.
    Singular,
}

/// Spends from a budget up to a limit of its own. The first steps may outlast the turn.
pub(super) struct Meter<'a> {
    budget: &'a Budget,
    spent: Cell<u64>,
    overdraft: u64,
    limit: u64,
}

impl<'a> Meter<'a> {
    pub fn new(budget: &'a Budget, overdraft: u64, limit: u64) -> Self {
        Self { budget, spent: Cell::new(0), overdraft, limit }
    }

    pub fn spend(&self, steps: u64) -> Result<(), Failure> {
        self.spent.set(self.spent.get().saturating_add(steps));
        match self.budget.spend(steps) {
            Err(stop @ (Stop::Timeout | Stop::Interrupted)) => Err(Failure::Stopped(stop)),
            _ if self.spent.get() > self.limit => Err(Failure::TooLarge),
            Err(stop) if self.spent.get() > self.overdraft => Err(Failure::Stopped(stop)),
            _ => Ok(()),
        }
    }
}
