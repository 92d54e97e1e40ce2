//! Bounds on loops with infinitely many states: k-induction, the synthesis of invariants, and refutation.
//!
//! All that is computed here on concrete states, exactly or in floating point, only guides the
//! search. Each finding goes through the kernel.

mod affine;
mod attempt;
mod case;
mod cell;
mod certify;
mod chain;
mod claim;
mod cone;
mod counters;
mod estimate;
mod guesses;
mod k_induction;
mod outcome;
mod probe;
mod range;
mod reach;
mod readable;
mod refutation;
mod row;
mod samples;
mod seeds;
mod shapes;
mod space;
mod synthesis;
mod synthesizer;
mod system;
mod target;
mod template;
mod witness;

use std::cell::OnceCell;
use std::rc::Rc;

use pgcl_kernel::{Term, Thm};

use crate::error::attempt;
use crate::search::{Finding, Search};
use crate::{Context, Error, Result};
pub(crate) use k_induction::k_induction;
use system::System;

/// The searches for a goal about `while` loops, in the order of their turns.
pub(crate) fn searches(goal: &Term) -> [Box<dyn Search>; 3] {
    let shared = Shared::new(goal);
    [
        Box::new(k_induction::KInduction::new(goal, None)),
        Box::new(synthesis::Synthesis::new(shared.clone())),
        Box::new(refutation::Refutation::new(shared)),
    ]
}

/// Proves a goal by invariants that are still to be found.
pub(crate) fn by_synthesis(goal: &Term, context: &Context) -> Result<Thm> {
    match synthesis::Synthesis::new(Shared::new(goal)).resume(context)? {
        Finding::Proved { theorem, .. } => Ok(theorem),
        _ => Err(Error::failed("there is no invariant in sight for {}", [goal])),
    }
}

/// What synthesis and refutation both start from.
struct Shared {
    goal: Term,
    system: OnceCell<Option<Rc<System>>>,
}

impl Shared {
    fn new(goal: &Term) -> Rc<Self> {
        Rc::new(Self { goal: goal.clone(), system: OnceCell::new() })
    }

    /// The goal's system, unless its loops cannot be run.
    fn system(&self, context: &Context) -> Result<Option<Rc<System>>> {
        if let Some(system) = self.system.get() {
            return Ok(system.clone());
        }
        let system = attempt(System::new(&self.goal, context))?.filter(System::is_runnable);
        Ok(self.system.get_or_init(|| system.map(Rc::new)).clone())
    }
}
