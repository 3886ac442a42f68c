//! The kit against the wrong engines of the zoo. `--nocapture` shows the scores.
//!
//! `QOMN_FAULTS` narrows a run to the faults that it lists, with commas between.

mod causes;
mod commands;
mod corpus;
mod fuzz;
mod self_check;
mod tiered;

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{LazyLock, Mutex};
use std::thread;

use qomn_conformance::{Case, Engine, Fault, Level};

static CASES: LazyLock<Vec<Case>> = LazyLock::new(|| {
    let mut cases = qomn_conformance::corpus::builtin();
    cases.retain(|case| case.level <= Level::Exact);
    cases
});

/// An engine of the zoo, as a process would behave.
struct Wrong {
    faults: Vec<&'static str>,
    engine: qomn_zoo::Engine,
}

impl Wrong {
    fn new(faults: &[&'static str]) -> Self {
        Self { faults: faults.into(), engine: qomn_zoo::Engine::new(faults).unwrap() }
    }
}

impl Engine for Wrong {
    fn answer(&mut self, request: &str) -> Result<String, Fault> {
        self.engine.answer(request).map_err(|crash| Fault::Other(crash.to_string()))
    }

    fn restart(&mut self) {
        *self = Self::new(&self.faults);
    }
}

fn faults() -> Vec<&'static qomn_zoo::Fault> {
    let Ok(listed) = std::env::var("QOMN_FAULTS") else {
        return qomn_zoo::faults().iter().collect();
    };
    let named = |name| qomn_zoo::faults().iter().find(|fault| fault.name == name).expect(name);
    listed.split(',').map(named).collect()
}

/// Those that need neither speculation, nor batches, nor threads, and that the corpus alone must catch.
fn first_round() -> Vec<&'static qomn_zoo::Fault> {
    faults().into_iter().filter(|fault| fault.round == 0).collect()
}

/// `work` on each item, on every core.
fn each<T: Sync, R: Send>(items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    let (next, results) = (AtomicUsize::new(0), Mutex::new(Vec::new()));
    thread::scope(|scope| {
        for _ in 0..thread::available_parallelism().unwrap().get() {
            scope.spawn(|| {
                loop {
                    let index = next.fetch_add(1, Ordering::Relaxed);
                    let Some(item) = items.get(index) else { break };
                    let result = work(item);
                    results.lock().unwrap().push((index, result));
                }
            });
        }
    });
    let mut results = results.into_inner().unwrap();
    results.sort_by_key(|(index, _)| *index);
    results.into_iter().map(|(_, result)| result).collect()
}
