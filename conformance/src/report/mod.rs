//! The result of a run. Its JSON is the stored form, and the other formats are made from it.

mod html;
mod junit;
mod text;

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

pub use self::html::html;
pub(crate) use self::text::clip;
use crate::{Case, Level};

/// The version of the JSON form. Keys may be added within a version.
const FORMAT: u32 = 1;

/// How one engine did on a set of cases.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Report {
    format: u32,
    /// The name of the engine.
    pub engine: String,
    /// The version of the kit that ran it.
    pub version: String,
    /// The level that was asked for.
    pub level: Level,
    /// Whether every case ran, and each failure was a known one.
    pub ok: bool,
    /// Why the run ended early, if it did.
    pub aborted: Option<String>,
    /// The grade at each level up to the one asked for.
    pub levels: Vec<Grade>,
    /// Each case, in the order of the corpus.
    pub cases: Vec<CaseResult>,
}

/// The counts at one level, over its cases and those of the levels before it.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Grade {
    /// The level.
    pub level: Level,
    /// Cases in all.
    pub total: usize,
    /// Cases that pass as this level compares.
    pub passed: usize,
    /// Cases that fail, known failures included. The rest did not run.
    pub failed: usize,
    /// How many of the failures are known.
    pub known: usize,
}

/// What came of one case.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CaseResult {
    /// As [`Case::id`].
    pub id: String,
    /// As [`Case::rules`].
    pub rules: Vec<String>,
    /// As [`Case::level`].
    pub level: Level,
    /// At the level of the run.
    pub status: Status,
    /// For a failure, known or not.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub failure: Option<Failure>,
}

/// Whether a case passed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Status {
    /// It passed.
    Passed,
    /// It failed.
    Failed,
    /// It failed, and is listed as a known failure.
    KnownFailure,
    /// It passed, although it is listed as a known failure.
    NowPasses,
    /// The run ended before it.
    NotRun,
}

/// How a case failed. Long texts are cut short.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Failure {
    /// The lowest level at which it fails.
    pub level: Level,
    /// Each difference, or why there was no answer.
    pub problems: Vec<String>,
    /// As [`Case::note`].
    pub note: Option<String>,
    /// The source, the plan and the inputs.
    pub call: String,
    /// From the expected response to the answer.
    pub diff: String,
    /// The end of what the engine logged.
    pub stderr: String,
    /// A command line that runs the case again.
    pub reproduce: String,
}

impl Report {
    pub(crate) fn new(
        engine: String,
        level: Level,
        cases: Vec<CaseResult>,
        aborted: Option<String>,
    ) -> Self {
        let levels = Level::ALL
            .iter()
            .copied()
            .filter(|graded| *graded <= level)
            .map(|level| grade(level, &cases));
        let is_settled =
            |case: &CaseResult| !matches!(case.status, Status::Failed | Status::NotRun);
        Self {
            format: FORMAT,
            engine,
            version: env!("CARGO_PKG_VERSION").into(),
            level,
            ok: aborted.is_none() && !cases.is_empty() && cases.iter().all(is_settled),
            aborted,
            levels: levels.collect(),
            cases,
        }
    }

    /// Reads what [`Self::to_json`] wrote, in this release or an earlier one.
    pub fn from_json(text: &str) -> Result<Self, serde_json::Error> {
        #[derive(Deserialize)]
        struct Header {
            format: u32,
        }
        match serde_json::from_str(text)? {
            Header { format: FORMAT } => serde_json::from_str(text),
            Header { format } => {
                Err(serde::de::Error::custom(format!("format {format} needs a later release")))
            }
        }
    }

    /// The report as JSON.
    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).expect("a report is plain data") + "\n"
    }

    fn with_status(&self, status: Status) -> impl Iterator<Item = &CaseResult> {
        self.cases.iter().filter(move |case| case.status == status)
    }
}

impl CaseResult {
    pub(crate) fn not_run(Case { id, rules, level, .. }: &Case) -> Self {
        Self {
            id: id.clone(),
            rules: rules.clone(),
            level: *level,
            status: Status::NotRun,
            failure: None,
        }
    }

    fn main_rule(&self) -> &str {
        self.rules.first().map_or("", String::as_str)
    }
}

impl Grade {
    /// One word for the grade.
    fn verdict(&self) -> &'static str {
        match self {
            Self { total: 0, .. } => "none",
            Self { failed: 1.., .. } => "FAIL",
            Self { passed, total, .. } if passed < total => "incomplete",
            _ => "pass",
        }
    }
}

fn grade(level: Level, cases: &[CaseResult]) -> Grade {
    let mut grade = Grade { level, total: 0, passed: 0, failed: 0, known: 0 };
    for case in cases.iter().filter(|case| case.level <= level) {
        grade.total += 1;
        if case.failure.as_ref().is_some_and(|failure| failure.level <= level) {
            grade.failed += 1;
            grade.known += usize::from(case.status == Status::KnownFailure);
        } else if case.status != Status::NotRun {
            grade.passed += 1;
        }
    }
    grade
}

/// Cases by their main rule, in the order of the specification.
fn by_rule<'a>(cases: impl Iterator<Item = &'a CaseResult>) -> Vec<(&'a str, Vec<&'a CaseResult>)> {
    let mut groups: HashMap<&str, Vec<&CaseResult>> = HashMap::new();
    cases.for_each(|case| groups.entry(case.main_rule()).or_default().push(case));
    let mut groups: Vec<_> = groups.into_iter().collect();
    groups.sort_by_cached_key(|(id, _)| {
        (qomn_spec::rules().iter().position(|rule| rule.id == *id), *id)
    });
    groups
}

fn rule_text(id: &str) -> &'static str {
    qomn_spec::rule(id).map_or("", |rule| &rule.text)
}
