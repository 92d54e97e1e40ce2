use std::hash::{BuildHasher, BuildHasherDefault, Hash, Hasher};

use pgcl_kernel::{Op, Rational, Term, TermHasher};

use crate::support::{store, term};

fn hash(term: &Term) -> u64 {
    BuildHasherDefault::<TermHasher>::default().hash_one(term)
}

/// Normal forms are ordered by hash, and stored traces record them.
#[test]
fn hashes_never_change() {
    assert_eq!(hash(&term("(wp (:= x -1/2) (+ R 3))")), 995_656_365_602_769_324);
}

#[test]
fn terms_with_one_hash_stay_apart() {
    let before_denominator = |numerator: i64| {
        let mut hasher = TermHasher::default();
        std::mem::discriminant(&Op::Number(Rational::ZERO)).hash(&mut hasher);
        hasher.write_u64(numerator as u64);
        hasher.finish()
    };
    let rival = |numerator: i64| {
        let denominator = (before_denominator(numerator) ^ before_denominator(0) ^ 1) as i64;
        store().number(&Rational::from(numerator) / &denominator.into())
    };
    let zero = term("0");
    let twin = (1..100).map(rival).find(|other| hash(other) == hash(&zero)).unwrap();
    assert_ne!(twin, zero);
    assert_eq!(term("0"), zero);
    assert_ne!(twin.cmp(&zero), std::cmp::Ordering::Equal);
    assert_ne!(Op::Floor.of([&twin]), Op::Floor.of([&zero]));
}

#[test]
fn a_living_term_is_found_again_after_the_dead_are_swept() {
    let keep_every_other = |number: i64| Some(store().number(number)).filter(|_| number % 2 == 0);
    let kept: Vec<Term> = (0..20_000).filter_map(keep_every_other).collect();
    assert!((0..20_000).filter_map(keep_every_other).eq(kept));
}

#[test]
fn debug_output_is_cut_at_a_depth() {
    let sum = term("(+ x (* 2 (floor r)) inf)");
    assert_eq!(format!("{sum:?}"), "Add[x, Mul[2, Floor[r]], Infinity]");
    assert_eq!(format!("{sum:.1?}"), "Add[x, Mul, Infinity]");
    assert_eq!(format!("{:?}", pgcl_kernel::rules::assume(&term("b")).unwrap()), "[b] |- b");
}
