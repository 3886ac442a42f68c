//! Many plans on several instances of an engine, and when to stop asking.

use std::sync::Mutex;
use std::thread;

use super::ask::Reply;
use super::{Attempt, Candidate};
use crate::Engine;
use crate::engines::lock;
use crate::grading::patience::Patience;

/// An engine that answers so many requests as usual before its first offer is asked no more.
const USUAL_ANSWERS: usize = 20;

/// What became of the plans of a [`run`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Run {
    /// With the number and the name of each plan, by number.
    pub attempts: Vec<(u64, String, Attempt)>,
    /// Why the engine was not asked for the rest, or how it crashed as it ended.
    pub aborted: Option<String>,
}

/// The engine does not know the request for code.
#[derive(Clone, Debug, thiserror::Error)]
#[error(
    "the engine offers no code: it takes a request with `\"code\": true` for an ordinary one\n\
     spec/code.md says how to offer code, and docs/proofs.md has an example"
)]
#[non_exhaustive]
pub struct NoCode;

#[derive(Default)]
struct Heard {
    patience: Patience,
    offers: usize,
    usual: usize,
}

/// Tries to prove an engine's code for each numbered plan, with a thread for each of its instances.
///
/// The case of a refutation is `prove.plan-NUMBER.engine`. `progress` is called after each plan.
pub fn run(
    engines: Vec<Box<dyn Engine + Send>>,
    candidates: impl Iterator<Item = (u64, Candidate)> + Send,
    progress: impl Fn() + Sync,
) -> Result<Run, NoCode> {
    let (candidates, heard) = (Mutex::new(candidates), Mutex::new(Heard::default()));
    let attempts = Mutex::new(Vec::new());
    let next = || {
        let has_heard_enough = lock(&heard).is_enough();
        if has_heard_enough { None } else { lock(&candidates).next() }
    };
    let work = |mut engine: Box<dyn Engine + Send>| {
        while let Some((number, candidate)) = next() {
            let reply = Reply::ask(&mut *engine, &candidate);
            lock(&heard).record(&reply);
            let id = format!("prove.plan-{number}.engine");
            let attempt = reply.attempt(&mut *engine, &id, &candidate);
            lock(&attempts).push((number, candidate.plan.name.clone(), attempt));
            progress();
        }
        if let Err(fault) = engine.finish() {
            lock(&heard).patience.exhausted.get_or_insert(fault.to_string());
        }
    };
    thread::scope(|scope| {
        for engine in engines {
            scope.spawn(|| work(engine));
        }
    });

    let Heard { patience, offers, usual } = std::mem::take(&mut *lock(&heard));
    if offers == 0 && usual > 0 {
        return Err(NoCode);
    }
    let mut attempts = std::mem::take(&mut *lock(&attempts));
    attempts.sort_by_key(|(number, ..)| *number);
    Ok(Run { attempts, aborted: patience.exhausted })
}

impl Heard {
    fn record(&mut self, reply: &Reply) {
        self.offers += usize::from(matches!(reply, Reply::Offer(_)));
        self.usual += usize::from(matches!(reply, Reply::Usual));
        self.patience.record_fault(if let Reply::Fault(fault) = reply {
            Some(fault)
        } else {
            None
        });
    }

    fn is_enough(&self) -> bool {
        self.patience.exhausted.is_some() || (self.offers == 0 && self.usual >= USUAL_ANSWERS)
    }
}
