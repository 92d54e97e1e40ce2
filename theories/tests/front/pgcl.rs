use super::*;
use crate::syntax::pgcl::translate;
use crate::{PgclOptions, pgcl_to_theory};

const WALK: &str = r#"// ARGS: --post "x - 1" --pre "[not b & x < top] * \\infty + 3" --k 4
nat x [0, top]; bool b
nat then;
const top := half * 2;  # uses a later one
const half := 5;
while (x < top || b) {
    if (x = 0) { b := false } { then := unif(1, 2) }
    x := x - 1 + then - 1 - 2
    { skip } [0.25] { then := 0 : 1/2 + 1 : 1/3 + x + 1 : 1/6 }
    tick(2);
}"#;

fn theory_text(text: &str, options: &PgclOptions) -> Result<String> {
    pgcl_to_theory(&Source::new("dir/2 walk.imp.pgcl", text), options)
}

fn calculus(name: &str) -> PgclOptions {
    PgclOptions { calculus: Some(name.into()), ..PgclOptions::default() }
}

#[test]
fn a_file_prints_as_a_theory() {
    insta::assert_snapshot!(theory_text(WALK, &PgclOptions::default()).unwrap());
}

#[test]
fn the_printed_theory_states_the_same_claim() {
    for options in [calculus("wp"), calculus("ert")] {
        let file = Source::new("walk.pgcl", WALK);
        let (store, translation) = (Store::new(), translate(&file, &options).unwrap());
        let direct =
            run(&mut Scope::new(&store, "walk"), &translation.source, &translation.commands);
        let printed =
            read(&mut Scope::new(&store, "walk"), &pgcl_to_theory(&file, &options).unwrap());
        assert_eq!(direct.unwrap(), printed.unwrap());
    }
}

#[test]
fn the_calculus_shapes_the_claim() {
    let file = "// ARGS: --post [x=1] --pre=0.5\nnat x; tick(1); x := 1";
    let text = |options| theory_text(file, &options).unwrap();
    assert!(
        text(calculus("wp"))
            .contains("{ x := 1 }\n\nlemma _2_walk_imp:\n  wp(main, [x = 1]) <= 1/2")
    );
    assert!(text(calculus("ert")).contains("{ tick(1); x := 1 }"));
    assert!(text(calculus("wlp")).contains("1/2 <= 1 - wp(main, 1 - [x = 1])"));
    assert!(text(PgclOptions { pre: Some("x".into()), ..calculus("wp") }).contains("]) <= x\n"));
}

#[test]
fn errors_point_at_their_place() {
    let header = "// ARGS: --post x --pre 1\n";
    let files = [
        "nat x; skip".to_owned(),
        "// ARGS: --post \"x + y\" --pre 1\nnat x; skip".to_owned(),
        "// ARGS: --post x --pre 1 --calculus uwlp\nnat x; skip".to_owned(),
        "// ARGS: --post x --pre 1 --encoding encode-past\nnat x; skip".to_owned(),
        format!("{header}nat x; x := 1 : 1/2 + 2 : 1/3"),
        format!("{header}nat x; const c := d; const d := c; skip"),
        format!("{header}nat x; while (not x < 1) {{ skip }}"),
        format!("{header}nat x; {{skip}} [1.5] {{skip}}"),
    ];
    let mut errors: Vec<_> =
        files.iter().map(|it| theory_text(it, &PgclOptions::default())).collect();
    let given = PgclOptions { pre: Some("1 + + 2".into()), ..PgclOptions::default() };
    errors.push(theory_text(&format!("{header}nat x; skip"), &given));
    let errors: Vec<_> = errors.into_iter().map(|it| it.unwrap_err().to_string()).collect();
    insta::assert_snapshot!(errors.join("\n\n"));
}

#[test]
fn a_declared_range_is_context_and_cannot_be_empty() {
    let text = |program: &str| {
        theory_text(&format!("// ARGS: --post x --pre 1\n{program}"), &PgclOptions::default())
    };
    let theory = text("nat x; nat y [1,3]; {x := 1} [1/y] {x := 0}").unwrap();
    assert!(theory.contains("if 1 <= y and y <= 3 {"), "{theory}");
    read(&mut Scope::new(&Store::new(), "T"), &theory).unwrap();
    let error = text("nat x; nat y [0,3]; {x := 1} [1/y] {x := 0}").unwrap_err();
    assert!(error.message().contains("divisor is 0 when y = 0"), "{error}");
    let error = text("nat y [0,1];\nnat x [5,3];\nnat z [0,1]; x := 1").unwrap_err();
    assert_eq!((error.message(), error.position().unwrap().0), ("this range is empty", 3));
}

#[test]
fn the_post_of_a_wlp_is_at_most_one() {
    let error =
        theory_text("// ARGS: --post 2 --pre 2\nnat x; skip", &calculus("wlp")).unwrap_err();
    assert_eq!(error.message(), "the post-expectation of a wlp exceeds 1: it is 2");
}
