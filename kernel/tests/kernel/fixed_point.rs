use crate::support::attempt;

#[track_caller]
fn unfolds(left: &str, right: &str, name: &str) {
    let claim = format!("(= @ {right})").replace('@', left);
    let thm = attempt("fixed_point_unfold", &[], &[left]).gives(&claim);
    assert_eq!(thm.step().unwrap().rule, name);
}

#[test]
fn unfolding_caps_only_wlp() {
    unfolds("(wp (while b A) i)", "(if b (wp A @) (max 0 i))", "lfp_in_unfold");
    unfolds("(wlp (while b A) R)", "(min (bound_of R) (if b (wlp A @) R))", "gfp_in_unfold");
    unfolds("(wp (mu X (seq X A)) R)", "(wp (seq (mu X (seq X A)) A) R)", "lfp_trans_unfold");
    unfolds("(wlp (mu X X) R)", "(min (bound_of R) @)", "gfp_trans_unfold");
    unfolds("(wp (mu X (mu X X)) R)", "(wp (mu X X) R)", "lfp_trans_unfold");
    attempt("fixed_point_unfold", &[], &["(wp (if b A B) R)"]).needs("a while loop");
    attempt("fixed_point_unfold", &[], &["R"]).needs("wp(a, R) or wlp(a, R)");
}

#[test]
fn lfp_in_induct() {
    let step = attempt("lfp_in_induct", &["(<= (if b (wp A P) R) P)"], &["(wp (while b A) R)"]);
    step.gives("(<= (wp (while b A) R) P)");
    step.premise(0, "(<= P (if b (wp A P) R))").needs("Φ(I) <= I");
    step.premise(0, "(<= (if b (wp A P) Q) P)").needs("Φ(I) <= I");
    let liberal = step.premise(0, "(<= (if b (wlp A P) R) P)").argument(0, "(wlp (while b A) R)");
    liberal.needs("wp of a loop");
    step.argument(0, "(wp A R)").needs("a while loop");
}

#[test]
fn gfp_in_induct() {
    let premises = ["(<= P (if b (wlp A P) R))", "(<= P (bound_of R))"];
    let step = attempt("gfp_in_induct", &premises, &["(wlp (while b A) R)"]);
    step.gives("(<= P (wlp (while b A) R))");
    step.premise(0, "(<= (if b (wlp A P) R) P)").needs("I <= Φ(I)");
    step.premise(1, "(<= P (bound_of P))").needs("I <= bound_of(R)");
    let strict = step.premise(0, "(<= P (if b (wp A P) R))").argument(0, "(wp (while b A) R)");
    strict.needs("wlp of a loop");
}

#[test]
fn lfp_trans_induct() {
    let needs = "wp(a with t for X, Q) <= wp(t, Q)";
    let step =
        attempt("lfp_trans_induct", &["(<= (wp (seq A B) Q) (wp B Q))"], &["(mu X (seq A X))"]);
    step.gives("(<= (wp (mu X (seq A X)) Q) (wp B Q))");
    step.premise(0, "(<= (wp B Q) (wp (seq A B) Q))").needs(needs);
    step.premise(0, "(<= (wlp (seq A B) Q) (wlp B Q))").needs(needs);
    step.premise(0, "(<= (wp (seq A B) 1) (wp B 1))").needs("a fresh param");
    step.premise(0, "(<= (wp (seq A B) n) (wp B n))").needs("a fresh param");
    step.premise(0, "(sound Q) |- (<= (wp (seq A B) Q) (wp B Q))").needs("a fresh param");
    step.premise(0, "(<= (wp (seq A (tick Q)) Q) (wp (tick Q) Q))").needs("a fresh param");
    let ticking = step.premise(0, "(<= (wp (seq (tick Q) B) Q) (wp B Q))");
    ticking.argument(0, "(mu X (seq (tick Q) X))").needs("a fresh param");
    step.argument(0, "(seq A B)").needs("mu X {a}");
}

#[test]
fn gfp_trans_induct() {
    let needs = "wlp(t, Q) <= min(bound_of(Q), wlp(a with t for X, Q))";
    let premise = "(<= (wlp B Q) (min (bound_of Q) (wlp (seq A B) Q)))";
    let step = attempt("gfp_trans_induct", &[premise], &["(mu X (seq A X))"]);
    step.gives("(<= (wlp B Q) (wlp (mu X (seq A X)) Q))");
    step.premise(0, "(<= (wlp B Q) (wlp (seq A B) Q))").needs(needs);
    step.premise(0, &premise.replace("wlp", "wp")).needs(needs);
    step.premise(0, &premise.replace('Q', "1")).needs("a fresh param");
    step.premise(0, &format!("(sound Q) |- {premise}")).needs("a fresh param");
    step.premise(0, &premise.replace('B', "(tick Q)")).needs("a fresh param");
    let ticking = step.premise(0, &premise.replace('A', "(tick Q)"));
    ticking.argument(0, "(mu X (seq (tick Q) X))").needs("a fresh param");
    step.argument(0, "(seq A B)").needs("mu X {a}");
}
