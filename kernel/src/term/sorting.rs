//! Which operands each operator takes, and what a term's shape says about its value.

use super::{Op, Sort, Term, TermSet, Type};

/// The sort of `op` applied to `args`, if they fit.
pub(super) fn sort(op: &Op, args: &[Term]) -> Option<Sort> {
    use Sort::{Bool, Definition, Monad, Number, Program, Set};
    let sorts: Vec<Sort> = args.iter().map(Term::sort).collect();
    let all = |sort| sorts.iter().all(|&other| other == sort);
    let finite = args.iter().all(Term::is_finite);
    let is_plain = |sort| matches!(sort, Bool | Number | Program | Monad);
    let bound = args.get(..op.binding(args.len()).0)?;
    if !bound.iter().all(|local| matches!(local.op(), Op::Local(_))) {
        return None;
    }
    let binds_value = bound.iter().all(|local| local.symbol().is_some_and(|s| s.ty.is_value()));
    Some(match (op, sorts.as_slice()) {
        (Op::Invalid(_), []) => Sort::Invalid,
        (Op::Number(_) | Op::Infinity, []) => Number,
        (Op::Var(symbol), []) if symbol.ty.is_value() => symbol.ty.sort(),
        (Op::Param(symbol) | Op::Local(symbol), []) => symbol.ty.sort(),
        (Op::Add | Op::Mul | Op::Min | Op::Max, [_, ..]) if all(Number) => Number,
        (Op::Inverse | Op::Floor, [_]) | (Op::Mod, [_, _]) if finite => Number,
        (Op::FinitePart | Op::BoundOf, [Number]) | (Op::Wp(_), [Program, Number]) => Number,
        (Op::Least, [_, Monad, Number, Number]) if binds_value && is_failure(args) => Number,
        (Op::Bool(_), []) | (Op::Not | Op::Always, [Bool]) | (Op::Implies, [Bool, Bool]) => Bool,
        (Op::And | Op::Or, [_, ..]) if all(Bool) => Bool,
        (Op::Eq, &[a, b]) if a == b && is_plain(a) => Bool,
        (Op::Le | Op::Lt, [Number, Number]) | (Op::In, [Number, Set]) => Bool,
        (Op::Members, _) if finite => Set,
        (Op::Range, [_, _]) if args.iter().all(Term::is_integer) => Set,
        (Op::Without, [Set, Set]) => Set,
        (Op::If, &[Bool, a, b]) if a == b && is_plain(a) => a,
        (Op::Let, &[local, value, body]) if binds_value && local == value && is_plain(body) => body,
        (Op::At, &[sort @ (Bool | Number), _]) if *args[1].op() == Op::Assign => sort,
        (Op::Define(_), &[.., body]) if is_plain(body) => Definition,
        (Op::Call, [Definition, given @ ..]) => {
            let (body, params) = args[0].args().split_last()?;
            params.iter().map(Term::sort).eq(given.iter().copied()).then(|| body.sort())?
        }
        (Op::Skip | Op::Abort, []) | (Op::Seq | Op::Demon, [Program, Program]) => Program,
        (Op::Assign, _) if is_assignment(args) => Program,
        (Op::Coin, [Number, Program, Program]) | (Op::Mu, [Program, Program]) => Program,
        (Op::Choose | Op::Sample, [Number, Set, Program]) if binds_value => Program,
        (Op::Tick, [Number]) | (Op::Exec, [Monad]) => Program,
        (Op::While, [Bool, Program] | [Bool, Program, Bool | Number]) => Program,
        (Op::While, [Bool, Program, Bool | Number, Number]) => Program,
        (Op::Embed, [Number, Number, Number]) if !binds_value => Program,
        (Op::Fail, []) | (Op::Return, [Number]) | (Op::Select, [Set]) => Monad,
        (Op::Bind, [Number, Monad, Monad]) if binds_value => Monad,
        (Op::Modify, [_]) if *args[0].op() == Op::Assign => Monad,
        (Op::Forall, [_, Bool]) | (Op::Sound, [Number]) => Bool,
        (Op::Feasible(_) | Op::MonoTrans(_) | Op::Scaling(_) | Op::Healthy(_), [Program]) => Bool,
        (Op::WellDef | Op::SubDistrib | Op::Ordinary, [Program]) => Bool,
        (Op::Triple, [Number, Program, Number]) | (Op::RefinedBy, [Program, Program]) => Bool,
        (Op::Hoare, [Bool, Monad, Bool]) | (Op::NoFail, [Bool, Monad]) => Bool,
        _ => return None,
    })
}

fn is_failure(least: &[Term]) -> bool {
    let is_constant = matches!(least[2].op(), Op::Number(_) | Op::Infinity);
    least[0].sort() == Sort::Number && is_constant && least[2].is_nonnegative()
}

fn is_assignment(args: &[Term]) -> bool {
    let mut assigned = TermSet::default();
    args.chunks(2).all(|pair| match pair {
        [var, value] => {
            matches!(var.op(), Op::Var(_))
                && var.sort() == value.sort()
                && assigned.insert(var.clone())
        }
        _ => false,
    })
}

/// What holds of a term's value in every state, judging by its operators alone.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub finite: bool,
    pub integer: bool,
    pub nonnegative: bool,
    pub reads_state: bool,
}

impl Shape {
    pub fn of(op: &Op, args: &[Term], sort: Sort) -> Self {
        let (finite, integer, nonnegative) =
            if sort == Sort::Number { range(op, args) } else { (false, false, false) };
        let reads_state = match op {
            _ if matches!(sort, Sort::Program | Sort::Monad) => false,
            Op::Var(_) | Op::Wp(_) | Op::Least | Op::At => true,
            Op::Param(symbol) | Op::Local(symbol) => symbol.ty == Type::Expectation,
            Op::Define(_) | Op::Forall => args.last().is_some_and(Term::reads_state),
            _ if op.is_pointwise() || matches!(op, Op::Let | Op::Call) => {
                args.iter().any(Term::reads_state)
            }
            _ => false,
        };
        Self { finite, integer, nonnegative, reads_state }
    }
}

/// Whether a number is finite, an integer, and non-negative.
fn range(op: &Op, args: &[Term]) -> (bool, bool, bool) {
    let of_all = |terms: &[Term]| {
        let all = |test: fn(&Term) -> bool| terms.iter().all(test);
        (all(Term::is_finite), all(Term::is_integer), all(Term::is_nonnegative))
    };
    match op {
        Op::Number(number) => (true, number.is_integer(), number.sign().is_ge()),
        Op::Var(symbol) | Op::Param(symbol) | Op::Local(symbol) => {
            let is_integer = matches!(symbol.ty, Type::Nat | Type::Int);
            (symbol.ty.is_value(), is_integer, matches!(symbol.ty, Type::Nat | Type::Expectation))
        }
        Op::Add | Op::Mul | Op::Min => of_all(args),
        Op::Max => (of_all(args).0, of_all(args).1, args.iter().any(Term::is_nonnegative)),
        Op::Inverse | Op::FinitePart => (true, false, args[0].is_nonnegative()),
        Op::Floor => (true, true, args[0].is_nonnegative()),
        Op::Mod => {
            let divides = args[1].as_number().is_some_and(|modulus| modulus.sign().is_ne());
            (true, of_all(args).1, divides || args[0].is_nonnegative())
        }
        Op::If => of_all(&args[1..]),
        Op::Let => of_all(&args[2..]),
        Op::At => of_all(&args[..1]),
        Op::Call => of_all(&args[0].args()[args.len() - 1..]),
        Op::Infinity | Op::Wp(_) | Op::BoundOf | Op::Least => (false, false, true),
        _ => (false, false, false),
    }
}
