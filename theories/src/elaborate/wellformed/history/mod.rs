//! Walks a trail backwards from a place and collects what is known there.
//!
//! A variable or local stands for its value at the place. The values that it had earlier are
//! fresh constants, related to the later ones by equations.

mod calls;
mod loops;

use pgcl_kernel::{Op, Sort, Store, Symbol, Term, TermMap, TermSet};

use super::effect::{Effect, Effects};
use super::trail::{Event, Trail};
use super::unfold::Unfolder;
pub(super) use loops::{Kept, Trust};

/// The statements looked into for one obligation. Of those before, only the assigned names count.
const MOST_STATEMENTS: usize = 300;
/// The steps of one walk. Programs passed on through calls can make a trail exponentially long.
const MOST_STEPS: u64 = 2_000_000;
/// Starts the name of an earlier value. No name in a file can.
const EARLIER: char = '#';

pub(super) fn is_earlier_version(term: &Term) -> bool {
    term.symbol().is_some_and(|symbol| symbol.name.starts_with(EARLIER))
}

/// What a walk came across.
#[derive(Default)]
pub(super) struct Findings {
    /// The names whose values at the start the facts depend on.
    pub(super) inputs: Vec<Term>,
    /// The bound programs that ran on the way, whose effect is not known here.
    pub(super) programs: Vec<Term>,
    /// Loops with something that they may keep, which nobody has checked yet.
    pub(super) guesses: Vec<(Term, Term)>,
    /// Whether a loop assigns a variable that the facts depend on.
    pub(super) depends_on_loop: bool,
    /// Whether the place is within a loop that has a condition as its invariant.
    pub(super) has_invariant: bool,
}

pub(super) struct History<'a> {
    store: Store,
    unfolder: &'a mut Unfolder,
    effects: &'a mut Effects,
    kept: &'a Kept,
    trust: Trust,
    facts: Vec<Term>,
    findings: Findings,
    /// The programs passed to the call whose body the walk is in.
    arguments: TermMap<Term>,
    /// Whether the walk has left an argument for the body of its call, which has locals of its own.
    is_in_callee: bool,
    /// For each name that the facts depend on, its value at the point that the walk has reached.
    current: TermMap<Term>,
    /// The names that may change between that point and the place.
    changed: TermSet,
    all_changed: bool,
    versions: usize,
    events: usize,
    statements: usize,
    steps: u64,
}

impl<'a> History<'a> {
    /// Starts at a place where `condition` fails.
    pub(super) fn new(
        condition: &Term,
        unfolder: &'a mut Unfolder,
        effects: &'a mut Effects,
        kept: &'a Kept,
        trust: Trust,
    ) -> Self {
        let mut history = Self {
            store: condition.store().clone(),
            unfolder,
            effects,
            kept,
            trust,
            facts: Vec::new(),
            findings: Findings::default(),
            arguments: TermMap::default(),
            is_in_callee: false,
            current: TermMap::default(),
            changed: TermSet::default(),
            all_changed: false,
            versions: 0,
            events: 0,
            statements: 0,
            steps: 0,
        };
        history.know(&condition.not());
        history
    }

    /// The facts, what else was found, and the steps taken.
    pub(super) fn finish(self) -> (Vec<Term>, Findings, u64) {
        let findings = Findings { inputs: self.current.into_keys().collect(), ..self.findings };
        (self.facts, findings, self.steps + self.events as u64)
    }

    /// Takes in at most `horizon` events, and tells whether those were all.
    pub(super) fn follow(&mut self, trail: &Trail, horizon: usize) -> bool {
        for event in trail.events() {
            self.events += 1;
            if self.events > horizon || self.steps + self.events as u64 > MOST_STEPS {
                return false;
            }
            match event {
                Event::Guard(condition, true) => self.guard(condition),
                Event::Guard(condition, false) => self.know(&condition.not()),
                Event::Ran(program) => {
                    let program = self.with_arguments(program);
                    self.undo(&program, None);
                }
                Event::Picked(local, set) => {
                    let value = self.unbind(local);
                    self.know_member(&value, set.as_ref());
                }
                Event::Returned(local, monad) => {
                    let value = self.unbind(local);
                    let monad = self.with_arguments(monad);
                    self.undo(&monad, Some(&value));
                }
                Event::Within(whole) => {
                    if let Some(whole) = whole.get().map(|it| self.with_arguments(it)) {
                        self.leave_loop(&whole);
                    }
                }
                Event::AnyState => self.forget(&Effect { assigns_all: true, ..Effect::default() }),
                Event::Entered(call, body) => {
                    if !self.follow_call(call, body, horizon) {
                        return false;
                    }
                }
                Event::Passed { call, body, argument } => {
                    if !self.follow(argument, horizon)
                        || !self.follow_to_argument(call, body, horizon)
                    {
                        return false;
                    }
                }
            }
        }
        true
    }

    fn guard(&mut self, condition: &Term) {
        self.know(condition);
        for part in self.unfolder.universal_parts(condition) {
            self.know(&part);
            self.facts.push(part);
        }
    }

    fn know(&mut self, condition: &Term) {
        let fact = self.now(condition);
        self.facts.push(fact);
    }

    fn know_member(&mut self, value: &Term, set: Option<&Term>) {
        let fact = set.map(|set| Op::In.of([value, &self.now(set)]));
        self.facts.extend(fact);
    }

    fn know_stored(&mut self, holder: &Term, value: &Term) {
        let value = holder.stored(&self.now(value));
        self.facts.push(holder.equals(&value));
    }

    fn know_arguments(&mut self, values: &[Term], arguments: &[Term]) {
        for (value, argument) in values.iter().zip(arguments) {
            if !matches!(value.sort(), Sort::Program | Sort::Monad) {
                self.know_stored(value, argument);
            }
        }
    }

    /// The term's value at the point that the walk has reached.
    fn now(&mut self, term: &Term) -> Term {
        self.unfolder.unfold(term).map(&mut |part| {
            self.steps += 1;
            match part.op() {
                Op::Var(_) | Op::Local(_) => Some(self.value_of(part)),
                _ => (!part.is_pointwise()).then(|| part.clone()),
            }
        })
    }

    fn value_of(&mut self, name: &Term) -> Term {
        if let Some(value) = self.current.get(name) {
            return value.clone();
        }
        let is_variable = matches!(name.op(), Op::Var(_));
        let has_changed = self.changed.contains(name)
            || if is_variable { self.all_changed } else { self.is_in_callee };
        let value = if has_changed { self.fresh(name) } else { name.clone() };
        self.current.insert(name.clone(), value.clone());
        value
    }

    fn fresh(&mut self, name: &Term) -> Term {
        let Some(symbol) = name.symbol() else { return name.clone() };
        self.versions += 1;
        self.store.leaf(Op::Param(Symbol::new(&format!("{EARLIER}{}", self.versions), symbol.ty)))
    }

    /// Steps back to before `local` was bound, and returns the value that it got.
    fn unbind(&mut self, local: &Term) -> Term {
        let value = self.value_of(local);
        self.current.remove(local);
        self.changed.insert(local.clone());
        value
    }

    /// Steps back over something of which only the effect is known.
    fn forget(&mut self, effect: &Effect) {
        self.note_changes(effect);
        if effect.assigns_all {
            self.current.retain(|name, _| !matches!(name.op(), Op::Var(_)));
        }
        for variable in &effect.assigned {
            self.current.remove(variable);
        }
    }

    fn note_changes(&mut self, effect: &Effect) {
        self.steps += effect.assigned.len() as u64 / 8;
        self.all_changed |= effect.assigns_all;
        self.changed.extend(effect.assigned.iter().cloned());
    }

    /// Steps back over a run of a program, or of a monad that returned `result`.
    fn undo(&mut self, program: &Term, result: Option<&Term>) {
        let effect = self.effects.of(program, &mut self.steps);
        let matters = result.is_some()
            || effect.may_not_end
            || effect.assigned.iter().any(|variable| self.current.contains_key(variable));
        if !matters || self.statements >= MOST_STATEMENTS {
            return self.forget(&effect);
        }
        self.statements += 1;
        match (program.op(), program.args()) {
            (Op::Abort | Op::Fail, _) => self.facts.push(self.store.bool(false)),
            (Op::Assign, writes) => self.undo_assignment(writes, &effect),
            (Op::Exec | Op::Modify, [inner]) => self.undo(inner, None),
            (Op::Seq, [first, second]) => {
                self.undo(second, None);
                self.undo(first, None);
            }
            (Op::If, [guard, a, b]) => self.undo_either(Some(guard), [a, b], result, &effect),
            (Op::Coin, [_, a, b]) | (Op::Demon, [a, b]) => {
                self.undo_either(None, [a, b], None, &effect);
            }
            (Op::Choose | Op::Sample, [local, set, body]) => {
                let values = self.undo_body(std::slice::from_ref(local), body, None);
                self.know_member(&values[0], Some(set));
            }
            (Op::Bind, [local, monad, rest]) => {
                let values = self.undo_body(std::slice::from_ref(local), rest, result);
                self.undo(monad, values.first());
            }
            (Op::Return, [value]) => result.into_iter().for_each(|it| self.know_stored(it, value)),
            (Op::Select, [set]) => {
                result.into_iter().for_each(|it| self.know_member(it, Some(set)))
            }
            (Op::While, [guard, ..]) => {
                self.know(&guard.not());
                self.undo_rounds(program, None);
            }
            (Op::Call, [definition, arguments @ ..]) if takes_only_values(program) => {
                let values = self.undo_body(
                    parameters(program),
                    &definition.args()[arguments.len()],
                    result,
                );
                self.know_arguments(&values, arguments);
            }
            _ => self.forget(&effect),
        }
    }

    fn undo_assignment(&mut self, writes: &[Term], effect: &Effect) {
        let needed = |pair: &[Term]| Some((self.current.get(&pair[0])?.clone(), pair[1].clone()));
        let needed: Vec<_> = writes.chunks_exact(2).filter_map(needed).collect();
        self.forget(effect);
        for (later, value) in needed {
            self.know_stored(&later, &value);
        }
    }

    /// Steps back over a body in which `locals` are bound, and returns the values that they had.
    fn undo_body(&mut self, locals: &[Term], body: &Term, result: Option<&Term>) -> Vec<Term> {
        let hide = |local: &Term| {
            let value = self.fresh(local);
            (self.current.insert(local.clone(), value.clone()), value)
        };
        let (outer, values): (Vec<_>, Vec<_>) = locals.iter().map(hide).unzip();
        self.undo(body, result);
        for (local, outer) in locals.iter().zip(outer) {
            match outer {
                Some(outer) => self.current.insert(local.clone(), outer),
                None => self.current.remove(local),
            };
        }
        values
    }

    /// Steps back over one of two branches, of which a `guard` may pick the first.
    fn undo_either(
        &mut self,
        guard: Option<&Term>,
        branches: [&Term; 2],
        result: Option<&Term>,
        effect: &Effect,
    ) {
        self.note_changes(effect);
        self.steps += self.current.len() as u64;
        let (after, known) = (self.current.clone(), std::mem::take(&mut self.facts));
        let mut cases = [(branches[0], true), (branches[1], false)].map(|(branch, holds)| {
            self.current = after.clone();
            self.undo(branch, result);
            if let Some(guard) = guard {
                self.know(&if holds { guard.clone() } else { guard.not() });
            }
            (std::mem::take(&mut self.current), std::mem::take(&mut self.facts))
        });
        let mut names: Vec<Term> = cases.iter().flat_map(|(it, _)| it.keys().cloned()).collect();
        names.sort();
        names.dedup();
        for name in names {
            let value = match [cases[0].0.get(&name), cases[1].0.get(&name)] {
                [Some(one), Some(other)] if one == other => one.clone(),
                [Some(only), None] | [None, Some(only)] if !after.contains_key(&name) => {
                    only.clone()
                }
                _ => {
                    let joined = self.fresh(&name);
                    for (values, facts) in &mut cases {
                        facts.extend(values.get(&name).map(|value| value.equals(&joined)));
                    }
                    joined
                }
            };
            self.current.insert(name, value);
        }
        let [one, other] = cases.map(|(_, facts)| self.store.join(Op::And, facts));
        self.facts = known;
        self.facts.push(one.or(&other));
    }
}

fn parameters(call: &Term) -> &[Term] {
    &call.args()[0].args()[..call.args().len() - 1]
}

fn takes_only_values(call: &Term) -> bool {
    parameters(call).iter().all(|it| it.symbol().is_some_and(|symbol| symbol.ty.is_value()))
}
