//! One engine under `cargo test`: the instances that its threads keep, and its tests.

use std::cell::RefCell;
use std::collections::HashMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use libtest_mimic::Failed;

use crate::determinism::{SelfCheck, Workload};
use crate::engines::{NewEngine, Renewed, lock};
use crate::generate::Settings;
use crate::grading::judge::Verdict;
use crate::grading::runner::Judged;
use crate::report::Status;
use crate::{Case, Engine, Finding, KnownFailures, Level, Runner, fuzz};

const ROWS_SHOWN: usize = 3;
/// Later failures get one line each, since the causes at the end say more.
const FAILURES_SHOWN: usize = 20;
const MAX_FINDINGS: usize = 3;

thread_local! {
    /// By the number of their subject. An engine need not be `Send`, so threads cannot share them.
    static KEPT: RefCell<HashMap<usize, Box<dyn Engine>>> = RefCell::default();
}

pub(super) struct Subject {
    pub name: String,
    number: usize,
    new_engine: Arc<NewEngine<'static>>,
    /// Makes what a thread keeps, which may be a client of an engine that all share.
    new_kept: Arc<NewEngine<'static>>,
    /// The cases that have run, by their index.
    judged: Mutex<Vec<(usize, Judged)>>,
    failures: AtomicUsize,
}

/// What every test of a run is held to.
pub(super) struct Terms {
    pub cases: Vec<Case>,
    pub level: Level,
    pub known: KnownFailures,
}

impl Subject {
    pub fn new(
        name: &str,
        new_engine: Arc<NewEngine<'static>>,
        new_kept: Arc<NewEngine<'static>>,
    ) -> Self {
        static SUBJECTS: AtomicUsize = AtomicUsize::new(0);
        let number = SUBJECTS.fetch_add(1, Ordering::Relaxed);
        let (judged, failures) = Default::default();
        Self { name: name.into(), number, new_engine, new_kept, judged, failures }
    }

    fn fresh_engine(&self) -> Box<dyn Engine> {
        renewed(self.new_engine.clone())
    }

    /// Ends the engines that this thread has kept.
    pub fn release_engines() {
        drop(KEPT.take());
    }

    /// Has `work` use the engine that this thread keeps.
    pub fn with_kept_engine<T>(&self, work: impl FnOnce(&mut dyn Engine) -> T) -> T {
        let kept = KEPT.with_borrow_mut(|kept| kept.remove(&self.number));
        let mut engine = kept.unwrap_or_else(|| renewed(self.new_kept.clone()));
        let result = work(&mut *engine);
        KEPT.with_borrow_mut(|kept| kept.insert(self.number, engine));
        result
    }

    pub fn test_cases(&self, terms: &Terms, indices: std::ops::Range<usize>) -> Result<(), Failed> {
        let runner = Runner::new("", terms.level);
        let mut problems = Vec::new();
        for index in indices {
            let case = &terms.cases[index];
            let verdict = self.with_kept_engine(|engine| Verdict::ask(engine, case));
            let result = runner.result(case, &verdict, &terms.known);
            match (result.status, &result.failure) {
                (Status::Failed, Some(failure)) => {
                    let head = format!("{} [{}]", case.id, case.rules.join(", "));
                    problems.push(match self.failures.fetch_add(1, Ordering::Relaxed) {
                        ..FAILURES_SHOWN => format!("{head}\n{failure}"),
                        _ => format!("{head} {}", failure.problems[0].escape_debug()),
                    });
                }
                (Status::NowPasses, _) => problems
                    .push(format!("{} now passes: remove it from the known failures\n", case.id)),
                _ => {}
            }
            lock(&self.judged).push((index, Judged::new(result, verdict)));
        }
        match problems.len() {
            0 => Ok(()),
            1..=ROWS_SHOWN => Err(problems.join("\n").into()),
            count => {
                let shown = problems[..ROWS_SHOWN].join("\n");
                Err(format!("{shown}\nand {} more rows", count - ROWS_SHOWN).into())
            }
        }
    }

    pub fn test_fuzzing(&self, settings: &Settings) -> Result<(), Failed> {
        let summary = fuzz::run(&mut *self.fresh_engine(), settings, MAX_FINDINGS, |_| {});
        let aborted = summary.aborted.map(|why| format!("The run ended early: {why}."));
        fail_with(summary.findings.iter().map(explained).chain(aborted))
    }

    pub fn test_against_itself(&self, level: Level, hot_calls: u32) -> Result<(), Failed> {
        let check = SelfCheck { hot_calls, ..SelfCheck::new("the engine", level) };
        let checks = check.run(&Workload::frozen(), &*self.new_engine)?;
        let failed =
            checks.iter().filter_map(|check| Some((check.name, check.difference.as_ref()?)));
        fail_with(
            failed.map(|(name, found)| format!("The check `{name}` fails. {}", explained(found))),
        )
    }

    /// The causes of this engine's failures, if it has several.
    pub fn causes(&self, terms: &Terms) -> Option<String> {
        if self.failures.load(Ordering::Relaxed) < 2 {
            return None;
        }
        let mut judged = std::mem::take(&mut *lock(&self.judged));
        judged.sort_by_key(|(index, _)| *index);
        let (cases, judged): (Vec<_>, _) =
            judged.into_iter().map(|(index, judged)| (&terms.cases[index], judged)).unzip();
        let runner = Runner::new("", terms.level);
        let report = runner.report(&cases, judged, None, Some(&mut *self.fresh_engine()));
        Some(report.causes_text())
    }
}

fn renewed(new_engine: Arc<NewEngine<'static>>) -> Box<dyn Engine> {
    Box::new(Renewed::new(move || new_engine()))
}

fn explained(finding: &Finding) -> String {
    finding.explanation.clone() + &as_case(finding)
}

pub(super) fn as_case(finding: &Finding) -> String {
    format!("\nAs a case, for `qomn conform --cases`:\n\n{}", finding.toml)
}

fn fail_with(problems: impl Iterator<Item = String>) -> Result<(), Failed> {
    let problems: Vec<_> = problems.collect();
    if problems.is_empty() { Ok(()) } else { Err(problems.join("\n").into()) }
}
