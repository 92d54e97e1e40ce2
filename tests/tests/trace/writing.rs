//! What goes into a trace.

use pgcl_kernel::{Op, Rational, Store, Symbol, Type, rules};
use pgcl_theories::trace::{self, Detail, Error, Lemma, Outcome, Status, Tree};

use crate::support::{chain, encode, lemma, replay};

#[test]
fn each_kind_of_lemma_has_its_line() {
    let store = Store::recording();
    let x = store.leaf(Op::Var(Symbol::new("Test.x", Type::Nat)));
    let positive = rules::nonnegative(&x).unwrap();
    let admitted = rules::sorry(&x.below(&store.number(&Rational::ONE / &3.into()))).unwrap();
    let text = encode(&[
        lemma("positive", &positive),
        lemma("small", &admitted),
        Lemma::new("Test.pthy", "negative", Outcome::Refutation(positive.clone())),
        Lemma::new("Test.pthy", "hard", Outcome::Failed),
    ]);
    let replay = replay(text.clone()).unwrap();
    let statuses: Vec<_> = replay.lemmas().map(|lemma| lemma.status).collect();
    assert_eq!(statuses, [Status::Proved, Status::Admitted, Status::Refuted, Status::Failed]);
    insta::assert_snapshot!(format!("{text}\n{replay}"));
}

#[test]
fn the_bytes_do_not_depend_on_what_shares_memory() {
    let (store, other) = (Store::recording(), Store::recording());
    let proof = chain(&store, 3);
    let shared = encode(&[lemma("a", &proof), lemma("b", &proof)]);
    assert_eq!(encode(&[lemma("a", &proof), lemma("b", &chain(&store, 3))]), shared);
    assert_eq!(encode(&[lemma("a", &proof), lemma("b", &chain(&other, 3))]), shared);
    assert_eq!(replay(shared).unwrap().steps, 4);
}

#[test]
fn size_is_linear_where_terms_and_steps_are_shared() {
    let store = Store::recording();
    let term = (0..200).fold(store.number(1), |term, _| term.plus(&term));
    let start = rules::reflexivity(&term).unwrap();
    let double = |theorem, _| rules::rewrite(&theorem, std::slice::from_ref(&theorem)).unwrap();
    let text = encode(&[lemma("doubled", &(0..200).fold(start, double))]);
    assert_eq!(text.lines().last(), Some(r#"{"end":{"terms":202,"steps":201,"lemmas":1}}"#));
    assert!(replay(text).unwrap().to_string().len() < 10_000_000);
}

#[test]
fn a_proof_may_be_deeper_than_the_stack() {
    let lemmas = [lemma("long", &chain(&Store::recording(), 100_000))];
    assert_eq!(replay(encode(&lemmas)).unwrap().steps, 100_001);
    assert_eq!(trace::rederive(&lemmas).unwrap().steps, 100_001);
    let tree = Tree::new(&lemmas[0], &[], Detail::Full, &|_| String::new()).unwrap().to_text(200);
    assert_eq!(tree.lines().count(), 100_002);
    assert!(tree.lines().all(|line| line.chars().count() <= 200));
}

#[test]
fn numbers_of_any_size_come_back() {
    let store = Store::recording();
    let large = Rational::from(i64::MAX);
    let huge = &large * &large;
    for number in [(1 << 53).into(), i64::MIN.into(), large.inverse(), -&huge, &large / &huge] {
        let theorem = rules::reflexivity(&store.number(number.clone())).unwrap();
        let replay = replay(encode(&[lemma("number", &theorem)])).unwrap();
        let rebuilt = replay.sections[0].lemmas[0].outcome.theorem().unwrap();
        assert_eq!(rebuilt.conclusion().args()[0].as_number(), Some(&number));
    }
}

#[test]
fn a_theorem_without_steps_cannot_be_written() {
    let lemmas = [lemma("forgetful", &chain(&Store::new(), 0))];
    assert!(matches!(trace::encode(&lemmas), Err(Error::NotRecorded)));
}
