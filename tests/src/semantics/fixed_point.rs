//! Least and greatest fixed points of transformers, by iteration on the posts that come up.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use num_traits::Signed;
use pgcl_kernel::Mode;

use super::number::Fraction;
use super::world::{Expectation, Program, tabulated};
use super::{Known, Model, Number, Unknown};

const ROUNDS: usize = 120;
const MAX_POSTS: usize = 12;
/// Iterates are kept on this grid, and count as arrived when they are within 64 steps of it.
const GRID: i128 = 1 << 28;

/// A transformer as far as it is known: its values, by the values of the post.
type Approximation = BTreeMap<Vec<Number>, Vec<Number>>;
/// The transformer of a body, given that of the recursive call.
type Functional<'a> = &'a dyn Fn(&Program, &Expectation) -> Expectation;

impl Model {
    pub(super) fn fixed_point(
        &self,
        mode: Mode,
        post: &Expectation,
        body: Functional,
    ) -> Expectation {
        match self.table(post).and_then(|post| self.iterate(mode, post, body)) {
            Ok(values) => tabulated(values),
            Err(Unknown) => Rc::new(|_| Err(Unknown)),
        }
    }

    fn iterate(&self, mode: Mode, post: Vec<Number>, body: Functional) -> Known<Vec<Number>> {
        let mut current = Approximation::from([(post.clone(), aborted(mode, &post))]);
        for _ in 0..ROUNDS {
            let next = self.round(mode, &current, body)?;
            if next == current {
                return Ok(current[&post].clone());
            }
            // Rounding towards abort keeps the iterate on its own side of the fixed point.
            current = mapped(&next, |value| Some(on_grid(mode, value))).ok_or(Unknown)?;
            if let Some(guess) = mapped(&current, simple_fraction_near)
                && guess != current
                && self.round(mode, &guess, body)? == guess
            {
                return Ok(guess[&post].clone());
            }
        }
        Err(Unknown)
    }

    /// Applies the functional once. A post that comes up for the first time starts from abort.
    fn round(&self, mode: Mode, current: &Approximation, body: Functional) -> Known<Approximation> {
        let known = Rc::new(RefCell::new(current.clone()));
        let (model, shared) = (self.clone(), known.clone());
        let again: Program = Rc::new(move |_, post| match model.table(post) {
            Ok(post) => {
                let start = aborted(mode, &post);
                tabulated(shared.borrow_mut().entry(post).or_insert(start).clone())
            }
            Err(Unknown) => Rc::new(|_| Err(Unknown)),
        });
        let mut next = Approximation::new();
        for post in current.keys() {
            let cap = if mode == Mode::Wp { Number::Top } else { aborted(mode, post)[0] };
            let values = self.table(&body(&again, &tabulated(post.clone())))?;
            next.insert(post.clone(), values.into_iter().map(|value| value.min(cap)).collect());
        }
        let mut all = known.take();
        all.extend(next);
        if all.len() <= MAX_POSTS { Ok(all) } else { Err(Unknown) }
    }
}

fn aborted(mode: Mode, post: &[Number]) -> Vec<Number> {
    let bound = post.iter().copied().fold(Number::ZERO, Number::max);
    vec![if mode == Mode::Wp { Number::ZERO } else { bound }; post.len()]
}

fn mapped(
    from: &Approximation,
    change: impl Fn(Fraction) -> Option<Fraction>,
) -> Option<Approximation> {
    let value = |value: &Number| match value {
        Number::Real(real) if real.numer().abs().max(*real.denom()) > 1 << 90 => None,
        Number::Real(real) => change(*real).map(Number::Real),
        infinite => Some(*infinite),
    };
    let values = |values: &Vec<Number>| values.iter().map(value).collect::<Option<_>>();
    from.iter().map(|(post, old)| Some((post.clone(), values(old)?))).collect()
}

fn on_grid(mode: Mode, value: Fraction) -> Fraction {
    match mode {
        _ if *value.denom() <= GRID => value,
        Mode::Wp => (value * GRID).floor() / GRID,
        Mode::Wlp => (value * GRID).ceil() / GRID,
    }
}

/// The first convergent of the continued fraction that is close, if its denominator is small.
fn simple_fraction_near(value: Fraction) -> Option<Fraction> {
    let (mut rest, mut numers, mut denoms) = (value, [0, 1], [1, 0]);
    loop {
        let whole = rest.to_integer();
        numers = [numers[1], whole * numers[1] + numers[0]];
        denoms = [denoms[1], whole * denoms[1] + denoms[0]];
        if denoms[1] > 300 {
            return None;
        }
        let convergent = Fraction::new(numers[1], denoms[1]);
        if (convergent - value).abs() <= Fraction::new(64, GRID) {
            return Some(convergent);
        }
        rest = rest.fract().recip();
    }
}
