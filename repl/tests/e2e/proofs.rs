//! Statuses, structured proofs and forward reasoning.

use serde_json::json;

use crate::support::{COIN, Folder, check};

#[track_caller]
fn assert_verdicts(text: &str, expected: &[&str]) {
    let run = check(&format!("{COIN}{text}"), &["--json"]);
    assert_eq!(run.verdicts(), expected, "{run}");
    let is_all_proved = expected.iter().all(|verdict| verdict.ends_with(" proved"));
    assert_eq!(run.code, i32::from(!is_all_proved), "{run}");
}

#[test]
fn json_has_the_documented_keys() {
    let text = "lemma fair: wp(flip, x) = 1/2 by auto\nlemma small: wp({x := x + 1}, x) <= 1 + [x != 3] * x by auto";
    let lines = check(&format!("{COIN}{text}"), &["--json"]).json();
    let fair = json!({
        "file": "T.pthy", "name": "fair", "status": "proved", "statement": "wp(flip, x) = 1/2", "line": 3
    });
    assert_eq!(lines[0], fair);
    assert_eq!(lines[1]["counterexample"], json!({ "x": "3" }));
    assert_eq!((&lines[1]["left"], &lines[1]["right"]), (&json!("4"), &json!("1")));
}

#[test]
fn users_of_a_lemma_that_is_not_proved_are_admitted() {
    for (proof, status) in [("sorry", "admitted"), ("by health", "failed")] {
        let text = format!(
            "lemma base: wp(flip, x) = 1/2 {proof}
             lemmas alias = base
             lemma user: wp(flip, x) = 1/2 by (rule alias)
             lemma further: wp(flip, x) = 1/2 by (rule user)
             lemma apart: wp(flip, x) = 1/2 by auto"
        );
        let base = format!("base {status}");
        assert_verdicts(&text, &[&base, "user admitted", "further admitted", "apart proved"]);
        let lines = check(&format!("{COIN}{text}"), &["--json"]).json();
        assert_eq!(lines[2]["rests_on"], json!(["base"]));
    }
}

#[test]
fn a_refuted_lemma_proves_nothing_even_as_a_declared_rule() {
    let text = "lemma wrong[simp]: wp(flip, x) = 1 by auto  lemma user: wp(flip, x) = 1 by simp";
    assert_verdicts(text, &["wrong refuted", "user admitted"]);
}

#[test]
fn a_declared_rule_that_is_not_proved_is_used_only_where_needed() {
    for (rule, method) in [("[simp]: wp(flip, x) = 7", "simp"), ("[wp]: 5 <= wp(flip, x)", "pvcg")]
    {
        let text = format!(
            "lemma wrong{rule} by auto
             lemma fair: wp(flip, x) = 1/2 by auto
             lemma stepwise: 1/4 <= wp(flip, x) proof
               have half: 1/2 <= wp(flip, x) by auto  show 1/4 <= wp(flip, x) using half by simp qed
             lemma user: 5 <= wp(flip, x) by {method}"
        );
        assert_verdicts(
            &text,
            &["wrong refuted", "fair proved", "stepwise proved", "user admitted"],
        );
        let piped = Folder::with(&[]).pipe(&[], format!("{COIN}{text}"));
        assert_eq!(piped.stdout.matches("proved   ").count(), 2, "{piped}");
    }
}

#[test]
fn a_failed_lemma_keeps_its_assumptions() {
    let text = "param n : nat
        lemma base: assumes 5 < n shows 3 < n by health
        lemma user: 3 < n by (rule base)";
    assert_verdicts(text, &["base failed", "user refuted"]);
}

#[test]
fn a_false_claim_is_refuted_whatever_the_method() {
    for proof in ["by health", "unfolding flip_def by simp", "unfolding flip_def by auto"] {
        assert_verdicts(&format!("lemma it: wp(flip, x) = 1 {proof}"), &["it refuted"]);
    }
}

#[test]
fn a_false_step_does_not_refute_a_true_lemma() {
    let text = "lemma it: x <= x + 1 proof have x = 0 by auto show x <= x + 1 by simp qed";
    assert_verdicts(text, &["it failed"]);
}

#[test]
fn a_sorry_in_a_step_that_is_used_admits_the_lemma() {
    let text = "lemma it: wp(flip, x) = 1/2
        proof have it: wp(flip, x) = 1/2 sorry  show wp(flip, x) = 1/2 by (rule it) qed";
    assert_verdicts(text, &["it admitted"]);
}

#[test]
fn a_block_has_to_show_its_own_goal() {
    assert_verdicts("lemma it: wp(flip, x) = 1/2 proof qed", &["it failed"]);
    assert_verdicts(
        "lemma it: wp(flip, x) = 1/2 proof show sound(1) by health qed",
        &["it failed"],
    );
    assert_verdicts("lemma it: x = 1 proof show 1 = 1 by simp qed", &["it refuted"]);
}

#[test]
fn blocks_nest_and_calculate() {
    let text = "lemma it: wp(flip, x) < 1
        proof
          have wp(flip, x) = 1/2
          proof -
            have named: wp(flip, x) = 1/2 by auto
            show wp(flip, x) = 1/2 using named by simp
          qed
          also have 1/2 <= 2/3 apply simp done
          also have 2/3 < 1 by simp
          finally show wp(flip, x) < 1 by simp
        qed";
    assert_verdicts(text, &["it proved"]);
}

#[test]
fn a_lemma_with_assumptions_is_instantiated() {
    let text = "program a  expectation P
        lemma general: assumes P <= wp(a, x) and 1/2 <= P shows 1/2 <= wp(a, x)
          using assms(1) assms(2) by simp
        lemma first: 1/2 <= wp(flip, x) by auto
        lemma second: 1/2 <= 1/2 by simp
        lemma special: 1/2 <= wp(flip, x) by (rule general[OF first second])";
    assert_verdicts(text, &["general proved", "first proved", "second proved", "special proved"]);
}

#[test]
fn an_assumption_does_not_leak_out_of_its_lemma() {
    let text = "program a
        lemma given: assumes wp(a, 1) = 1 shows wp(a, 1) = 1 by (rule assms)
        lemma taken: wp(a, 1) = 1 proof note given show wp(a, 1) = 1 using this by simp qed";
    let run = check(text, &["--json"]);
    assert_eq!(run.verdicts()[0], "given proved");
    assert!(["taken failed", "taken refuted"].contains(&&*run.verdicts()[1]), "{run}");
}

#[test]
fn definitions_unfold_at_any_arguments() {
    let text = "program put(n : nat) { x := n }
        lemma it: wp({put(2); put(x + 1)}, x) = 3 unfolding put_def by simp
        lemmas two = put_def[where n = 2]
        lemma other: wp(put(2), x) = 2 unfolding two by simp";
    assert_verdicts(text, &["it proved", "other proved"]);
}

#[test]
fn an_instance_of_a_definition_is_not_shown_under_its_name() {
    let input = "var x : nat  program any  program twice { any; any }
        lemma law: 0 <= wp(twice, 1) by simp
        lemmas instance = law[where any = {x := 1}]
        thm instance";
    let run = Folder::with(&[]).pipe(&[], input);
    assert!(run.stdout.contains("0 <= wp({x := 1; x := 1}, 1)"), "{run}");
}

#[test]
fn a_lemma_given_up_with_oops_cannot_be_used() {
    assert_verdicts("lemma it: 1 = 1 oops  lemma it: 1 = 1 by simp", &["it failed", "it proved"]);
    let run = check("lemma it: 1 = 1 oops  lemma user: 1 = 1 by (rule it)", &[]);
    run.assert_error("unknown fact `it`");
}
