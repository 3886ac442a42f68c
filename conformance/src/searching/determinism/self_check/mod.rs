//! An outside engine against itself: the same request must get the same bits, whatever came before.

mod drift;
mod neighbours;
mod probes;
mod schedule;
mod sighting;
mod witness;

use std::fmt;
use std::sync::Mutex;
use std::thread;

use self::schedule::{Pass, Subject};
use self::sighting::Trail;
use self::witness::Witness;
use super::{Stopped, Workload};
use crate::engines::{NewEngine, Renewed, lock};
use crate::searching::history::Step;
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

    /// Runs the workload, and a few plans that tempt an optimiser, on engines from `new_engine`.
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
            workload.samples(workload.shard).map(|(_, sample)| Subject::of(&sample, hot_calls));
        let mut subjects = probes::all(self.hot_calls).chain(of_workload).peekable();
        let keeps_state = keeps_state(&mut Renewed::new(new_engine));

        while subjects.peek().is_some() && checks.iter().all(|check| check.difference.is_none()) {
            let round: Vec<_> = subjects.by_ref().take(PLANS_PER_ROUND).collect();
            let witness = Mutex::new(Witness::new(self.level));
            for (pass, check) in Pass::ALL.into_iter().zip(&mut checks) {
                let processes = pass.processes(&round, keeps_state, self.at_once);
                let (calls, drift) = self.run_pass(pass, processes, &witness, new_engine);
                check.calls += calls;
                let id = format!("determinism.{}.{}", workload.name, pass.name().replace(' ', "-"));
                check.difference = drift.map(|drift| drift.finding(id, new_engine));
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

    fn run_pass(
        &self,
        pass: Pass,
        processes: Vec<Trail>,
        witness: &Mutex<Witness>,
        new_engine: &NewEngine<'_>,
    ) -> (u64, Option<drift::Drift>) {
        let calls = Mutex::new(0);
        let progress = || {
            *lock(&calls) += 1;
            (self.progress)();
        };
        let run = |trail: Trail| {
            witness::follow(&trail, &mut Renewed::new(new_engine), witness, &progress).err()
        };
        let drift = if pass == Pass::SeveralAtOnce {
            thread::scope(|scope| {
                let start = |trail| scope.spawn(move || run(trail));
                let threads: Vec<_> = processes.into_iter().map(start).collect();
                threads.into_iter().find_map(|thread| thread.join().expect("an engine panicked"))
            })
        } else {
            processes.into_iter().find_map(run)
        };
        let calls = *lock(&calls);
        (calls, drift.map(|drift| *drift))
    }
}

/// A program that answers once shows it only when it is asked twice.
fn keeps_state(engine: &mut dyn Engine) -> bool {
    let Step { source, plan, .. } = &probes::all(0).next().expect("there are probes").calls[0];
    let step = Step { times: 2, ..Step::once(source, plan, "{}") };
    step.requests().for_each(|request| _ = engine.answer(&request));
    engine.keeps_state()
}
