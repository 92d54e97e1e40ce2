//! Random models, and the check that a rule leads from truth to truth in them.

use pgcl_kernel::{Op, Term, Thm};
use pgcl_tests::semantics::{Known, Model, Unknown};

use crate::generate::Generator;
use crate::support::{apply, term};

const FUEL: u32 = 200_000;
const TRIALS_PER_MODEL: usize = 5;

/// Which variables an instance may use.
#[derive(Clone, Copy)]
pub enum States {
    /// Two truth values, so that the interpreter sees every state.
    Finite,
    /// In every other instance, numbers too.
    Mixed,
}

pub fn model_of(variables: &str) -> Model {
    let symbol = |name: char| term(&name.to_string()).symbol().unwrap().clone();
    Model::new(variables.chars().map(symbol).collect(), FUEL)
}

/// A model with a random value for each param, and a generator of terms for it.
fn setting(seed: u64, states: States) -> Option<(Generator, Model)> {
    let variables = if matches!(states, States::Mixed) && seed % 2 == 1 { "bgxyir" } else { "bg" };
    let mut generator =
        Generator { random: fastrand::Rng::with_seed(seed), names: variables.into() };
    let mut model = model_of(variables);
    let state = model.states()[0].clone();
    for (param, hole) in
        [("n", "?I"), ("c", "?F"), ("p", "?G"), ("P", "?N"), ("Q", "?U"), ("A", "?A"), ("m", "?M")]
    {
        let value = well_formed(&generator.instance(hole))?;
        model = model.given(&term(param), &value, &state).ok()?;
    }
    generator.names += "ncpPQAm";
    Some((generator, model))
}

pub fn well_formed(text: &str) -> Option<Term> {
    Some(term(text)).filter(|term| !matches!(term.op(), Op::Invalid(_)))
}

/// Runs `trial` on random settings until it has reached `wanted` verdicts.
#[track_caller]
pub fn conclusive(
    wanted: u64,
    states: States,
    mut trial: impl FnMut(&mut Generator, &Model) -> bool,
) {
    let scale = std::env::var("PGCL_SOUNDNESS_SCALE").map_or(1, |scale| scale.parse().unwrap());
    let wanted = wanted * scale;
    let mut reached = 0;
    for (mut generator, model) in (0..wanted * 40).filter_map(|seed| setting(seed, states)) {
        for _ in 0..TRIALS_PER_MODEL {
            model.refuel(FUEL);
            reached += u64::from(trial(&mut generator, &model));
        }
        if reached >= wanted {
            return;
        }
    }
    panic!("only {reached} of {wanted} instances were conclusive");
}

/// Whether a condition holds in all of the model's states, which may be a sample.
pub fn holds(model: &Model, condition: &Term) -> Known<bool> {
    let verdicts: Vec<_> =
        model.states().iter().map(|state| model.truth(condition, state)).collect();
    if verdicts.contains(&Ok(false)) {
        Ok(false)
    } else {
        verdicts.into_iter().try_fold(true, |_, v| v)
    }
}

/// Panics if the theorem is false in the model, and says whether it is known to be true.
#[track_caller]
pub fn confirm(model: &Model, thm: &Thm, origin: &str) -> bool {
    if !thm.hypotheses().iter().all(|hypothesis| model.always(hypothesis) == Ok(true)) {
        return false;
    }
    let verdict = holds(model, thm.conclusion());
    assert!(verdict != Ok(false), "false theorem from {origin}:\n{:.40?}", thm.conclusion());
    verdict != Err(Unknown)
}

/// A rule with templates for its premises and, after `//`, its arguments, each between semicolons.
///
/// If the rule generalises a param, the premises have to hold whatever that is.
pub fn check(rule: &str, general: Option<&str>, states: States, wanted: u64, template: &str) {
    conclusive(wanted, states, |generator, model| {
        let text = generator.instance(template);
        let (premises, arguments) = text.split_once("//").unwrap_or((&text, ""));
        let parts = |text: &str| -> Vec<Term> {
            text.split(';').filter(|part| !part.trim().is_empty()).map(term).collect()
        };
        let (claims, arguments) = (parts(premises), parts(arguments));
        let premises: Result<Vec<Thm>, _> = claims.iter().map(pgcl_kernel::rules::sorry).collect();
        let Ok(thm) = premises.and_then(|premises| apply(rule, &premises, &arguments)) else {
            return false;
        };
        let models = general.map_or(vec![model.clone()], |param| model.each(&term(param)));
        let is_true = |claim: &Term| {
            let varies = general.is_some_and(|param| claim.mentions(&term(param)));
            let models = if varies { &models[..] } else { &models[..1] };
            models.iter().all(|model| model.always(claim) == Ok(true))
        };
        claims.iter().rev().all(is_true) && models.iter().all(|model| confirm(model, &thm, &text))
    });
}
