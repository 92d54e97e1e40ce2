use crate::support::{Attempt, attempt};

#[test]
fn wp_strengthen_post() {
    let premises = ["(<= P (wp A Q))", "(<= Q R)", "(healthy A)", "(sound Q)", "(sound R)"];
    let step = attempt("wp_strengthen_post", &premises, &[]);
    step.gives("(<= P (wp A R))");
    step.premise(0, "(<= P (wlp A Q))").needs("P <= wp(a, Q)");
    step.premise(0, "(<= (wp A Q) P)").needs("P <= wp(a, Q)");
    step.premise(1, "(<= R Q)").needs("Q <= R");
    step.premise(2, "(healthy_wlp A)").needs("healthy(wp, a)");
    step.premise(3, "(sound R)").needs("sound(Q)");
    step.premise(4, "(sound Q)").needs("sound(R)");
}

fn with_side_conditions(rule: &'static str, first: &str, second: &str) -> Attempt {
    let premises = [first, second, "(healthy A)", "(healthy B)", "(sound Q)", "(sound R)"];
    let step = attempt(rule, &premises, &[]);
    step.premise(2, "(healthy B)").needs("healthy(wp, a)");
    step.premise(3, "(healthy A)").needs("healthy(wp, b)");
    step.premise(4, "(sound R)").needs("sound(Q)");
    step.premise(5, "(sound Q)").needs("sound(R)");
    step
}

#[test]
fn wp_seq() {
    let step = with_side_conditions("wp_seq", "(<= Q (wp B R))", "(<= P (wp A Q))");
    step.gives("(<= P (wp (seq A B) R))");
    step.premise(0, "(<= Q R)").needs("P <= wp(a, Q)");
    step.premise(1, "(<= P (wp A R))").needs("P <= wp(a, Q)");
}

#[test]
fn valid_seq() {
    let step = with_side_conditions("valid_seq", "(triple P A Q)", "(triple Q B R)");
    step.gives("(triple P (seq A B) R)");
    step.premise(0, "(<= P (wp A Q))").needs("triple(P, a, Q)");
    step.premise(1, "(triple P B R)").needs("triple(Q, b, R)");
}

#[test]
fn wp_scale() {
    let step =
        attempt("wp_scale", &["(<= P (wp A Q))", "(healthy A)", "(sound Q)", "(< 0 c)"], &[]);
    step.gives("(<= (* c P) (wp A (* c Q)))");
    step.premise(0, "(<= P Q)").needs("P <= wp(a, Q)");
    step.premise(1, "(healthy B)").needs("healthy(wp, a)");
    step.premise(2, "(sound P)").needs("sound(Q)");
    step.premise(3, "(<= 0 c)").needs("0 < c");
    step.premise(3, "(< -1 c)").needs("0 < c");
    step.premise(3, "(< 0 (+ x 1))").needs("a finite c that does not read the state");
    step.premise(3, "(< 0 inf)").needs("a finite c that does not read the state");
}

#[test]
fn triples() {
    attempt("wp_valid_i", &["(<= P (wp A Q))"], &[]).gives("(triple P A Q)");
    attempt("wp_valid_i", &["(<= P (wlp A Q))"], &[]).needs("P <= wp(a, Q)");
    attempt("wp_valid_d", &["(triple P A Q)"], &[]).gives("(<= P (wp A Q))");
    attempt("wp_valid_d", &["(hoare p m q)"], &[]).needs("triple(P, a, Q)");
}

#[test]
fn wp_refines() {
    let step = attempt("wp_refines", &["(refined_by A B)", "(sound Q)"], &[]);
    step.gives("(<= (wp A Q) (wp B Q))");
    step.premise(0, "(= A B)").needs("refined_by(a, b)");
    step.premise(1, "(<= 0 Q)").needs("sound(Q)");
}
