//! Proof traces: writing, replay and trees.

mod errors;
mod files;
mod forgery;
mod names;
mod support;
mod writing;
