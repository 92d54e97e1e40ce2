//! The incremental general simplex of Dutertre and de Moura (CAV 2006).
//!
//! A slack unknown has a row in the tableau only while it has a bound, so the cost of a pivot
//! follows the constraints in force and not all those ever seen.

mod delta;
mod pivot;

use std::collections::BTreeSet;

use pgcl_kernel::Rational;

use super::form::Form;
pub(crate) use delta::Delta;

/// Which end of an unknown's range is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Side {
    Lower,
    Upper,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::Lower, Self::Upper];

    pub fn opposite(self) -> Self {
        if self == Self::Lower { Self::Upper } else { Self::Lower }
    }

    /// The side of `x` that this side of `coefficient · x` comes from.
    pub fn through(self, coefficient: &Rational) -> Self {
        if coefficient.sign().is_lt() { self.opposite() } else { self }
    }

    /// Whether `value` lies further to this side than `other`.
    pub fn exceeds<T: Ord>(self, value: &T, other: &T) -> bool {
        if self == Self::Lower { value < other } else { value > other }
    }
}

#[derive(Clone)]
pub(crate) struct Bound<R> {
    pub value: Delta,
    pub reason: R,
}

/// Bounds that contradict each other once they are added up with these positive factors.
pub(crate) type Farkas<R> = Vec<(R, Rational)>;

/// Whether bounds can be met together.
pub(crate) type Consistency<R> = Result<(), Farkas<R>>;

#[derive(Clone)]
enum Role {
    NonBasic,
    /// Equal to this form over the non-basic unknowns.
    Basic(Form),
    /// A slack without bounds, whose row and value are not kept up to date.
    Dormant,
}

#[derive(Clone)]
struct Unknown<R> {
    value: Delta,
    bounds: [Option<Bound<R>>; 2],
    role: Role,
    /// What a slack stands for.
    definition: Option<Form>,
    /// The basic unknowns whose rows mention this one, and maybe some that no longer do.
    users: Vec<usize>,
}

/// A set of bounds on linear forms, each with a reason of type `R`.
#[derive(Clone)]
pub(crate) struct Simplex<R> {
    unknowns: Vec<Unknown<R>>,
    /// Includes every basic unknown that is out of its bounds.
    suspects: BTreeSet<usize>,
    replaced: Vec<(usize, Side, Option<Bound<R>>)>,
}

impl<R> Default for Simplex<R> {
    fn default() -> Self {
        Self { unknowns: Vec::new(), suspects: BTreeSet::new(), replaced: Vec::new() }
    }
}

impl<R: Copy> Simplex<R> {
    pub fn add_unknown(&mut self) -> usize {
        self.push(Role::NonBasic, None)
    }

    /// An unknown that stands for a form over unknowns that are not slacks.
    pub fn add_slack(&mut self, definition: Form) -> usize {
        self.push(Role::Dormant, Some(definition))
    }

    fn push(&mut self, role: Role, definition: Option<Form>) -> usize {
        let (value, bounds, users) = (Delta::ZERO, [None, None], Vec::new());
        self.unknowns.push(Unknown { value, bounds, role, definition, users });
        self.unknowns.len() - 1
    }

    /// What an unknown stands for, over the unknowns that are not slacks.
    pub fn form(&self, unknown: usize) -> Form {
        self.unknowns[unknown].definition.clone().unwrap_or_else(|| Form::unit(unknown))
    }

    pub fn bound(&self, unknown: usize, side: Side) -> Option<&Bound<R>> {
        self.unknowns[unknown].bounds[side as usize].as_ref()
    }

    /// Narrows the range of an unknown, unless that leaves it empty.
    pub fn restrict(&mut self, unknown: usize, side: Side, bound: Bound<R>) -> Consistency<R> {
        if self.bound(unknown, side).is_some_and(|old| !side.exceeds(&old.value, &bound.value)) {
            return Ok(());
        }
        if let Some(other) = self.bound(unknown, side.opposite())
            && side.exceeds(&other.value, &bound.value)
        {
            return Err(vec![(bound.reason, Rational::ONE), (other.reason, Rational::ONE)]);
        }
        self.wake(unknown);
        let value = bound.value.clone();
        let old = self.unknowns[unknown].bounds[side as usize].replace(bound);
        self.replaced.push((unknown, side, old));
        if side.exceeds(&self.unknowns[unknown].value, &value) {
            if self.row(unknown).is_some() {
                self.suspects.insert(unknown);
            } else {
                self.shift(unknown, &value.minus(&self.unknowns[unknown].value));
            }
        }
        Ok(())
    }

    /// A point in time to which [`Simplex::undo`] can return.
    pub fn mark(&self) -> usize {
        self.replaced.len()
    }

    pub fn undo(&mut self, mark: usize) {
        for (unknown, side, old) in self.replaced.drain(mark..).rev() {
            self.unknowns[unknown].bounds[side as usize] = old;
        }
    }

    /// After a successful check, values within all bounds. Those of slacks mean nothing.
    pub fn solution(&self) -> Vec<Rational> {
        let mut steps = Rational::ONE;
        for unknown in &self.unknowns {
            let [lower, upper] = &unknown.bounds;
            let below = lower.as_ref().map(|lower| (&lower.value, &unknown.value));
            let above = upper.as_ref().map(|upper| (&unknown.value, &upper.value));
            for (low, high) in below.into_iter().chain(above) {
                if low.slope > high.slope {
                    let gap = high.minus(low);
                    steps = steps.max(-&(&gap.slope / &gap.real).floor());
                }
            }
        }
        let delta = steps.inverse();
        self.unknowns.iter().map(|unknown| unknown.value.at(&delta)).collect()
    }

    fn row(&self, unknown: usize) -> Option<&Form> {
        if let Role::Basic(row) = &self.unknowns[unknown].role { Some(row) } else { None }
    }

    /// Gives a dormant slack its row and value.
    fn wake(&mut self, slack: usize) {
        let Unknown { role: Role::Dormant, definition: Some(definition), .. } =
            &self.unknowns[slack]
        else {
            return;
        };
        let (row, value) = (self.over_non_basic(definition), self.value_of(definition));
        self.unknowns[slack].value = value;
        self.set_row(slack, row);
    }

    pub fn value_of(&self, form: &Form) -> Delta {
        let mut value = Delta::ZERO;
        form.entries()
            .iter()
            .for_each(|(unknown, factor)| value.add_scaled(factor, &self.unknowns[*unknown].value));
        value
    }

    fn over_non_basic(&self, form: &Form) -> Form {
        let mut summands = Vec::new();
        for (unknown, factor) in form.entries() {
            match self.row(*unknown) {
                Some(row) => summands.extend(row.entries().iter().map(|(u, c)| (*u, c * factor))),
                None => summands.push((*unknown, factor.clone())),
            }
        }
        summands.into_iter().collect()
    }

    fn set_row(&mut self, basic: usize, row: Form) {
        row.unknowns().for_each(|unknown| self.add_user(unknown, basic));
        self.unknowns[basic].role = Role::Basic(row);
    }

    fn add_user(&mut self, unknown: usize, user: usize) {
        let users = &mut self.unknowns[unknown].users;
        if users.len() == users.capacity() {
            users.sort_unstable();
            users.dedup();
            users.reserve(users.len());
        }
        users.push(user);
    }

    /// Takes out the exact list of users, after putting slacks without bounds to sleep.
    fn take_users(&mut self, unknown: usize) -> Vec<usize> {
        let mut users = std::mem::take(&mut self.unknowns[unknown].users);
        users.sort_unstable();
        users.dedup();
        users.retain(|&user| {
            let is_user = self.row(user).is_some_and(|row| row.coefficient(unknown).is_some());
            let user = &mut self.unknowns[user];
            let is_idle = user.definition.is_some() && user.bounds.iter().all(Option::is_none);
            if is_user && is_idle {
                user.role = Role::Dormant;
            }
            is_user && !is_idle
        });
        users
    }

    /// Adds `step` to a non-basic unknown.
    fn shift(&mut self, unknown: usize, step: &Delta) {
        self.unknowns[unknown].value.add_scaled(&Rational::ONE, step);
        let users = self.take_users(unknown);
        for &user in &users {
            if let Unknown { role: Role::Basic(row), value, .. } = &mut self.unknowns[user]
                && let Some(coefficient) = row.coefficient(unknown)
            {
                value.add_scaled(coefficient, step);
            }
            if self.violation(user).is_some() {
                self.suspects.insert(user);
            }
        }
        self.unknowns[unknown].users = users;
    }

    /// The bound that an unknown breaks.
    fn violation(&self, unknown: usize) -> Option<(Side, &Bound<R>)> {
        Side::BOTH.into_iter().find_map(|side| {
            let bound = self.bound(unknown, side)?;
            side.exceeds(&self.unknowns[unknown].value, &bound.value).then_some((side, bound))
        })
    }
}
