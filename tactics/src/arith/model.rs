//! Values for unknowns, and the values of terms under them.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::fmt;

use pgcl_kernel::{MAX_BITS, Op, Rational, Sort, Term, TermMap};

/// The value of a condition or a number. Numbers are ordered as usual.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Value {
    /// A truth value.
    Bool(bool),
    /// −∞.
    MinusInfinity,
    /// A finite number.
    Number(Rational),
    /// ∞.
    Infinity,
}

impl Value {
    /// The number, if it is a finite one.
    pub fn as_number(&self) -> Option<&Rational> {
        if let Self::Number(number) = self { Some(number) } else { None }
    }

    fn sign(&self) -> Ordering {
        self.cmp(&Self::Number(Rational::ZERO))
    }

    fn plus(self, other: Self) -> Option<Self> {
        match (self, other) {
            (Self::Number(a), Self::Number(b)) => Self::within_limit(&a + &b),
            (Self::Infinity, _) | (_, Self::Infinity) => Some(Self::Infinity),
            _ => Some(Self::MinusInfinity),
        }
    }

    fn times(self, other: Self) -> Option<Self> {
        match (self, other) {
            (Self::Number(a), Self::Number(b)) => Self::within_limit(&a * &b),
            (a, b) if a.sign().is_eq() || b.sign().is_eq() => Some(Self::Number(Rational::ZERO)),
            (a, b) if a.sign() == b.sign() => Some(Self::Infinity),
            _ => Some(Self::MinusInfinity),
        }
    }

    fn within_limit(number: Rational) -> Option<Self> {
        (number.bits() <= MAX_BITS).then_some(Self::Number(number))
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bool(truth) => truth.fmt(f),
            Self::MinusInfinity => f.pad("-infinity"),
            Self::Number(number) => number.fmt(f),
            Self::Infinity => f.pad("infinity"),
        }
    }
}

/// Values for variables, params and the other terms that arithmetic does not look into.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Model {
    values: BTreeMap<Term, Value>,
}

impl FromIterator<(Term, Value)> for Model {
    fn from_iter<I: IntoIterator<Item = (Term, Value)>>(values: I) -> Self {
        Self { values: values.into_iter().collect() }
    }
}

impl Model {
    /// The unknowns with their values, in an order that is the same in every run.
    pub fn values(&self) -> impl Iterator<Item = (&Term, &Value)> {
        self.values.iter()
    }

    /// The value of an unknown, if the model has one for it.
    pub fn get(&self, unknown: &Term) -> Option<&Value> {
        self.values.get(unknown)
    }

    /// Gives an unknown a value.
    pub fn insert(&mut self, unknown: Term, value: Value) {
        self.values.insert(unknown, value);
    }

    /// The value of a condition or number, in which unknowns without a value count as 0 or false.
    /// Other terms have none, nor has one whose numbers outgrow the kernel's limit.
    pub fn evaluate(&self, term: &Term) -> Option<Value> {
        Evaluator::new(self).value(term)
    }

    /// Whether a condition evaluates to true.
    pub fn satisfies(&self, condition: &Term) -> bool {
        self.evaluate(condition) == Some(Value::Bool(true))
    }
}

/// The term that an `At` moves to another state, or the term itself.
pub(super) fn underlying(term: &Term) -> &Term {
    term.as_op(&Op::At).map_or(term, |[inner, _]| inner)
}

/// Evaluates terms in one model, each shared subterm once.
pub(super) struct Evaluator<'a> {
    model: &'a Model,
    known: TermMap<Value>,
}

impl<'a> Evaluator<'a> {
    pub fn new(model: &'a Model) -> Self {
        Self { model, known: TermMap::default() }
    }

    /// How many terms have been evaluated.
    pub fn work(&self) -> u64 {
        self.known.len() as u64
    }

    pub fn value(&mut self, term: &Term) -> Option<Value> {
        if let Some(number) = term.as_number() {
            return Some(Value::Number(number.clone()));
        }
        if let Some(value) = self.known.get(term) {
            return Some(value.clone());
        }
        let value = match term.sort() {
            _ if !term.is_pointwise() => self.leaf(term)?,
            Sort::Bool => Value::Bool(self.connective(term)?),
            _ => self.operation(term)?,
        };
        self.known.insert(term.clone(), value.clone());
        Some(value)
    }

    pub fn truth(&mut self, condition: &Term) -> Option<bool> {
        Some(self.value(condition)? == Value::Bool(true))
    }

    fn number(&mut self, term: &Term) -> Option<Rational> {
        self.value(term)?.as_number().cloned()
    }

    fn connective(&mut self, term: &Term) -> Option<bool> {
        Some(match (term.op(), term.args()) {
            (Op::Not, [a]) => !self.truth(a)?,
            (op @ (Op::And | Op::Or), args) => {
                let decisive = *op == Op::Or;
                let mut truths = args.iter().map(|arg| self.truth(arg));
                truths.find(|truth| *truth != Some(!decisive)).unwrap_or(Some(!decisive))?
            }
            (Op::Implies, [a, b]) => !self.truth(a)? || self.truth(b)?,
            (Op::Eq, [a, b]) => self.value(a)? == self.value(b)?,
            (Op::Le, [a, b]) => self.value(a)? <= self.value(b)?,
            (Op::Lt, [a, b]) => self.value(a)? < self.value(b)?,
            (Op::In, [member, set]) => {
                let member = self.value(member)?;
                self.contains(set, &member)?
            }
            _ => self.operation(term)? == Value::Bool(true),
        })
    }

    fn contains(&mut self, set: &Term, member: &Value) -> Option<bool> {
        Some(match (set.op(), set.args()) {
            (Op::Range, [low, high]) => {
                let is_whole = member.as_number().is_some_and(Rational::is_integer);
                is_whole && (self.value(low)?..=self.value(high)?).contains(member)
            }
            (Op::Without, [kept, removed]) => {
                self.contains(kept, member)? && !self.contains(removed, member)?
            }
            (_, members) => self.all(members)?.contains(member),
        })
    }

    fn all(&mut self, terms: &[Term]) -> Option<Vec<Value>> {
        terms.iter().map(|term| self.value(term)).collect()
    }

    fn operation(&mut self, term: &Term) -> Option<Value> {
        let finite = |number| Some(Value::Number(number));
        match (term.op(), term.args()) {
            (Op::If, [c, a, b]) => self.truth(c).and_then(|c| self.value(if c { a } else { b })),
            (Op::Add, args) => {
                self.all(args)?.into_iter().try_fold(finite(Rational::ZERO)?, Value::plus)
            }
            (Op::Mul, args) => {
                self.all(args)?.into_iter().try_fold(finite(Rational::ONE)?, Value::times)
            }
            (Op::Min, args) => self.all(args)?.into_iter().min(),
            (Op::Max, args) => self.all(args)?.into_iter().max(),
            (Op::Inverse, [a]) => finite(self.number(a)?.inverse()),
            (Op::Floor, [a]) => finite(self.number(a)?.floor()),
            (Op::Mod, [a, b]) => finite(self.number(a)?.modulo(&self.number(b)?)),
            (Op::FinitePart, [a]) => {
                finite(self.value(a)?.as_number().map_or(Rational::ZERO, Rational::clone))
            }
            _ => None,
        }
    }

    fn leaf(&mut self, term: &Term) -> Option<Value> {
        let default = match (term.op(), term.sort()) {
            (Op::Bool(truth), _) => return Some(Value::Bool(*truth)),
            (Op::Infinity, _) => return Some(Value::Infinity),
            (Op::At | Op::Let, _) if term.simplified() != *term => {
                return self.value(&term.simplified());
            }
            (_, Sort::Bool) => Value::Bool(false),
            (_, Sort::Number) => Value::Number(Rational::ZERO),
            _ => return None,
        };
        if let Some(value) = self.model.get(term) {
            return Some(value.clone());
        }
        if matches!(term.op(), Op::Var(_)) || !term.reads_state() {
            return Some(default);
        }
        // The model may know the term under another description of the same state. Meanwhile it
        // has its default, in case that description mentions it.
        self.known.insert(term.clone(), default.clone());
        let changes = self.changes(term)?;
        let model = self.model;
        let mut relatives =
            model.values().filter(|(other, _)| underlying(other) == underlying(term));
        let same = relatives.find(|(other, _)| self.changes(other).as_ref() == Some(&changes));
        Some(same.map_or(default, |(_, value)| value.clone()))
    }

    /// How the state in which an unknown is taken differs from the current one.
    pub fn changes(&mut self, unknown: &Term) -> Option<BTreeMap<Term, Value>> {
        let mut changes = BTreeMap::new();
        let assignment = unknown.as_op(&Op::At).map_or(&[][..], |[_, update]| update.args());
        for [variable, value] in assignment.as_chunks().0 {
            let value = self.value(&variable.stored(value))?;
            if value != self.value(variable)? {
                changes.insert(variable.clone(), value);
            }
        }
        Some(changes)
    }
}
