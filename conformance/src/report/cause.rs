//! One reason why cases fail.

use qomn_interp::internal::one_line;
use serde::{Deserialize, Serialize};

use super::{Failure, clip, rule_text, thousands};

const STDERR_LINES: usize = 6;

/// Something wrong with an engine, and the cases that show it.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Cause {
    /// What is wrong, in one sentence.
    pub summary: String,
    /// At most three rules that may be the broken one, the likeliest first.
    pub rules: Vec<String>,
    /// How many cases show it.
    pub cases: usize,
    /// The id of the smallest of them.
    pub example: String,
    /// What experiments on the engine found, and how many of the cases that cite the first rule fail.
    #[serde(default)]
    pub evidence: String,
    /// The differences of the example that belong to this cause.
    #[serde(default)]
    pub problems: Vec<String>,
    /// The lines of the example's source that bear on them, and its inputs.
    #[serde(default)]
    pub call: String,
    /// The start of the response that the example expects.
    #[serde(default)]
    pub expected: String,
    /// The start of what the engine answered, as it wrote it.
    #[serde(default)]
    pub answer: String,
}

impl Cause {
    /// The summary with its count.
    pub(super) fn sentence(&self) -> String {
        let plural = if self.cases == 1 { "" } else { "s" };
        format!("{}: {} case{plural}", one_line(&self.summary), thousands(self.cases))
    }

    /// One line.
    pub(super) fn brief(&self, number: usize) -> String {
        format!("{number}. {} [{}]\n", self.sentence(), self.rules.join(", "))
    }

    pub(super) fn whole(&self, number: usize, failure: Option<&Failure>) -> String {
        let mut text = format!("{number}. {}\n", self.sentence());
        if let [first, others @ ..] = &self.rules[..] {
            text += &format!("   rule {first}: {}\n", rule_text(first));
            if !others.is_empty() {
                text += &format!("   or else: {}\n", others.join(", "));
            }
        }
        if !self.evidence.is_empty() {
            text += &format!("   {}\n", one_line(&self.evidence));
        }
        text + &self.example_text(failure)
    }

    /// The example, with the engine's own words indented so that they pass for nothing else.
    pub(super) fn example_text(&self, failure: Option<&Failure>) -> String {
        let level = failure.map(|failure| format!(" (fails at {})", failure.level));
        let mut text = format!("-- {}{}\n", self.example, level.unwrap_or_default());
        let mut line = |margin: &str, line: &str| {
            if !line.is_empty() {
                text += &format!("   {margin}{}\n", one_line(line));
            }
        };
        self.problems.iter().for_each(|problem| line("", problem));
        line("note: ", failure.and_then(|failure| failure.note.as_deref()).unwrap_or_default());
        self.call.lines().for_each(|source| line("| ", source));
        line("expected: ", &self.expected);
        line("answer:   ", &self.answer);
        if let Some(Failure { stderr, reproduce, .. }) = failure {
            let stderr: Vec<_> = stderr.lines().collect();
            let last = &stderr[stderr.len().saturating_sub(STDERR_LINES)..];
            last.iter().for_each(|words| line("stderr: ", &clip(words, 300)));
            line("reproduce: ", reproduce);
        }
        text
    }
}
