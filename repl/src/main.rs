//! The `pgcl` command line.

mod cli;
mod commands;
mod files;
mod interactive;
mod outcome;
mod output;
mod render;

use std::process::ExitCode;

use clap::Parser;

use outcome::Problem;

fn main() -> ExitCode {
    let command = cli::Cli::parse().into_command();
    let outcome = pgcl_theories::with_large_stack(|| commands::run(command))
        .unwrap_or_else(|error| Err(Problem::new(format!("cannot start a thread: {error}"))));
    ExitCode::from(outcome.unwrap_or_else(Problem::tell) as u8)
}
