//! Compares the arithmetic with Z3 on seeded random formulas.
//!
//! `cargo run --release --bin compare_z3 -- [COUNT [FIRST_SEED]]` needs `z3` on the path. It fails
//! if the two disagree on a formula, or if a linear one is left undecided here.

#[path = "../../../../tactics/tests/arith/formulas.rs"]
mod formulas;
mod smtlib;

use std::error::Error;
use std::io::{BufRead, BufReader, Write};
use std::process::{ChildStdin, ChildStdout, Command, ExitCode, Stdio};
use std::time::{Duration, Instant};

use formulas::{Family, Generator};
use pgcl_kernel::{Store, Term};
use pgcl_tactics::Budget;
use pgcl_tactics::arith::{Verdict, decide};

const FAMILIES: [Family; 5] =
    [Family::Integer, Family::Real, Family::Mixed, Family::Lattice, Family::Nonlinear];
const STEPS_PER_FORMULA: u64 = 20_000_000;
const Z3_MILLISECONDS_PER_FORMULA: u32 = 2000;

/// Whether a formula has a solution, if that was found out.
type Answer = Option<bool>;

/// The results for one family.
#[derive(Default)]
struct Tally {
    solved: u32,
    refuted: u32,
    undecided: u32,
    undecided_by_z3: u32,
    disagreements: u32,
    time: Duration,
    slowest: Duration,
    z3_time: Duration,
}

/// The pipes to a running `z3`.
struct Z3 {
    input: ChildStdin,
    output: BufReader<ChildStdout>,
}

impl Z3 {
    fn ask(&mut self, query: &str) -> Result<Answer, Box<dyn Error>> {
        self.input.write_all(query.as_bytes())?;
        let mut line = String::new();
        self.output.read_line(&mut line)?;
        match line.trim() {
            "sat" => Ok(Some(true)),
            "unsat" => Ok(Some(false)),
            "unknown" => Ok(None),
            other => Err(format!("z3 answered `{other}` to\n{query}").into()),
        }
    }
}

fn our_answer(formula: &Term) -> Result<Answer, Box<dyn Error>> {
    let budget = Budget::default();
    Ok(match budget.turn(STEPS_PER_FORMULA, || decide(&[], &formula.not(), &budget))? {
        Some(Verdict::Proved(_)) => Some(false),
        Some(Verdict::Counterexample(_)) => Some(true),
        Some(Verdict::Unknown) | None => None,
    })
}

fn compare(
    seed: u64,
    family: Family,
    z3: &mut Z3,
    tally: &mut Tally,
) -> Result<(), Box<dyn Error>> {
    let mut generator = Generator::new(&Store::new(), family, seed);
    let formula = generator.formula();
    let query = smtlib::query(&generator.variables, &formula);
    let start = Instant::now();
    let ours = our_answer(&formula).map_err(|error| format!("seed {seed}: {error}"))?;
    let time = start.elapsed();
    let theirs = z3.ask(&query)?;
    tally.z3_time += start.elapsed() - time;
    tally.time += time;
    tally.slowest = tally.slowest.max(time);
    tally.undecided_by_z3 += u32::from(theirs.is_none());
    match ours {
        Some(true) => tally.solved += 1,
        Some(false) => tally.refuted += 1,
        None => tally.undecided += 1,
    }
    let disagree = ours.zip(theirs).is_some_and(|(ours, theirs)| ours != theirs);
    tally.disagreements += u32::from(disagree);
    if disagree || (ours.is_none() && family != Family::Nonlinear) {
        eprintln!("seed {seed}: {ours:?} here, {theirs:?} by z3\n{query}");
    }
    Ok(())
}

fn report(tallies: &[Tally]) {
    println!(
        "| family | sat | unsat | undecided | undecided by Z3 | disagreements | time | slowest | Z3's time |"
    );
    println!("|---|---|---|---|---|---|---|---|---|");
    for (family, tally) in FAMILIES.iter().zip(tallies) {
        let Tally {
            solved,
            refuted,
            undecided,
            undecided_by_z3,
            disagreements,
            time,
            slowest,
            z3_time,
        } = tally;
        print!("| {family:?} | {solved} | {refuted} | {undecided} | {undecided_by_z3} ");
        println!("| {disagreements} | {time:.2?} | {slowest:.0?} | {z3_time:.2?} |");
    }
}

/// Whether the comparison passes.
fn run() -> Result<bool, Box<dyn Error>> {
    let numbers: Result<Vec<u64>, _> = std::env::args().skip(1).map(|word| word.parse()).collect();
    let (count, first) = match numbers.as_deref() {
        Ok([]) => (10_000, 0),
        Ok(&[count]) => (count, 0),
        Ok(&[count, first]) => (count, first),
        _ => return Err("usage: compare_z3 [COUNT [FIRST_SEED]]".into()),
    };
    let mut process = Command::new("z3")
        .args(["-in", &format!("-t:{Z3_MILLISECONDS_PER_FORMULA}")])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .map_err(|error| format!("cannot start z3: {error}"))?;
    let (input, output) =
        process.stdin.take().zip(process.stdout.take()).ok_or("no pipes to z3")?;
    let mut z3 = Z3 { input, output: BufReader::new(output) };
    let mut tallies = FAMILIES.map(|_| Tally::default());
    for seed in first..first.saturating_add(count) {
        let index = (seed % FAMILIES.len() as u64) as usize;
        compare(seed, FAMILIES[index], &mut z3, &mut tallies[index])?;
    }
    drop(z3);
    process.wait()?;
    report(&tallies);
    let passes = |(family, tally): (&Family, &Tally)| {
        tally.disagreements == 0 && (tally.undecided == 0 || *family == Family::Nonlinear)
    };
    Ok(FAMILIES.iter().zip(&tallies).all(passes))
}

fn main() -> ExitCode {
    match run() {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::from(2)
        }
    }
}
