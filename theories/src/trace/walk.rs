//! Traversals of proofs and terms that use no stack, as either may be very deep.

use pgcl_kernel::{Step, Term, Thm};

use super::Error;

/// A map from theorems, by [`Thm::identity`]. It is only ever looked up, so its order decides nothing.
pub(super) type ThmMap<V> = hashbrown::HashMap<usize, V>;

/// A map from terms that outlive it, by address. Unlike a `TermMap`, it never touches their memory.
pub(super) type AddressMap<V> = hashbrown::HashMap<usize, V>;

fn address(term: &Term) -> usize {
    std::ptr::from_ref(term.op()).addr()
}

pub(super) fn step_of(theorem: &Thm) -> Result<&Step, Error> {
    theorem.step().ok_or(Error::NotRecorded)
}

/// Computes a value for each theorem in the proof of `root` that has none in `done`, premises first
/// and from left to right. `visit` gets the values of the premises.
pub(super) fn fold_proof<V: Clone>(
    root: &Thm,
    done: &mut ThmMap<V>,
    mut visit: impl FnMut(&Thm, &Step, Vec<V>) -> Result<V, Error>,
) -> Result<V, Error> {
    let (mut pending, mut values) = (vec![(root, false)], Vec::new());
    while let Some((theorem, is_ready)) = pending.pop() {
        let step = step_of(theorem)?;
        if is_ready {
            let value = visit(theorem, step, values.split_off(values.len() - step.premises.len()))?;
            done.insert(theorem.identity(), value.clone());
            values.push(value);
        } else if let Some(value) = done.get(&theorem.identity()) {
            values.push(value.clone());
        } else {
            pending.push((theorem, true));
            pending.extend(step.premises.iter().rev().map(|premise| (premise, false)));
        }
    }
    Ok(values.swap_remove(0))
}

/// As [`fold_proof`], for the subterms of `root`.
pub(super) fn fold_term<V: Clone>(
    root: &Term,
    done: &mut AddressMap<V>,
    mut visit: impl FnMut(&Term, Vec<V>) -> V,
) -> V {
    if let Some(value) = done.get(&address(root)) {
        return value.clone();
    }
    let (mut pending, mut values) = (vec![(root, false)], Vec::new());
    while let Some((term, is_ready)) = pending.pop() {
        if is_ready {
            let value = visit(term, values.split_off(values.len() - term.args().len()));
            done.insert(address(term), value.clone());
            values.push(value);
        } else if let Some(value) = done.get(&address(term)) {
            values.push(value.clone());
        } else {
            pending.push((term, true));
            pending.extend(term.args().iter().rev().map(|arg| (arg, false)));
        }
    }
    values.swap_remove(0)
}
