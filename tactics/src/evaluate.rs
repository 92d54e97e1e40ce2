//! The proved value of an expression.

use pgcl_kernel::{Op, Term, Thm, rules};

use crate::terms::{self, sides};
use crate::{Context, Result, finite, normalize};

/// `term = value`, where the term has these values for some of its variables and params.
///
/// The value is a constant, or else the normal form of an expectation that depends on the rest.
pub fn evaluate(term: &Term, values: &[(Term, Term)], context: &Context) -> Result<Thm> {
    let context = &context.unfolding();
    let (state, params): (Vec<_>, Vec<_>) =
        values.iter().cloned().partition(|(symbol, _)| matches!(symbol.op(), Op::Var(_)));
    let term = term
        .instantiate(&params.into_iter().collect())
        .after(&terms::assignment(&context.store, state));
    let tabulated = finite::with_values(&term, context)?;
    let (normal, _) = normalize::race(sides(tabulated.conclusion()).1, &[], context)?;
    as_constant(&rules::rewrite(&tabulated, &[normal])?, context)
}

/// The equation with a constant on the right, if its right side has only one value.
fn as_constant(equation: &Thm, context: &Context) -> Result<Thm> {
    let value = sides(equation.conclusion()).1;
    if value.args().is_empty() || !terms::atoms([value]).is_empty() {
        return Ok(equation.clone());
    }
    let Some(model) = crate::simp::example(&[], context)? else { return Ok(equation.clone()) };
    let claim = value.equals(&crate::states::value_in(&model, value));
    let proof = context
        .budget
        .turn(1_000_000, || crate::error::attempt(crate::simp::prove(&claim, &[], context)))?;
    Ok(match proof.flatten() {
        Some(constant) => rules::rewrite(equation, &[constant])?,
        None => equation.clone(),
    })
}
