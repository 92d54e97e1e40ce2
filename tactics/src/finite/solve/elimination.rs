//! Sparse elimination for x = P x + b, taking first the unknown that causes the least fill.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use smallvec::SmallVec;

use super::field::Field;
use crate::finite::meter::{Failure, Meter};

/// The most entries that elimination may ever add to a matrix.
pub(super) const MAX_FILL: usize = 12_000_000;
const ABSENT: u32 = u32::MAX;

/// The entries of a row of P, with distinct columns.
pub(super) type Row<T> = SmallVec<[(u32, T); 2]>;

/// A factorisation of 1 − P.
pub(super) struct Factors<T> {
    pivots: Vec<Pivot<T>>,
    /// For each unknown, its equation in terms of those eliminated after it.
    rows: Vec<Row<T>>,
    /// Pivot after pivot, the rows that it was put into, with the factor.
    uses: Vec<(u32, T)>,
}

struct Pivot<T> {
    unknown: u32,
    end_of_uses: u32,
    rounds: T,
}

/// The part of the matrix that is left, by columns.
struct Columns {
    /// The rows with an entry in each column, off the diagonal. Some may be eliminated already.
    users: Vec<SmallVec<[u32; 4]>>,
    counts: Vec<u32>,
}

impl Columns {
    fn add(&mut self, row: u32, column: u32) {
        if row != column {
            self.users[column as usize].push(row);
            self.counts[column as usize] += 1;
        }
    }
}

impl<T: Field> Factors<T> {
    /// Fails as too large once it has added `max_fill` entries, or has made long numbers of `max_words`.
    pub fn new(
        rows: Vec<Row<T>>,
        max_fill: usize,
        max_words: u64,
        meter: &Meter,
    ) -> Result<Self, Failure> {
        let size = rows.len();
        let mut columns = Columns { users: vec![SmallVec::new(); size], counts: vec![0; size] };
        for (index, row) in rows.iter().enumerate() {
            row.iter().for_each(|(column, _)| columns.add(index as u32, *column));
        }
        let mut factors = Self { pivots: Vec::with_capacity(size), rows, uses: Vec::new() };
        let mut order = Order::new((0..size).map(|index| factors.fill(index, &columns)).collect());
        let mut places = vec![ABSENT; size];
        let mut is_shared = Vec::new();
        let (mut fill, mut words, mut operations) = (0, 0, 0);
        while let Some(unknown) = order.pop() {
            let mut row = std::mem::take(&mut factors.rows[unknown as usize]);
            let cycle = take(&mut row, unknown).unwrap_or(T::ZERO);
            let rounds = cycle.rounds().ok_or(Failure::Singular)?;
            for (place, (column, weight)) in row.iter_mut().enumerate() {
                *weight = weight.times(&rounds);
                words += weight.words();
                places[*column as usize] = place as u32;
                columns.counts[*column as usize] -= 1;
            }
            for user in std::mem::take(&mut columns.users[unknown as usize]) {
                let target = &mut factors.rows[user as usize];
                let Some(factor) = order.has(user).then(|| take(target, unknown)).flatten() else {
                    continue;
                };
                is_shared.clear();
                is_shared.resize(row.len(), false);
                for (column, weight) in target.iter_mut() {
                    if let Some((_, addend)) = row.get(places[*column as usize] as usize) {
                        weight.add_product(&factor, addend);
                        is_shared[places[*column as usize] as usize] = true;
                    }
                }
                for ((column, weight), _) in row.iter().zip(&is_shared).filter(|(_, is)| !**is) {
                    target.push((*column, factor.times(weight)));
                    columns.add(user, *column);
                    fill += 1;
                }
                words += factor.words();
                operations += 8 + target.len() as u64 * (1 + factor.words()).pow(2);
                factors.uses.push((user, factor));
                order.update(user, factors.fill(user as usize, &columns));
            }
            for (column, _) in &row {
                places[*column as usize] = ABSENT;
                order.update(*column, factors.fill(*column as usize, &columns));
            }
            factors.rows[unknown as usize] = row;
            factors.pivots.push(Pivot { unknown, end_of_uses: factors.uses.len() as u32, rounds });
            if fill > max_fill || words > max_words {
                return Err(Failure::TooLarge);
            }
            meter.spend(operations / T::OPERATIONS_PER_STEP)?;
            operations %= T::OPERATIONS_PER_STEP;
        }
        Ok(factors)
    }

    /// Markowitz's estimate of what eliminating an unknown would add.
    fn fill(&self, unknown: usize, columns: &Columns) -> u32 {
        (self.rows[unknown].len() as u32).saturating_mul(columns.counts[unknown])
    }

    /// The number of entries.
    pub fn size(&self) -> u64 {
        (self.uses.len() + self.rows.iter().map(|row| 1 + row.len()).sum::<usize>()) as u64
    }

    /// Turns b into x, and lets `check` see each number on the way.
    pub fn solve(
        &self,
        values: &mut [T],
        mut check: impl FnMut(&T) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        let mut start = 0;
        for Pivot { unknown, end_of_uses, rounds } in &self.pivots {
            let value = values[*unknown as usize].times(rounds);
            check(&value)?;
            for (user, factor) in &self.uses[start..*end_of_uses as usize] {
                values[*user as usize].add_product(factor, &value);
            }
            values[*unknown as usize] = value;
            start = *end_of_uses as usize;
        }
        for Pivot { unknown, .. } in self.pivots.iter().rev() {
            let mut value = std::mem::replace(&mut values[*unknown as usize], T::ZERO);
            for (column, weight) in &self.rows[*unknown as usize] {
                value.add_product(weight, &values[*column as usize]);
            }
            check(&value)?;
            values[*unknown as usize] = value;
        }
        Ok(())
    }
}

fn take<T>(row: &mut Row<T>, column: u32) -> Option<T> {
    let place = row.iter().position(|(other, _)| *other == column)?;
    Some(row.swap_remove(place).1)
}

/// The unknowns that are left, by cost. One whose cost has risen is moved when its turn comes.
struct Order {
    costs: Vec<Option<u32>>,
    heap: BinaryHeap<Reverse<(u32, u32)>>,
}

impl Order {
    fn new(costs: Vec<u32>) -> Self {
        let heap = costs.iter().zip(0..).map(|(cost, unknown)| Reverse((*cost, unknown))).collect();
        Self { costs: costs.into_iter().map(Some).collect(), heap }
    }

    fn has(&self, unknown: u32) -> bool {
        self.costs[unknown as usize].is_some()
    }

    fn update(&mut self, unknown: u32, cost: u32) {
        if let Some(old) = &mut self.costs[unknown as usize]
            && cost < std::mem::replace(old, cost)
        {
            self.heap.push(Reverse((cost, unknown)));
        }
    }

    fn pop(&mut self) -> Option<u32> {
        loop {
            let Reverse((queued, unknown)) = self.heap.pop()?;
            match self.costs[unknown as usize] {
                Some(cost) if cost > queued => self.heap.push(Reverse((cost, unknown))),
                Some(_) => {
                    self.costs[unknown as usize] = None;
                    return Some(unknown);
                }
                None => {}
            }
        }
    }
}
