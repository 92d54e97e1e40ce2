//! Two shipped theories, with the kernel's share of the time.

use std::ops::ControlFlow;
use std::path::Path;
use std::process::Command;

use anyhow::Result;
use pgcl_theories::{Checker, Event, Options, trace, with_large_stack};

use crate::measure::Bench;
use crate::{in_checkout, table};

pub fn run(bench: &Bench) -> Result<()> {
    let columns = ["theory", "time", "memory", "time with one job", "in the kernel", "share"];
    table::start("Loop-free theories", &columns);
    for name in ["Monty", "Symbolic"] {
        let file = in_checkout(&format!("theories/library/{name}.pthy"));
        let [parallel, serial, kernel] = bench.time([
            &bench.check(&file),
            bench.check(&file).arg("--jobs=1"),
            Command::new(std::env::current_exe()?).arg("--kernel-time").arg(&file),
        ])?;
        let kernel = kernel.reported_seconds()?;
        table::row(&[
            bench.label(name, parallel.succeeded && serial.succeeded),
            table::time(parallel.seconds),
            table::size(parallel.bytes),
            table::time(serial.seconds),
            table::time(kernel),
            format!("{:.0}%", 100.0 * kernel / serial.seconds),
        ]);
    }
    println!("\nThe kernel's time is that of taking the steps of the finished proofs again.");
    Ok(())
}

pub fn print_kernel_time(file: &Path) -> Result<()> {
    let (mut options, mut lemmas) = (Options::default(), Vec::new());
    options.record = true;
    Checker::new(options).check(&[file.to_owned()], |event| {
        if let Event::Lemma(report) = event {
            lemmas.push(report.to_traced());
        }
        ControlFlow::Continue(())
    });
    let rederivation = with_large_stack(|| trace::rederive(&lemmas))??;
    println!("seconds {}", rederivation.kernel_time.as_secs_f64());
    Ok(())
}
