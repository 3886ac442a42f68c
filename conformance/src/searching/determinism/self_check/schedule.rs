//! Which requests each process gets, and in which order.

use std::hash::{DefaultHasher, Hash, Hasher};

use super::neighbours;
use super::sighting::Trail;
use super::subjects::Subject;
use crate::searching::history::Step;

const FRESH_PROCESSES: usize = 24;
/// Of each plan, since they multiply.
const CALLS_WITH_NEIGHBOURS: usize = 2;
/// For an engine that starts a process for each.
const FEW_CALLS: usize = 50;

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
    InRows,
    OnThreads,
}

impl Pass {
    pub const ALL: [Self; 10] = [
        Self::Cold,
        Self::FreshProcesses,
        Self::Repeated,
        Self::AnotherOrder,
        Self::FailingCalls,
        Self::Neighbours,
        Self::SeveralAtOnce,
        Self::Hot,
        Self::InRows,
        Self::OnThreads,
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
            Self::InRows => "in rows",
            Self::OnThreads => "on threads",
        }
    }

    /// The single calls of each process.
    pub fn processes(self, subjects: &[Subject], keeps_state: bool, at_once: usize) -> Vec<Trail> {
        let calls = || subjects.iter().flat_map(|it| it.calls.iter().step_by(it.stride)).cloned();
        let shuffled = |seed: usize| {
            let mut calls: Vec<_> = calls().collect();
            calls.sort_by_cached_key(|step| hash((seed, step)));
            calls
        };
        match self {
            Self::Cold => vec![subjects.iter().flat_map(|subject| subject.calls.clone()).collect()],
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
            Self::InRows | Self::OnThreads => Vec::new(),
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
                    let calls = subject.calls.iter().take(CALLS_WITH_NEIGHBOURS);
                    let around =
                        |plan| calls.clone().flat_map(move |step| neighbours::around(step, plan));
                    subject.plan.plan.as_deref().into_iter().flat_map(around).collect()
                };
                let forward: Trail = subjects.iter().flat_map(of_subject).collect();
                vec![forward.iter().rev().cloned().collect(), forward]
            }
        }
    }
}

/// Stands in for a random number, and is the same in each run.
fn hash(key: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    key.hash(&mut hasher);
    hasher.finish()
}
