//! An outside engine against itself: the same request must get the same bits, whatever came before.

mod batches;
mod drift;
mod neighbours;
mod schedule;
mod sighting;
mod subjects;
mod witness;

use std::fmt;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};
use std::thread;

use self::schedule::Pass;
use self::sighting::Trail;
use self::subjects::Subject;
use self::witness::Witness;
use super::{Stopped, Workload};
use crate::corpus::request::{compose, with_meta};
use crate::engines::{NewEngine, Renewed, lock};
use crate::grading::batch;
use crate::report::Offered;
use crate::{Engine, Finding, Level};

/// Plans whose first answers are held in memory at once.
const PLANS_PER_ROUND: usize = 1_000;

/// Holds an engine to its own first answers. Start from [`SelfCheck::new`] and set fields.
#[non_exhaustive]
pub struct SelfCheck<'a> {
    /// What messages call the engine.
    pub name: String,
    /// From [`Level::Full`] on, answers that no math library decides are held to the interpreter
    /// too, so that an engine cannot pass by being wrong in the same way each time.
    pub level: Level,
    /// How many calls make a plan hot.
    pub hot_calls: u32,
    /// How many engines run at once in one of the checks. With 1, no two ever do.
    pub at_once: usize,
    /// Called after each request.
    pub progress: &'a (dyn Fn() + Sync),
}

qomn_interp::opaque_debug!(SelfCheck<'_>);

/// What came of one way to ask the same things again.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Check {
    /// Such as `hot`.
    pub name: &'static str,
    /// The requests that it made. An engine that answers once and exits is spared some checks.
    pub calls: u64,
    /// The first answer that differed, with the history that brings it about.
    pub difference: Option<Finding>,
}

impl fmt::Display for Check {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let verdict = match self {
            Self { difference: Some(_), .. } => "FAIL",
            Self { calls: 0, .. } => "none",
            _ => "pass",
        };
        write!(f, "{:15}  {verdict}  {:6} calls", self.name, self.calls)
    }
}

impl SelfCheck<'_> {
    /// The default of [`Self::hot_calls`], which is past the thresholds of common JITs.
    pub const HOT_CALLS: u32 = 20_000;

    /// A check of the engine `name` at `level`.
    pub fn new(name: impl Into<String>, level: Level) -> Self {
        Self { name: name.into(), level, hot_calls: Self::HOT_CALLS, at_once: 4, progress: &|| {} }
    }

    /// Runs the workload, and generated plans that tempt an optimiser, on engines from `new_engine`.
    /// Each of those must be as fresh as a new process.
    pub fn run(
        &self,
        workload: &Workload,
        new_engine: &NewEngine<'_>,
    ) -> Result<Vec<Check>, Stopped> {
        let mut checks: Vec<_> =
            Pass::ALL.map(|pass| Check { name: pass.name(), calls: 0, difference: None }).into();
        let hot_calls = workload.hot_calls_per_plan(self.hot_calls);
        let of_workload =
            workload.samples(workload.shard).flat_map(|(number, sample)| match workload.is_given {
                true => Subject::of_given(&sample, hot_calls),
                false => vec![Subject::of(&sample, number, hot_calls)],
            });
        let mut subjects = Subject::generated(self.hot_calls).chain(of_workload).peekable();
        let (keeps_state, offers_rows) = Self::abilities(&mut Renewed::new(new_engine));

        while subjects.peek().is_some() && checks.iter().all(|check| check.difference.is_none()) {
            let round: Vec<_> = subjects.by_ref().take(PLANS_PER_ROUND).collect();
            let witness = Mutex::new(Witness::new(self.level));
            for (pass, check) in Pass::ALL.into_iter().zip(&mut checks) {
                let id = format!("determinism.{}.{}", workload.name, pass.name().replace(' ', "-"));
                let calls = AtomicU64::new(0);
                let progress = || {
                    calls.fetch_add(1, Ordering::Relaxed);
                    (self.progress)();
                };
                check.difference = if offers_rows && matches!(pass, Pass::InRows | Pass::OnThreads)
                {
                    let (engine, on_threads) =
                        (&mut Renewed::new(new_engine), pass == Pass::OnThreads);
                    batches::check(engine, &round, &lock(&witness), on_threads, id, &progress)
                } else {
                    let processes = pass.processes(&round, keeps_state, self.at_once);
                    let clients = (pass == Pass::SeveralAtOnce).then_some(self.at_once);
                    let drift = run_pass(pass, processes, &witness, new_engine, &progress);
                    drift.map(|drift| drift.finding(id, new_engine, clients))
                };
                check.calls += calls.into_inner();
                // Later passes would only meet the same fault again.
                if check.difference.is_some() {
                    break;
                }
            }
            if !lock(&witness).has_seen_success && checks[0].difference.is_none() {
                let cause = "no call succeeded, so there is nothing to compare".into();
                return Err(Stopped::NoAnswer { configuration: self.name.clone(), cause });
            }
        }
        Ok(checks)
    }

    /// Whether the engine keeps state, which a program that answers once shows only when it is asked
    /// twice, and whether it offers rows.
    fn abilities(engine: &mut dyn Engine) -> (bool, bool) {
        let request = compose(&with_meta("plan_t() { $meta }"), "plan_t", "{}");
        (0..2).for_each(|_| _ = engine.answer(&request));
        (engine.keeps_state(), batch::offered(engine) > Offered::Nothing)
    }
}

fn run_pass(
    pass: Pass,
    processes: Vec<Trail>,
    witness: &Mutex<Witness>,
    new_engine: &NewEngine<'_>,
    progress: &(dyn Fn() + Sync),
) -> Option<Box<drift::Drift>> {
    let run = |trail: Trail| {
        witness::follow(&trail, &mut Renewed::new(new_engine), witness, progress).err()
    };
    if pass != Pass::SeveralAtOnce {
        return processes.into_iter().find_map(run);
    }
    thread::scope(|scope| {
        let threads: Vec<_> =
            processes.into_iter().map(|trail| scope.spawn(move || run(trail))).collect();
        threads.into_iter().find_map(|thread| thread.join().expect("an engine panicked"))
    })
}
