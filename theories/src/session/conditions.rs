//! Which `where` conditions bear on a claim.

use pgcl_kernel::{Op, Term, TermSet};
use rpds::{RedBlackTreeMapSync, RedBlackTreeSetSync};

/// The `where` conditions in scope, found by each param that they mention.
#[derive(Clone, Default)]
pub(super) struct Conditions(RedBlackTreeMapSync<Term, RedBlackTreeSetSync<Term>>);

impl Conditions {
    pub(super) fn add(&mut self, condition: &Term) {
        // A condition without params is true, or it would have been refused.
        for param in params([condition]) {
            self.link(&param, condition);
        }
    }

    fn link(&mut self, param: &Term, condition: &Term) {
        let linked = self.0.get(param).cloned().unwrap_or_default();
        self.0.insert_mut(param.clone(), linked.insert(condition.clone()));
    }

    pub(super) fn import(&mut self, other: &Self) {
        for (param, conditions) in &other.0 {
            conditions.iter().for_each(|condition| self.link(param, condition));
        }
    }

    pub(super) fn contains(&self, condition: &Term) -> bool {
        let is_linked = |param| self.0.get(param).is_some_and(|it| it.contains(condition));
        params([condition]).first().is_some_and(is_linked)
    }

    /// The conditions that share a param with the terms, or with another such condition.
    pub(super) fn connected<'a>(&self, terms: impl IntoIterator<Item = &'a Term>) -> Vec<Term> {
        if self.0.is_empty() {
            return Vec::new();
        }
        let mut pending = params(terms);
        let mut seen: TermSet = pending.iter().cloned().collect();
        let (mut connected, mut listed) = (Vec::new(), TermSet::default());
        pending.reverse();
        while let Some(param) = pending.pop() {
            for condition in self.0.get(&param).into_iter().flatten() {
                if listed.insert(condition.clone()) {
                    connected.push(condition.clone());
                    pending.extend(
                        params([condition]).into_iter().filter(|it| seen.insert(it.clone())),
                    );
                }
            }
        }
        connected
    }
}

/// The params and opaque names in the terms, definitions included, in order of appearance.
pub(super) fn params<'a>(terms: impl IntoIterator<Item = &'a Term>) -> Vec<Term> {
    subterms(terms, |term| matches!(term.op(), Op::Param(_)))
}

/// The distinct subterms that are `wanted`, in order of appearance.
pub(super) fn subterms<'a>(
    terms: impl IntoIterator<Item = &'a Term>,
    wanted: impl Fn(&Term) -> bool,
) -> Vec<Term> {
    let mut pending: Vec<&Term> = terms.into_iter().collect();
    pending.reverse();
    let (mut seen, mut found) = (TermSet::default(), Vec::new());
    while let Some(term) = pending.pop() {
        if seen.insert(term.clone()) {
            found.extend(wanted(term).then(|| term.clone()));
            pending.extend(term.args().iter().rev());
        }
    }
    found
}
