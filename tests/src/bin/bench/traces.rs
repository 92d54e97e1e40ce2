//! Recording and replay beside plain checking.

use std::fs::{self, File};
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

use anyhow::{Context, Result};

use crate::measure::Bench;
use crate::{finite, growth, in_checkout, table};

pub fn run(bench: &Bench) -> Result<()> {
    let library = |name: &str| in_checkout(&format!("theories/library/{name}"));
    let mut inputs = vec![
        ("Monty", library("Monty.pthy")),
        ("Symbolic", library("Symbolic.pthy")),
        ("all shipped theories", library("")),
        ("1,000 lemmas", growth::lemmas(bench, 1_000)?),
        ("10,000 statements", growth::straight_line(bench, 10_000)?),
    ];
    inputs.extend(finite::MODELS.map(|name| (name, finite::model(name, "pthy"))));

    let columns = [
        "input",
        "steps",
        "trace",
        "check",
        "record",
        "replay",
        "record / check",
        "replay / check",
    ];
    table::start("Traces, with one job", &columns);
    for (name, file) in inputs {
        let trace = bench.scratch("proof.trace");
        let [check, record, replay] = bench.time([
            bench.check(&file).arg("--jobs=1"),
            bench.check(&file).arg("--jobs=1").arg("--trace").arg(&trace),
            &bench.replay(&trace),
        ])?;
        table::row(&[
            bench.label(name, check.succeeded && record.succeeded && replay.succeeded),
            count_steps(&trace)?.to_string(),
            table::size(fs::metadata(&trace)?.len() as f64),
            table::time(check.seconds),
            table::time(record.seconds),
            table::time(replay.seconds),
            format!("{:.2}", record.seconds / check.seconds),
            format!("{:.2}", replay.seconds / check.seconds),
        ]);
        fs::remove_file(trace)?;
    }
    Ok(())
}

/// The number of steps that a trace's end marker gives.
pub fn count_steps(trace: &Path) -> Result<usize> {
    const TAIL_BYTES: u64 = 100;
    let (mut file, mut tail) = (File::open(trace).context("no trace was written")?, String::new());
    file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(TAIL_BYTES)))?;
    file.read_to_string(&mut tail)?;
    let marker: serde_json::Value = serde_json::from_str(tail.lines().last().unwrap_or_default())?;
    Ok(marker["end"]["steps"].as_u64().context("the trace has no end marker")?.try_into()?)
}
