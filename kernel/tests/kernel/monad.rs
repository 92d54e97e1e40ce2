use crate::support::attempt;

#[track_caller]
fn evaluates(left: &str, right: &str) {
    attempt("monad_eval", &[], &[left]).gives(&format!("(= {left} {right})"));
}

#[test]
fn monad_eval_of_each_construct() {
    evaluates("(least k (return x) 0 (+ k y))", "(max 0 (+ x y))");
    evaluates("(least d (modify (:= x 2)) 0 (+ d x))", "(+ 0 2)");
    evaluates("(least d fail 1/2 R)", "1/2");
    evaluates("(least d (bind d m (return d)) 0 d)", "(least d m 0 (least d (return d) 0 d))");
    evaluates("(least d (if b m fail) 0 R)", "(if b (least d m 0 R) (least d fail 0 R))");
    evaluates("(least d (let k x (return k)) 0 R)", "(let k x (least d (return k) 0 R))");
    evaluates("(least d (call (def:g k (return k)) 1) 0 R)", "(least d (return 1) 0 R)");
}

#[test]
fn monad_eval_refusals() {
    attempt("monad_eval", &[], &["(least d m 0 R)"]).needs("a construct of the monad");
    attempt("monad_eval", &[], &["(least d (select (set)) 0 R)"]).needs("a construct of the monad");
    attempt("monad_eval", &[], &["(wp (exec m) R)"]).needs("an infimum over a monad");
}

#[test]
fn wp_exec() {
    let step =
        attempt("wp_exec", &["(hoare p m b)", "(no_fail p m)", "(not (always (not b)))"], &[]);
    step.gives("(<= [p] (wp (exec m) [b]))");
    step.premise(0, "(triple 1 (exec m) 1)").needs("hoare(P, m, Q)");
    step.premise(1, "(no_fail q m)").needs("no_fail(P, m)");
    step.premise(1, "(no_fail p (return 0))").needs("no_fail(P, m)");
    step.premise(2, "(not (always (not p)))").needs("a state that satisfies Q");
}

#[test]
fn wlp_exec() {
    let step = attempt("wlp_exec", &["(hoare p m b)", "(not (always (not b)))"], &[]);
    step.gives("(<= [p] (wlp (exec m) [b]))");
    step.premise(0, "(no_fail p m)").needs("hoare(P, m, Q)");
    step.premise(1, "(not (always (not p)))").needs("a state that satisfies Q");
}
