//! The report for a terminal: the verdicts, and then the failures by rule.

use std::fmt::{self, Write};

use qomn_interp::internal::printable;

use super::{CaseResult, Failure, Report, Status, by_rule, rule_text};

const SHOWN_PER_RULE: usize = 2;
const NAMED: usize = 8;

impl Report {
    /// The report as text. Unless `all`, it shows only the first few failures of each rule.
    pub fn to_text(&self, all: bool) -> String {
        let mut text = String::new();
        self.write_text(&mut text, all).expect("a String takes any text");
        printable(&text)
    }

    fn write_text(&self, out: &mut String, all: bool) -> fmt::Result {
        let width = self.cases.len().to_string().len();
        for grade in &self.levels {
            let (level, verdict) = (grade.level, grade.verdict());
            write!(
                out,
                "{level:9}  {verdict:4}  {:width$} of {:width$} cases",
                grade.passed, grade.total
            )?;
            if grade.known > 0 {
                write!(out, " ({} of {} failures are known)", grade.known, grade.failed)?;
            }
            writeln!(out)?;
        }
        writeln!(out, "engine: {}", self.engine)?;
        self.aborted.iter().try_for_each(|why| writeln!(out, "\nThe run ended early: {why}."))?;

        for (rule, cases) in by_rule(self.with_status(Status::Failed)) {
            writeln!(out, "\n== {rule}: {} failed\n{}", cases.len(), rule_text(rule))?;
            let (shown, rest) =
                cases.split_at(if all { cases.len() } else { cases.len().min(SHOWN_PER_RULE) });
            for (case, failure) in
                shown.iter().filter_map(|case| Some((case, case.failure.as_ref()?)))
            {
                write!(out, "\n-- {} (fails at {})\n{failure}", case.id, failure.level)?;
            }
            if !rest.is_empty() {
                writeln!(out, "\n-- also (`--all` shows them): {}", names(rest, NAMED))?;
            }
        }

        let stale: Vec<_> = self.with_status(Status::NowPasses).collect();
        if !stale.is_empty() {
            writeln!(
                out,
                "\nListed as known failures, but now passing: {}",
                names(&stale, usize::MAX)
            )?;
        }
        let count = |status| self.with_status(status).count();
        write!(
            out,
            "\n{} passed, {} failed",
            count(Status::Passed) + stale.len(),
            count(Status::Failed)
        )?;
        for (status, words) in
            [(Status::KnownFailure, "known to fail"), (Status::NotRun, "not run")]
        {
            if count(status) > 0 {
                write!(out, ", {} {words}", count(status))?;
            }
        }
        writeln!(out)
    }
}

fn names(cases: &[&CaseResult], most: usize) -> String {
    let named: Vec<_> = cases.iter().take(most).map(|case| case.id.as_str()).collect();
    match cases.len() - named.len() {
        0 => named.join(", "),
        more => format!("{} and {more} more", named.join(", ")),
    }
}

/// Every part of the failure, with the engine's own words indented so that they pass for nothing else.
impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut block = |margin: &str, text: &str| {
            text.lines().try_for_each(|line| writeln!(f, "{margin}{}", printable(line)))
        };
        self.problems.iter().try_for_each(|problem| block("   ", problem))?;
        block("   note: ", self.note.as_deref().unwrap_or_default())?;
        block("   | ", &self.call)?;
        block("   ", &self.diff)?;
        block("   stderr: ", &self.stderr)?;
        block("   reproduce: ", &self.reproduce)
    }
}

/// At most about `bytes` of `text`, saying so if there was more.
pub(crate) fn clip(text: &str, bytes: usize) -> String {
    let kept = &text[..text.floor_char_boundary(bytes)];
    match text.len() - kept.len() {
        0 => kept.to_owned(),
        more => format!("{kept}… ({more} more bytes)"),
    }
}
