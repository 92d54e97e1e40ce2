//! Writing traces by hand, and replaying them.

use std::io::Cursor;
use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::time::Duration;

use pgcl_kernel::{Store, Thm};
use pgcl_theories::trace::{self, Error, Lemma, Limits, Outcome, Replay};
use pgcl_theories::{Checker, Event, Options};
use serde_json::{Value, json};

pub fn replay(text: impl Into<Vec<u8>>) -> Result<Replay, Error> {
    trace::replay(Cursor::new(text.into()), Limits::default())
}

/// The message with which a trace is refused.
#[track_caller]
pub fn refusal(text: impl Into<Vec<u8>>) -> String {
    replay(text).expect_err("the trace replays").to_string()
}

pub fn encode(lemmas: &[Lemma]) -> String {
    String::from_utf8(trace::encode(lemmas).unwrap()).unwrap()
}

pub fn lemma(name: &str, theorem: &Thm) -> Lemma {
    Lemma::new("Test.pthy", name, Outcome::Theorem(theorem.clone()))
}

/// `1 = 1`, turned round `length` times.
pub fn chain(store: &Store, length: usize) -> Thm {
    let start = pgcl_kernel::rules::reflexivity(&store.number(1)).unwrap();
    (0..length).fold(start, |theorem, _| pgcl_kernel::rules::symmetry(&theorem).unwrap())
}

/// A trace written line by line, with no kernel to stop it. It supplies numbers and the end marker.
#[derive(Default)]
pub struct Draft {
    lines: String,
    terms: usize,
    steps: usize,
    lemmas: usize,
}

impl Draft {
    fn line(&mut self, kind: &str, first: impl Into<Value>, rest: &Value) {
        self.lines += &format!("{{\"{kind}\":{},{}\n", first.into(), &rest.to_string()[1..]);
    }

    pub fn term_with(&mut self, keys: Value) -> usize {
        self.terms += 1;
        self.line("term", self.terms, &keys);
        self.terms
    }

    pub fn term(&mut self, op: &str, args: &[usize]) -> usize {
        self.term_with(json!({"op": op, "args": args}))
    }

    pub fn number(&mut self, value: impl Into<Value>) -> usize {
        self.term_with(json!({"op": "number", "value": value.into()}))
    }

    pub fn symbol(&mut self, op: &str, name: &str, ty: &str) -> usize {
        self.term_with(json!({"op": op, "name": name, "type": ty}))
    }

    /// A call of the definition `name := body`.
    pub fn defined(&mut self, name: &str, body: usize) -> usize {
        let definition = self.term_with(json!({"op": "define", "name": name, "args": [body]}));
        self.term("call", &[definition])
    }

    pub fn step_with(&mut self, keys: Value) -> usize {
        self.steps += 1;
        self.line("step", self.steps, &keys);
        self.steps
    }

    pub fn step(
        &mut self,
        rule: &str,
        premises: &[usize],
        arguments: &[usize],
        to: usize,
    ) -> usize {
        self.step_with(
            json!({"rule": rule, "premises": premises, "arguments": arguments, "conclusion": to}),
        )
    }

    /// The step that proves `term = term`.
    pub fn reflexivity(&mut self, term: usize) -> usize {
        let equation = self.term("eq", &[term, term]);
        self.step("reflexivity", &[], &[term], equation)
    }

    pub fn lemma_with(&mut self, name: &str, keys: Value) {
        self.lemmas += 1;
        self.line("lemma", name, &keys);
    }

    /// The trace, with `step` as its last lemma.
    pub fn claim(mut self, status: &str, step: usize) -> String {
        self.lemma_with("claim", json!({"file": "Hand.pthy", "status": status, "theorem": step}));
        self.finish()
    }

    pub fn finish(self) -> String {
        let end = json!({"end": {"terms": self.terms, "steps": self.steps, "lemmas": self.lemmas}});
        format!("{{\"format\":\"pgcl-trace\",\"version\":1}}\n{}{end}\n", self.lines)
    }
}

/// A path within the checkout.
pub fn in_checkout(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name(path)
}

/// The lemmas of a file or folder of the checkout, with their proofs.
pub fn recorded(path: &str, jobs: usize) -> Vec<Lemma> {
    let mut options = Options::default();
    (options.record, options.jobs) = (true, NonZeroUsize::new(jobs));
    options.timeout = Duration::from_secs(600);
    let mut lemmas = Vec::new();
    Checker::new(options).check(&[in_checkout(path)], |event| {
        match event {
            Event::Lemma(report) => lemmas.push(report.to_traced()),
            Event::Error(error) => panic!("{}", error.render(false)),
            _ => {}
        }
        ControlFlow::Continue(())
    });
    lemmas
}
