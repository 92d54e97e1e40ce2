//! `pgcl tree`

use pgcl_theories::trace::Detail;
use pgcl_theories::{Checker, Session, Source};

use crate::cli::Tree;
use crate::outcome::{Exit, Result};
use crate::output;

pub fn run(arguments: &Tree) -> Result<Exit> {
    let mut options = arguments.limits.options();
    options.record = true;
    let session = Checker::new(options).open(&arguments.file)?;
    show(&session, &Source::new("<lemma>", &arguments.lemma), arguments.full, arguments.dot)?;
    Ok(Exit::Success)
}

pub fn show(session: &Session, lemma: &Source, is_full: bool, is_dot: bool) -> Result<()> {
    let tree = session.tree(lemma, if is_full { Detail::Full } else { Detail::Folded })?;
    let text = if is_dot { tree.to_dot() } else { tree.to_text(output::width()) };
    output::print_raw(text.trim_end())
}
