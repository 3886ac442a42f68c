//! Running many cases against an engine.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use crate::grading::judge::Verdict;
use crate::grading::patience::Patience;
use crate::report::{CaseResult, Report, Status};
use crate::{Case, Engine, KnownFailures, Level};

/// One graded run. Start from [`Runner::new`] and set fields.
#[non_exhaustive]
pub struct Runner<'a> {
    /// What the report calls the engine.
    pub name: String,
    /// Cases above it are left out, and answers are compared as it compares.
    pub level: Level,
    /// Failures that do not fail the run.
    pub known: KnownFailures,
    /// The command line that runs one case again.
    pub reproduce: &'a (dyn Fn(&Case) -> String + Sync),
    /// Called after each case.
    pub progress: &'a (dyn Fn() + Sync),
}

qomn_interp::opaque_debug!(Runner<'_>);

impl Runner<'_> {
    /// A run of the engine `name` at `level`.
    pub fn new(name: impl Into<String>, level: Level) -> Self {
        Self {
            name: name.into(),
            level,
            known: KnownFailures::default(),
            reproduce: &|_| String::new(),
            progress: &|| {},
        }
    }

    /// Shares the cases among `engines`, which are instances of one engine and get a thread each.
    pub fn run(&self, cases: &[Case], engines: Vec<Box<dyn Engine + Send>>) -> Report {
        let cases: Vec<&Case> = cases.iter().filter(|case| case.level <= self.level).collect();
        let results: Vec<_> = cases.iter().map(|case| CaseResult::not_run(case)).collect();
        let shared = Mutex::new((results, Patience::default()));
        let next = AtomicUsize::new(0);

        let work = |mut engine: Box<dyn Engine + Send>| {
            let mut last_answered = None;
            loop {
                let index = next.fetch_add(1, Ordering::Relaxed);
                let Some(case) = cases.get(index) else { break };
                let verdict = Verdict::ask(&mut *engine, case);
                let result = self.result(case, &verdict);
                (self.progress)();

                let (results, patience) = &mut *shared.lock().expect("no worker panics holding it");
                results[index] = result;
                last_answered = verdict.result.is_ok().then_some(index);
                patience.record(&verdict);
                if patience.exhausted.is_some() {
                    break;
                }
            }
            if let (Some(index), Err(fault)) = (last_answered, engine.finish()) {
                let verdict = Verdict::of_late_fault(&mut *engine, cases[index], fault);
                shared.lock().expect("no worker panics holding it").0[index] =
                    self.result(cases[index], &verdict);
            }
        };
        thread::scope(|scope| {
            engines.into_iter().for_each(|engine| _ = scope.spawn(|| work(engine)))
        });

        let (results, patience) = shared.into_inner().expect("no worker panics holding it");
        Report::new(self.name.clone(), self.level, results, patience.exhausted)
    }

    fn result(&self, case: &Case, verdict: &Verdict) -> CaseResult {
        let mut failure = verdict.failure(case, self.level);
        failure.iter_mut().for_each(|failure| failure.reproduce = (self.reproduce)(case));
        // A list made at `exact` is not out of date because a case passes at `full`.
        let passes_every_grade = verdict.fails_at(case).is_none_or(|level| level > Level::Exact);
        let status = match (&failure, self.known.contains(&case.id)) {
            (Some(_), false) => Status::Failed,
            (Some(_), true) => Status::KnownFailure,
            (None, true) if passes_every_grade => Status::NowPasses,
            (None, _) => Status::Passed,
        };
        CaseResult { status, failure, ..CaseResult::not_run(case) }
    }
}
