//! Theorems, and the one place where they are made.

use std::sync::Arc;

use crate::{Certificate, Defect, Detail, Error, Op, Sort, Table, Term, Type};

pub(crate) type Result<T = Thm> = std::result::Result<T, Error>;

/// A theorem: whatever the params are, if the hypotheses hold in all states, so does the conclusion.
///
/// Only the functions in [`rules`](crate::rules) make one. Other code cannot build it,
/// ```compile_fail,E0423
/// fn forge(sequent: pgcl_kernel::Thm) -> pgcl_kernel::Thm { pgcl_kernel::Thm(todo!()) }
/// ```
/// nor alter it.
/// ```compile_fail,E0616
/// fn alter(thm: &mut pgcl_kernel::Thm) { let _ = &mut thm.0; }
/// ```
#[derive(Clone)]
pub struct Thm(Arc<Sequent>);

struct Sequent {
    hypotheses: Vec<Term>,
    conclusion: Term,
    sorries: Vec<Term>,
    step: Option<Box<Step>>,
}

/// The rule application that gave a theorem.
#[non_exhaustive]
pub struct Step {
    /// The rule's name in traces.
    pub rule: &'static str,
    /// Its theorem arguments, in order.
    pub premises: Vec<Thm>,
    /// Its term arguments, in order.
    pub arguments: Vec<Term>,
    /// The certificate of `arith`.
    pub certificate: Option<Certificate>,
    /// The table of `table`.
    pub table: Option<Table>,
}

impl Thm {
    /// What it assumes, in the order of terms.
    pub fn hypotheses(&self) -> &[Term] {
        &self.0.hypotheses
    }

    /// What it states.
    pub fn conclusion(&self) -> &Term {
        &self.0.conclusion
    }

    /// The claims admitted by `sorry` that it rests on. With any, it may be false.
    pub fn sorries(&self) -> &[Term] {
        &self.0.sorries
    }

    /// How it was derived, if its store is recording.
    pub fn step(&self) -> Option<&Step> {
        self.0.step.as_deref()
    }

    /// A number that its clones share and no other living theorem has.
    pub fn identity(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }
}

impl std::fmt::Debug for Thm {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{:?} |- {:?}", self.hypotheses(), self.conclusion())
    }
}

// A recorded proof can be deeper than the stack.
impl Drop for Step {
    fn drop(&mut self) {
        while let Some(premise) = self.premises.pop() {
            if let Some(mut step) = Arc::into_inner(premise.0).and_then(|sequent| sequent.step) {
                self.premises.append(&mut step.premises);
            }
        }
    }
}

/// A rule application under way. It starts with all that the premises assume and admit.
pub(crate) struct Inference {
    pub step: Step,
    pub hypotheses: Vec<Term>,
    pub sorries: Vec<Term>,
}

impl Inference {
    pub fn new<'a>(
        rule: &'static str,
        premises: impl IntoIterator<Item = &'a Thm>,
        arguments: impl IntoIterator<Item = &'a Term>,
    ) -> Result<Self> {
        let premises: Vec<Thm> = premises.into_iter().cloned().collect();
        let hypotheses = premises.iter().flat_map(Thm::hypotheses).cloned().collect();
        let sorries = premises.iter().flat_map(Thm::sorries).cloned().collect();
        let arguments = arguments.into_iter().cloned().collect();
        let step = Step { rule, premises, arguments, certificate: None, table: None };
        let inference = Self { step, hypotheses, sorries };
        inference.step.arguments.iter().try_for_each(|argument| inference.closed(argument))?;
        Ok(inference)
    }

    pub fn refuse(&self, needs: &'static str, detail: Detail) -> Error {
        Error { rule: self.step.rule, needs, detail }
    }

    pub fn reject(&self, needs: &'static str, term: &Term) -> Error {
        self.refuse(needs, Detail::Term(term.clone()))
    }

    pub fn defect(&self, defect: Defect) -> Error {
        self.refuse("well-formed terms", Detail::Defect(defect))
    }

    pub fn require(&self, holds: bool, needs: &'static str, term: &Term) -> Result<()> {
        if holds { Ok(()) } else { Err(self.reject(needs, term)) }
    }

    fn closed(&self, term: &Term) -> Result<()> {
        match term.op() {
            Op::Invalid(defect) => Err(self.defect(*defect)),
            _ => self.require(term.free_locals().is_empty(), "terms without free locals", term),
        }
    }

    /// The operands of `term`, which must have this operator.
    pub fn parts<'t, const N: usize>(
        &self,
        term: &'t Term,
        op: Op,
        needs: &'static str,
    ) -> Result<&'t [Term; N]> {
        term.as_op(&op).ok_or_else(|| self.reject(needs, term))
    }

    /// Checks that `premise` proves exactly `expected`.
    pub fn expect(&self, premise: &Thm, expected: Term, needs: &'static str) -> Result<()> {
        let found = premise.conclusion().clone();
        if found != expected {
            return Err(self.refuse(needs, Detail::Mismatch { expected, found }));
        }
        Ok(())
    }

    /// Checks that `term` is a real number that does not read the state.
    pub fn constant(&self, term: &Term, needs: &'static str) -> Result<()> {
        self.require(term.is_finite() && !term.reads_state(), needs, term)
    }

    /// The c of a premise 0 < c, which must be a real number that does not read the state.
    pub fn positive_constant<'t>(&self, premise: &'t Thm) -> Result<&'t Term> {
        let [_, c] = self.parts(premise.conclusion(), Op::Lt, "0 < c")?;
        self.expect(premise, c.store().number(0).below(c), "0 < c")?;
        self.constant(c, "a finite c that does not read the state")?;
        Ok(c)
    }

    /// Checks that `param` is one of type `ty` that neither the premise's hypotheses nor `others` mention.
    pub fn fresh(&self, param: &Term, ty: Type, premise: &Thm, others: &[&Term]) -> Result<()> {
        let is_param = matches!(param.op(), Op::Param(symbol) if symbol.ty == ty);
        let mut context = premise.hypotheses().iter().chain(others.iter().copied());
        self.require(is_param && !context.any(|term| term.mentions(param)), "a fresh param", param)
    }

    pub fn conclude(self, conclusion: Term) -> Result {
        self.hypotheses.iter().chain([&conclusion]).try_for_each(|claim| self.closed(claim))?;
        self.require(conclusion.sort() == Sort::Bool, "a condition", &conclusion)?;
        let Self { step, mut hypotheses, mut sorries } = self;
        for set in [&mut hypotheses, &mut sorries] {
            set.sort();
            set.dedup();
        }
        let step = conclusion.store().is_recording().then(|| Box::new(step));
        Ok(Thm(Arc::new(Sequent { hypotheses, conclusion, sorries, step })))
    }
}
