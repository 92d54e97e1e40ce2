//! Running a machine from one cut to the next, and comparing the outcome with an entry.

use std::hash::{Hash, Hasher};

use hashbrown::HashTable;

use super::{Bound, Cut, Entry, Instruction, Machine, Table};
use crate::{MAX_BITS, MAX_DEPTH, Mode, Rational, Term, TermHasher, TermMap};

/// The most steps that one run may take.
const FUEL: u64 = 50_000_000;

/// What a run needs and did not find.
type Result<T> = std::result::Result<T, &'static str>;

/// −∞ marks a way out of the region that an entry of ∞ has to stay in.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Value {
    MinusInfinity,
    Finite(Rational),
    Infinity,
}
use Value::{Finite, Infinity, MinusInfinity};

impl Value {
    fn of(entry: &Entry) -> Self {
        entry.value.clone().map_or(Infinity, Finite)
    }

    /// `self + weight * other`, for a positive weight.
    fn plus(self, weight: &Rational, other: Value) -> Result<Self> {
        match (self, other) {
            (Finite(a), Finite(b)) if b.bits().max(a.bits()) > MAX_BITS => Err("smaller numbers"),
            (Finite(a), Finite(b)) => Ok(Finite(&a + &(weight * &b))),
            (Infinity, _) | (_, Infinity) => Ok(Infinity),
            _ => Ok(MinusInfinity),
        }
    }
}

/// A run's value, and whether it makes progress: it may end or reach a lower rank.
struct Outcome {
    value: Value,
    descends: bool,
}

pub(super) struct Run<'a> {
    machine: &'a Machine,
    bound: Bound,
    caps: TermMap<Rational>,
    /// By instruction: its cut, and the rows of that by key.
    cuts: Vec<Option<(&'a Cut, HashTable<usize>)>>,
    state: Vec<Option<Rational>>,
    /// The earlier values of the slots that the run has changed.
    trail: Vec<(usize, Option<Rational>)>,
    /// The rank of the entry under test, and its level if it is an ∞ that has to be earned.
    rank: u32,
    level: Option<u32>,
    fuel: u64,
}

fn key(cut: &Cut, row: usize) -> &[Option<Rational>] {
    &cut.keys[row * cut.slots.len()..][..cut.slots.len()]
}

fn hash<'k>(key: impl IntoIterator<Item = &'k Option<Rational>>) -> u64 {
    let mut hasher = TermHasher::default();
    key.into_iter().flatten().for_each(|part| part.hash(&mut hasher));
    hasher.finish()
}

impl<'a> Run<'a> {
    pub fn new(machine: &'a Machine, table: &'a Table, caps: TermMap<Rational>) -> Option<Self> {
        let mut cuts = vec![None; machine.instructions.len()];
        let state = vec![None; machine.slots.len()];
        for cut in &table.cuts {
            let mut values = cut.entries.iter().flat_map(|entry| &entry.value);
            let fits = cut.slots.len().checked_mul(cut.entries.len()) == Some(cut.keys.len())
                && cut.slots.iter().all(|&slot| slot < state.len())
                && values.all(|value| value.sign().is_ge());
            let place = cuts.get_mut(cut.instruction).filter(|place| fits && place.is_none())?;
            let mut rows = HashTable::with_capacity(cut.entries.len());
            for row in 0..cut.entries.len() {
                rows.insert_unique(hash(key(cut, row)), row, |&row| hash(key(cut, row)));
            }
            *place = Some((cut, rows));
        }
        let (bound, trail) = (table.bound, Vec::new());
        Some(Self { machine, bound, caps, cuts, state, trail, rank: 0, level: None, fuel: 0 })
    }

    pub fn value_from(&mut self, state: Vec<Option<Rational>>) -> Result<Value> {
        (self.state, self.level, self.fuel) = (state, None, FUEL);
        Ok(self.enter(self.machine.start, 0)?.value)
    }

    /// Checks one entry against a run from its state.
    pub fn check(&mut self, cut: &Cut, row: usize) -> Result<()> {
        let (entry, is_wp) = (&cut.entries[row], self.machine.mode == Mode::Wp);
        let (is_lower, is_upper) = (self.bound != Bound::Upper, self.bound != Bound::Lower);
        let must_earn_infinity = is_wp && is_lower && entry.value.is_none();
        (self.rank, self.level, self.fuel) =
            (entry.rank, must_earn_infinity.then_some(entry.level), FUEL);
        for (&slot, value) in cut.slots.iter().zip(key(cut, row)) {
            self.set(slot, value.clone());
        }
        let Outcome { value, descends } = self.step(cut.instruction, 0)?;
        self.undo(0);

        let (claimed, zero) = (Value::of(entry), Finite(Rational::ZERO));
        if must_earn_infinity {
            let is_earned = value > zero || value == zero && descends;
            return require(is_earned, "an argument for each entry of ∞");
        }
        // What holds at this instruction whatever the table says.
        let (floor, ceiling) = match &self.machine.instructions[cut.instruction] {
            _ if is_wp => (zero, Infinity),
            Instruction::Loop(post, _) => (zero, self.cap(post)?),
            _ if is_upper => (zero, self.cap(&self.machine.post)?),
            _ => (zero, Infinity),
        };
        if is_lower && claimed > floor {
            require(claimed <= value, "entries that a run does not lower")?;
            require(claimed <= ceiling, "entries within the bound of the post")?;
            require(!is_wp || claimed < value || descends, "a ranking that descends")?;
        }
        if is_upper && claimed < ceiling {
            require(value <= claimed, "entries that a run does not raise")?;
            require(is_wp || value < claimed || descends, "a ranking that descends")?;
        }
        Ok(())
    }

    /// What stands for `bound_of(post)`. No post in the machine has a higher bound than the last.
    fn cap(&self, post: &Term) -> Result<Value> {
        let fallback = match self.bound {
            Bound::Lower => Some(&Rational::ZERO),
            Bound::Upper => self.caps.get(&self.machine.post),
            Bound::Exact => None,
        };
        self.caps.get(post).or(fallback).cloned().map(Finite).ok_or("the bound of each post")
    }

    fn set(&mut self, slot: usize, value: Option<Rational>) {
        self.trail.push((slot, std::mem::replace(&mut self.state[slot], value)));
    }

    fn undo(&mut self, length: usize) {
        for (slot, value) in self.trail.drain(length..).rev() {
            self.state[slot] = value;
        }
    }

    fn known(&mut self, term: &Term) -> Result<Rational> {
        let value = self.machine.value(term, &self.state, &mut self.fuel);
        value.ok_or("known values for all that a run reads")
    }

    /// The outcome of a run that ends here with this value.
    fn end(&self, value: Value) -> Outcome {
        let escapes = self.level.is_some() && value != Infinity;
        Outcome { value: if escapes { MinusInfinity } else { value }, descends: true }
    }

    /// Goes to an instruction, and stops there if it is a cut.
    fn enter(&mut self, index: usize, depth: u32) -> Result<Outcome> {
        let entry = match (&self.cuts[index], &self.machine.instructions[index]) {
            (None, Instruction::Loop(..)) => None,
            (None, _) => return self.step(index, depth + 1),
            (Some((cut, rows)), _) => {
                let here = || cut.slots.iter().map(|&slot| &self.state[slot]);
                let is_here = |&row: &usize| key(cut, row).iter().eq(here());
                rows.find(hash(here()), is_here).map(|&row| &cut.entries[row])
            }
        };
        Ok(match (entry, self.level) {
            (Some(entry), None) => {
                Outcome { value: Value::of(entry), descends: entry.rank < self.rank }
            }
            (Some(Entry { value: None, rank, level }), Some(own)) if *level <= own => {
                let value = if *level < own { Infinity } else { Finite(Rational::ZERO) };
                Outcome { value, descends: *rank < self.rank }
            }
            (Some(_), Some(_)) => self.end(MinusInfinity),
            (None, _) => self.end(match self.bound {
                Bound::Lower => Finite(Rational::ZERO),
                Bound::Upper if self.machine.mode == Mode::Wp => Infinity,
                Bound::Upper => self.cap(&self.machine.post)?,
                Bound::Exact => return Err("an entry for each state that a run reaches"),
            }),
        })
    }

    fn step(&mut self, index: usize, depth: u32) -> Result<Outcome> {
        self.fuel =
            self.fuel.checked_sub(1).filter(|_| depth < MAX_DEPTH).ok_or("cuts closer together")?;
        let (machine, length) = (self.machine, self.trail.len());
        let outcome = match &machine.instructions[index] {
            Instruction::Exit(is_infinite, value) => {
                let is_finite = self.known(is_infinite)?.sign().is_eq();
                let value = if is_finite { Finite(self.known(value)?) } else { Infinity };
                self.end(value)
            }
            Instruction::Abort(_) if machine.mode == Mode::Wp => self.end(Finite(Rational::ZERO)),
            Instruction::Abort(post) => self.end(self.cap(post)?),
            Instruction::Loop(_, next) => self.enter(*next, depth)?,
            Instruction::Assign(changes, next) => {
                // The new values wait on the trail, and then trade places with the old.
                for (slot, term) in changes {
                    self.trail.push((*slot, machine.value(term, &self.state, &mut self.fuel)));
                }
                for (slot, value) in &mut self.trail[length..] {
                    std::mem::swap(&mut self.state[*slot], value);
                }
                self.enter(*next, depth)?
            }
            Instruction::Branch(guard, a, b) => {
                let next = if self.known(guard)?.sign().is_ne() { a } else { b };
                self.enter(*next, depth)?
            }
            Instruction::Coin(p, a, b) => {
                let p = self.known(p)?;
                let mut mean = Outcome::NONE;
                for (weight, next) in [(&Rational::ONE - &p, b), (p, a)] {
                    if weight.sign().is_gt() {
                        mean = mean.mixed(&weight, self.enter(*next, depth)?)?;
                    }
                }
                mean
            }
            Instruction::Demon(a, b) => {
                self.enter(*a, depth)?.worse(self.enter(*b, depth)?, machine.mode)
            }
            Instruction::Tick(cost, next) => {
                let cost = Outcome { value: Finite(self.known(cost)?), descends: false };
                cost.mixed(&Rational::ONE, self.enter(*next, depth)?)?
            }
            Instruction::Pick { is_uniform, slot, set, next, if_empty } => {
                let members = machine.members(set, &self.state, &mut self.fuel);
                let members = members.ok_or("known sets to choose from")?;
                let (share, mut so_far) = (Rational::from(members.len() as i64).inverse(), None);
                for member in members {
                    self.set(*slot, Some(member));
                    let outcome = self.enter(*next, depth)?;
                    so_far = Some(match so_far {
                        _ if *is_uniform => {
                            so_far.unwrap_or(Outcome::NONE).mixed(&share, outcome)?
                        }
                        Some(so_far) => outcome.worse(so_far, machine.mode),
                        None => outcome,
                    });
                }
                so_far.map_or_else(|| self.enter(*if_empty, depth), Ok)?
            }
        };
        self.undo(length);
        Ok(outcome)
    }
}

impl Outcome {
    const NONE: Self = Self { value: Finite(Rational::ZERO), descends: false };

    fn mixed(self, weight: &Rational, other: Self) -> Result<Self> {
        let descends = self.descends || other.descends;
        Ok(Self { value: self.value.plus(weight, other.value)?, descends })
    }

    /// The demon's choice. At a tie, a lower bound has to beat both ways; an upper bound may pick one.
    fn worse(self, other: Self, mode: Mode) -> Self {
        match self.value.cmp(&other.value) {
            std::cmp::Ordering::Less => self,
            std::cmp::Ordering::Equal if self.descends == (mode == Mode::Wlp) => self,
            _ => other,
        }
    }
}

fn require(holds: bool, needs: &'static str) -> Result<()> {
    if holds { Ok(()) } else { Err(needs) }
}
