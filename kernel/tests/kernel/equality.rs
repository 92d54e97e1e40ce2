use crate::support::attempt;

#[test]
fn reflexivity() {
    let step = attempt("reflexivity", &[], &["A"]);
    step.gives("(= A A)");
    step.argument(0, "(set 1)").needs("well-formed terms");
    step.argument(0, "X").needs("terms without free locals");
}

#[test]
fn symmetry() {
    attempt("symmetry", &["(= c e)"], &[]).gives("(= e c)");
    attempt("symmetry", &["(<= c e)"], &[]).needs("a = b");
}

#[test]
fn rewrite() {
    let step = attempt("rewrite", &["(= P (+ P (wp A P)))", "(= P (+ P Q))"], &[]);
    step.gives("(= P (+ (+ P Q) (wp A (+ P Q))))");
    step.premise(0, "(= Q (call (def:g P)))").gives("(= Q (call (def:g P)))");
    step.premise(0, "(<= P Q)").needs("a = b");
    step.premise(1, "(=> b (= P Q))").needs("l = r");
    attempt("rewrite", &["(= 1 (floor c))", "(= c R)"], &[]).needs("well-formed terms");
}

#[test]
fn simplify() {
    attempt("simplify", &["(= (+ 1 1) (+ 1 1))"], &[]).gives("(= (+ 1 1) 2)");
    attempt("simplify", &["(<= c e)"], &[]).needs("a = b");
}

#[test]
fn same_state_compares_every_variable_that_either_side_sets() {
    let step = attempt("same_state", &[], &["(at R (:= x 1))", "(at R (:= y 2))"]);
    step.gives("(=> (and (= 1 x) (= y 2)) (= (at R (:= x 1)) (at R (:= y 2))))");
    step.argument(1, "(at R (:= x y))").gives("(=> (= 1 y) (= (at R (:= x 1)) (at R (:= x y))))");
    step.argument(1, "R").gives("(=> (= 1 x) (= (at R (:= x 1)) R))");
    step.argument(1, "(at Q (:= x 1))").needs("one term in two states");
}

#[test]
fn transitivity() {
    let step = attempt("transitivity", &["(<= P Q)", "(<= Q R)"], &[]);
    step.gives("(<= P R)");
    step.premise(0, "(< P Q)").needs("a <= b");
    step.premise(1, "(= Q R)").needs("b <= c");
    step.premise(1, "(<= P R)").needs("b <= c");
}
