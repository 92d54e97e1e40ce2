//! Standard output, with colour only where it is wanted.

use std::io::{self, Write};

use anstream::{AutoStream, ColorChoice};

use crate::outcome::{Problem, Result};

/// The width of text that goes to no terminal.
const DEFAULT_WIDTH: usize = 100;

/// Prints text that may hold styles, and a line end.
pub fn print(text: impl AsRef<str>) -> Result<()> {
    if has_colour() {
        print_raw(text.as_ref())
    } else {
        print_raw(&anstream::adapter::strip_str(text.as_ref()).to_string())
    }
}

/// Prints text as it is, and a line end.
pub fn print_raw(text: &str) -> Result<()> {
    io::stdout().write_all(format!("{text}\n").as_bytes()).map_err(Problem::Output)
}

pub fn has_colour() -> bool {
    static HAS_COLOUR: std::sync::LazyLock<bool> =
        std::sync::LazyLock::new(|| AutoStream::choice(&io::stdout()) != ColorChoice::Never);
    *HAS_COLOUR
}

pub fn width() -> usize {
    let size = terminal_size::terminal_size_of(io::stdout());
    size.map_or(DEFAULT_WIDTH, |(width, _)| width.0.into())
}
