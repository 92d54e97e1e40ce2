//! From source text to syntax trees.

pub(crate) mod ast;
mod command;
mod expression;
mod lexer;
mod method;
mod parser;
pub(crate) mod pgcl;
mod statement;
pub(crate) mod words;

pub(crate) use lexer::{continues_word, starts_word};
pub(crate) use parser::{Parser, decimal_comma};
