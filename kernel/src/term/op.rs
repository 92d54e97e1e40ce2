//! The vocabulary of terms. `docs/logic.md` gives each operator its meaning.

use std::sync::Arc;

use crate::Rational;

/// Which of a program's two transformers is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Mode {
    /// The strict one, `wp`.
    Wp,
    /// The liberal one, `wlp`.
    Wlp,
}

/// What a symbol ranges over.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    /// Truth values.
    Bool,
    /// The integers from zero up.
    Nat,
    /// The integers.
    Int,
    /// The real numbers.
    Real,
    /// Functions from the state to \[0, ∞\].
    Expectation,
    /// Pairs of monotone transformers.
    Program,
    /// Nondeterministic state monads with failure.
    Monad,
}

impl Type {
    /// The sort of a symbol of this type.
    pub fn sort(self) -> Sort {
        match self {
            Type::Bool => Sort::Bool,
            Type::Program => Sort::Program,
            Type::Monad => Sort::Monad,
            Type::Nat | Type::Int | Type::Real | Type::Expectation => Sort::Number,
        }
    }

    /// Whether a variable can hold it.
    pub fn is_value(self) -> bool {
        matches!(self, Type::Bool | Type::Nat | Type::Int | Type::Real)
    }
}

/// What a term denotes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    /// A condition or a judgment.
    Bool,
    /// A real number, ∞ or −∞.
    Number,
    /// A finite set of reals.
    Set,
    /// A program.
    Program,
    /// A monad.
    Monad,
    /// A definition, which can only be called.
    Definition,
    /// Nothing: the sort of [`Op::Invalid`].
    Invalid,
}

/// A name with its type. Symbols that differ in either are unrelated.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Symbol {
    /// The name, which the kernel only compares.
    pub name: Arc<str>,
    /// What the symbol ranges over.
    pub ty: Type,
}

/// Why a term could not be built.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Defect {
    /// The operands do not fit the operator.
    IllSorted,
    /// A `mu` or a primitive is not monotone by the shape of its body.
    NotMonotone,
    /// The term is deeper than [`MAX_DEPTH`](crate::MAX_DEPTH).
    TooDeep,
    /// A number is longer than [`MAX_BITS`](crate::MAX_BITS).
    NumberTooLarge,
    /// A polynomial or an unfolded set is wider than [`MAX_WIDTH`](crate::MAX_WIDTH).
    TooWide,
}

/// An operator, with its operands in brackets. `d`, `k`, `S` and `X` are locals that it binds.
// Normal forms are ordered by hash and traces record them, so new operators go at the end.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Op {
    /// What building an ill-formed term gives. Any term around it is the same, and no rule takes it.
    Invalid(Defect),
    /// A numeral.
    Number(Rational),
    /// ∞.
    Infinity,
    /// `true` or `false`.
    Bool(bool),
    /// A state variable.
    Var(Symbol),
    /// A free constant: a `param`, or an opaque expectation, program or monad.
    Param(Symbol),
    /// A bound name. It is never free in a theorem.
    Local(Symbol),
    /// `[a, …]`: the sum, in which ∞ outweighs −∞.
    Add,
    /// `[a, …]`: the product, with 0 · ∞ = 0.
    Mul,
    /// `[a, …]`: the least.
    Min,
    /// `[a, …]`: the greatest.
    Max,
    /// `[a]`, finite: 1 / a, and 0 for 0.
    Inverse,
    /// `[a]`, finite.
    Floor,
    /// `[a, b]`, finite: a − |b| · floor(a / |b|).
    Mod,
    /// `[a]`: a if it is finite, else 0.
    FinitePart,
    /// `[c]`.
    Not,
    /// `[c, …]`.
    And,
    /// `[c, …]`.
    Or,
    /// `[c, c']`.
    Implies,
    /// `[a, b]`, two conditions, numbers, programs or monads.
    Eq,
    /// `[a, b]`: a ≤ b.
    Le,
    /// `[a, b]`: a < b.
    Lt,
    /// `[c, a, b]`, for conditions, numbers, programs and monads. `[c]` is `If[c, 1, 0]`.
    If,
    /// `[a, set]`.
    In,
    /// `[a, …]`, finite and maybe none: the set of them.
    Members,
    /// `[lo, hi]`, integers: the set of integers from one to the other.
    Range,
    /// `[set, set']`: the difference.
    Without,
    /// `[d, value, body]`: the body, with d holding what the value is on entry.
    Let,
    /// `[a, assignment]`: a in the state after an [`Op::Assign`].
    At,
    /// `[d, …, body]`: a named definition with no other free locals.
    Define(Arc<str>),
    /// `[definition, argument, …]`.
    Call,
    /// `[program, post]`.
    Wp(Mode),
    /// `[a]`: the supremum of max(0, a) over all states.
    BoundOf,
    /// `[k, monad, failure, post]`: the infimum of max(0, post) over the monad's results k and final
    /// states, and also of the numeral or ∞ `failure` if the monad may fail.
    Least,
    /// `skip`.
    Skip,
    /// `abort`.
    Abort,
    /// `[x, e, y, f, …]`: simultaneous assignment to distinct variables.
    Assign,
    /// `[a, b]`: `a; b`.
    Seq,
    /// `[p, a, b]`: `{a} [p] {b}`.
    Coin,
    /// `[a, b]`: `{a} [] {b}`.
    Demon,
    /// `[d, set, body]`.
    Choose,
    /// `[d, set, body]`.
    Sample,
    /// `[cost]`.
    Tick,
    /// `[guard, body]`, then maybe an invariant and after it a variant, which only tactics read.
    While,
    /// `[X, body]`.
    Mu,
    /// `[monad]`.
    Exec,
    /// `[S, strict, liberal]`: the program with these transformers of the post S.
    Embed,
    /// `[result]`, a number.
    Return,
    /// `[k, monad, rest]`: `k <- monad; rest`.
    Bind,
    /// `[set]`: the monad that returns any member.
    Select,
    /// The monad that fails with no result.
    Fail,
    /// `[assignment]`: the monad that does an [`Op::Assign`] and returns 0.
    Modify,
    /// `[c]`: c holds in all states.
    Always,
    /// `[d, c]`: c holds whatever d is.
    Forall,
    /// `[expectation]`.
    Sound,
    /// `[program]`.
    Feasible(Mode),
    /// `[program]`.
    MonoTrans(Mode),
    /// `[program]`.
    Scaling(Mode),
    /// `[program]`.
    Healthy(Mode),
    /// `[program]`.
    WellDef,
    /// `[program]`.
    SubDistrib,
    /// `[program]`: it is demonic-probabilistic, so the termination rules apply.
    Ordinary,
    /// `[pre, program, post]`.
    Triple,
    /// `[specification, implementation]`.
    RefinedBy,
    /// `[pre, monad, post]`, with conditions.
    Hoare,
    /// `[pre, monad]`, with a condition.
    NoFail,
}

impl Op {
    /// For `arity` operands: how many at the front are bound locals, and where their scope starts.
    pub fn binding(&self, arity: usize) -> (usize, usize) {
        let last = arity.saturating_sub(1);
        match self {
            Op::Let | Op::Least | Op::Choose | Op::Sample | Op::Mu | Op::Bind | Op::Forall => {
                (1, last)
            }
            Op::Embed => (1, 1),
            Op::Define(_) => (last, last),
            _ => (0, arity),
        }
    }

    /// Whether a condition, number or set with this operator looks only at its operands' values
    /// in the current state.
    pub fn is_pointwise(&self) -> bool {
        use Op::*;
        matches!(self, Add | Mul | Min | Max | Inverse | Floor | Mod | FinitePart | If | In)
            || matches!(self, Not | And | Or | Implies | Eq | Le | Lt | Members | Range | Without)
    }
}
