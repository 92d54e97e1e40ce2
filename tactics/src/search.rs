//! What `auto` asks of a way to settle claims about loops.

use pgcl_kernel::{Term, Thm};

use crate::{Context, Message, Result};

/// A resumable search for a proof or a counterexample of one goal.
pub(crate) trait Search {
    /// Works until there is a finding. When the turn's steps run out it returns that error, keeps
    /// what it has learnt, and is called again with a longer turn.
    fn resume(&mut self, context: &Context) -> Result<Finding>;

    /// How long its next turn is to be.
    fn share(&self) -> Share {
        Share::Even
    }

    /// How far it got, for the message after a timeout.
    fn progress(&self) -> Option<Message> {
        None
    }
}

/// The length of a search's turns, in eighths of an even share.
#[derive(Clone, Copy)]
pub(crate) enum Share {
    /// It succeeds early or hardly ever.
    Slight = 1,
    /// Its steps are dear.
    Half = 4,
    Even = 8,
    /// Its steps are cheap.
    Double = 16,
    /// It has seen a sign that the others cannot succeed.
    Most = 128,
}

impl Share {
    pub fn of(self, even: u64) -> u64 {
        (even / Self::Even as u64).saturating_mul(self as u64)
    }
}

/// How a [`Search`] ends.
pub(crate) enum Finding {
    /// The goal, with the method that a user could write to prove it.
    Proved { theorem: Thm, method: Message },
    /// Values for variables and params at which the goal is false, with theorems about its `wp`
    /// terms from which `simp` can show that. Symbols left out count as 0 or false.
    False { values: Vec<(Term, Term)>, facts: Vec<Thm> },
    /// The search does not apply or has nothing left to try, with what the user should know.
    Exhausted(Option<Message>),
}
