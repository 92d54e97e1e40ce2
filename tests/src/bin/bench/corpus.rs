//! Other verifiers' benchmark files, beside the times recorded for Caesar.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result};

use crate::measure::{Bench, geometric_mean};
use crate::table;

/// The time limit for each file, in seconds.
const TIMEOUT: &str = "10";

pub fn run(bench: &Bench, folder: &Path) -> Result<()> {
    let listing = folder.join("expected.tsv");
    let text = fs::read_to_string(&listing).with_context(|| listing.display().to_string())?;
    let mut rows = text.lines().map(|line| line.split('\t').collect::<Vec<_>>());
    let header = rows.next().unwrap_or_default();

    table::start("Corpus", &["file", "verdict", "time", "memory", "Caesar", "time / Caesar"]);
    let (mut files, mut right, mut ratios) = (0, 0, Vec::new());
    for row in rows {
        let cell = |column: &str| {
            let found = header.iter().zip(&row).find(|(name, _)| **name == column);
            found.map(|(_, cell)| *cell).with_context(|| format!("a row has no `{column}`"))
        };
        let (file, expected, caesar) = (cell("file")?, cell("verdict")?, cell("caesar_s")?);
        let mut check = bench.pgcl();
        check.arg("check").arg(folder.join(file)).args(["--json", "--timeout", TIMEOUT]);
        let [ours] = bench.time([&check])?;

        let wrong = ours.outputs.iter().map(|output| status(output)).find(|it| it != expected);
        let theirs = caesar.parse::<f64>().ok();
        let ratio = theirs.map(|seconds| ours.seconds / seconds);
        ratios.extend(ratio.filter(|_| wrong.is_none()));
        files += 1;
        right += usize::from(wrong.is_none());
        table::row(&[
            bench.label(file, wrong.is_none()),
            wrong.unwrap_or_else(|| expected.to_owned()),
            table::time(ours.seconds),
            table::size(ours.bytes),
            theirs.map_or_else(|| caesar.replace('-', "–"), table::time),
            ratio.map_or_else(table::none, table::rounded),
        ]);
    }
    println!("\n{right} of {files} verdicts are the expected ones.");
    if !ratios.is_empty() {
        let (count, mean) = (ratios.len(), table::rounded(geometric_mean(&ratios)));
        println!("The geometric mean of the {count} ratios is {mean}.");
        println!("Caesar's times are those in expected.tsv, not measured in this run.");
    }
    Ok(())
}

fn status(output: &str) -> String {
    let report = serde_json::from_str(output.lines().next().unwrap_or_default());
    let report: serde_json::Value = report.unwrap_or_default();
    report["status"].as_str().unwrap_or("unread").to_owned()
}
