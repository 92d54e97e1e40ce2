//! Proofs shown as trees.

use pgcl_kernel::{Mode, Op, Store, rules};
use pgcl_theories::trace::{Detail, Tree};
use pgcl_theories::{Checker, Options, Source, with_large_stack};

use crate::support::{chain, in_checkout, lemma};

fn tree(theory: &str, lemma: &str, detail: Detail) -> Tree {
    let build = || {
        let mut options = Options::default();
        options.record = true;
        let file = in_checkout(&format!("theories/library/{theory}.pthy"));
        let session = Checker::new(options).open(&file).unwrap();
        session.tree(&Source::new("lemma", lemma), detail).unwrap()
    };
    with_large_stack(build).unwrap()
}

fn folded(theory: &str, lemma: &str) -> String {
    tree(theory, lemma, Detail::Folded).to_text(100)
}

#[test]
fn monty_by_unfolding() {
    insta::assert_snapshot!(folded("Monty", "wp_monty_noswitch"));
}

#[test]
fn monty_by_decomposition() {
    let text = folded("Monty", "wp_monty_switch_modular");
    assert!(text.lines().count() <= 24, "more than a screen:\n{text}");
    insta::assert_snapshot!(text);
}

#[test]
fn monty_by_vcg() {
    insta::assert_snapshot!(folded("Monty", "wp_monty_switch_vcg"));
}

#[test]
fn monty_as_a_graph() {
    insta::assert_snapshot!(tree("Monty", "wp_monty_switch_modular", Detail::Folded).to_dot());
}

#[test]
fn wp_loop() {
    insta::assert_snapshot!(folded("Loops", "until_heads_correct"));
}

#[test]
fn wp_refines() {
    insta::assert_snapshot!(folded("Guessing", "fixed_secure"));
}

#[test]
fn wp_exec() {
    insta::assert_snapshot!(folded("Exec", "allocate_lifted"));
}

#[test]
fn the_full_tree_shows_what_is_folded_but_stops_at_lemmas() {
    let full = tree("Monty", "wp_monty_switch_modular", Detail::Full).to_text(usize::MAX);
    for label in ["modus_ponens: ", "simplify: ", "lemma wp_hide: "] {
        assert!(full.contains(label), "no {label} in\n{full}");
    }
    let own = tree("Monty", "wp_hide", Detail::Full).to_text(usize::MAX);
    let unfolding = own.lines().find_map(|line| line.split_once("wp_eval: ")).unwrap().1;
    assert!(!full.contains(unfolding), "{unfolding}");
}

#[test]
fn a_side_condition_that_rests_on_a_sorry_is_not_folded() {
    let store = Store::recording();
    let (skip, one) = (store.leaf(Op::Skip), store.number(1));
    let refinement = rules::assume(&Op::RefinedBy.of([&skip, &skip])).unwrap();
    let premises = [rules::assume, rules::sorry].map(|rule| rule(&Op::Sound.of([&one])).unwrap());
    let [quiet, loud] = premises.map(|sound| {
        let theorem = rules::wp_refines(&refinement, &sound).unwrap();
        assert_eq!(theorem.conclusion().args()[0], skip.transform(Mode::Wp, &one));
        let print = |term: &pgcl_kernel::Term| format!("{:?}", term.op());
        Tree::new(&lemma("a", &theorem), &[], Detail::Folded, &print).unwrap().to_text(80)
    });
    assert_eq!(quiet, "a\n└─ wp_refines: Le\n   └─ assumption: RefinedBy\n");
    assert_eq!(loud, "a\n└─ wp_refines: Le\n   ├─ assumption: RefinedBy\n   └─ sorry: Sound\n");
}

#[test]
fn a_shared_step_is_drawn_once_and_long_statements_wrap() {
    let shared = chain(&Store::recording(), 1);
    let theorem = rules::rewrite(&shared, std::slice::from_ref(&shared)).unwrap();
    let print = |_: &pgcl_kernel::Term| "1 + 2 + 3 + 4 + 5 + 6 + 7 + 8 + 9 + 10 = 55".to_owned();
    let text = Tree::new(&lemma("a", &theorem), &[], Detail::Full, &print).unwrap().to_text(50);
    assert!(text.lines().all(|line| line.chars().count() <= 50), "{text}");
    insta::assert_snapshot!(text);
}
