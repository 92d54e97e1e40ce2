//! `pgcl translate`

use pgcl_theories::{Source, pgcl_to_theory};

use crate::cli::Translate;
use crate::outcome::{Exit, Result};
use crate::output;

pub fn run(arguments: &Translate) -> Result<Exit> {
    let theory = pgcl_to_theory(&Source::read(&arguments.file)?, &arguments.claim.options())?;
    output::print_raw(theory.trim_end())?;
    Ok(Exit::Success)
}
