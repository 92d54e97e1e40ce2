//! The interpreter on values that are known by other means.

use pgcl_tests::semantics::Unknown;

use crate::harness::model_of;
use crate::support::term;

#[test]
fn known_values() {
    for (subject, value) in [
        ("(wp (while b (coin 1/2 (:= b false) (coin 1/2 skip abort))) 1)", "(if b 2/3 1)"),
        ("(wp (while b (seq (tick 1) (coin 1/3 (:= b false) skip))) 0)", "(* 3 [b])"),
        ("(wp (while b (demon skip (:= b false))) 1)", "[(not b)]"),
        ("(wlp (while b skip) (* 2 [g]))", "(if b 2 (* 2 [g]))"),
        (
            "(wp (mu X (if b (seq (:= b false) (seq X (:= g (not g)))) skip)) [g])",
            "[(= b (not g))]",
        ),
        ("(wp (exec (select (set))) (* 3 [b]))", "3"),
        ("(wp (choose d (set [b]) (seq (:= b false) (tick d))) 0)", "[b]"),
    ] {
        let claim = term(subject).equals(&term(value));
        assert_eq!(model_of("bg").always(&claim), Ok(true), "{subject}");
    }
}

#[test]
fn a_sample_of_states_can_only_refute() {
    assert_eq!(model_of("x").always(&term("(< x 1000)")), Err(Unknown));
    assert_eq!(model_of("x").always(&term("(< x 1)")), Ok(false));
}
