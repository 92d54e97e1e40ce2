//! The normal form that lets equal values share one term.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::atomic::Ordering::Relaxed;

use crate::{Constraint, Defect, MAX_WIDTH, Op, Polynomial, Rational, Relation, Term, TermMap};

impl Term {
    /// A term with the same value in every state: constants folded, sums and products multiplied out,
    /// comparisons and connectives in a canonical form, and `At` and `Let` pushed inwards.
    ///
    /// It does not look inside programs, calls, transformers or judgments.
    pub fn simplified(&self) -> Term {
        normal(self, &mut TermMap::default(), &mut 0)
    }
}

/// `work` counts what the long products so far have cost, of which one term can have many.
fn normal(term: &Term, done: &mut TermMap<Term>, work: &mut usize) -> Term {
    if term.args().is_empty() || term.normal_flag().load(Relaxed) {
        return term.clone();
    }
    if let Some(result) = done.get(term) {
        return result.clone();
    }
    let result = match (term.op(), term.args()) {
        _ if *work > 100 * MAX_WIDTH => term.store().leaf(Op::Invalid(Defect::TooWide)),
        (Op::At, [inner, update]) => {
            let pushed = inner.after(update);
            match pushed.as_op(&Op::At) {
                Some([inner, update]) => {
                    inner.behind_update(update.assigned().map(|(x, e)| (x, normal(&e, done, work))))
                }
                None => normal(&pushed, done, work),
            }
        }
        (Op::Let, [local, value, body]) => {
            let pushed = body.bind(local, &normal(value, done, work));
            let is_stuck = *pushed.op() == Op::Let && pushed.args().last() == Some(body);
            if is_stuck { pushed } else { normal(&pushed, done, work) }
        }
        _ if !term.is_pointwise() => term.clone(),
        (Op::In, [member, set]) => normal(&member.membership(set), done, work),
        (Op::If, [c, a, b]) => match normal(c, done, work) {
            c if *c.op() == Op::Bool(true) => normal(a, done, work),
            c if *c.op() == Op::Bool(false) => normal(b, done, work),
            c => reduce(&c.select(&normal(a, done, work), &normal(b, done, work))),
        },
        (_, args) => {
            reduce(&term.with_args(args.iter().map(|arg| normal(arg, done, work)).collect()))
        }
    };
    if *term.op() == Op::Mul && *result.op() == Op::Add {
        *work += term.args().len().saturating_sub(2).pow(2) * result.args().len();
    }
    if result == *term {
        term.normal_flag().store(true, Relaxed);
    }
    done.insert(term.clone(), result.clone());
    result
}

/// The normal form of a term whose operands are in normal form.
fn reduce(term: &Term) -> Term {
    let store = term.store();
    let numerals: Option<Vec<&Rational>> = term.args().iter().map(Term::as_number).collect();
    let reduced = match (term.op(), term.args(), numerals.as_deref()) {
        (Op::Inverse, _, Some([a])) => Ok(store.number(a.inverse())),
        (Op::Floor, _, Some([a])) => Ok(store.number(a.floor())),
        (Op::Mod, _, Some([a, b])) => Ok(store.number(a.modulo(b))),
        (Op::Floor, [a], _) if a.is_integer() => Ok(a.clone()),
        (Op::FinitePart, [a], _) if a.is_finite() => Ok(a.clone()),
        (Op::Mod, [a, b], _) => remainder(a, b),
        (Op::Add | Op::Mul, ..) if term.is_finite() || term.is_nonnegative() => {
            Polynomial::of(term).map(|sum| {
                let infinity = store.leaf(Op::Infinity);
                if sum.monomials.contains_key(&infinity) { infinity } else { sum.to_term(store) }
            })
        }
        (Op::Min | Op::Max, ..) => Ok(extremum(term)),
        (Op::If, [_, a, b], _) if a == b => Ok(a.clone()),
        (op @ (Op::Le | Op::Lt | Op::Eq), [a, b], _) if a == b => Ok(store.bool(*op != Op::Lt)),
        (Op::Le | Op::Lt | Op::Eq, [a, b], _) if a.is_finite() && b.is_finite() => comparison(term),
        _ => Ok(connective(term)),
    };
    reduced.unwrap_or_else(|defect| store.leaf(Op::Invalid(defect)))
}

/// The operands, with those of the same operator replaced by theirs.
fn flattened(term: &Term) -> BTreeSet<Term> {
    let parts =
        |arg: &Term| if arg.op() == term.op() { arg.args().to_vec() } else { vec![arg.clone()] };
    term.args().iter().flat_map(parts).collect()
}

fn connective(term: &Term) -> Term {
    let store = term.store();
    let truth = |term: &Term| if let Op::Bool(value) = term.op() { Some(*value) } else { None };
    match (term.op(), term.args()) {
        (Op::Not, [a]) => match (truth(a), a.as_op(&Op::Not)) {
            (Some(value), _) => store.bool(!value),
            (_, Some([inner])) => inner.clone(),
            _ => term.clone(),
        },
        (Op::Implies, [a, b]) if truth(a).or(truth(b)).is_some() => {
            connective(&connective(&a.not()).or(b))
        }
        (Op::Eq, [a, b]) => match (truth(a), truth(b), a, b) {
            (Some(true), _, _, other) | (_, Some(true), other, _) => other.clone(),
            (Some(false), _, _, other) | (_, Some(false), other, _) => connective(&other.not()),
            _ => a.min(b).equals(a.max(b)),
        },
        (op @ (Op::And | Op::Or), _) => {
            let (parts, decisive) = (flattened(term), *op == Op::Or);
            let is_opposed =
                |part: &Term| part.as_op(&Op::Not).is_some_and(|[inner]| parts.contains(inner));
            if parts.iter().any(|part| truth(part) == Some(decisive) || is_opposed(part)) {
                return store.bool(decisive);
            }
            store.join(op.clone(), parts.into_iter().filter(|part| truth(part).is_none()))
        }
        _ => term.clone(),
    }
}

/// The e of `max(0, e)`.
fn unclamped(term: &Term) -> Option<&Term> {
    let zero = Some(&Rational::ZERO);
    match term.as_op(&Op::Max)? {
        [a, e] | [e, a] if a.as_number() == zero => Some(e),
        _ => None,
    }
}

/// A sum's summands before its final constant, and that constant.
fn offset(term: &Term) -> (&[Term], &Rational) {
    let summands = if *term.op() == Op::Add { term.args() } else { std::slice::from_ref(term) };
    let constant = summands.last().and_then(Term::as_number);
    constant
        .map_or((summands, &Rational::ZERO), |constant| (&summands[..summands.len() - 1], constant))
}

fn extremum(term: &Term) -> Term {
    let (store, is_max) = (term.store(), *term.op() == Op::Max);
    let (zero, infinity) = (store.number(0), store.leaf(Op::Infinity));
    // Repeated subtraction from a nat: max(0, max(0, e) - c) is max(0, e - c).
    if let Some(([inner], constant)) = unclamped(term).map(offset)
        && let Some(e) = unclamped(inner).filter(|_| constant.sign().is_le())
    {
        return extremum(&Op::Max.of([&zero, &reduce(&e.plus(&store.number(constant.clone())))]));
    }
    let parts = flattened(term);
    if is_max && parts.contains(&infinity) {
        return infinity;
    }
    // Of parts that differ by a constant only one counts.
    let mut best: BTreeMap<&[Term], &Term> = BTreeMap::new();
    for part in parts.iter().filter(|part| **part != infinity) {
        let (rest, constant) = offset(part);
        if best.get(rest).is_none_or(|other| (constant > offset(other).1) == is_max) {
            best.insert(rest, part);
        }
    }
    let mut kept: BTreeSet<Term> = best.into_values().cloned().collect();
    let is_above_zero = |part: &Term| *part != zero && part.is_nonnegative();
    if kept.contains(&zero) && kept.iter().any(is_above_zero) {
        kept.retain(|part| if is_max { *part != zero } else { !is_above_zero(part) });
    }
    store.join(term.op().clone(), kept)
}

/// `a % modulus`, with whole multiples of a constant modulus taken out of a.
fn remainder(a: &Term, modulus: &Term) -> Result<Term, Defect> {
    let Some(number) = modulus.as_number() else { return Ok(Op::Mod.of([a, modulus])) };
    let sum = Polynomial::of(a)?;
    let mut reduced = Polynomial::from(sum.constant.modulo(number));
    for (monomial, factor) in &sum.monomials {
        match monomial.as_op(&Op::Mod) {
            Some([inner, other]) if other == modulus && factor.is_integer() => {
                let rest = a.plus(&a.store().number(factor.clone()).times(&inner.minus(monomial)));
                return remainder(&reduce(&rest), modulus);
            }
            _ if monomial.is_integer() && factor.modulo(number).sign().is_eq() => {}
            _ => reduced.add(factor, &Polynomial::of(monomial)?),
        }
    }
    let rest = reduced.to_term(a.store());
    Ok(if reduced.monomials.is_empty() { rest } else { Op::Mod.of([&rest, modulus]) })
}

fn comparison(term: &Term) -> Result<Term, Defect> {
    let store = term.store();
    let Constraint { polynomial, relation } = Constraint::of(term, true)?;
    let side = |sign: i64| {
        let part = |factor: &Rational| (factor * &sign.into()).max(Rational::ZERO);
        let monomials =
            polynomial.monomials.iter().map(|(monomial, factor)| (monomial.clone(), part(factor)));
        let monomials = monomials.filter(|(_, factor)| factor.sign().is_ne()).collect();
        Polynomial { constant: part(&polynomial.constant), monomials }.to_term(store)
    };
    let (less, more, zero) = (side(-1), side(1), store.number(0));
    let is_at_least_zero = less == zero && more.is_nonnegative();
    let is_at_most_zero = more == zero && less.is_nonnegative();
    let has_constant = polynomial.constant.sign().is_ne();
    let known = match relation {
        Relation::Zero if is_at_least_zero && is_at_most_zero => Some(true),
        Relation::Zero => ((is_at_least_zero || is_at_most_zero) && has_constant).then_some(false),
        _ if is_at_least_zero && (has_constant || relation == Relation::NonNegative) => Some(true),
        _ => (is_at_most_zero && (has_constant || relation == Relation::Positive)).then_some(false),
    };
    let compare = |less: &Term, more: &Term| match relation {
        Relation::Zero => more.equals(less),
        Relation::NonNegative => less.at_most(more),
        Relation::Positive => less.below(more),
    };
    // Against a constant that leaves the answer open, max(0, e) compares as e does, or as e <= 0.
    Ok(match (known, unclamped(&less), unclamped(&more)) {
        (Some(answer), ..) => store.bool(answer),
        (_, _, Some(e)) if relation == Relation::Zero && less == zero => reduce(&e.at_most(&zero)),
        (_, _, Some(e)) if less.as_number().is_some() => reduce(&compare(&less, e)),
        (_, Some(e), _) if more.as_number().is_some() => reduce(&compare(e, &more)),
        _ => compare(&less, &more),
    })
}
