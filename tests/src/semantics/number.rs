//! The reals with ∞ and −∞, as far as small fractions reach.

use num_rational::Ratio;
use num_traits::{CheckedAdd, CheckedMul, Zero};
use pgcl_kernel::Type;

use super::{Known, Unknown};

pub(super) type Fraction = Ratio<i128>;

/// The value of a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Number {
    /// −∞.
    Bottom,
    /// A real.
    Real(Fraction),
    /// ∞.
    Top,
}
use Number::{Bottom, Real, Top};

impl Number {
    /// Zero, which also stands for `false` in a state.
    pub const ZERO: Self = Self::ratio(0, 1);
    /// One, which also stands for `true` in a state.
    pub const ONE: Self = Self::ratio(1, 1);

    /// From parts in lowest terms.
    pub(super) const fn ratio(numer: i128, denom: i128) -> Self {
        Real(Ratio::new_raw(numer, denom))
    }

    pub(super) fn plus(self, other: Self) -> Known<Self> {
        match (self, other) {
            (Real(a), Real(b)) => a.checked_add(&b).map(Real).ok_or(Unknown),
            (Top, _) | (_, Top) => Ok(Top),
            _ => Ok(Bottom),
        }
    }

    pub(super) fn minus(self, other: Self) -> Known<Self> {
        self.plus(other.times(Self::ratio(-1, 1))?)
    }

    pub(super) fn times(self, other: Self) -> Known<Self> {
        match (self, other) {
            (Real(a), Real(b)) => a.checked_mul(&b).map(Real).ok_or(Unknown),
            _ if self == Self::ZERO || other == Self::ZERO => Ok(Self::ZERO),
            _ if (self > Self::ZERO) == (other > Self::ZERO) => Ok(Top),
            _ => Ok(Bottom),
        }
    }

    pub(super) fn finite_part(self) -> Fraction {
        if let Real(real) = self { real } else { Fraction::zero() }
    }

    pub(super) fn inverse(self) -> Self {
        let real = self.finite_part();
        Real(if real.is_zero() { real } else { real.recip() })
    }

    pub(super) fn floor(self) -> Self {
        Real(self.finite_part().floor())
    }

    pub(super) fn clamped(self) -> Self {
        self.max(Self::ZERO)
    }

    /// What a name of this type holds when it is given the number.
    pub(super) fn fitted(self, ty: Type) -> Self {
        match ty {
            Type::Nat => self.floor().clamped(),
            Type::Int => self.floor(),
            _ => Real(self.finite_part()),
        }
    }
}

impl From<bool> for Number {
    fn from(holds: bool) -> Self {
        Self::ratio(holds.into(), 1)
    }
}
