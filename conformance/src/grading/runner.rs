//! Running many cases against an engine.

use std::panic::resume_unwind;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, OnceLock};
use std::thread::{self, ScopedJoinHandle};
use std::time::Instant;

use super::causes::diagnose;
use crate::engines::lock;
use crate::generate::Shard;
use crate::grading::judge::Verdict;
use crate::grading::patience::Patience;
use crate::report::{CaseResult, Partial, Report, Status};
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
    /// Ids and rules, or their prefixes, whose cases are left out. The report says so.
    pub skip: Vec<String>,
    /// The part of the other cases to run. [`Report::join`] puts the parts together.
    pub shard: Shard,
    /// Whether the run ends at the first failure that is not known.
    pub fail_fast: bool,
    /// The command line that runs one case again.
    pub reproduce: &'a (dyn Fn(&Case) -> String + Sync),
    /// Called after each case.
    pub progress: &'a (dyn Fn() + Sync),
}

qomn_interp::opaque_debug!(Runner<'_>);

/// What is kept of one case until the causes are known.
pub(super) struct Judged {
    pub result: CaseResult,
    failed: Option<Verdict>,
}

impl Judged {
    pub fn new(result: CaseResult, verdict: Verdict) -> Self {
        Self { failed: (result.status == Status::Failed).then(|| verdict.bounded()), result }
    }
}

impl Runner<'_> {
    /// A run of the engine `name` at `level`.
    pub fn new(name: impl Into<String>, level: Level) -> Self {
        Self {
            name: name.into(),
            level,
            known: KnownFailures::default(),
            skip: Vec::new(),
            shard: Shard::WHOLE,
            fail_fast: false,
            reproduce: &|_| String::new(),
            progress: &|| {},
        }
    }

    /// How many of `cases` a run takes.
    pub fn count(&self, cases: &[Case]) -> usize {
        self.choose(cases).0.len()
    }

    /// Shares the cases among `engines`, which are instances of one engine and get a thread each.
    pub fn run(&self, cases: &[Case], engines: Vec<Box<dyn Engine + Send>>) -> Report {
        let (cases, partial) = self.choose(cases);
        let shared = Mutex::new((Vec::new(), Patience::default()));
        let (next, first_failure) = (AtomicUsize::new(0), OnceLock::new());

        let work = |mut engine: Box<dyn Engine + Send>| {
            let mut last_answered = None;
            while first_failure.get().is_none() {
                let index = next.fetch_add(1, Ordering::Relaxed);
                let Some(case) = cases.get(index) else { break };
                let start = Instant::now();
                let verdict = Verdict::ask(&mut *engine, case);
                let mut result = self.result(case, &verdict, &self.known);
                result.seconds = Some(start.elapsed().as_micros() as f64 / 1e6);
                (self.progress)();
                if self.fail_fast && result.status == Status::Failed {
                    first_failure.get_or_init(|| &case.id);
                }

                let (judged, patience) = &mut *lock(&shared);
                patience.record(&verdict);
                last_answered = verdict.result.is_ok().then_some(index);
                judged.push((index, Judged::new(result, verdict)));
                if patience.exhausted.is_some() {
                    break;
                }
            }
            if let (Some(index), Err(fault)) = (last_answered, engine.finish()) {
                let verdict = Verdict::of_late_fault(&mut *engine, cases[index], fault);
                let result = self.result(cases[index], &verdict, &self.known);
                lock(&shared).0.push((index, Judged::new(result, verdict)));
            }
            engine
        };
        let mut engines: Vec<_> = thread::scope(|scope| {
            let threads: Vec<_> = engines.into_iter().map(|it| scope.spawn(|| work(it))).collect();
            let join = |thread: ScopedJoinHandle<'_, _>| {
                thread.join().unwrap_or_else(|why| resume_unwind(why))
            };
            threads.into_iter().map(join).collect()
        });

        let (judged, patience) = shared.into_inner().expect("no worker panics holding it");
        let mut all: Vec<_> = cases
            .iter()
            .map(|case| Judged { result: CaseResult::not_run(case), failed: None })
            .collect();
        judged.into_iter().for_each(|(index, judged)| all[index] = judged);
        let engine = engines.first_mut().map(|engine| &mut **engine as &mut dyn Engine);
        let mut report = Report { partial, ..self.report(&cases, all, patience.exhausted, engine) };
        // Only now, since the engine is still fit to be asked about causes.
        if let Some(id) = first_failure.get().filter(|_| next.into_inner() < cases.len()) {
            report.aborted.get_or_insert(format!("it was to stop at the first failure, {id}"));
        }
        report
    }

    fn choose<'c>(&self, cases: &'c [Case]) -> (Vec<&'c Case>, Option<Partial>) {
        let in_level = cases.iter().filter(|case| case.level <= self.level);
        Partial::choose(in_level, &self.skip, self.shard)
    }

    /// The report on `cases`, with the causes of their failures, for which `engine` is asked again.
    pub(super) fn report(
        &self,
        cases: &[&Case],
        judged: Vec<Judged>,
        aborted: Option<String>,
        engine: Option<&mut dyn Engine>,
    ) -> Report {
        let counts = |(_, judged): &(_, &Judged)| {
            !matches!(judged.result.status, Status::NotRun | Status::KnownFailure)
        };
        let outcomes = cases.iter().copied().zip(&judged).filter(counts);
        let outcomes: Vec<_> =
            outcomes.map(|(case, judged)| (case, judged.failed.as_ref())).collect();
        let causes = diagnose(&outcomes, self.level, engine.filter(|_| aborted.is_none()));
        let results = judged.into_iter().map(|judged| judged.result).collect();
        Report::new(self.name.clone(), self.level, results, causes, aborted)
    }

    pub(super) fn result(
        &self,
        case: &Case,
        verdict: &Verdict,
        known: &KnownFailures,
    ) -> CaseResult {
        let mut failure = verdict.failure(case, self.level);
        failure.iter_mut().for_each(|failure| failure.reproduce = (self.reproduce)(case));
        // A list made at `exact` is not out of date because a case passes at `full`.
        let passes_every_grade = verdict.fails_at(case).is_none_or(|level| level > Level::Exact);
        let status = match (&failure, known.contains(&case.id)) {
            (Some(_), false) => Status::Failed,
            (Some(_), true) => Status::KnownFailure,
            (None, true) if passes_every_grade => Status::NowPasses,
            (None, _) => Status::Passed,
        };
        CaseResult { status, failure, offered: verdict.offered, ..CaseResult::not_run(case) }
    }
}
