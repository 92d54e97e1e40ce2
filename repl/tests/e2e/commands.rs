//! The commands other than `check`.

use insta::assert_snapshot;

use crate::support::{COIN, Folder};

const GEOMETRIC: &str = "nat c;\nnat f;\nwhile (f = 1) { {f := 0} [0.5] {c := c + 1} }";

fn evaluations(theory: &str, calls: &[&[&str]]) -> String {
    let folder = Folder::with(&[("T.pthy", theory)]);
    let shown = |call: &&[&str]| {
        let run = folder.run(&[&["eval", "T.pthy", "--timeout", "600"], *call].concat());
        format!("$ {}\n{run}\n\n", call.join(" "))
    };
    calls.iter().map(shown).collect()
}

#[test]
fn eval() {
    let theory = format!("{COIN}param p : real where 0 <= p and p <= 1");
    assert_snapshot!(evaluations(
        &theory,
        &[
            &["wp(flip, x) / 3"],
            &["wp({x := x + 1}, 2 * x)"],
            &["wp({{x := x + 1} [p] {skip}}, x)", "--at", "x=2,p=0.25"],
            &["x < 3", "--at", "x = 2"],
            &["1 / x", "--at", "x=4"],
            &["1 / x", "--at", "x=0"],
            &["x", "--at", "x=-1"],
            &["p", "--at", "p=2"],
            &["x", "--at", "y=1"],
            &["flip"],
        ]
    ));
}

#[test]
fn distributions() {
    let of = |program, variable| [program, "--distribution", variable];
    assert_snapshot!(evaluations(
        "var x : nat  var z : int  var r : real  var b : bool",
        &[
            &of("{x := unif(1, 3); tick(5); {x := 1000 * x} [1/4] {skip}}", "x"),
            &of("{{z := -7} [1/3] {{z := 0} [] {z := 2}}}", "z"),
            &of("{{r := 1/3} [1/2] {r := -22/7}}", "r"),
            &of("{{b := true} [1/2] {{abort} [] {b := false}}}", "b"),
            &of("{x := x + 1}", "x"),
        ]
    ));
}

#[test]
fn eval_proves_a_guess_for_a_loop_with_endless_states() {
    let folder = Folder::with(&[("geo.pgcl", GEOMETRIC)]);
    let run =
        folder.run(&["eval", "geo.pgcl", "wp(main, c)", "--at", "f=1,c=2", "--timeout", "600"]);
    assert_eq!(run.stdout, "3\n", "{run}");
}

#[test]
fn eval_names_what_is_wrong_with_its_input() {
    let folder = Folder::with(&[("T.pthy", "var r : real  primitive double post S := 2 * S")]);
    let eval = |more: &[&str]| folder.run(&[&["eval", "T.pthy"], more].concat());
    eval(&["r", "--at", "r=0,5"]).assert_error("not a decimal comma");
    eval(&["{r := 1; double}", "--distribution", "r"]).assert_error("well_def and sub_distrib");
}

#[test]
fn eval_settles_a_judgment_and_takes_bare_statements() {
    let folder = Folder::with(&[("T.pthy", &format!("{COIN}program any"))]);
    let eval = |more: &[&str]| folder.run(&[&["eval", "T.pthy"], more].concat());
    assert_eq!(eval(&["healthy(wp, flip)"]).stdout, "true\n");
    assert_eq!(eval(&["always(x < 3)"]).stdout, "false\n");
    eval(&["healthy(wp, any)"]).assert_error("neither true nor false");
    let drawn = eval(&["x := 1; x := x + 1", "--distribution", "x"]);
    assert!(drawn.stdout.starts_with("x = 2 "), "{drawn}");
}

#[test]
fn a_loop_with_endless_outcomes_is_followed_for_some_rounds() {
    let folder = Folder::with(&[("geo.pgcl", GEOMETRIC)]);
    let eval =
        |more: &[&str]| folder.run(&[&["eval", "geo.pgcl", "--timeout", "600"], more].concat());
    let run = eval(&["main", "--distribution", "c", "--at", "f=1,c=0"]);
    let row = |label: &str| run.stdout.lines().find(|line| line.starts_with(label)).unwrap();
    assert!(row("c = 2 ").ends_with("1/8 (0.125)"), "{run}");
    assert!(row("no end in 32 rounds").contains("1/4294967296"), "{run}");
    assert_eq!(eval(&["wp(main, 1)", "--at", "f=1"]).stdout, "1\n");
}

#[test]
fn examples_are_written_but_never_over_the_users_edits() {
    let folder = Folder::with(&[]);
    assert!(folder.run(&["examples"]).stdout.contains("Monty "));
    folder.run(&["examples", "d"]).assert_success();
    folder.run(&["examples", "d"]).assert_success();
    folder.run(&["check", "d/Monty.pthy", "--timeout", "600"]).assert_success();
    folder.write("d/Monty.pthy", "# mine");
    folder.run(&["examples", "d"]).assert_error("Monty.pthy differs");
    assert_eq!(folder.read("d/Monty.pthy"), "# mine");
    folder.run(&["examples", "d", "--force"]).assert_success();
    assert!(folder.read("d/Monty.pthy").contains("theory Monty"));
}

#[test]
fn a_program_takes_its_claim_from_the_command_line() {
    let folder = Folder::with(&[("geo.pgcl", GEOMETRIC)]);
    let check = |pre| {
        let hints = ["--k", "2", "--checker", "kind", "--timeout", "600"];
        folder.run(
            &[&["check", "geo.pgcl", "--json", "--post", "c", "--pre", pre], &hints[..]].concat(),
        )
    };
    assert_eq!(check("c + 1").verdicts(), ["geo proved"]);
    assert_eq!(check("c + 0.5").verdicts(), ["geo refuted"]);
    folder.run(&["check", "geo.pgcl"]).assert_error("--post");

    let theory = folder.run(&["translate", "geo.pgcl", "--post", "c", "--pre", "c + 1"]);
    folder.write("Geo.pthy", theory.stdout);
    let run = folder.run(&["check", "Geo.pthy", "--json", "--timeout", "600"]);
    assert_eq!(run.verdicts(), ["geo proved"]);
}

#[test]
fn a_trace_replays_with_the_exit_status_of_its_check() {
    let folder = Folder::with(&[]);
    for (proof, code) in [("by auto", 0), ("sorry", 1)] {
        folder.write("T.pthy", format!("{COIN}lemma fair: wp(flip, x) = 1/2 {proof}"));
        assert_eq!(folder.run(&["check", "T.pthy", "--trace", "trace"]).code, code);
        let replay = folder.run(&["replay", "trace"]);
        assert!(replay.code == code && replay.stdout.contains("wp(flip, x) = 1/2"), "{replay}");
    }
    let trace = folder.read("trace");
    folder.write("T.pthy", "lemma");
    folder.run(&["check", "T.pthy", "--trace", "trace"]).assert_error("T.pthy:1:6");
    assert_eq!(folder.read("trace"), trace);
    folder.write("trace", &trace[..trace.len() / 2]);
    folder.run(&["replay", "trace"]).assert_error("trace: ");
}

#[test]
fn a_tree_names_the_rules_of_an_imported_proof() {
    let folder = Folder::with(&[("T.pthy", "imports Monty")]);
    let tree =
        |more: &[&str]| folder.run(&[&["tree", "T.pthy", "--timeout", "600"], more].concat());
    let text = tree(&["wp_monty_switch_modular"]);
    assert!(
        ["valid_Seq", "wp_scale", "wp_hide"].iter().all(|it| text.stdout.contains(it)),
        "{text}"
    );
    assert!(tree(&["wp_hide", "--dot"]).stdout.starts_with("digraph"));
    tree(&["wp_hyde"]).assert_error("did you mean `wp_hide`?");
}

#[test]
fn a_large_tree_is_shortened_or_refused() {
    let tree = |length: usize| {
        let steps = "x := x + 1; ".repeat(length);
        let text =
            format!("var x : nat program p {{ {steps} }} lemma l: wp(p, x) = x + {length} by auto");
        Folder::with(&[("T.pthy", &text)]).run(&[
            "tree",
            "T.pthy",
            "l",
            "--full",
            "--dot",
            "--timeout",
            "600",
        ])
    };
    let shortened = tree(300);
    assert!(shortened.code == 0 && shortened.stdout.contains('…'), "{}", shortened.stderr);
    tree(5_000).assert_error("more than the limit of 20000");
}

#[test]
fn the_tutorial_checks_as_a_file_and_in_the_repl() {
    let page = include_str!("../../../docs/tutorial.md");
    let blocks = page.split("```pthy\n").skip(1).map(|block| block.split("```").next().unwrap());
    let theory: String = blocks.collect();
    let folder = Folder::with(&[("Coins.pthy", &theory)]);
    let checked = folder.run(&["check", "Coins.pthy", "--json", "--timeout", "600"]);
    checked.assert_success();
    assert_eq!(checked.json().len(), theory.matches("\nlemma ").count());
    folder.pipe(&["repl", "--timeout", "600"], &theory).assert_success();
}

#[test]
fn every_command_has_help_with_an_example() {
    let folder = Folder::with(&[]);
    let commands =
        ["check", "eval", "repl", "replay", "tree", "translate", "examples", "completions"];
    for command in commands {
        let help = folder.run(&[command, "--help"]).stdout;
        assert!(help.split_once("Example").unwrap().1.contains(&format!("pgcl {command}")));
    }
    let script = folder.run(&["completions", "bash"]).stdout;
    assert!(commands.iter().all(|command| script.contains(command)));
}
