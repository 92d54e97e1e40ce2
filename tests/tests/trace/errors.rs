//! What a damaged trace is told, and the limits.

use std::io::{self, Cursor, Read};
use std::sync::mpsc;
use std::time::Duration;

use pgcl_kernel::{MAX_DEPTH, Store};
use pgcl_theories::trace::{self, Error, Limits};

use crate::support::{Draft, chain, encode, lemma, refusal, replay};

fn intact() -> String {
    encode(&[lemma("one", &chain(&Store::recording(), 2))])
}

#[test]
fn messages_name_the_step_or_the_version() {
    let text = intact();
    let edited = |from: &str, to: &str| {
        assert!(text.contains(from), "no {from} in {text}");
        text.replacen(from, to, 1)
    };
    let without = |start: &str| {
        text.split_inclusive('\n').filter(|line| !line.starts_with(start)).collect::<String>()
    };
    let cases = [
        ("empty", String::new()),
        ("a theory", "theory Monty\n".to_owned()),
        ("newer", edited("\"version\":1", "\"version\":2,\"compressed\":true")),
        ("no end marker", without("{\"end\"")),
        ("cut within a step", text[..text.find("\"premises\":[2]").unwrap()].to_owned()),
        ("a step removed", without("{\"step\":2")),
        ("a lemma removed", without("{\"lemma\"")),
        ("two traces in one file", text.repeat(2)),
        ("another rule", edited("symmetry", "always")),
        ("an unknown rule", edited("symmetry", "magic")),
        ("a refused step", edited("symmetry", "wp_validI")),
        ("a premise too many", edited("\"premises\":[1]", "\"premises\":[1,1]")),
        ("a missing term", edited("\"arguments\":[1]", "\"arguments\":[9]")),
        ("an unknown key", edited("\"premises\"", "\"premisses\"")),
        ("broken JSON", edited("\"premises\":[1]", "\"premises\":[1")),
        ("a stray line", edited("{\"step\":2", "hello\n{\"step\":2")),
        ("an unknown operator", edited("\"eq\"", "\"approx\"")),
        ("an ill-sorted term", edited("\"eq\"", "\"and\"")),
        ("a float", edited("\"value\":1", "\"value\":0.5")),
        ("a zero denominator", edited("\"value\":1", "\"value\":\"1/0\"")),
        ("another status", edited("proved", "refuted")),
    ];
    let lines = cases.map(|(case, text)| format!("{case}\n  {}\n", refusal(text)));
    insta::assert_snapshot!(lines.concat());
}

#[test]
fn a_trace_cut_at_any_byte_is_noticed() {
    let text = intact();
    for length in "{\"format".len()..text.trim_end().len() {
        let result = replay(&text[..length]);
        assert!(matches!(result, Err(Error::Cut { .. })), "at {length}: {result:?}");
    }
}

#[test]
fn an_editor_may_change_the_line_ends() {
    let saved = format!("\u{feff}{}\r\n", intact().replace('\n', "\r\n").replace(',', ", "));
    assert_eq!(replay(saved).unwrap().to_string(), replay(intact()).unwrap().to_string());
}

#[test]
fn endless_input_that_is_no_trace_is_refused() {
    assert!(matches!(trace::replay(io::repeat(0), Limits::default()), Err(Error::NotATrace)));
}

#[test]
fn deep_json_is_refused() {
    let nested = intact().replacen("\"value\":1", &format!("\"value\":{}", "[".repeat(200_000)), 1);
    assert!(refusal(nested).starts_with("line 2, term 1 (before step 1): invalid type: sequence"));
}

#[test]
fn a_term_beyond_the_depth_limit_is_refused() {
    let mut draft = Draft::default();
    let truth = draft.term("true", &[]);
    (0..=MAX_DEPTH).fold(truth, |inner, _| draft.term("not", &[inner]));
    assert!(refusal(draft.finish()).ends_with("a term exceeds the depth limit of 50000"));
}

#[test]
fn a_number_beyond_the_size_limit_is_refused() {
    let mut draft = Draft::default();
    draft.number("9".repeat(1_000_000));
    assert!(refusal(draft.finish()).contains("a number exceeds the limit of 349525 digits"));
}

#[test]
fn sixty_squarings_are_refused() {
    let mut draft = Draft::default();
    let three = draft.number(3);
    let power = (0..60).fold(three, |base, _| draft.term("mul", &[base, base]));
    let start = draft.reflexivity(power);
    draft.step("simplify", &[start], &[], power);
    let message = refusal(draft.finish());
    assert!(message.contains("step 2 (simplify)") && message.contains("limit"), "{message}");
}

/// Input that gives nothing until the sender is dropped.
struct Stalled(mpsc::Receiver<()>);

impl Read for Stalled {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Ok(self.0.recv().map_or(0, |()| 0))
    }
}

#[test]
fn a_line_that_takes_too_long_ends_the_replay() {
    let (_held, receiver) = mpsc::channel();
    let mut limits = Limits::default();
    limits.step_time = Duration::from_millis(500);
    let start = intact().split_inclusive('\n').take(4).collect::<String>();
    let error = trace::replay(Cursor::new(start).chain(Stalled(receiver)), limits).unwrap_err();
    assert!(error.to_string().ends_with("it exceeds the time limit of 0.5 s"), "{error}");
}

#[test]
#[cfg(target_os = "linux")]
fn an_endless_line_meets_the_memory_limit() {
    let mut limits = Limits::default();
    limits.memory = 16 << 20;
    let header = intact().split_inclusive('\n').take(1).collect::<String>();
    let error = trace::replay(Cursor::new(header).chain(io::repeat(b' ')), limits).unwrap_err();
    assert!(error.to_string().ends_with("it exceeds the memory limit of 16 MiB"), "{error}");
}
