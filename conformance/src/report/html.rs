//! Reports side by side on one page, with no script and nothing to fetch.

use std::collections::HashMap;

use maud::{DOCTYPE, Markup, PreEscaped, html};
use qomn_interp::internal::printable;
use qomn_spec::Rule;

use super::{CaseResult, Report, Status, rule_text};
use crate::Level;

const SHOWN_PER_RULE: usize = 10;
const OPEN_CAUSES: usize = 3;

/// The cases of one report that ran, under their main rule, as the text report lists them.
type Column<'a> = HashMap<&'a str, Vec<&'a CaseResult>>;

/// One self-contained HTML page: the grades, each engine's causes, a matrix of rules against engines, and the failures.
pub fn html(reports: &[Report]) -> String {
    let columns: Vec<Column<'_>> = reports.iter().map(column).collect();
    let rules: Vec<&Rule> = qomn_spec::rules()
        .iter()
        .filter(|rule| columns.iter().any(|c| c.contains_key(rule.id)))
        .collect();
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'";
                title { "QOMN conformance" }
                style { (PreEscaped(include_str!("page.css"))) }
            }
            body {
                h1 { "QOMN conformance" }
                (grades(reports))
                @for report in reports { (causes(report)) }
                h2 { "Rules" }
                p { "Each cell counts the cases that pass, at the level that the engine was run at. A case stands under its main rule." }
                input #only-failing type="checkbox";
                label for="only-failing" { " Show only rules that an engine fails" }
                (matrix(reports, &columns, &rules))
                @for (index, (report, column)) in reports.iter().zip(&columns).enumerate() {
                    (failures(index, report, column, &rules))
                }
            }
        }
    };
    page.into_string() + "\n"
}

fn column(report: &Report) -> Column<'_> {
    let mut column = Column::new();
    for case in report.cases.iter().filter(|case| case.status != Status::NotRun) {
        column.entry(case.main_rule()).or_default().push(case);
    }
    column
}

fn failing<'a>(column: &Column<'a>, rule: &Rule) -> Vec<&'a CaseResult> {
    column
        .get(rule.id)
        .into_iter()
        .flatten()
        .copied()
        .filter(|case| case.failure.is_some())
        .collect()
}

fn header(first: &str, reports: &[Report]) -> Markup {
    html! { thead { tr { th { (first) } @for report in reports { th { (printable(&report.engine)) } } } } }
}

fn grades(reports: &[Report]) -> Markup {
    html! {
        table {
            (header("Level", reports))
            tbody {
                @for level in Level::ALL.iter().copied().filter(|level| reports.iter().any(|report| report.level >= *level)) {
                    tr {
                        th scope="row" { code { (level) } }
                        @for report in reports {
                            @match report.levels.iter().find(|grade| grade.level == level && grade.total > 0) {
                                Some(grade) => td class=(if grade.passed == grade.total { "pass" } else { "fail" }) {
                                    b { (grade.verdict()) } " " (grade.passed) " / " (grade.total)
                                    @if let Some(parts) = grade.parts() { small { (parts) } }
                                },
                                None => td { "not run" },
                            }
                        }
                    }
                }
                tr { th scope="row" { "In all" } @for report in reports { td { (report.last_line()) } } }
            }
        }
        @for report in reports {
            @if let Some(why) = &report.aborted {
                p { b { (printable(&report.engine)) } " ended early: " (printable(why)) "." }
            }
        }
    }
}

fn causes(report: &Report) -> Markup {
    html! {
        @if !report.causes.is_empty() {
            h2 { "What to fix in " (printable(&report.engine)) }
            ol {
                @for (index, cause) in report.causes.iter().enumerate() {
                    li {
                        details open[index < OPEN_CAUSES] {
                            summary { b { (with_code(&cause.sentence())) } }
                            @for (rule, lead) in cause.rules.iter().zip(["Rule ", "Or else ", "Or else "]) {
                                p { (lead) code { (printable(rule)) } ": " (sentence(rule)) }
                            }
                            p { (with_code(&printable(&cause.evidence))) }
                            pre { (printable(&cause.example_text(report.example(cause)))) }
                        }
                    }
                }
            }
        }
    }
}

fn matrix(reports: &[Report], columns: &[Column<'_>], rules: &[&Rule]) -> Markup {
    let is_clean = |rule: &Rule| columns.iter().all(|column| failing(column, rule).is_empty());
    html! {
        table {
            (header("Rule", reports))
            @for page in rules.chunk_by(|a, b| a.page == b.page) {
                tbody {
                    tr { th scope="rowgroup" colspan=(reports.len() + 1) { (page[0].page) } }
                    @for rule in page {
                        tr.clean[is_clean(rule)] {
                            th scope="row" { code { (rule.id) } small { (sentence(rule.id)) } }
                            @for (index, column) in columns.iter().enumerate() { (cell(index, column, rule)) }
                        }
                    }
                }
            }
        }
    }
}

fn cell(engine: usize, column: &Column<'_>, rule: &Rule) -> Markup {
    let total = column.get(rule.id).map_or(0, Vec::len);
    let failed = failing(column, rule);
    let known = failed.iter().filter(|case| case.status == Status::KnownFailure).count();
    let lowest = failed.iter().filter_map(|case| Some(case.failure.as_ref()?.level)).min();
    html! {
        @match lowest {
            None if total == 0 => td { "not run" },
            None => td.pass { "✓ " (total) " / " (total) },
            Some(level) => td.fail {
                a href={ "#" (anchor(engine, rule)) } { "✗ " (total - failed.len()) " / " (total) }
                small {
                    (failed.len() - known) " failed" @if known > 0 { ", " (known) " known to fail" }
                    ", from " (level)
                }
            },
        }
    }
}

fn failures(engine: usize, report: &Report, column: &Column<'_>, rules: &[&Rule]) -> Markup {
    html! {
        @if report.cases.iter().any(|case| case.failure.is_some()) {
            h2 { "Failures of " (printable(&report.engine)) }
        }
        @for rule in rules {
            @let failed = failing(column, rule);
            @if !failed.is_empty() {
                h3 id=(anchor(engine, rule)) { code { (rule.id) } }
                p { (sentence(rule.id)) }
                @for case in failed.iter().take(SHOWN_PER_RULE) {
                    details {
                        summary { code { (printable(&case.id)) } @if case.status == Status::KnownFailure { " (known)" } }
                        @if let Some(failure) = &case.failure { pre { (failure) } }
                    }
                }
                @if failed.len() > SHOWN_PER_RULE { p { "and " (failed.len() - SHOWN_PER_RULE) " more" } }
            }
        }
    }
}

fn anchor(engine: usize, rule: &Rule) -> String {
    format!("{engine}-{}", rule.id)
}

fn sentence(rule: &str) -> Markup {
    with_code(rule_text(rule))
}

/// Text with its Markdown code spans as `<code>`.
fn with_code(text: &str) -> Markup {
    html! {
        @for (index, part) in text.split('`').enumerate() {
            @if index % 2 == 1 { code { (part) } } @else { (part) }
        }
    }
}
