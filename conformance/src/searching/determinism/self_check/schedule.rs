//! Which requests each process gets, and in which order.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use qomn_interp::Plan;
use serde_json::{Map, Value as Json};

use super::neighbours;
use super::sighting::Trail;
use crate::Call;
use crate::searching::history::Step;
use crate::searching::sample::Sample;

const FRESH_PROCESSES: usize = 24;
/// Of each plan of a workload, for the passes that multiply them.
const CALLS_WITH_NEIGHBOURS: usize = 2;
/// For an engine that starts a process for each.
const FEW_CALLS: usize = 50;

/// One plan with its calls.
pub(super) struct Subject {
    pub plan: Arc<Plan>,
    pub calls: Vec<Step>,
    /// How many of the first calls get neighbours.
    pub with_neighbours: usize,
    pub hot_calls: u32,
    /// A failing call that is part of the warm-up, for an engine that compiles from a profile.
    pub usual_failure: Option<Step>,
}

impl Subject {
    pub fn of(sample: &Sample, hot_calls: u32) -> Self {
        let step =
            |(inputs, _): &(String, _)| Step::once(&sample.source, &sample.plan.name, inputs);
        let calls = sample.calls.iter().map(step).collect();
        Self {
            plan: sample.plan.clone(),
            calls,
            with_neighbours: CALLS_WITH_NEIGHBOURS,
            hot_calls,
            usual_failure: None,
        }
    }

    /// The warm-up, with a call after each doubling and then them all. Half are first seen at the
    /// end, so that a cache of results cannot answer for the hot code. So are those that fail, so
    /// that an engine may come to assume that none does.
    fn warmed(&self) -> Vec<Step> {
        let mut checkpoints =
            self.calls.iter().step_by(2).filter(|step| self.succeeds(step)).cycle();
        let (mut steps, mut made) = (Vec::new(), 0);
        while made < self.hot_calls {
            let times = made.max(8).min(self.hot_calls - made);
            steps.extend(self.varied(steps.len()).map(|step| Step { times, ..step }));
            steps.extend(checkpoints.next().cloned());
            steps.extend(self.usual_failure.clone());
            made += times;
        }
        steps.extend(self.calls.iter().cloned());
        steps
    }

    /// A call that succeeds, with `stage` and a count in the late digits of one number if it can.
    fn varied(&self, stage: usize) -> Option<Step> {
        let good = || self.calls.iter().filter(|step| self.succeeds(step));
        let mut varied = good().flat_map(|step| with_count(step, stage));
        varied
            .find(|step| self.succeeds(step))
            .or_else(|| good().chain(&self.calls).next().cloned())
    }

    fn succeeds(&self, step: &Step) -> bool {
        let inputs = serde_json::from_str(&step.inputs.replace(Call::COUNT, "1"));
        inputs.is_ok_and(|inputs| self.plan.call(&inputs).is_ok())
    }
}

fn with_count(step: &Step, stage: usize) -> Vec<Step> {
    const MARK: &str = "\u{1}";
    let inputs: Map<String, Json> = serde_json::from_str(&step.inputs).unwrap_or_default();
    let vary = |(name, value): (&String, &Json)| {
        let number = format!("{:.4e}", value.as_f64().filter(|number| number.is_normal())?);
        let number = number.replace('e', &format!("{stage:02}{}1e", Call::COUNT));
        let mut inputs = inputs.clone();
        inputs[name] = MARK.into();
        let inputs = Json::Object(inputs).to_string();
        let inputs = inputs.replace(&Json::from(MARK).to_string(), &number);
        Some(Step { inputs: inputs.into(), ..step.clone() })
    };
    inputs.iter().filter_map(vary).collect()
}

/// One way to ask the same things again.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Pass {
    Cold,
    FreshProcesses,
    Hot,
    Repeated,
    AnotherOrder,
    FailingCalls,
    Neighbours,
    SeveralAtOnce,
}

impl Pass {
    pub const ALL: [Self; 8] = [
        Self::Cold,
        Self::FreshProcesses,
        Self::Repeated,
        Self::AnotherOrder,
        Self::FailingCalls,
        Self::Neighbours,
        Self::SeveralAtOnce,
        Self::Hot,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Cold => "cold",
            Self::FreshProcesses => "fresh processes",
            Self::Hot => "hot",
            Self::Repeated => "repeated",
            Self::AnotherOrder => "another order",
            Self::FailingCalls => "failing calls",
            Self::Neighbours => "neighbours",
            Self::SeveralAtOnce => "several at once",
        }
    }

    /// The requests of each process.
    pub fn processes(self, subjects: &[Subject], keeps_state: bool, at_once: usize) -> Vec<Trail> {
        let calls = || subjects.iter().flat_map(|subject| &subject.calls).cloned();
        let shuffled = |seed: usize| {
            let mut calls: Vec<_> = calls().collect();
            calls.sort_by_cached_key(|step| hash((seed, step)));
            calls
        };
        match self {
            Self::Cold => vec![calls().collect()],
            Self::FreshProcesses => {
                let probing = subjects.iter().take(FRESH_PROCESSES / 2);
                let last_calls = probing.filter_map(|subject| subject.calls.last().cloned());
                let steps = last_calls.chain(shuffled(0)).take(FRESH_PROCESSES);
                steps.map(|step| [step].into()).collect()
            }
            Self::SeveralAtOnce if at_once < 2 => Vec::new(),
            Self::SeveralAtOnce => {
                let share = if keeps_state { calls().count().div_ceil(2) } else { FEW_CALLS };
                let trail = |seed| shuffled(seed).into_iter().take(share).collect();
                (1..=at_once).map(trail).collect()
            }
            _ if !keeps_state => Vec::new(),
            Self::Hot => vec![subjects.iter().flat_map(Subject::warmed).collect()],
            Self::Repeated => vec![calls().flat_map(|step| [step.clone(), step]).collect()],
            Self::AnotherOrder => vec![calls().rev().collect(), shuffled(0).into()],
            Self::FailingCalls => {
                let after_failure = |(index, step)| {
                    let failing = neighbours::failing(&step, index);
                    [failing.clone(), failing, step]
                };
                vec![calls().enumerate().flat_map(after_failure).collect()]
            }
            // A cache that confuses two calls gives both the answer of whichever came first.
            Self::Neighbours => {
                let of_subject = |subject: &Subject| -> Vec<Step> {
                    let calls = subject.calls.iter().take(subject.with_neighbours);
                    calls.flat_map(|step| neighbours::around(step, &subject.plan)).collect()
                };
                let forward: Trail = subjects.iter().flat_map(of_subject).collect();
                vec![forward.iter().rev().cloned().collect(), forward]
            }
        }
    }
}

/// Stands in for a random number, and is the same in each run.
pub(super) fn hash(key: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    key.hash(&mut hasher);
    hasher.finish()
}
