//! What `help` says about each command and method.

use crate::outcome::{Problem, Result};
use crate::render::{self, ACCENT, STRONG};

/// Sections start with `= title` and topics with `- word: usage`. Indented lines are the example.
const MANUAL: &str = include_str!("help.txt");

const WELCOME: &str = "\
Type what a theory file would hold. For a first proof:

  var x : nat
  lemma coin: wp({{x := 0} [1/2] {x := 1}}, x) = 1/2
  by auto
";

fn sections() -> impl Iterator<Item = (&'static str, Vec<(&'static str, &'static str)>)> {
    MANUAL.split("\n= ").map(|section| {
        let mut parts = section.trim_start_matches("= ").split("\n- ");
        let title = parts.next().unwrap_or_default().trim();
        (title, parts.filter_map(|topic| topic.split_once(": ")).collect())
    })
}

pub fn topics() -> impl Iterator<Item = &'static str> {
    sections().flat_map(|(_, topics)| topics).map(|(word, _)| word)
}

pub fn nearest_topic(word: &str) -> Option<&'static str> {
    let distance = |topic| strsim::osa_distance(topic, &word.to_lowercase());
    topics().min_by_key(|topic| distance(topic)).filter(|topic| distance(topic) <= word.len() / 3)
}

pub fn about(word: &str) -> Result<String> {
    if word.is_empty() {
        return Ok(overview());
    }
    let topic = sections().flat_map(|(_, topics)| topics).find(|(topic, _)| *topic == word);
    let Some((usage, text)) = topic.and_then(|(_, text)| text.split_once('\n')) else {
        let hint = nearest_topic(word)
            .map_or("`help` lists the topics".to_owned(), |it| format!("did you mean `{it}`?"));
        return Err(Problem::new(format!("there is no help on `{word}`; {hint}")));
    };
    let (description, example) = text.split_once("\n  ").unwrap_or((text, ""));
    let example = example.trim_end();
    Ok(format!(
        "{STRONG}{usage}{STRONG:#}\n{description}\n\nExample:\n  {ACCENT}{example}{ACCENT:#}"
    ))
}

fn overview() -> String {
    const MARGIN: usize = 14;
    const WORDS_PER_LINE: usize = 7;
    let mut text = format!("{WELCOME}\n");
    for (title, topics) in sections() {
        let words: Vec<&str> = topics.iter().map(|(word, _)| *word).collect();
        let lines: Vec<String> = words.chunks(WORDS_PER_LINE).map(|line| line.join(" ")).collect();
        let lines = render::hanging(&lines.join("\n"), MARGIN);
        text += &format!("{STRONG}{title:<MARGIN$}{STRONG:#}{lines}\n");
    }
    text + "\n`help WORD` explains one. Tab completes, and Ctrl-C stops a long step."
}

#[cfg(test)]
mod tests {
    use pgcl_theories::Command;

    use super::*;
    use crate::interactive::entries::OWN_COMMANDS;

    #[test]
    fn every_command_and_method_has_help_with_an_example_of_it() {
        for word in [Command::KEYWORDS, Command::METHODS, OWN_COMMANDS].concat() {
            let text = about(word).unwrap_or_else(|_| panic!("no help on {word}"));
            let (_, example) = text.split_once("Example:").unwrap();
            assert!(example.contains(word), "the example for {word} does not use it");
        }
    }
}
