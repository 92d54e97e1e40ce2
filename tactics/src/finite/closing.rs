//! From theorems about each start to the claim, in time that is nearly linear in their number.

use std::collections::BTreeMap;
use std::ops::Range;

use pgcl_kernel::{Op, Term, Thm};

use super::starts::{Starts, precedes};
use super::subject::Evidence;
use crate::{Context, Result, derived};

/// The most starts that one call of arithmetic is told about.
const BLOCK: usize = 16;

/// A proof that can be continued. It halves the starts, and the states with them.
pub(super) struct Closing {
    pub evidence: Evidence,
    /// By range of starts: the claim holds from the first of them up to the one after the last.
    done: BTreeMap<(usize, usize), Thm>,
}

impl Closing {
    pub fn new(evidence: Evidence) -> Self {
        Self { evidence, done: BTreeMap::new() }
    }

    pub fn prove(&mut self, claim: &Term, starts: &Starts, context: &Context) -> Result<Thm> {
        let facts = self.evidence.by_start.clone();
        self.prove_part(claim, starts, 0..starts.values.len(), &facts, context)
    }

    fn prove_part(
        &mut self,
        claim: &Term,
        starts: &Starts,
        Range { start, end }: Range<usize>,
        facts: &[Thm],
        context: &Context,
    ) -> Result<Thm> {
        let before = |index: usize| {
            precedes(&starts.symbols, starts.values.get(index).filter(|_| index > 0)?)
        };
        let limits = before(start).map(|before| before.not()).into_iter().chain(before(end));
        let goal = limits.fold(claim.clone(), |goal, limit| limit.implies(&goal));
        if end - start <= BLOCK {
            return derived::by_arithmetic(
                &goal,
                &[facts, &self.evidence.general].concat(),
                context,
            );
        }
        let middle = start.midpoint(end);
        let mut halves = Vec::new();
        for half in [start..middle, middle..end] {
            let key = (half.start, half.end);
            if !self.done.contains_key(&key) {
                let narrow = |fact: &Thm| {
                    let parts = &fact.conclusion().args()[half.start - start..half.end - start];
                    let part = claim.store().join(Op::And, parts.iter().cloned());
                    derived::by_arithmetic(&part, std::slice::from_ref(fact), context)
                };
                let facts = facts.iter().map(narrow).collect::<Result<Vec<_>>>()?;
                let proof = self.prove_part(claim, starts, half, &facts, context)?;
                self.done.insert(key, proof);
            }
            halves.extend(self.done.get(&key).cloned());
        }
        derived::by_arithmetic(&goal, &halves, context)
    }
}
