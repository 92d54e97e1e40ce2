use std::hash::{BuildHasher, BuildHasherDefault};

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};
use pgcl_kernel::{Rational, TermHasher};

/// Often at the edge of a machine word, and often with factors in common.
fn integer(random: &mut fastrand::Rng) -> BigInt {
    let magnitude = match random.u8(..4) {
        0 => BigInt::from(random.u8(..4)),
        1 => (BigInt::from(1) << random.choice([31, 62, 63, 64, 127]).unwrap()) + random.i8(-1..=1),
        2 => BigInt::from(random.u64(..)),
        _ => (0..random.u8(..6)).map(|_| BigInt::from(random.u64(..)) * 6).product(),
    };
    if random.bool() { -magnitude } else { magnitude }
}

fn pair(random: &mut fastrand::Rng) -> (Rational, BigRational) {
    let (numer, denom) = (integer(random), integer(random));
    let denom = if denom.is_zero() { 1.into() } else { denom };
    (
        &Rational::from(numer.clone()) / &Rational::from(denom.clone()),
        BigRational::new(numer, denom),
    )
}

#[track_caller]
fn agree(ours: Rational, theirs: BigRational) {
    assert_eq!(ours.parts(), (theirs.numer().clone(), theirs.denom().clone()));
    assert_eq!(ours.small_parts(), theirs.numer().to_i64().zip(theirs.denom().to_i64()));
}

#[test]
fn agrees_with_num_rational() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..1500 {
        let ((a, x), (b, y)) = (pair(&mut random), pair(&mut random));
        agree(&a + &b, &x + &y);
        agree(&a - &b, &x - &y);
        agree(&a - &a, BigRational::zero());
        agree(&a * &b, &x * &y);
        agree(-&a, -&x);
        agree(a.abs(), x.abs());
        agree(a.floor(), x.floor());
        agree(a.gcd(&b), BigRational::new(x.numer().gcd(y.numer()), x.denom().lcm(y.denom())));
        if !y.is_zero() {
            agree(&a / &b, &x / &y);
            agree(a.modulo(&b), &x - y.abs() * (&x / y.abs()).floor());
        }
        assert_eq!((a.cmp(&b), a == b), (x.cmp(&y), x == y));
        assert_eq!(&(&a + &b) - &b, a);
        assert_eq!((a.sign(), a.is_integer()), (x.cmp(&Zero::zero()), x.is_integer()));
        assert_eq!(a.to_string(), x.to_string());
        assert!(a.bits() >= x.numer().bits().max(x.denom().bits()));
    }
}

#[test]
fn division_by_zero_gives_zero() {
    let seven = Rational::from(7);
    assert_eq!(&seven / &Rational::ZERO, Rational::ZERO);
    assert_eq!(seven.modulo(&Rational::ZERO), seven);
}

/// Terms with equal hashes are ordered by address, which differs from run to run.
#[test]
fn a_large_number_and_its_negation_hash_apart() {
    let large = Rational::from(BigInt::from(1) << 100);
    let hash = |number: &Rational| BuildHasherDefault::<TermHasher>::default().hash_one(number);
    assert_ne!(hash(&large), hash(&-&large));
}

/// Ratios of consecutive Fibonacci numbers have the longest continued fractions.
#[test]
fn close_numbers_compare_without_recursion() {
    let start = (BigInt::from(1), BigInt::from(1));
    let (a, b) = (0..30_000).fold(start, |(a, b), _| (b.clone(), a + b));
    let (a, b) = (Rational::from(a), Rational::from(b));
    assert!(&b / &a != &(&a + &b) / &b);
}
