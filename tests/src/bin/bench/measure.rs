//! Running commands and measuring them.

use std::cell::RefCell;
use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use tempfile::TempDir;
use wait4::Wait4;

/// High enough that a slow lemma shows as a figure and not as a failure.
const TIMEOUT_SECONDS: &str = "120";

pub struct Bench {
    pgcl: PathBuf,
    runs: usize,
    scratch: TempDir,
    failures: RefCell<Vec<String>>,
}

/// The runs of one command.
pub struct Timing {
    /// The median wall time.
    pub seconds: f64,
    /// The median peak of resident memory.
    pub bytes: f64,
    /// Whether every run ended with status 0.
    pub succeeded: bool,
    /// What each run printed.
    pub outputs: Vec<String>,
}

impl Bench {
    pub fn new(pgcl: PathBuf, runs: usize) -> Result<Self> {
        Ok(Self { pgcl, runs, scratch: TempDir::new()?, failures: RefCell::default() })
    }

    pub fn pgcl(&self) -> Command {
        Command::new(&self.pgcl)
    }

    pub fn check(&self, file: &Path) -> Command {
        let mut command = self.pgcl();
        command.arg("check").arg(file).args(["--timeout", TIMEOUT_SECONDS]);
        command
    }

    pub fn replay(&self, trace: &Path) -> Command {
        let mut command = self.pgcl();
        command.arg("replay").arg(trace).args(["--timeout", TIMEOUT_SECONDS]);
        command
    }

    /// A path that is removed when the benchmark ends.
    pub fn scratch(&self, name: &str) -> PathBuf {
        self.scratch.path().join(name)
    }

    /// Writes the theory `name` with these commands.
    pub fn theory(&self, name: &str, commands: &str) -> Result<PathBuf> {
        let path = self.scratch(&format!("{name}.pthy"));
        fs::write(&path, format!("theory {name}\n{commands}\n"))?;
        Ok(path)
    }

    /// Runs the commands in turns, so that a change in the machine's load meets them all alike.
    pub fn time<const N: usize>(&self, commands: [&Command; N]) -> Result<[Timing; N]> {
        let mut runs = [(); N].map(|()| Vec::new());
        for _ in 0..self.runs {
            for (command, runs) in commands.iter().zip(&mut runs) {
                runs.push(self.once(command).with_context(|| format!("cannot run {command:?}"))?);
            }
        }
        Ok(runs.map(|runs| Timing {
            seconds: median(runs.iter().map(|run| run.seconds)),
            bytes: median(runs.iter().map(|run| run.bytes)),
            succeeded: runs.iter().all(|run| run.succeeded),
            outputs: runs.into_iter().flat_map(|run| run.outputs).collect(),
        }))
    }

    /// A child's peak memory starts at its parent's, so a fresh process does the measuring.
    fn once(&self, command: &Command) -> Result<Timing> {
        let output = self.scratch("output");
        let mut observer = Command::new(std::env::current_exe()?);
        observer.arg("--observe").arg(command.get_program()).args(command.get_args());
        let report = observer.stdout(File::create(&output)?).output()?.stderr;
        let (seconds, bytes, succeeded) = serde_json::from_slice(&report)
            .with_context(|| String::from_utf8_lossy(&report).into_owned())?;
        let printed = String::from_utf8_lossy(&fs::read(output)?).into_owned();
        Ok(Timing { seconds, bytes, succeeded, outputs: vec![printed] })
    }

    /// The name for a table's row, marked if its figures are not those of the expected result.
    pub fn label(&self, name: &str, is_right: bool) -> String {
        if is_right {
            return name.to_owned();
        }
        self.failures.borrow_mut().push(name.to_owned());
        format!("{name} (**failed**)")
    }

    pub fn finish(self) -> Result<()> {
        let failures = self.failures.into_inner();
        ensure!(failures.is_empty(), "not the expected result: {}", failures.join("; "));
        Ok(())
    }
}

/// Runs a command, and writes its wall time, peak memory and success to standard error.
pub fn observe(program: &OsStr, arguments: &[OsString]) -> Result<()> {
    let mut command = Command::new(program);
    command.args(arguments).stdin(Stdio::null()).stderr(Stdio::null());
    let start = Instant::now();
    let usage = command.spawn()?.wait4()?;
    let figures = (start.elapsed().as_secs_f64(), usage.rusage.maxrss, usage.status.success());
    Ok(serde_json::to_writer(std::io::stderr(), &figures)?)
}

impl Timing {
    /// The median of the numbers that the runs print after the word `seconds`.
    pub fn reported_seconds(&self) -> Result<f64> {
        let read = |output: &String| {
            let word = output.split_whitespace().skip_while(|word| *word != "seconds").nth(1);
            let seconds = word.and_then(|word| word.parse().ok());
            seconds.with_context(|| format!("expected `seconds S`, found {output:?}"))
        };
        Ok(median(self.outputs.iter().map(read).collect::<Result<Vec<f64>>>()?))
    }
}

fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    f64::midpoint(values[(values.len() - 1) / 2], values[values.len() / 2])
}

pub fn geometric_mean(ratios: &[f64]) -> f64 {
    (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn averages() {
        assert_eq!(median([9.0, 1.0, 2.0]), 2.0);
        assert_eq!(median([9.0, 1.0, 2.0, 4.0]), 3.0);
        assert!((geometric_mean(&[0.5, 8.0]) - 2.0).abs() < 1e-12);
    }
}
