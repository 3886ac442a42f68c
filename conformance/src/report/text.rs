//! The report for a terminal: the verdicts, and then the causes, or the failures by rule.

use std::fmt::{self, Write};

use qomn_interp::internal::printable;

use super::{CaseResult, Failure, Report, Status, by_rule, rule_text};

const SHOWN_PER_RULE: usize = 2;
const NAMED: usize = 8;
/// The default report stays within 150 lines, of which the verdicts and the end take some.
const BODY_LINES: usize = 125;
/// So few failures are shown whole, as when one is run again.
const FEW_FAILURES: usize = 2;

impl Report {
    /// The report as text: the causes of the failures, or with `all` every failure, by rule.
    pub fn to_text(&self, all: bool) -> String {
        let body = if all { self.listing(usize::MAX) } else { self.causes_text() };
        self.framed(&body, if all { usize::MAX } else { NAMED })
    }

    /// The report as text, with the first few failures of each rule.
    pub fn to_text_by_rule(&self) -> String {
        self.framed(&self.listing(SHOWN_PER_RULE), NAMED)
    }

    pub(crate) fn causes_text(&self) -> String {
        if self.causes.is_empty() {
            return self.listing(SHOWN_PER_RULE);
        }
        let numbered = || self.causes.iter().zip(1..);
        if self.aborted.is_none() && self.with_status(Status::Failed).count() <= FEW_FAILURES {
            let heads: String = numbered().map(|(cause, number)| cause.brief(number)).collect();
            let text = format!("\n{heads}{}", self.listing(FEW_FAILURES));
            if text.lines().count() <= BODY_LINES {
                return text;
            }
        }
        // Each cause that is not shown whole keeps a line, as far as there is room for a dozen.
        let (mut text, mut whole) = (String::new(), 0);
        for (cause, number) in numbered() {
            let more = format!("\n{}", cause.whole(number, self.example(cause)));
            let rest = (self.causes.len() - number).min(12);
            if whole > 0 && text.lines().count() + more.lines().count() + rest + 2 > BODY_LINES {
                break;
            }
            (text, whole) = (text + &more, number);
        }
        let room = BODY_LINES.saturating_sub(text.lines().count() + 2);
        let rest: String =
            numbered().skip(whole).take(room).map(|(it, number)| it.brief(number)).collect();
        match self.causes.len().saturating_sub(whole + room) {
            _ if rest.is_empty() => text,
            0 => format!("{text}\n{rest}"),
            more => format!("{text}\n{rest}and {more} more causes (`--format json` has them)\n"),
        }
    }

    fn listing(&self, shown_per_rule: usize) -> String {
        let mut text = String::new();
        for (rule, cases) in by_rule(self.with_status(Status::Failed)) {
            text += &format!("\n== {rule}: {} failed\n{}\n", cases.len(), rule_text(rule));
            let (shown, rest) = cases.split_at(cases.len().min(shown_per_rule));
            for (case, failure) in
                shown.iter().filter_map(|case| Some((case, case.failure.as_ref()?)))
            {
                text += &format!("\n-- {} (fails at {})\n{failure}", case.id, failure.level);
            }
            if !rest.is_empty() {
                text += &format!("\n-- also (`--all` shows them): {}\n", names(rest, NAMED));
            }
        }
        text
    }

    fn framed(&self, body: &str, named: usize) -> String {
        let mut text = String::new();
        self.write_verdicts(&mut text).expect("a String takes any text");
        text += body;
        let stale: Vec<_> = self.with_status(Status::NowPasses).collect();
        if !stale.is_empty() {
            text +=
                &format!("\nListed as known failures, but now passing: {}\n", names(&stale, named));
        }
        printable(&format!("{text}\n{}\n", self.last_line()))
    }

    fn write_verdicts(&self, out: &mut String) -> fmt::Result {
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
        self.partial.iter().try_for_each(|partial| writeln!(out, "{partial}"))?;
        self.offered.iter().try_for_each(|offered| writeln!(out, "{offered}"))?;
        if self.levels.iter().any(|grade| grade.failed > 0) {
            for (level, parts) in self.levels.iter().filter_map(|it| Some((it.level, it.parts()?)))
            {
                writeln!(out, "passed at {:10} {parts}", format!("{level}:"))?;
            }
        }
        self.aborted.iter().try_for_each(|why| writeln!(out, "\nThe run ended early: {why}."))
    }

    /// Such as `2 passed, 1 failed`.
    pub(super) fn last_line(&self) -> String {
        let count = |status| self.with_status(status).count();
        let passed = count(Status::Passed) + count(Status::NowPasses);
        let mut line = format!("{passed} passed, {} failed", count(Status::Failed));
        for (status, words) in
            [(Status::KnownFailure, "known to fail"), (Status::NotRun, "not run")]
        {
            if count(status) > 0 {
                line += &format!(", {} {words}", count(status));
            }
        }
        line.extend(self.partial.iter().map(|partial| format!("; {partial}")));
        line
    }
}

/// The first ids, with a line break after every few.
pub(super) fn names(cases: &[&CaseResult], most: usize) -> String {
    let named: Vec<_> = cases.iter().take(most).map(|case| case.id.as_str()).collect();
    let lines: Vec<_> = named.chunks(NAMED).map(|ids| ids.join(", ")).collect();
    match cases.len() - named.len() {
        0 => lines.join(",\n"),
        more => format!("{} and {more} more", lines.join(",\n")),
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

/// `13,001`.
pub(crate) fn thousands(count: usize) -> String {
    match count / 1_000 {
        0 => count.to_string(),
        high => format!("{},{:03}", thousands(high), count % 1_000),
    }
}
