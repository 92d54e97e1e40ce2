//! The Boolean half of the search: clauses, unit propagation and learning.
//!
//! Clauses may be added at any decision level, since definitions are unfolded only when needed.

mod learn;
mod order;

use std::collections::VecDeque;
use std::ops::Not;

use order::Order;

/// A variable or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Lit(u32);

impl Lit {
    pub fn new(variable: usize, is_positive: bool) -> Self {
        Self(2 * variable as u32 + u32::from(!is_positive))
    }

    pub fn variable(self) -> usize {
        self.index() / 2
    }

    pub fn is_positive(self) -> bool {
        self.0.is_multiple_of(2)
    }

    /// The literal's place in a table that has two entries for each variable.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Not for Lit {
    type Output = Self;
    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// A clause's place in the order of creation.
pub(crate) type ClauseId = usize;

/// Why a clause holds.
pub(crate) enum Origin<S> {
    Given(S),
    /// With the clause assumed false, these earlier ones become unit in turn, and the last false.
    Resolved(Vec<ClauseId>),
}

pub(crate) struct Clause<S> {
    pub lits: Vec<Lit>,
    pub origin: Origin<S>,
    is_retired: bool,
}

#[derive(Clone, Copy, Default)]
struct Variable {
    level: usize,
    /// At level 0, a unit clause.
    reason: Option<ClauseId>,
    last_value: Option<bool>,
    is_seen: bool,
}

#[derive(Clone, Copy)]
struct Watch {
    clause: ClauseId,
    /// Another literal of the clause. While it is true the clause need not be looked at.
    blocker: Lit,
}

/// Clauses, whose sources are of type `S`, and a partial assignment.
pub(crate) struct Sat<S> {
    pub order: Order,
    clauses: Vec<Clause<S>>,
    unwatched: VecDeque<ClauseId>,
    /// The learnt clauses in use, each after the number of levels it spanned.
    learnt: Vec<(usize, ClauseId)>,
    variables: Vec<Variable>,
    values: Vec<Option<bool>>,
    watches: Vec<Vec<Watch>>,
    trail: Vec<Lit>,
    level_starts: Vec<usize>,
    propagated: usize,
}

impl<S> Sat<S> {
    pub fn new() -> Self {
        Self {
            order: Order::default(),
            clauses: Vec::new(),
            unwatched: VecDeque::new(),
            learnt: Vec::new(),
            variables: Vec::new(),
            values: Vec::new(),
            watches: Vec::new(),
            trail: Vec::new(),
            level_starts: Vec::new(),
            propagated: 0,
        }
    }

    /// The positive literal of a new variable.
    pub fn add_variable(&mut self) -> Lit {
        self.variables.push(Variable::default());
        self.values.extend([None, None]);
        self.watches.extend([Vec::new(), Vec::new()]);
        self.order.add_variable();
        Lit::new(self.variables.len() - 1, true)
    }

    /// Keeps a clause for use in proofs, without propagating it.
    pub fn record(&mut self, mut lits: Vec<Lit>, origin: Origin<S>) -> ClauseId {
        lits.sort_unstable();
        lits.dedup();
        self.clauses.push(Clause { lits, origin, is_retired: false });
        self.clauses.len() - 1
    }

    /// Adds a clause, which takes effect in the next propagation.
    pub fn add(&mut self, lits: Vec<Lit>, origin: Origin<S>) -> ClauseId {
        let clause = self.record(lits, origin);
        self.unwatched.push_back(clause);
        clause
    }

    pub fn clauses(&self) -> &[Clause<S>] {
        &self.clauses
    }

    pub fn value(&self, lit: Lit) -> Option<bool> {
        self.values[lit.index()]
    }

    /// The literal of the same variable that was true last, or this one if neither ever was.
    pub fn saved_phase(&self, lit: Lit) -> Lit {
        let last_value = self.variables[lit.variable()].last_value;
        last_value.map_or(lit, |value| Lit::new(lit.variable(), value))
    }

    /// Makes a literal the saved phase of its variable.
    pub fn prefer(&mut self, lit: Lit) {
        self.variables[lit.variable()].last_value = Some(lit.is_positive());
    }

    pub fn level(&self) -> usize {
        self.level_starts.len()
    }

    /// The true literals, in the order they were assigned.
    pub fn trail(&self) -> &[Lit] {
        &self.trail
    }

    /// Whether propagation has nothing left to do.
    pub fn is_settled(&self) -> bool {
        self.unwatched.is_empty() && self.propagated == self.trail.len()
    }

    pub fn decide(&mut self, lit: Lit) {
        self.level_starts.push(self.trail.len());
        self.assign(lit, None);
    }

    /// Makes a literal true, given a clause whose other literals are false.
    pub fn imply(&mut self, lit: Lit, mut reason: ClauseId) {
        if self.level() == 0 && self.clauses[reason].lits.len() > 1 {
            let others = self.clauses[reason].lits.iter().filter(|&&other| other != lit);
            let units = others.filter_map(|other| self.variables[other.variable()].reason);
            reason = self.record(vec![lit], Origin::Resolved(units.chain([reason]).collect()));
        }
        self.assign(lit, Some(reason));
    }

    fn assign(&mut self, lit: Lit, reason: Option<ClauseId>) {
        let is_unit = reason.is_some_and(|reason| self.clauses[reason].lits.len() == 1);
        let level = if is_unit { 0 } else { self.level() };
        let last_value = Some(lit.is_positive());
        self.variables[lit.variable()] = Variable { level, reason, last_value, is_seen: false };
        self.values[lit.index()] = Some(true);
        self.values[(!lit).index()] = Some(false);
        self.trail.push(lit);
    }

    /// Takes back the levels above `level`. Unit clauses added there stay true.
    pub fn backtrack(&mut self, level: usize) {
        let Some(&start) = self.level_starts.get(level) else { return };
        self.level_starts.truncate(level);
        self.propagated = self.propagated.min(start);
        for lit in self.trail.split_off(start) {
            if self.variables[lit.variable()].level == 0 {
                self.trail.push(lit);
            } else {
                self.values[lit.index()] = None;
                self.values[(!lit).index()] = None;
                self.order.insert(lit.variable());
            }
        }
    }

    /// Assigns what the clauses force. The error is a clause that has become false.
    pub fn propagate(&mut self) -> Result<(), ClauseId> {
        while let Some(clause) = self.unwatched.pop_front() {
            self.watch(clause)?;
        }
        while let Some(&lit) = self.trail.get(self.propagated) {
            let mut watches = std::mem::take(&mut self.watches[(!lit).index()]);
            let mut outcome = Ok(());
            watches.retain_mut(|watch| {
                outcome.is_err()
                    || self.value(watch.blocker) == Some(true)
                    || self.visit(watch, !lit, &mut outcome)
            });
            self.watches[(!lit).index()] = watches;
            outcome?;
            self.propagated += 1;
        }
        Ok(())
    }

    /// Watches the two literals that backtracking would be the first to leave not false.
    fn watch(&mut self, clause: ClauseId) -> Result<(), ClauseId> {
        let lits = &mut self.clauses[clause].lits;
        lits.sort_by_key(|lit| match self.values[lit.index()] {
            Some(true) => 0,
            None => 1,
            Some(false) => usize::MAX - self.variables[lit.variable()].level,
        });
        let (Some(&first), second) = (lits.first(), lits.get(1).copied()) else {
            return Err(clause);
        };
        if let Some(second) = second {
            self.watches[first.index()].push(Watch { clause, blocker: second });
            self.watches[second.index()].push(Watch { clause, blocker: first });
        }
        match (self.value(first), second) {
            (Some(false), _) => return Err(clause),
            (Some(true), None) if self.variables[first.variable()].level > 0 => {
                let variable = &mut self.variables[first.variable()];
                (variable.level, variable.reason) = (0, Some(clause));
            }
            (None, _) if second.is_none_or(|second| self.value(second) == Some(false)) => {
                self.imply(first, clause);
            }
            _ => {}
        }
        Ok(())
    }

    /// Looks at a clause in which a watched literal has become false. Says whether the watch stays.
    fn visit(
        &mut self,
        watch: &mut Watch,
        falsified: Lit,
        outcome: &mut Result<(), ClauseId>,
    ) -> bool {
        let Clause { lits, is_retired: false, .. } = &mut self.clauses[watch.clause] else {
            return false;
        };
        if lits[0] == falsified {
            lits.swap(0, 1);
        }
        watch.blocker = lits[0];
        if self.values[watch.blocker.index()] == Some(true) {
            return true;
        }
        if let Some(free) = (2..lits.len()).find(|&at| self.values[lits[at].index()] != Some(false))
        {
            lits.swap(1, free);
            self.watches[lits[1].index()].push(*watch);
            return false;
        }
        match self.value(watch.blocker) {
            None => self.imply(watch.blocker, watch.clause),
            Some(_) => *outcome = Err(watch.clause),
        }
        true
    }
}
