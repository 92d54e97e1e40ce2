use crate::support::{Attempt, attempt};

const LOOP: &str = "(while b A)";
const PRESERVED: &str = "(<= (* [b] [(< x 5)]) (wp A [(< x 5)]))";
const ENDS: &str = "(<= [(< x 5)] (wp (while b A) 1))";

fn needs_a_preserved_invariant(step: &Attempt, index: usize) {
    for wrong in [
        "(<= (* [b] [(< x 5)]) (wlp A [(< x 5)]))",
        "(<= (* [b] [(< x 5)]) (wp B [(< x 5)]))",
        "(<= (* [b] [(< x 4)]) (wp A [(< x 5)]))",
        "(<= (* [p] [(< x 5)]) (wp A [(< x 5)]))",
        "(<= (* [b] [(< x 5)]) (wp A (if (< x 5) 1 1)))",
        "(<= (* [b] R) (wp A R))",
    ] {
        step.premise(index, wrong).needs("[G] * [I] <= wp(body, [I])");
    }
}

fn needs_a_constant_chance(step: &Attempt) {
    step.premise(2, "(<= 0 e)").needs("0 < c");
    step.premise(2, "(< 0 (inverse (+ x 1)))").needs("a finite c that does not read the state");
}

#[test]
fn wp_loop() {
    let step = attempt("wp_loop", &["(well_def A)", "(sub_distrib (while b A))", PRESERVED], &[]);
    step.gives(
        "(<= (pconj [(< x 5)] (wp (while b A) 1)) (wp (while b A) (* [(not b)] [(< x 5)])))",
    );
    step.premise(0, "(healthy A)").needs("well_def(body)");
    step.premise(1, "(well_def (while b A))").needs("sub_distrib(loop)");
    step.premise(1, "(sub_distrib A)").needs("a while loop");
    needs_a_preserved_invariant(&step, 2);
}

#[test]
fn zero_one_law() {
    let may_end = "(<= (* e [(< x 5)]) (wp (while b A) 1))";
    let step = attempt("zero_one_law", &["(ordinary A)", PRESERVED, "(< 0 e)", may_end], &[LOOP]);
    step.gives(ENDS);
    step.premise(0, "(well_def A)").needs("ordinary(body)");
    needs_a_preserved_invariant(&step, 1);
    needs_a_constant_chance(&step);
    step.premise(3, &may_end.replace("wp", "wlp")).needs("ε * [I] <= wp(loop, 1)");
    step.premise(2, "(< 0 c)").needs("ε * [I] <= wp(loop, 1)");
    step.argument(0, "A").needs("a while loop");
}

const BOUNDED: &str = "(=> (and b (< x 5)) (and (<= c i) (<= i n)))";
const FALLS: &str = "(=> (and b (< x 5) (= i M)) (<= e (wp A [(or (< i M) (not b))])))";

/// The rule for a variant, with `old` replaced by `new` in all that it is given.
fn variant(old: &str, new: &str) -> Attempt {
    let texts = ["(ordinary A)", PRESERVED, "(< 0 e)", BOUNDED, FALLS, LOOP, "M"];
    let texts = texts.map(|text| text.replace(old, new));
    let texts = texts.each_ref().map(String::as_str);
    attempt("bounded_variant", &texts[..5], &texts[5..])
}

#[test]
fn bounded_variant() {
    let step = variant("M", "M");
    step.gives(ENDS);
    step.premise(0, "(well_def A)").needs("ordinary(body)");
    needs_a_preserved_invariant(&step, 1);
    needs_a_constant_chance(&step);
    for wrong in [
        "(=> (and b (< x 5)) (<= c i))",
        "(=> (and b (< x 5)) (and (<= c i) (<= 0 n)))",
        "(=> (and b false) (and (<= c i) (<= i n)))",
    ] {
        step.premise(3, wrong).needs("G and I ==> lo <= V and V <= hi");
    }
    for wrong in ["(<= i i) (<= i n)", "(<= c i) (<= i i)", "(<= c i) (<= i inf)"] {
        variant("(<= c i) (<= i n)", wrong).needs("bounds that do not read the state");
    }
    variant(" i", " r").needs("an integer variant");
    variant("(< i M)", "(<= i M)").needs("a variant that falls with probability ε");
}

#[test]
fn the_level_of_a_variant_is_a_fresh_integer() {
    for (old, new) in [
        ("M", "n"),
        ("M", "3"),
        (" A", " (tick M)"),
        ("(< x 5)", "(< x M)"),
        (" i", " (+ i M)"),
        (" e", " (inverse M)"),
    ] {
        variant(old, new).needs("a fresh param");
    }
    variant("M", "M").premise(4, &format!("(= M 3) |- {FALLS}")).needs("a fresh param");
}

#[test]
fn sub_invariant() {
    let ends = "(=> (< 0 P) (<= 1 (wp (while b A) 1)))";
    let premises = ["(ordinary A)", "(sound P)", "(<= P (if b (wp A P) R))", ends];
    let step = attempt("sub_invariant", &premises, &["(wp (while b A) R)"]);
    step.gives("(<= P (wp (while b A) R))");
    step.premise(0, "(well_def A)").needs("ordinary(body)");
    step.premise(1, "(<= 0 P)").needs("sound(I)");
    step.premise(1, "(sound R)").needs("I <= Φ(I)");
    step.premise(3, &ends.replace("wp", "wlp")).needs("0 < I ==> 1 <= wp(loop, 1)");
    step.argument(0, "(wlp (while b A) R)").needs("wp of a loop");
}
