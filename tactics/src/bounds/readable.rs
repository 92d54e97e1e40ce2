//! Among the solutions of a linear program, one with short numbers.

use pgcl_kernel::Rational;

use crate::arith::lp::{Comparison, LinearProgram, Optimum};
use crate::{Budget, Result};

/// The fraction with the least denominator from `low` to `high`, where 0 < low. No `high` is ∞.
fn simplest(low: &Rational, high: Option<&Rational>) -> Rational {
    let whole = low.floor();
    let ceiling = if low.is_integer() { whole.clone() } else { &whole + &Rational::ONE };
    match high {
        Some(high) if ceiling > *high => {
            let (low, high) = ((high - &whole).inverse(), (low - &whole).inverse());
            &whole + &simplest(&low, Some(&high)).inverse()
        }
        _ => ceiling,
    }
}

/// Fixes each unknown in turn, the last one first, to the simplest value that the others allow.
pub(super) fn solution(
    program: &LinearProgram,
    unknowns: usize,
    budget: &Budget,
) -> Result<Option<Vec<Rational>>> {
    let mut program = program.clone();
    for unknown in (0..unknowns).rev() {
        let mut least = |sign: i64| -> Result<Option<Rational>> {
            Ok(match program.minimise([(unknown, sign.into())], budget)? {
                Optimum::Finite(value, _) => Some(value),
                _ => None,
            })
        };
        let (low, high) = (least(1)?, least(-1)?.map(|value| -&value));
        let value = match (&low, &high) {
            (Some(low), _) if low.sign().is_gt() => simplest(low, high.as_ref()),
            (_, Some(high)) if high.sign().is_lt() => {
                -&simplest(&-high, low.map(|low| -&low).as_ref())
            }
            _ => Rational::ZERO,
        };
        let mut fixed = program.clone();
        fixed.constrain([(unknown, Rational::ONE)], Comparison::Equal, value);
        // A strict constraint may exclude the end of the range.
        if fixed.solve(budget)?.is_some() {
            program = fixed;
        }
    }
    Ok(program.solve(budget)?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_simplest_fraction_has_the_least_denominator() {
        let fraction =
            |numerator: i64, denominator: i64| &Rational::from(numerator) / &denominator.into();
        assert_eq!(simplest(&fraction(31, 100), Some(&fraction(35, 100))), fraction(1, 3));
        assert_eq!(simplest(&fraction(22, 7), Some(&fraction(22, 7))), fraction(22, 7));
        assert_eq!(simplest(&fraction(5, 2), None), fraction(3, 1));
    }
}
