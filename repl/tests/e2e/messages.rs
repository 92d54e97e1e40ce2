//! One snapshot for each kind of thing that the checker says.

use insta::assert_snapshot;

use crate::support::{COIN, SLOW, SLOW_STEP, check};

fn each(cases: &[&str]) -> String {
    let shown = |text: &&str| format!("{}\n\n", check(&format!("{COIN}{text}"), &[]));
    cases.iter().map(shown).collect()
}

#[test]
fn verdicts() {
    let text = "param p : real where 1/2 <= p and p <= 1
lemma fair: wp(flip, x) = 1/2 by auto
lemma later: assumes p < 1 shows p * p < 1 sorry
lemma biased: x = 2 ==> wp({{x := x + 1} [p] {skip}}, x) != 3 by auto
lemma stuck: wp(flip, [x = 1]) = 1/2
  by health
lemma user: wp(flip, [x = 1]) = 1/2 by (rule stuck)
lemma left_open: 1/2 <= wp(flip, x) unfolding flip_def done
lemma false_step: 1 = 1 proof have x < 1 by auto show 1 = 1 by simp qed
lemma given_up: 1 = 1 oops";
    assert_snapshot!(each(&[text]));
}

#[test]
fn what_auto_found_can_be_pasted() {
    let lemma = "var c : nat  var going : bool
lemma mean: wp({while going { {going := false} [1/2] {c := c + 1} }}, c) <= c + 1";
    let lines = check(&format!("{lemma} by auto"), &["--json", "--timeout", "600"]).json();
    let found = lines[0]["found"][0].as_str().unwrap();
    check(&format!("{lemma} by {found}"), &["--timeout", "600"]).assert_success();
}

#[test]
fn misplaced_commands() {
    assert_snapshot!(each(&[
        "lemma it: 1 = 1",
        "lemma it: 1 = 1\nlemma next: 2 = 2 by simp",
        "lemma it: 1 = 1 by simp\nqed",
        "lemma it: 1 = 1\nhave 2 = 2 by simp",
        "lemma it: 1 = 1\nproof by simp",
        "lemma it: 1 = 1\nproof also",
        "lemma it: 1 = 1\nproof have 1 = 1 by simp finally",
        "theory Late",
    ]));
}

#[test]
fn names_of_facts() {
    assert_snapshot!(each(&[
        "lemma fair: 1 = 1 by simp\nlemma it: 1 = 1 by (rule fiar)",
        "lemma it: 1 = 1 unfolding flip by simp",
        "program any\nlemma it: 1 = 1 unfolding any_def by simp",
        "lemma it: 1 = 1 using assms by simp",
        "lemma it: 1 = 1 by (rule it)",
        "lemma it: 1 = 1 by simp\nlemma it: 2 = 2 by simp",
        "lemmas it = wp_scale[where factor = 2]",
        "imports Montey",
    ]));
}

#[test]
fn the_time_limit_ends_one_lemma_only() {
    let text = format!("{SLOW}{SLOW_STEP}\nlemma quick: true by simp");
    let run = check(&text, &["--json", "--timeout", "1", "--jobs", "1"]);
    assert_eq!(run.verdicts(), ["slow failed", "quick proved"]);
    assert_eq!(run.json()[0]["failure"]["reason"], "the time limit of 1 s was reached");
}

#[test]
fn the_memory_limit_is_named() {
    let text = "var x : nat
lemma far: wp({x := 1; while 0 < x and x < 1000000000 { {x := x + 1} [1/2] {x := x - 1} }}, 1) = 1
  by explore";
    let run = check(text, &["--json", "--memory", "20", "--timeout", "600"]);
    let reason = run.json()[0]["failure"]["reason"].to_string();
    assert!(reason.contains("the memory limit of 20 MB"), "{run}");
}
