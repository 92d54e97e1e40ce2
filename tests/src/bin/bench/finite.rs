//! Finite-state loops beside Storm's exact engine.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::measure::{Bench, geometric_mean};
use crate::{in_checkout, table};

pub const MODELS: [&str; 5] = ["casino", "retransmit", "grid", "ruin", "herman"];

pub fn model(name: &str, extension: &str) -> PathBuf {
    in_checkout(&format!("tests/benchmarks/{name}.{extension}"))
}

pub fn run(bench: &Bench, storm: Option<&Path>) -> Result<()> {
    table::start("Finite-state loops", &["model", "time", "memory", "Storm", "time / Storm"]);
    let mut ratios = Vec::new();
    for name in MODELS {
        let check = &bench.check(&model(name, "pthy"));
        let (ours, theirs) = match storm {
            Some(script) => {
                let [ours, theirs] =
                    bench.time([check, Command::new(script).arg(model(name, "prism"))])?;
                (ours, Some(theirs.reported_seconds().context("the Storm script gave no time")?))
            }
            None => bench.time([check]).map(|[ours]| (ours, None))?,
        };
        let ratio = theirs.map(|seconds| ours.seconds / seconds);
        ratios.extend(ratio.filter(|_| ours.succeeded));
        table::row(&[
            bench.label(name, ours.succeeded),
            table::time(ours.seconds),
            table::size(ours.bytes),
            theirs.map_or_else(table::none, table::time),
            ratio.map_or_else(table::none, table::rounded),
        ]);
    }
    if !ratios.is_empty() {
        let (count, mean) = (ratios.len(), table::rounded(geometric_mean(&ratios)));
        println!("\nThe geometric mean of the {count} ratios is {mean}.");
        println!("Storm's time is what its script reports, which leaves out Python's start-up.");
    }
    Ok(())
}
