//! Every clause that the certificate checker accepts is true.

use pgcl_kernel::{Certificate, Lemma, Literal, Op, Rational, Summand, rules};
use pgcl_tests::semantics::Model;

use crate::generate::Generator;
use crate::harness::States::Mixed;
use crate::harness::{conclusive, holds, well_formed};
use crate::support::{given, store, term};

/// The atoms between semicolons, each with a random truth value.
fn literals(generator: &mut Generator, template: &str) -> Option<Vec<Literal>> {
    let text = generator.instance(template);
    let literal = |text| Some(Literal { atom: well_formed(text)?, holds: generator.random.bool() });
    text.split(';').map(literal).collect()
}

/// Clauses 0 and 1 contradict each other, so the certificate stands or falls with the lemmas.
fn is_accepted(mut lemmas: Vec<Lemma>) -> bool {
    lemmas.push(Lemma::Resolution { clause: vec![], hints: vec![0, 1] });
    rules::arith(&[given("q")], &term("q"), Certificate { lemmas }).is_ok()
}

#[track_caller]
fn confirm(model: &Model, clause: &[Literal]) -> bool {
    let condition = |l: &Literal| if l.holds { l.atom.clone() } else { l.atom.not() };
    let verdict = holds(model, &store().join(Op::Or, clause.iter().map(condition)));
    assert_ne!(verdict, Ok(false), "{clause:.40?}");
    verdict.is_ok()
}

#[test]
fn connectives() {
    for first in [
        "(not ?C1)",
        "(and ?C1 ?C2)",
        "(or ?C1 ?C2 ?C3)",
        "(=> ?C1 ?C2)",
        "(= ?C1 ?C2)",
        "(if ?C1 ?C2 ?C3)",
    ] {
        conclusive(40, Mixed, |generator, model| {
            let Some(mut clause) = literals(generator, &format!("{first}; ?C1; ?C2; ?C3")) else {
                return false;
            };
            clause.truncate(generator.random.usize(2..=4));
            is_accepted(vec![Lemma::Connective(clause.clone())]) && confirm(model, &clause)
        });
    }
}

#[test]
fn conflicts() {
    for (template, has_multiplier) in [
        ("(?R1 (* 2 ?I) ?K1); (?R2 ?K2 (* 3 ?I))", false),
        ("(?R1 ?N ?K1); (?R2 ?K2 ?N)", false),
        ("(?R1 (* ?F1 ?F2) 0); (?R2 0 ?F1); (?R3 0 ?F2)", false),
        ("(?R1 (* ?F1 c c) ?K); (?R2 0 ?F1)", true),
        ("(?R1 (* ?F1 c) ?K); (= 0 ?F1)", true),
    ] {
        conclusive(60, Mixed, |generator, model| {
            let Some(all) = literals(generator, template) else { return false };
            let mut factor = || Rational::from(if generator.random.u8(..4) == 0 { -1 } else { 1 });
            let multiplier = has_multiplier.then(|| term("c"));
            let summands = vec![
                Summand { factor: factor(), literals: all[..1].to_vec(), multiplier: None },
                Summand { factor: factor(), literals: all[1..].to_vec(), multiplier },
            ];
            let negated =
                all.into_iter().map(|literal| Literal { holds: !literal.holds, ..literal });
            is_accepted(vec![Lemma::Conflict(summands)])
                && confirm(model, &negated.collect::<Vec<_>>())
        });
    }
}

#[test]
fn resolution() {
    let literal =
        |text: &str| Literal { atom: term(&text.replace('~', "")), holds: !text.contains('~') };
    let tautologies =
        ["~(and b g),b", "~(and b g),g", "(and b g),~b,~g", "(or b g),~b", "~(or b g),b,g"];
    conclusive(100, Mixed, |generator, model| {
        let mut clause = literals(generator, "(and b g); (or b g); b; g").unwrap();
        clause.retain(|_| generator.random.bool());
        let hints = (0..4).map(|_| generator.random.usize(2..7)).collect();
        let given =
            tautologies.map(|text| Lemma::Connective(text.split(',').map(literal).collect()));
        let derived = Lemma::Resolution { clause: clause.clone(), hints };
        is_accepted(given.into_iter().chain([derived]).collect()) && confirm(model, &clause)
    });
}
