//! What an input of ten times the size costs.

use std::path::PathBuf;
use std::process::{Command, Stdio};

use anyhow::Result;

use crate::measure::Bench;
use crate::table;

/// Writes a theory of a given size.
type Family = fn(&Bench, usize) -> Result<PathBuf>;

pub fn run(bench: &Bench) -> Result<()> {
    let columns = [
        "input",
        "size",
        "time",
        "memory",
        "tenfold: time",
        "memory",
        "time ratio",
        "memory ratio",
    ];
    table::start("Ten times the size", &columns);
    let families: [(&str, Family, usize); 6] = [
        ("coin flips of `hundred`", flips, 100),
        ("statements in a straight line", straight_line, 1_000),
        ("statements with a coin each", coin_line, 1_000),
        ("lemmas", lemmas, 1_000),
        ("states of `ruin`, by `auto`", |bench, n| ruin(bench, n, "auto"), 100_000),
        ("states of `ruin`, by `explore`", |bench, n| ruin(bench, n, "explore"), 100_000),
    ];
    for (name, family, size) in families {
        let files = [family(bench, size)?, family(bench, 10 * size)?];
        compare(bench, name, size, files.map(|file| bench.check(&file)))?;
    }

    let (small, large) = (record(bench, 1_000)?, record(bench, 10_000)?);
    let name = format!("trace steps replayed ({} at tenfold)", large.1);
    compare(bench, &name, small.1, [small.0, large.0])?;
    println!("\nTen times the flips give a hundred times the values, with ten times the digits.");
    Ok(())
}

fn compare(bench: &Bench, name: &str, size: usize, commands: [Command; 2]) -> Result<()> {
    let [small, large] = bench.time(commands.each_ref())?;
    table::row(&[
        bench.label(name, small.succeeded && large.succeeded),
        size.to_string(),
        table::time(small.seconds),
        table::size(small.bytes),
        table::time(large.seconds),
        table::size(large.bytes),
        table::rounded(large.seconds / small.seconds),
        table::rounded(large.bytes / small.bytes),
    ]);
    Ok(())
}

/// The command that replays a trace of so many lemmas, and its number of steps.
fn record(bench: &Bench, count: usize) -> Result<(Command, usize)> {
    let trace = bench.scratch(&format!("lemmas{count}.trace"));
    bench
        .check(&lemmas(bench, count)?)
        .arg("--trace")
        .arg(&trace)
        .stdout(Stdio::null())
        .status()?;
    Ok((bench.replay(&trace), crate::traces::count_steps(&trace)?))
}

/// 2^n paths, but only n + 1 values.
pub fn flips(bench: &Bench, n: usize) -> Result<PathBuf> {
    let commands = format!(
        "var x : nat
         program flips {{ x := 0; for i in 1..{n} {{ {{x := x + 1}} [1/2] {{skip}} }} }}
         lemma half_or_more: 1/2 < wp(flips, [{n} <= 2 * x]) by auto"
    );
    bench.theory(&format!("Flips{n}"), &commands)
}

pub fn straight_line(bench: &Bench, n: usize) -> Result<PathBuf> {
    let (pairs, body) = (n / 2, "x := x + 1; y := y + x;\n".repeat(n / 2));
    let commands = format!(
        "var x, y : nat
         program line {{ {body} }}
         lemma sum: wp(line, y) = y + {pairs} * x + {pairs} * ({pairs} + 1) / 2 by auto"
    );
    bench.theory(&format!("Line{n}"), &commands)
}

fn coin_line(bench: &Bench, n: usize) -> Result<PathBuf> {
    let body = "{x := x + 1} [1/2] {x := x + 3};\n".repeat(n);
    let commands = format!(
        "var x : nat
         program line {{ {body} }}
         lemma mean: wp(line, x) = x + 2 * {n} by auto"
    );
    bench.theory(&format!("Coins{n}"), &commands)
}

/// No two of them share a proof.
pub fn lemmas(bench: &Bench, n: usize) -> Result<PathBuf> {
    let lemma = |k| {
        format!(
            "program p{k} {{ {{x := x + {k}}} [1/2] {{x := 0}} }}
             lemma l{k}: [{k} <= x] / 2 <= wp(p{k}, [{k} < x]) by auto\n"
        )
    };
    let lemmas: String = (1..=n).map(lemma).collect();
    bench.theory(&format!("Lemmas{n}"), &format!("var x : nat\n{lemmas}"))
}

/// `auto` may find an invariant, whose size does not grow. `explore` visits every state.
fn ruin(bench: &Bench, n: usize, method: &str) -> Result<PathBuf> {
    let commands = format!(
        "var x : nat
         program main {{ x := 1; while 0 < x and x < {n} {{ {{x := x + 1}} [1/2] {{x := x - 1}} }} }}
         lemma value: wp(main, [x = {n}]) = 1/{n} by {method}"
    );
    bench.theory(&format!("Ruin{n}"), &commands)
}
