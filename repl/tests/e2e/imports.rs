//! Where imports are found and what they bring.

use serde_json::json;

use crate::support::{COIN, Folder};

fn base() -> String {
    format!("theory Base {COIN} lemma fair: wp(flip, x) = 1/2 by auto")
}

#[test]
fn a_diamond_shares_its_base() {
    let folder = Folder::with(&[
        ("in/Base.PTHY", &base()),
        ("in/Left.pthy", "theory Left imports Base  lemmas left = fair  declare fair[simp]"),
        ("in/Right.pthy", "theory Right imports Base  def mean := wp(flip, x)"),
        ("in/Top.pthy", "theory Top imports Left Right  lemma top: mean = 1/2 by simp"),
    ]);
    let run = folder.run(&["check", "in/Top.pthy", "--json"]);
    assert_eq!(run.verdicts(), ["top proved"], "{run}");
}

#[test]
fn a_file_beside_comes_before_a_shipped_theory() {
    let user = "imports Monty  lemma it: 1 <= wp(hide, [door(prize)]) by (rule wp_hide)";
    let folder = Folder::with(&[("User.pthy", user)]);
    folder.run(&["check", "User.pthy"]).assert_success();
    folder.write("Monty.pthy", "theory Monty");
    folder.run(&["check", "User.pthy"]).assert_error("unknown name `hide`");
}

#[test]
fn a_cycle_is_an_error() {
    let folder = Folder::with(&[("A.pthy", "imports B"), ("B.pthy", "imports A")]);
    folder.run(&["check", "A.pthy"]).assert_error("the imports form a cycle: A -> B -> A");
    folder.run(&["check", ".", "--jobs", "2"]).assert_error("cycle: B -> A -> B");
    folder.write("Own.pthy", "imports Own");
    folder.run(&["check", "Own.pthy"]).assert_error("cycle: Own -> Own");
}

#[test]
fn a_chain_of_imports_has_a_limit_in_whatever_order_it_is_read() {
    let folder = Folder::with(&[("T0.pthy", "")]);
    for link in 1..=1001 {
        folder.write(&format!("T{link}.pthy"), format!("imports T{}", link - 1));
    }
    folder.run(&["check", "T1001.pthy"]).assert_error("deeper than the limit of 1000");
    let run = folder.run(&["check", "T1000.pthy", "T1001.pthy", "--jobs", "1"]);
    run.assert_error("deeper than the limit of 1000");
    assert_eq!(run.stderr.matches("error:").count(), 1);
}

#[test]
fn an_unproved_import_admits_only_its_users() {
    let user = "imports Base lemma user: x = 0 by (rule zero)  lemma apart: x = x by simp";
    let folder =
        Folder::with(&[("Base.pthy", "var x : nat lemma zero: x = 0 by auto"), ("U.pthy", user)]);
    let run = folder.run(&["check", "U.pthy", "--json"]);
    assert_eq!(run.verdicts(), ["user admitted", "apart proved"]);
    assert_eq!((run.code, &run.json()[0]["rests_on"]), (1, &json!(["Base.zero"])));
}

#[test]
fn two_theories_of_one_name_are_not_confused() {
    let folder = Folder::with(&[
        ("One.pthy", "theory Same  param n : nat where n = 1"),
        ("Two.pthy", "theory Same  param n : nat where n = 2"),
        ("Both.pthy", "imports One Two  lemma absurd: n = 3 by auto"),
        ("Third.pthy", "theory Same imports One"),
    ]);
    folder.run(&["check", "Both.pthy"]).assert_error("two theories are called `Same`");
    folder.run(&["check", "Third.pthy"]).assert_error("two theories are called `Same`");
}

#[test]
fn each_folder_has_its_own_imports() {
    let user = "imports Base lemma one: n = 1 by auto";
    let folder = Folder::with(&[
        ("a/Base.pthy", "param n : nat where n = 1"),
        ("a/User.pthy", user),
        ("b/Base.pthy", "param n : nat where n = 2"),
        ("b/User.pthy", user),
    ]);
    assert_eq!(
        folder.run(&["check", "a", "b", "--json"]).verdicts(),
        ["one proved", "one refuted"]
    );
}

#[test]
fn one_name_from_two_theories_has_to_be_qualified() {
    let folder = Folder::with(&[
        ("A.pthy", "def n := 1  lemma it: n = 1 by simp"),
        ("B.pthy", "def n := 2  lemma it: n = 2 by simp"),
        ("Vague.pthy", "imports A B lemma user: A.n = 1 by (rule it)"),
        ("Mixed.pthy", "imports A B lemma user: B.n = 1 by (rule A.it)"),
    ]);
    folder.run(&["check", "Vague.pthy"]).assert_error("`it` is ambiguous");
    assert_eq!(folder.run(&["check", "Mixed.pthy", "--json"]).verdicts(), ["user refuted"]);
}

#[test]
fn an_error_in_an_import_points_into_that_file() {
    let folder = Folder::with(&[("Base.pthy", "\nvar x : natural"), ("U.pthy", "imports Base")]);
    folder.run(&["check", "U.pthy"]).assert_error("Base.pthy:2:9");
}
