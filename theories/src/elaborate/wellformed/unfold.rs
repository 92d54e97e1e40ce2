//! Opens the definitions in conditions and numbers, so that the solver sees their arithmetic.

use pgcl_kernel::{Op, Sort, Term, TermMap, TermSet};

/// The subterms that substitution may visit in one command. Beyond that, calls stay folded.
const MOST_VISITS: usize = 100_000;

#[derive(Default)]
pub(in crate::elaborate) struct Unfolder {
    done: TermMap<Term>,
    visits: usize,
}

impl Unfolder {
    /// The term without the calls, `let`s and updates that stand outside transformers and judgments.
    pub(in crate::elaborate) fn unfold(&mut self, term: &Term) -> Term {
        if term.args().is_empty() || matches!(term.sort(), Sort::Program | Sort::Monad) {
            return term.clone();
        }
        if let Some(result) = self.done.get(term) {
            return result.clone();
        }
        let result = match (term.op(), term.args()) {
            _ if term.is_pointwise() => self.unfold_operands(term),
            _ if self.visits > MOST_VISITS => term.clone(),
            (Op::Call, [definition, arguments @ ..]) => match definition.args() {
                [parameters @ .., body] => {
                    self.substitute(term, body, parameters.iter().zip(arguments))
                }
                [] => term.clone(),
            },
            (Op::Let, [local, value, body]) => self.substitute(term, body, [(local, value)]),
            (Op::At, [inner, update]) => self.unfold(inner).after(&self.unfold_operands(update)),
            _ => term.clone(),
        };
        self.done.insert(term.clone(), result.clone());
        result
    }

    fn unfold_operands(&mut self, term: &Term) -> Term {
        term.with_args(term.args().iter().map(|operand| self.unfold(operand)).collect())
    }

    /// The body with values for its locals, or the `folded` term once the visits are used up.
    fn substitute<'a>(
        &mut self,
        folded: &Term,
        body: &Term,
        values: impl IntoIterator<Item = (&'a Term, &'a Term)>,
    ) -> Term {
        let stored =
            |(local, value): (&Term, &Term)| (local.clone(), local.stored(&self.unfold(value)));
        let values: TermMap<Term> = values.into_iter().map(stored).collect();
        let body = self.unfold(body);
        if self.visits > MOST_VISITS {
            return folded.clone();
        }
        body.map(&mut |part| {
            self.visits += 1;
            match values.get(part) {
                Some(value) => Some(value.clone()),
                None => {
                    (part.free_locals().is_empty() || !part.is_pointwise()).then(|| part.clone())
                }
            }
        })
    }

    /// What follows about any one state if `condition` holds in all.
    pub(super) fn consequences(&mut self, condition: &Term) -> Vec<Term> {
        let mut consequences = vec![self.unfold(condition)];
        consequences.extend(self.universal_parts(condition));
        consequences
    }

    /// The `c` of each `always(c)` among the conjuncts of `condition`.
    pub(super) fn universal_parts(&mut self, condition: &Term) -> Vec<Term> {
        let (mut pending, mut parts) = (vec![self.unfold(condition)], Vec::new());
        let mut seen = TermSet::default();
        while let Some(term) = pending.pop() {
            match (term.op(), term.args()) {
                _ if !seen.insert(term.clone()) => {}
                (Op::And, conjuncts) => pending.extend_from_slice(conjuncts),
                (Op::Always, [inner]) => parts.push(self.unfold(inner)),
                _ => {}
            }
        }
        parts
    }
}

/// The term with a param of the same name for each free local, as the solver takes no locals.
pub(super) fn closed(term: &Term) -> Term {
    term.map(&mut |part| match part.op() {
        Op::Local(symbol) => Some(part.store().leaf(Op::Param(symbol.clone()))),
        _ => (part.free_locals().is_empty() || !part.is_pointwise()).then(|| part.clone()),
    })
}

/// The subterms that are unknowns to the solver, from left to right.
pub(in crate::elaborate) fn unknowns<'a>(terms: impl IntoIterator<Item = &'a Term>) -> Vec<Term> {
    let mut pending: Vec<&Term> = terms.into_iter().collect();
    pending.reverse();
    let (mut seen, mut found) = (TermSet::default(), Vec::new());
    while let Some(term) = pending.pop() {
        match term.op() {
            Op::Number(_) | Op::Bool(_) | Op::Infinity => {}
            _ if !seen.insert(term.clone()) => {}
            _ if term.is_pointwise() => pending.extend(term.args().iter().rev()),
            _ => found.push(term.clone()),
        }
    }
    found
}

/// Whether a model may give this unknown any value: it is a name, or a judgment taken as a premise.
pub(super) fn is_free(unknown: &Term) -> bool {
    let is_judgment = unknown.sort() == Sort::Bool && !unknown.reads_state();
    unknown.symbol().is_some() || (is_judgment && *unknown.op() != Op::Call)
}
