//! Lists of cases that an engine is known to fail.

use std::collections::BTreeSet;
use std::fmt;

use crate::Report;
use crate::report::Status;

/// The ids of cases whose failure does not fail a run.
///
/// As text it is one id per line, and `#` starts a comment.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct KnownFailures {
    ids: BTreeSet<String>,
    /// As they were read, so that comments and their order outlive an update.
    lines: Vec<String>,
}

impl KnownFailures {
    /// Reads a list. A line that is no case's id is reported by the run, not here.
    pub fn parse(text: &str) -> Self {
        let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
        let lines: Vec<_> = text.lines().map(str::to_owned).collect();
        Self {
            ids: lines.iter().filter_map(|line| id_on(line)).map(str::to_owned).collect(),
            lines,
        }
    }

    /// Whether the case with this id is listed.
    pub fn contains(&self, id: &str) -> bool {
        self.ids.contains(id)
    }

    /// This list with the failures of a run added, and without the cases that now pass.
    /// What the run left out stays listed.
    #[must_use]
    pub fn updated_by(&self, report: &Report) -> Self {
        let Self { mut ids, mut lines } = self.clone();
        for case in &report.cases {
            match case.status {
                Status::Failed | Status::KnownFailure => _ = ids.insert(case.id.clone()),
                Status::NowPasses => _ = ids.remove(&case.id),
                Status::Passed | Status::NotRun => {}
            }
        }
        lines.retain(|line| id_on(line).is_none_or(|id| ids.contains(id)));
        Self { ids, lines }
    }

    /// The ids, in order.
    pub fn ids(&self) -> impl Iterator<Item = &str> {
        self.ids.iter().map(String::as_str)
    }
}

impl<S: Into<String>> FromIterator<S> for KnownFailures {
    fn from_iter<I: IntoIterator<Item = S>>(ids: I) -> Self {
        Self { ids: ids.into_iter().map(Into::into).collect(), lines: Vec::new() }
    }
}

/// The lines that were read, and then the other ids.
impl fmt::Display for KnownFailures {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.lines.is_empty() {
            writeln!(
                f,
                "# QOMN conformance cases that this engine is known to fail, one id per line."
            )?;
        }
        let written: BTreeSet<_> = self.lines.iter().filter_map(|line| id_on(line)).collect();
        let others = self.ids().filter(|id| !written.contains(id));
        self.lines
            .iter()
            .map(String::as_str)
            .chain(others)
            .try_for_each(|line| writeln!(f, "{line}"))
    }
}

fn id_on(line: &str) -> Option<&str> {
    line.split('#').next().map(str::trim).filter(|id| !id.is_empty())
}
