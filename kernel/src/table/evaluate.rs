//! The value of an expression in a partly known state.

use super::Machine;
use crate::{MAX_BITS, MAX_WIDTH, Op, Rational, Term};

/// The value of each slot, if it is known.
type State = [Option<Rational>];

impl Machine {
    /// The value that a finite expression has in all states that agree with the known slots.
    ///
    /// There is none if that takes an unknown slot, too large a number, or more steps than `fuel`.
    pub fn value(&self, term: &Term, state: &State, fuel: &mut u64) -> Option<Rational> {
        *fuel = fuel.checked_sub(1)?;
        let mut value = |term: &Term| self.value(term, state, fuel);
        let truth = |holds: bool| Rational::from(i64::from(holds));
        let fits = |number: Rational| (number.bits() <= MAX_BITS).then_some(number);
        Some(match (term.op(), term.args()) {
            (Op::Number(number), _) => number.clone(),
            (Op::Bool(holds), _) => truth(*holds),
            (Op::Var(_) | Op::Param(_), _) => state.get(*self.slots.get(term)?)?.clone()?,
            (op @ (Op::Add | Op::Mul | Op::Min | Op::Max), [first, rest @ ..]) => {
                rest.iter().try_fold(value(first)?, |a, b| match op {
                    Op::Add => fits(&a + &value(b)?),
                    Op::Mul => fits(&a * &value(b)?),
                    Op::Min => Some(a.min(value(b)?)),
                    _ => Some(a.max(value(b)?)),
                })?
            }
            (Op::Inverse, [a]) => value(a)?.inverse(),
            (Op::Floor, [a]) => value(a)?.floor(),
            (Op::Mod, [a, b]) => value(a)?.modulo(&value(b)?),
            (Op::If, [c, a, b]) => {
                let branch = if value(c)?.sign().is_ne() { a } else { b };
                value(branch)?
            }
            (Op::Eq, [a, b]) => truth(value(a)? == value(b)?),
            (Op::Le, [a, b]) => truth(value(a)? <= value(b)?),
            (Op::Lt, [a, b]) => truth(value(a)? < value(b)?),
            (Op::Not, [a]) => truth(value(a)?.sign().is_eq()),
            (op @ (Op::And | Op::Or | Op::Implies), args) => {
                let (decisive, mut all_known) = (*op != Op::And, true);
                for (index, arg) in args.iter().enumerate() {
                    let is_negated = *op == Op::Implies && index == 0;
                    match value(arg).map(|part| part.sign().is_ne() != is_negated) {
                        Some(part) if part == decisive => return Some(truth(decisive)),
                        part => all_known &= part.is_some(),
                    }
                }
                all_known.then(|| truth(!decisive))?
            }
            _ => return None,
        })
    }

    /// The members of a set in rising order, on the terms of [`Machine::value`].
    pub fn members(&self, set: &Term, state: &State, fuel: &mut u64) -> Option<Vec<Rational>> {
        let mut members: Vec<Rational> = match (set.op(), set.args()) {
            (Op::Range, [lo, hi]) => {
                let (lo, hi) = (self.value(lo, state, fuel)?, self.value(hi, state, fuel)?);
                let (last, _) =
                    (&hi - &lo).small_parts().filter(|(last, _)| *last < 10 * MAX_WIDTH as i64)?;
                (0..=last).map(|offset| &lo + &offset.into()).collect()
            }
            (Op::Without, [kept, removed]) => {
                let removed = self.members(removed, state, fuel)?;
                let kept = self.members(kept, state, fuel)?.into_iter();
                kept.filter(|member| removed.binary_search(member).is_err()).collect()
            }
            (Op::Members, members) => {
                members.iter().map(|m| self.value(m, state, fuel)).collect::<Option<_>>()?
            }
            _ => return None,
        };
        *fuel = fuel.checked_sub(members.len() as u64)?;
        members.sort();
        members.dedup();
        Some(members)
    }
}
