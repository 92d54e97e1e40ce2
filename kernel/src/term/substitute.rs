//! Substitution for params, for locals and for the state.
//!
//! The rules put in only terms without free locals, so no binder can capture anything.

use std::cell::RefCell;

use super::{Op, Sort, Term, TermMap};

/// Gives the term to put for a subterm, if any. Its second argument rebuilds parts in the same way.
type Visit<'v> = dyn Fn(&Term, &mut dyn FnMut(&Term) -> Term) -> Option<Term> + 'v;

impl Term {
    /// Rebuilds the term from the top. Where `visit` gives a term, that takes the subterm's place.
    pub fn map(&self, visit: &mut dyn FnMut(&Term) -> Option<Term>) -> Term {
        let visit = RefCell::new(visit);
        self.rebuilt(&|term, _| visit.borrow_mut()(term), &mut TermMap::default())
    }

    fn rebuilt(&self, visit: &Visit, done: &mut TermMap<Term>) -> Term {
        if let Some(result) = done.get(self) {
            return result.clone();
        }
        let mut again = |part: &Term| part.rebuilt(visit, done);
        let result = visit(self, &mut again)
            .unwrap_or_else(|| self.with_args(self.args().iter().map(again).collect()));
        done.insert(self.clone(), result.clone());
        result
    }

    /// Puts values for params, inside definitions too.
    pub fn instantiate(&self, values: &TermMap<Term>) -> Term {
        let bits = values.keys().fold(0, |bits, param| bits | param.0.symbol_bits);
        self.map(&mut |term| match term.0.symbol_bits & bits {
            0 => Some(term.clone()),
            _ => values.get(term).cloned(),
        })
    }

    /// The term with `local` holding `value`. Where the state may have changed before the local is
    /// read, a value that reads the state stays behind a `Let`.
    pub fn bind(&self, local: &Term, value: &Term) -> Term {
        let Some(symbol) = local.symbol() else { return self.clone() };
        let (stored, by_value) = (local.stored(value), symbol.ty.is_value() && value.reads_state());
        let is_free_in = |term: &Term| term.free_locals().contains(symbol);
        let visit: &Visit = &|term, again| match (term.op(), term.args()) {
            _ if !is_free_in(term) => Some(term.clone()),
            (Op::Local(_), _) => Some(stored.clone()),
            (Op::At, [inner, update]) if by_value && !is_free_in(inner) => {
                let operands = update.args().iter().map(again).collect();
                Some(Op::At.of([inner, &update.with_args(operands)]))
            }
            (Op::Call, [definition, ..]) if definition.takes_values() => None,
            _ if by_value && !term.is_pointwise() => Some(Op::Let.of([local, value, term])),
            (op, args) => {
                let (bound, scope) = op.binding(args.len());
                // Under a binder of the same local, only the operands outside its scope change.
                args[..bound].contains(local).then(|| {
                    let outside: Vec<Term> = args[bound..scope].iter().map(again).collect();
                    term.with_args([&args[..bound], &outside, &args[scope..]].concat())
                })
            }
        };
        self.rebuilt(visit, &mut TermMap::default())
    }

    /// Whether all parameters of this definition are read once, on entry.
    pub(crate) fn takes_values(&self) -> bool {
        let mut params = self.args().iter().rev().skip(1);
        params.all(|param| param.symbol().is_some_and(|symbol| symbol.ty.is_value()))
    }

    /// Whether the term is a condition, number or set that looks only at its operands' current values.
    pub fn is_pointwise(&self) -> bool {
        let is_state_function =
            |term: &Term| matches!(term.sort(), Sort::Bool | Sort::Number | Sort::Set);
        self.op().is_pointwise() && self.args().iter().all(is_state_function)
    }

    /// The term in the state after `assignment`. What depends on the whole state stays behind an `At`.
    pub fn after(&self, assignment: &Term) -> Term {
        let values: TermMap<Term> = assignment.assigned().collect();
        let visit: &Visit = &|term, again| match (term.op(), term.args()) {
            _ if !term.reads_state() => Some(term.clone()),
            (Op::Var(_), _) => Some(values.get(term).unwrap_or(term).clone()),
            (Op::At, [inner, later]) => {
                let mut composed = values.clone();
                composed.extend(later.assigned().map(|(var, value)| (var, again(&value))));
                Some(inner.behind_update(composed))
            }
            (op, _) if op.is_pointwise() || *op == Op::Let => None,
            _ => Some(term.behind_update(values.clone())),
        };
        self.rebuilt(visit, &mut TermMap::default())
    }

    /// Each variable of an assignment, with what it holds afterwards.
    pub(crate) fn assigned(&self) -> impl Iterator<Item = (Term, Term)> {
        self.args().chunks_exact(2).map(|pair| (pair[0].clone(), pair[0].stored(&pair[1])))
    }

    /// `At[self, …]` in canonical form: variables in order, and none assigned to itself.
    pub(crate) fn behind_update(&self, values: impl IntoIterator<Item = (Term, Term)>) -> Term {
        let mut changes: Vec<_> = values.into_iter().filter(|(var, value)| var != value).collect();
        if changes.is_empty() {
            return self.clone();
        }
        changes.sort();
        let operands = changes.into_iter().flat_map(<[Term; 2]>::from).collect();
        Op::At.of([self, &self.store().term(Op::Assign, operands)])
    }
}
