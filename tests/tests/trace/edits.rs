//! A trace with one edit is refused, or proves only what an independent interpreter finds true.

use pgcl_kernel::{Op, Term, TermSet, Thm};
use pgcl_tests::semantics::Model;
use pgcl_theories::trace::{Error, Status};
use serde_json::{Value, json};

use crate::support::{encode, recorded, replay};

const EDITS: usize = 1_500;
const FUEL: u32 = 200_000;

/// One line of a trace, as its kind, its number, and its other keys.
#[derive(Clone)]
struct Line(&'static str, Value, Value);

fn lines(text: &str) -> Vec<Line> {
    let line = |text: &str| {
        let mut keys: Value = serde_json::from_str(text).unwrap();
        let kind = ["term", "step"].into_iter().find(|kind| keys.get(kind).is_some())?;
        Some(Line(kind, keys.as_object_mut()?.remove(kind)?, keys))
    };
    text.lines().filter_map(line).collect()
}

/// The trace of these lines, with each of the last `claims` steps as a proved lemma.
fn trace(lines: &[Line], claims: usize) -> String {
    let steps = lines.iter().filter(|line| line.0 == "step").count();
    let mut text = json!({"format": "pgcl-trace", "version": 1}).to_string() + "\n";
    for Line(kind, number, keys) in lines {
        text += &format!("{{\"{kind}\":{number},{}\n", &keys.to_string()[1..]);
    }
    for step in steps + 1 - claims..=steps {
        text += &format!(r#"{{"lemma":"a","file":"A","status":"proved","theorem":{step}}}"#);
        text += "\n";
    }
    let end = json!({"terms": lines.len() - steps, "steps": steps, "lemmas": claims});
    text + &json!({ "end": end }).to_string()
}

fn leaves(value: &mut Value) -> Vec<&mut Value> {
    match value {
        Value::Array(items) => items.iter_mut().flat_map(leaves).collect(),
        Value::Object(keys) => keys.values_mut().flat_map(leaves).collect(),
        leaf => vec![leaf],
    }
}

/// Changes one number or name in the line, to one that is near or that another line has.
fn edit(line: &mut Line, all: &[Line], random: &mut fastrand::Rng) {
    let key = if line.0 == "step" { "rule" } else { "op" };
    let names: Vec<_> = all.iter().filter_map(|other| other.2.get(key)).collect();
    let leaf = random.choice(leaves(&mut line.2)).unwrap();
    *leaf = match (leaf.as_i64(), leaf.as_str()) {
        (Some(number), _) if random.bool() => json!(number + random.i64(-3..=3)),
        (Some(number), _) => json!(random.i64(-1..=number.abs() + 1)),
        (_, Some(text)) if text.contains('/') => json!(format!("{}/6", random.u8(0..9))),
        _ => random.choice(names).unwrap().clone(),
    };
}

/// Whether the interpreter finds the hypotheses true and the conclusion false.
fn is_false(theorem: &Thm) -> bool {
    let mut pending: Vec<&Term> =
        theorem.hypotheses().iter().chain([theorem.conclusion()]).collect();
    let (mut seen, mut variables, mut params) = (TermSet::default(), Vec::new(), Vec::new());
    while let Some(term) = pending.pop() {
        match term.op() {
            _ if !seen.insert(term.clone()) => {}
            Op::Var(symbol) => variables.push(symbol.clone()),
            Op::Param(_) => params.push(term),
            _ => pending.extend(term.args()),
        }
    }
    let mut models = vec![Model::new(variables, FUEL)];
    for param in params {
        models = models.iter().flat_map(|model| model.each(param)).collect();
    }
    models.iter().any(|model| {
        theorem.hypotheses().iter().all(|hypothesis| model.always(hypothesis) == Ok(true))
            && model.always(theorem.conclusion()) == Ok(false)
    })
}

/// Edits lines of one kind. The trace ends a few steps later, as otherwise nearly every edit that
/// the kernel accepts would be caught by a later step that no longer fits.
fn edits_are_refused_or_true(kind: &str) {
    let original = lines(&encode(&recorded("tests/tests/trace/Edited.pthy", 1)));
    let steps: Vec<_> = (0..original.len()).filter(|&index| original[index].0 == "step").collect();
    let places: Vec<_> = (0..original.len()).filter(|&index| original[index].0 == kind).collect();
    let mut random = fastrand::Rng::with_seed(2012);
    let (mut refused, mut accepted) = (0, 0);
    for _ in 0..EDITS {
        let place = *random.choice(&places).unwrap();
        let later = steps.iter().filter(|&&step| step >= place).take(random.usize(1..4));
        let later: Vec<usize> = later.copied().collect();
        let mut lines = original[..=*later.last().unwrap()].to_vec();
        edit(&mut lines[place], &original, &mut random);
        if lines[place].2 == original[place].2 {
            continue;
        }
        match replay(trace(&lines, later.len())) {
            Ok(replay) => {
                accepted += 1;
                for lemma in replay.lemmas() {
                    assert_eq!(lemma.status, Status::Proved);
                    assert!(!is_false(lemma.outcome.theorem().unwrap()), "{replay}");
                }
            }
            Err(Error::Refused { line, record, .. }) => {
                refused += 1;
                assert!(line >= place + 2 && record.contains("step"), "line {line}, {record}");
            }
            Err(other) => panic!("{other}"),
        }
    }
    assert!(refused > EDITS / 2 && accepted > 0, "{refused} refused, {accepted} accepted");
}

#[test]
fn an_edited_step_is_refused_or_still_true() {
    edits_are_refused_or_true("step");
}

#[test]
fn an_edited_term_is_refused_or_still_true() {
    edits_are_refused_or_true("term");
}

#[test]
fn the_interpreter_would_notice_a_false_theorem() {
    let lemmas = recorded("tests/tests/trace/Edited.pthy", 1);
    for theorem in lemmas.iter().map(|lemma| lemma.outcome.theorem().unwrap()) {
        assert!(!is_false(theorem), "{theorem:?}");
        let opposite = pgcl_kernel::rules::sorry(&theorem.conclusion().not()).unwrap();
        assert!(is_false(&opposite), "{opposite:?}");
    }
}
