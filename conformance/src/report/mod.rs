//! The result of a run. Its JSON is the stored form, and the other formats are made from it.

mod cause;
mod changes;
mod html;
mod join;
mod junit;
mod markdown;
mod partial;
mod text;

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

pub use self::cause::Cause;
pub use self::changes::Changes;
pub use self::html::html;
pub use self::join::JoinError;
pub use self::partial::{Partial, ShardOfRun};
pub(crate) use self::text::{clip, thousands};
use crate::{Case, Level};

/// The version of the JSON form. Keys may be added within a version.
const FORMAT: u32 = 1;

/// How one engine did on a set of cases.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Report {
    pub(crate) format: u32,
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
    /// What the run left out, if it was one shard or skipped cases. All else here is about the rest.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub partial: Option<Partial>,
    /// The grade at each level up to the one asked for.
    pub levels: Vec<Grade>,
    /// Why cases fail that are no known failures, with most cases first. A case can have several.
    /// A report from before causes were found has none.
    #[serde(default)]
    pub causes: Vec<Cause>,
    /// What the engine made of the optional keys of a request, if a case had them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub offered: Option<Offered>,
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
    /// The part of the cases whose source is valid, unless the report is from before that was counted.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub valid: Option<Tally>,
    /// The rest, which an engine that rejects everything may pass.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub must_reject: Option<Tally>,
}

/// A part of a [`Grade`].
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Tally {
    /// Cases in all.
    pub total: usize,
    /// Cases that pass.
    pub passed: usize,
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
    /// As [`Case::must_reject`].
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub must_reject: bool,
    /// How long it took, if that is known.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub seconds: Option<f64>,
    /// At the level of the run.
    pub status: Status,
    /// For a failure, known or not.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub failure: Option<Failure>,
    /// As [`Report::offered`].
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub offered: Option<Offered>,
}

/// How much an engine offers of `protocol.rows` and `protocol.threads`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Offered {
    /// It answers a batch as a call of the first row.
    Nothing,
    /// It answers rows, and does not say that it used threads for them.
    Rows,
    /// It answers rows, and says that it used threads.
    Threads,
}

impl std::fmt::Display for Offered {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Nothing => "rows and threads: not offered, so not tested",
            Self::Rows => "rows: offered; threads: asked for, and not confirmed",
            Self::Threads => "rows and threads: offered",
        })
    }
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
        causes: Vec<Cause>,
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
            partial: None,
            levels: levels.collect(),
            causes,
            offered: cases.iter().filter_map(|case| case.offered).max(),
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

    /// The failure of a cause's example.
    fn example(&self, cause: &Cause) -> Option<&Failure> {
        self.cases.iter().find(|case| case.id == cause.example)?.failure.as_ref()
    }

    fn with_status(&self, status: Status) -> impl Iterator<Item = &CaseResult> {
        self.cases.iter().filter(move |case| case.status == status)
    }
}

impl CaseResult {
    pub(crate) fn not_run(case @ Case { id, rules, level, .. }: &Case) -> Self {
        Self {
            id: id.clone(),
            rules: rules.clone(),
            level: *level,
            must_reject: case.must_reject(),
            seconds: None,
            status: Status::NotRun,
            failure: None,
            offered: None,
        }
    }

    fn fails_at(&self, level: Level) -> bool {
        self.failure.as_ref().is_some_and(|failure| failure.level <= level)
    }

    fn main_rule(&self) -> &str {
        self.rules.first().map_or("", String::as_str)
    }
}

impl Grade {
    /// The two kinds of case apart, if the report has them.
    fn parts(&self) -> Option<String> {
        let (valid, rejected) = (self.valid?, self.must_reject?);
        let (valid, rejected) =
            [valid, rejected].map(|it| format!("{} of {}", it.passed, it.total)).into();
        Some(format!("valid {valid}, must-reject {rejected}"))
    }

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
    let (mut valid, mut must_reject) = (Tally::default(), Tally::default());
    let (mut failed, mut known) = (0, 0);
    for case in cases.iter().filter(|case| case.level <= level) {
        let tally = if case.must_reject { &mut must_reject } else { &mut valid };
        tally.total += 1;
        if case.fails_at(level) {
            failed += 1;
            known += usize::from(case.status == Status::KnownFailure);
        } else if case.status != Status::NotRun {
            tally.passed += 1;
        }
    }
    let (total, passed) = (valid.total + must_reject.total, valid.passed + must_reject.passed);
    Grade {
        level,
        total,
        passed,
        failed,
        known,
        valid: Some(valid),
        must_reject: Some(must_reject),
    }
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
