//! Walks back through the body of a call, with the programs that were passed to it.

use pgcl_kernel::{Op, Sort, Term, TermMap, Type};

use super::{History, parameters};
use crate::elaborate::wellformed::Trail;

impl History<'_> {
    /// Steps back from a place in the body of a call to before the call.
    pub(super) fn follow_call(&mut self, call: &Term, body: &Trail, horizon: usize) -> bool {
        let (arguments, shared) = self.programs_passed(call);
        let values = self.follow_body(call, body, arguments, horizon);
        values.map(|values| self.leave_call(call, &values, &shared)).is_some()
    }

    /// Steps back from the start of an argument, which sees the caller's locals, to before the call.
    pub(super) fn follow_to_argument(&mut self, call: &Term, body: &Trail, horizon: usize) -> bool {
        let (arguments, shared) = self.programs_passed(call);
        let (callers, variables): (TermMap<Term>, _) =
            self.current.drain().partition(|(name, _)| matches!(name.op(), Op::Local(_)));
        self.steps += variables.len() as u64;
        self.current = variables;
        let was_in_callee = std::mem::replace(&mut self.is_in_callee, true);
        let values = self.follow_body(call, body, arguments, horizon);
        self.is_in_callee = was_in_callee;
        self.current.extend(callers);
        values.map(|values| self.leave_call(call, &values, &shared)).is_some()
    }

    /// The values that the parameters had, unless the horizon comes first.
    fn follow_body(
        &mut self,
        call: &Term,
        body: &Trail,
        arguments: TermMap<Term>,
        horizon: usize,
    ) -> Option<Vec<Term>> {
        let outer = std::mem::replace(&mut self.arguments, arguments);
        let is_complete = self.follow(body, horizon);
        self.arguments = outer;
        is_complete.then(|| parameters(call).iter().map(|it| self.unbind(it)).collect())
    }

    fn leave_call(&mut self, call: &Term, values: &[Term], shared: &TermMap<Term>) {
        self.know_arguments(values, &call.args()[1..]);
        let mut shared: Vec<_> = shared.iter().collect();
        shared.sort();
        for (local, constant) in shared {
            self.know_stored(constant, local);
        }
    }

    /// The programs for the call's parameters. Their locals, which the body might capture, are
    /// replaced by constants, and those come second.
    fn programs_passed(&mut self, call: &Term) -> (TermMap<Term>, TermMap<Term>) {
        let (mut arguments, mut shared) = (TermMap::default(), TermMap::default());
        for (parameter, argument) in parameters(call).iter().zip(&call.args()[1..]) {
            if !matches!(parameter.sort(), Sort::Program | Sort::Monad) {
                continue;
            }
            let mut program = self.substituted(argument);
            for symbol in argument.free_locals().iter().filter(|it| it.ty.is_value()) {
                let local = self.store.leaf(Op::Local(symbol.clone()));
                let constant = shared.entry(local.clone()).or_insert_with(|| self.fresh(&local));
                program = program.bind(&local, constant);
            }
            arguments.insert(parameter.clone(), program);
        }
        (arguments, shared)
    }

    /// A program of the body at hand, as it runs in this call.
    pub(super) fn with_arguments(&mut self, program: &Term) -> Term {
        let program = self.substituted(program);
        let unknown =
            program.free_locals().iter().filter(|it| matches!(it.ty, Type::Program | Type::Monad));
        self.findings.programs.extend(unknown.map(|it| self.store.leaf(Op::Local(it.clone()))));
        program
    }

    fn substituted(&mut self, program: &Term) -> Term {
        if self.arguments.is_empty() {
            return program.clone();
        }
        program.map(&mut |part| {
            self.steps += 1;
            let is_closed = part.free_locals().is_empty();
            self.arguments.get(part).or(is_closed.then_some(part)).cloned()
        })
    }
}
