//! The `pgcl` command line.

mod cli;
mod commands;
mod files;
mod interactive;
mod outcome;
mod output;
mod render;

use clap::Parser;

use outcome::{Exit, Problem};

fn main() {
    let command = cli::Cli::parse().into_command();
    // Ending the process from within saves freeing every term one by one.
    let run = || std::process::exit(commands::run(command).unwrap_or_else(Problem::tell).code());
    let Err(error) = pgcl_theories::with_large_stack::<()>(run) else { return };
    Problem::new(format!("cannot start a thread: {error}")).tell();
    std::process::exit(Exit::Error.code());
}
