//! The `pgcl` command.

fn main() {}
