//! Uses the kernel and the tactics as a library, with a tactic of its own.
//!
//! Run it with `cargo run -p pgcl-tactics --example own_tactic`.

use pgcl_kernel::{Mode, Op, Rational, Store, Symbol, Term, Type, rules};
use pgcl_tactics::{Budget, Context, Error, Method, Progress, Proof, Result, Rules};

/// A tactic that proves `a <= c` by way of `middle`.
fn by_way_of(middle: Term) -> impl Fn(&Term, &Context) -> Result<Progress> {
    move |goal, _| {
        let [a, c] = goal.as_op(&Op::Le).ok_or_else(|| Error::failed("{} is no <=", [goal]))?;
        let subgoals = vec![a.at_most(&middle), middle.at_most(c)];
        Ok(Progress::new(subgoals, |proofs| Ok(rules::transitivity(&proofs[0], &proofs[1])?)))
    }
}

fn main() -> Result<()> {
    let store = Store::new();
    let one_in = |n: i64| store.number(Rational::from(n).inverse());
    let x = store.leaf(Op::Var(Symbol::new("x", Type::Nat)));
    let [heads, tails] = [1, 0].map(|value| Op::Assign.of([&x, &store.number(value)]));
    let flip = Op::Coin.of([&one_in(2), &heads, &tails]);
    let claim = one_in(3).at_most(&flip.transform(Mode::Wp, &x));

    let (budget, declared) = (Budget::default(), Rules::default());
    let context = Context::new(&store, &budget, &[], &declared)?;
    let theorem = Proof::new(&claim)
        .apply(&by_way_of(one_in(2)), &context)?
        .apply(&Method::Auto, &context)?
        .finish(&context)?;

    assert_eq!(*theorem.conclusion(), claim);
    assert!(theorem.hypotheses().is_empty() && theorem.sorries().is_empty());
    println!("{theorem:?}");
    Ok(())
}
