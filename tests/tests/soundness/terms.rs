//! What the kernel says of a term without a rule: its normal form and its shape.

use pgcl_tests::semantics::Number;

use crate::harness::States::Mixed;
use crate::harness::{conclusive, holds, well_formed};

#[test]
fn the_normal_form_has_the_same_value() {
    for template in [
        "?N",
        "?C",
        "(?R (+ ?F1 ?F2) (* ?F3 ?I))",
        "(?R (max 0 ?F) ?K)",
        "(max 0 (+ (max 0 ?N) ?K))",
        "(min ?F (+ ?F ?K) ?K1 (max ?N ?K2))",
        "(% (+ (* ?K1 (% ?F1 ?K)) (* ?K2 ?I) ?K3) ?K)",
        "(let d ?N (at (let k ?I.d ?N.dk) ?V.d))",
    ] {
        conclusive(400, Mixed, |generator, model| {
            let Some(term) = well_formed(&generator.instance(template)) else { return false };
            let normal = term.simplified();
            assert_eq!(normal.sort(), term.sort(), "{term:.40?} became {normal:?}");
            let verdict = holds(model, &term.equals(&normal));
            assert_ne!(verdict, Ok(false), "{term:.40?} became {normal:.40?}");
            verdict.is_ok()
        });
    }
}

#[test]
fn the_shape_tells_the_truth() {
    conclusive(4000, Mixed, |generator, model| {
        let template = generator.random.choice(["?N", "?N", "?F", "(% ?F ?I)"]).unwrap();
        let Some(term) = well_formed(&generator.instance(template)) else { return false };
        let values = model.states().iter().map(|state| model.number(&term, state));
        let Ok(values) = values.collect::<Result<Vec<_>, _>>() else { return false };
        for value in &values {
            let real = if let Number::Real(real) = value { Some(real) } else { None };
            assert!(!term.is_finite() || real.is_some(), "{term:.40?}");
            assert!(
                !term.is_integer() || real.is_some_and(|real| real.is_integer()),
                "{term:.40?}"
            );
            assert!(!term.is_nonnegative() || *value >= Number::ZERO, "{term:.40?}");
            assert!(term.reads_state() || *value == values[0], "{term:.40?}");
        }
        true
    });
}
