//! Judgments, with a fixed list of posts, numbers and programs standing for all of them.

use std::rc::Rc;

use pgcl_kernel::Mode::{self, Wlp, Wp};
use pgcl_kernel::{Op, Term, Type};

use super::world::{Expectation, Program, Value, all, tabulated, type_of};
use super::{Known, Model, Number, State};

/// Posts in quarters. The first [`SMALL`] stay within 1, and only the last is not sound.
const POSTS: [[i128; 4]; 13] = [
    [4, 4, 4, 4],
    [0, 0, 0, 0],
    [4, 0, 0, 0],
    [0, 4, 4, 4],
    [0, 4, 4, 0],
    [4, 0, 4, 0],
    [0, 4, 0, 4],
    [4, 4, 0, 0],
    [1, 0, 2, 4],
    [0, 12, 4, 8],
    [40, 40, 40, 40],
    [0, 400, 0, 0],
    [-1, 0, 4, 0],
];
const SMALL: usize = 9;
const SOUND: usize = 12;

fn posts(count: usize) -> impl Iterator<Item = Expectation> + Clone {
    let value = |quarters: i128| match quarters {
        -1 => Number::Top,
        _ => Number::Real((quarters, 4).into()),
    };
    POSTS[..count].iter().map(move |post| tabulated(post.map(value).into()))
}

/// `max(0, a · first + second − c)`.
fn combined(a: i128, first: &Expectation, second: &Expectation, c: i128) -> Expectation {
    let (first, second) = (first.clone(), second.clone());
    let (a, c) = (Number::ratio(a, 1), Number::ratio(c, 1));
    Rc::new(move |state| Ok(a.times(first(state)?)?.plus(second(state)?)?.minus(c)?.clamped()))
}

fn scaled(factor: Number, post: &Expectation) -> Expectation {
    let post = post.clone();
    Rc::new(move |state| factor.times(post(state)?))
}

impl Model {
    pub(super) fn judgment(&self, term: &Term, state: &State) -> Known<bool> {
        match (term.op(), term.args()) {
            (Op::Always, [c]) => self.always(c),
            (Op::Forall, [name, c]) => {
                all(self.each(name).iter().map(|model| model.truth(c, state)))
            }
            (Op::Sound, [p]) => {
                self.everywhere(|s| Ok((Number::ZERO..Number::Top).contains(&self.number(p, s)?)))
            }
            (&Op::Feasible(mode), [a]) => self.is_feasible(a, mode),
            (&Op::MonoTrans(mode), [a]) => all(posts(SOUND).map(|p| {
                let larger = combined(1, &p, &tabulated(vec![Number::ZERO, Number::ONE]), 0);
                self.entails(&self.run(a, mode, &p), &self.run(a, mode, &larger))
            })),
            (&Op::Scaling(mode), [a]) => self.scales(a, mode),
            (&Op::Healthy(mode), [a]) => self.is_healthy(a, mode),
            (Op::WellDef, [a]) => self.is_well_defined(a),
            (Op::SubDistrib, [a]) => self.is_sublinear(a, Wlp, 1, 1),
            (Op::Ordinary, [a]) => {
                let laws = [(Wlp, 1, 1), (Wp, 1, 0), (Wp, 2, 1)].into_iter();
                let laws = laws.map(|(mode, factor, c)| self.is_sublinear(a, mode, factor, c));
                all([self.is_well_defined(a)].into_iter().chain(laws))
            }
            (Op::Triple, [p, a, q]) => self.entails(&self.post(p), &self.run(a, Wp, &self.post(q))),
            (Op::RefinedBy, [a, b]) => {
                all(posts(SOUND).map(|p| self.entails(&self.run(a, Wp, &p), &self.run(b, Wp, &p))))
            }
            (Op::Hoare, [p, m, q]) => self.everywhere(|s| {
                Ok(!self.truth(p, s)?
                    || all(self.results(m, s)?.0.iter().map(|r| self.truth(q, &r.1)))?)
            }),
            (Op::NoFail, [p, m]) => {
                self.everywhere(|s| Ok(!self.truth(p, s)? || !self.results(m, s)?.1))
            }
            _ => panic!("{term:?} is no condition"),
        }
    }

    /// The models in which `name` has each of the values that stand for its type.
    pub fn each(&self, name: &Term) -> Vec<Self> {
        let values: Vec<Value> = match type_of(name) {
            Type::Bool => [false, true].map(|holds| Value::Number(holds.into())).into(),
            Type::Expectation => posts(POSTS.len()).map(Value::Expectation).collect(),
            Type::Program => self.programs().into_iter().map(Value::Program).collect(),
            Type::Monad => panic!("no monads stand for all"),
            ty => {
                let numbers = (-3..=6).chain([100]).map(|n| Number::ratio(n, 1));
                let mut numbers: Vec<_> =
                    numbers.chain([Number::ratio(1, 8)]).map(|n| n.fitted(ty)).collect();
                numbers.dedup();
                numbers.into_iter().map(Value::Number).collect()
            }
        };
        values.into_iter().map(|value| self.with(name, value)).collect()
    }

    /// Abort, skip, doubling, and a jump to each of the first four states.
    fn programs(&self) -> Vec<Program> {
        let model = self.clone();
        let abort: Program = Rc::new(move |mode, post| {
            let value = if mode == Wp { Ok(Number::ZERO) } else { model.bound_of(post) };
            Rc::new(move |_| value)
        });
        let jump = |target: &State| -> Program {
            let target = target.clone();
            Rc::new(move |_, post| {
                let value = post(&target);
                Rc::new(move |_| value)
            })
        };
        let scale = |n| -> Program { Rc::new(move |_, post| scaled(Number::ratio(n, 1), post)) };
        [abort, scale(1), scale(2)]
            .into_iter()
            .chain(self.states().iter().take(4).map(jump))
            .collect()
    }

    pub(super) fn are_equal_programs(&self, a: &Term, b: &Term) -> Known<bool> {
        let cases = posts(POSTS.len()).flat_map(|post| [(Wp, post.clone()), (Wlp, post)]);
        all(cases
            .map(|(mode, post)| self.agree(&self.run(a, mode, &post), &self.run(b, mode, &post))))
    }

    fn entails(&self, lower: &Expectation, upper: &Expectation) -> Known<bool> {
        self.everywhere(|state| Ok(lower(state)? <= upper(state)?))
    }

    fn agree(&self, a: &Expectation, b: &Expectation) -> Known<bool> {
        self.everywhere(|state| Ok(a(state)? == b(state)?))
    }

    fn is_feasible(&self, a: &Term, mode: Mode) -> Known<bool> {
        all(posts(SOUND).map(|p| Ok(self.bound_of(&self.run(a, mode, &p))? <= self.bound_of(&p)?)))
    }

    fn scales(&self, a: &Term, mode: Mode) -> Known<bool> {
        all(posts(SOUND).flat_map(|p| {
            let value = self.run(a, mode, &p);
            [Number::ratio(1, 8), Number::ratio(3, 1)]
                .map(|c| self.agree(&scaled(c, &value), &self.run(a, mode, &scaled(c, &p))))
        }))
    }

    fn is_healthy(&self, a: &Term, mode: Mode) -> Known<bool> {
        all([Self::is_feasible, Self::scales].iter().map(|check| check(self, a, mode)))
    }

    fn is_well_defined(&self, a: &Term) -> Known<bool> {
        let below = posts(SOUND).map(|p| self.entails(&self.run(a, Wp, &p), &self.run(a, Wlp, &p)));
        all([Wp, Wlp].into_iter().map(|mode| self.is_healthy(a, mode)).chain(below))
    }

    /// Whether [`combined`] of a's values is below wp of the combined posts. The first value is in `mode`.
    fn is_sublinear(&self, a: &Term, mode: Mode, factor: i128, c: i128) -> Known<bool> {
        let values = |mode| posts(SMALL).map(|p| (self.run(a, mode, &p), p)).collect::<Vec<_>>();
        let (firsts, seconds) = (values(mode), values(Wp));
        let pairs =
            firsts.iter().flat_map(|first| seconds.iter().map(move |second| (first, second)));
        all(pairs.map(|((at_p, p), (at_q, q))| {
            self.entails(
                &combined(factor, at_p, at_q, c),
                &self.run(a, Wp, &combined(factor, p, q, c)),
            )
        }))
    }
}
