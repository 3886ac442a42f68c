//! The report as a short Markdown summary, for the page of a CI job.

use qomn_interp::internal::{one_line, printable};

use super::{Report, Status, by_rule, rule_text};

impl Report {
    /// The verdicts and the causes. What an engine or a user wrote stays text.
    pub fn to_markdown(&self) -> String {
        let mut text = format!("## QOMN conformance of {}\n\n", inline(&self.engine));
        text += "| Level | Verdict | Passed | Of which |\n|---|---|--:|---|\n";
        for grade in &self.levels {
            let (level, verdict, parts) =
                (grade.level, grade.verdict(), grade.parts().unwrap_or_default());
            text += &format!(
                "| `{level}` | **{verdict}** | {} of {} | {parts} |\n",
                grade.passed, grade.total
            );
        }
        text += &format!("\n{}\n", inline(&self.last_line()));
        text.extend(self.offered.map(|offered| format!("\n{offered}\n")));
        if let Some(why) = &self.aborted {
            text += &format!("\nThe run ended early: {}.\n", inline(why));
        }
        for (cause, number) in self.causes.iter().zip(1..) {
            text += &format!("\n### {number}. {}\n\n", with_code(&cause.sentence()));
            for (rule, lead) in cause.rules.iter().zip(["Rule", "Or else", "Or else"]) {
                text +=
                    &format!("- {lead} {}: {}\n", with_code(&format!("`{rule}`")), rule_text(rule));
            }
            text += &format!(
                "\n{}\n\n{}",
                with_code(&cause.evidence),
                fenced(&cause.example_text(self.example(cause)))
            );
        }
        if self.causes.is_empty() {
            for (rule, cases) in by_rule(self.with_status(Status::Failed)) {
                text += &format!("\n- {}: {} failed", inline(rule), cases.len());
            }
            text = text.trim_end().to_owned() + "\n";
        }
        text
    }
}

/// Text in which no character is markup.
fn inline(text: &str) -> String {
    let escaped = |c: char| match c {
        '<' => "&lt;".to_owned(),
        '>' => "&gt;".to_owned(),
        '&' => "&amp;".to_owned(),
        '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '#' | '~' | '$' | '@' | '!' => format!("\\{c}"),
        _ => c.to_string(),
    };
    one_line(text).chars().map(escaped).collect::<String>().replace("://", "\\://")
}

/// As [`inline`], but a pair of backticks is a code span, within which nothing is markup.
fn with_code(text: &str) -> String {
    let parts: Vec<_> = text.split('`').collect();
    if parts.len() % 2 == 0 || parts.iter().skip(1).rev().skip(1).any(|part| part.is_empty()) {
        return inline(text);
    }
    let part = |(index, part): (usize, &&str)| match index % 2 {
        0 => inline(part),
        _ => format!("`{}`", one_line(part)),
    };
    parts.iter().enumerate().map(part).collect()
}

/// A block whose fence is longer than any run of backticks in it.
fn fenced(text: &str) -> String {
    let longest = text.split(|c| c != '`').map(str::len).max().unwrap_or_default();
    let fence = "`".repeat(longest.max(2) + 1);
    format!("{fence}text\n{}{fence}\n", printable(text))
}
