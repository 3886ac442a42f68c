//! What has changed from one report to a later one.

use std::collections::HashMap;
use std::fmt;

use qomn_interp::internal::printable;
use serde::Serialize;

use super::text::names;
use super::{CaseResult, Report, Status, by_rule};
use crate::Level;

const NAMED_PER_RULE: usize = 4;
const RULES_SHOWN: usize = 20;

/// Two reports, compared at the lower of their levels. A known failure is a failure like any other.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Changes<'r> {
    /// The level of the comparison.
    pub level: Level,
    /// Cases that fail now, and passed before or were not run.
    pub newly_failing: Vec<&'r CaseResult>,
    /// Cases that pass now, and failed before.
    pub newly_passing: Vec<&'r CaseResult>,
    /// Cases that passed before, and that the later run ended without reaching.
    pub not_reached: Vec<&'r CaseResult>,
    /// How many cases fail in both.
    pub still_failing: usize,
    /// How many of the earlier report's cases the later one does not have.
    pub left_out: usize,
}

impl<'r> Changes<'r> {
    /// From `earlier` to `later`.
    pub fn between(earlier: &Report, later: &'r Report) -> Self {
        let level = earlier.level.min(later.level);
        let fails =
            |case: &CaseResult| (case.status != Status::NotRun).then(|| case.fails_at(level));
        let in_level = |case: &&CaseResult| case.level <= level;
        let mut before: HashMap<_, _> =
            earlier.cases.iter().filter(in_level).map(|case| (&case.id, fails(case))).collect();

        let (mut newly_failing, mut newly_passing, mut not_reached) =
            (Vec::new(), Vec::new(), Vec::new());
        let mut still_failing = 0;
        for case in later.cases.iter().filter(in_level) {
            match (before.remove(&case.id).flatten(), fails(case)) {
                (Some(true), Some(true)) => still_failing += 1,
                (_, Some(true)) => newly_failing.push(case),
                (Some(true), Some(false)) => newly_passing.push(case),
                (Some(false), None) => not_reached.push(case),
                _ => {}
            }
        }
        Self {
            level,
            newly_failing,
            newly_passing,
            not_reached,
            still_failing,
            left_out: before.len(),
        }
    }

    /// Whether nothing has got worse.
    pub fn ok(&self) -> bool {
        self.newly_failing.is_empty() && self.not_reached.is_empty()
    }

    /// The changes as JSON, with every id.
    pub fn to_json(&self) -> String {
        #[derive(Serialize)]
        struct Ids<'a> {
            ok: bool,
            level: Level,
            newly_failing: Vec<&'a str>,
            newly_passing: Vec<&'a str>,
            not_reached: Vec<&'a str>,
            still_failing: usize,
            left_out: usize,
        }
        let ids = |cases: &[&'r CaseResult]| cases.iter().map(|case| case.id.as_str()).collect();
        let ids = Ids {
            ok: self.ok(),
            level: self.level,
            newly_failing: ids(&self.newly_failing),
            newly_passing: ids(&self.newly_passing),
            not_reached: ids(&self.not_reached),
            still_failing: self.still_failing,
            left_out: self.left_out,
        };
        serde_json::to_string_pretty(&ids).expect("it is plain data") + "\n"
    }
}

/// The first few cases of each rule, and then the counts.
impl fmt::Display for Changes<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (title, cases) in
            [("Newly failing", &self.newly_failing), ("Newly passing", &self.newly_passing)]
        {
            let mut rules = by_rule(cases.iter().copied());
            rules.sort_by_key(|(_, cases)| std::cmp::Reverse(cases.len()));
            if !rules.is_empty() {
                writeln!(f, "{title}:")?;
                for (rule, cases) in rules.iter().take(RULES_SHOWN) {
                    writeln!(
                        f,
                        "{}",
                        printable(&format!("  {rule}: {}", names(cases, NAMED_PER_RULE)))
                    )?;
                }
                if rules.len() > RULES_SHOWN {
                    writeln!(f, "  and under {} more rules", rules.len() - RULES_SHOWN)?;
                }
                writeln!(f)?;
            }
        }
        let (failing, passing) = (self.newly_failing.len(), self.newly_passing.len());
        write!(
            f,
            "at {}: {failing} newly failing, {passing} newly passing, {} still failing",
            self.level, self.still_failing
        )?;
        for (count, words) in [(self.not_reached.len(), "not reached"), (self.left_out, "left out")]
        {
            if count > 0 {
                write!(f, ", {count} {words}")?;
            }
        }
        writeln!(f)
    }
}
