//! Pivoting, towards a solution or an optimum.

use pgcl_kernel::Rational;

use super::{Bound, Consistency, Delta, Farkas, Form, Role, Side, Simplex};
use crate::budget::{Budget, Stop};

/// How often one unknown may leave the basis in a check before Bland's rule takes over, which is
/// slower but cannot cycle.
const REPEATS_BEFORE_BLAND: usize = 4;

impl<R: Copy> Simplex<R> {
    /// Moves every unknown within its bounds, or explains why that cannot be done.
    pub fn check(&mut self, budget: &Budget) -> Result<Consistency<R>, Stop> {
        let mut departures = std::collections::BTreeMap::new();
        let mut use_bland = false;
        while let Some(&basic) = self.suspects.first() {
            let (Some(row), Some((side, bound))) = (self.row(basic), self.violation(basic)) else {
                self.suspects.pop_first();
                continue;
            };
            let (row, bound) = (row.clone(), bound.clone());
            budget.spend(1 + row.entries().len() as u64 / 8)?;
            let towards = side.opposite();
            if !use_bland {
                self.exhaust_private_unknowns(basic, &row, towards, &bound.value);
            }
            let mut movable =
                row.entries().iter().filter(|(u, c)| self.can_move(*u, towards.through(c)));
            let entering = if use_bland {
                movable.next()
            } else {
                movable.min_by_key(|(unknown, coefficient)| {
                    let is_bounded = self.bound(*unknown, towards.through(coefficient)).is_some();
                    (is_bounded, self.unknowns[*unknown].users.len(), usize::MAX - unknown)
                })
            };
            let Some((entering, coefficient)) = entering else {
                return Ok(Err(self.explain(&row, towards, &bound)));
            };
            let gap = bound.value.minus(&self.unknowns[basic].value);
            self.shift(*entering, &gap.scaled(&coefficient.inverse()));
            self.pivot(basic, *entering, budget)?;
            let count = departures.entry(basic).or_insert(0);
            *count += 1;
            use_bland |= *count > REPEATS_BEFORE_BLAND;
        }
        Ok(Ok(()))
    }

    /// Moves to their bounds the unknowns that only this row has, as long as the row falls short of
    /// its target. A long sum of indicators would otherwise take a pivot for each.
    fn exhaust_private_unknowns(
        &mut self,
        basic: usize,
        row: &Form,
        towards: Side,
        target: &Delta,
    ) {
        for (unknown, coefficient) in row.entries() {
            let side = towards.through(coefficient);
            let is_private = self.unknowns[*unknown].users.iter().all(|&user| user == basic);
            if is_private && self.can_move(*unknown, side) {
                let Some(bound) = self.bound(*unknown, side) else { return };
                let step = bound.value.minus(&self.unknowns[*unknown].value);
                let mut reached = self.unknowns[basic].value.clone();
                reached.add_scaled(coefficient, &step);
                if !towards.exceeds(target, &reached) {
                    return;
                }
                self.unknowns[*unknown].value = bound.value.clone();
                self.unknowns[basic].value = reached;
            }
        }
    }

    fn can_move(&self, unknown: usize, side: Side) -> bool {
        self.bound(unknown, side).is_none_or(|bound| bound.value != self.unknowns[unknown].value)
    }

    fn explain(&self, row: &Form, towards: Side, broken: &Bound<R>) -> Farkas<R> {
        let blocking = row.entries().iter().filter_map(|(unknown, coefficient)| {
            Some((self.bound(*unknown, towards.through(coefficient))?.reason, coefficient.abs()))
        });
        blocking.chain([(broken.reason, Rational::ONE)]).collect()
    }

    fn pivot(&mut self, leaving: usize, entering: usize, budget: &Budget) -> Result<(), Stop> {
        let Some(mut row) = self.take_row(leaving) else { return Ok(()) };
        let coefficient = row.remove(entering).unwrap_or(Rational::ONE);
        row.add(leaving, &(-1).into());
        let solved = row.scaled(&-&coefficient.inverse());
        let users = self.take_users(entering);
        let words: u64 = solved.entries().iter().map(|entry| entry.1.bits() / 64).sum();
        let mut gained = Vec::new();
        for &user in &users {
            let Some(mut row) = self.take_row(user) else { continue };
            if let Some(factor) = row.remove(entering) {
                row.add_scaled(&factor, &solved, |unknown| gained.push(unknown));
            }
            self.unknowns[user].role = Role::Basic(row);
            gained.drain(..).for_each(|unknown| self.add_user(unknown, user));
        }
        self.set_row(entering, solved);
        self.suspects.insert(entering);
        budget.spend(1 + words * users.len() as u64 / 8)
    }

    fn take_row(&mut self, basic: usize) -> Option<Form> {
        match std::mem::replace(&mut self.unknowns[basic].role, Role::NonBasic) {
            Role::Basic(row) => Some(row),
            Role::NonBasic | Role::Dormant => None,
        }
    }

    /// After a successful check, moves a form without slacks as far to one side as the
    /// bounds allow and gives its value there, or `None` if there is no end to it.
    pub fn optimise(
        &mut self,
        objective: &Form,
        towards: Side,
        budget: &Budget,
    ) -> Result<Option<Delta>, Stop> {
        let mut stalls = 0;
        loop {
            let row = self.over_non_basic(objective);
            budget.spend(1 + row.entries().len() as u64 / 8)?;
            let mut movable =
                row.entries().iter().filter(|(u, c)| self.can_move(*u, towards.through(c)));
            let use_bland = stalls > REPEATS_BEFORE_BLAND;
            let entering =
                if use_bland { movable.next() } else { movable.max_by_key(|(_, c)| c.abs()) };
            let Some((entering, coefficient)) = entering else {
                return Ok(Some(self.value_of(objective)));
            };
            let side = towards.through(coefficient);
            let Some((step, blocker)) = self.longest_step(*entering, side) else { return Ok(None) };
            stalls = if step == Delta::ZERO { stalls + 1 } else { 0 };
            self.shift(*entering, &step);
            if blocker != *entering {
                self.pivot(blocker, *entering, budget)?;
            }
        }
    }

    /// How far a non-basic unknown can move to one side, and whose bound stops it.
    fn longest_step(&mut self, unknown: usize, side: Side) -> Option<(Delta, usize)> {
        let users = self.take_users(unknown);
        let rates =
            users.iter().filter_map(|&user| Some((user, self.row(user)?.coefficient(unknown)?)));
        let mut shortest: Option<(Delta, usize)> = None;
        for (mover, rate) in [(unknown, &Rational::ONE)].into_iter().chain(rates) {
            if let Some(bound) = self.bound(mover, side.through(rate)) {
                let step = bound.value.minus(&self.unknowns[mover].value).scaled(&rate.inverse());
                if shortest.as_ref().is_none_or(|(best, _)| side.exceeds(best, &step)) {
                    shortest = Some((step, mover));
                }
            }
        }
        self.unknowns[unknown].users = users;
        shortest
    }
}
