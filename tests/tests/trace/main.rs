//! Proof traces: writing, replay and trees.

mod edits;
mod errors;
mod forgery;
mod names;
mod shipped;
mod stored;
mod support;
mod trees;
mod writing;
