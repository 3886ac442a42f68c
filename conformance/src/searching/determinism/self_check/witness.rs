//! Remembering an engine's first answer to each request, and noticing when it gives another.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::sync::{Arc, Mutex};

use qomn_interp::protocol::Responder;
use qomn_interp::{Dialect, Interpreter};

use super::drift::Drift;
use super::sighting::{Answer, Sighting, Trail, difference, essence};
use crate::corpus::request::uses_transcendental;
use crate::engines::lock;
use crate::grading::answer;
use crate::grading::compare::{Mismatch, compare_within};
use crate::searching::history::Step;
use crate::{Engine, Level};

/// Puts a trail to a fresh engine, as far as the first answer that `witness` objects to.
pub(super) fn follow(
    trail: &Trail,
    engine: &mut dyn Engine,
    witness: &Mutex<Witness>,
    progress: &dyn Fn(),
) -> Result<(), Box<Drift>> {
    let mut last = None;
    for (index, step) in trail.iter().enumerate() {
        for count in 1..=step.times {
            let request = step.request(count);
            let answer = essence(answer::ask(engine, &request).map(|(_, answer)| answer));
            let seen = Sighting { trail: trail.clone(), index, count, answer };
            progress();
            let log = engine.take_log();
            lock(witness).observe(&request, seen).map_err(|drift| drift.with_log(log))?;
            last = Some((index, count));
        }
    }
    match (engine.finish(), last) {
        (Err(fault), Some((index, count))) => {
            let seen = Sighting { trail: trail.clone(), index, count, answer: essence(Err(fault)) };
            Err(Drift::unanswered(seen).with_log(engine.take_log()))
        }
        _ => Ok(()),
    }
}

pub(super) struct Witness {
    level: Level,
    oracle: Responder,
    first: HashMap<Step, Sighting>,
    /// The source last seen, and whether the interpreter's answers to it bind any engine.
    binding: Option<(Arc<str>, bool)>,
    pub has_seen_success: bool,
}

impl Witness {
    pub fn new(level: Level) -> Self {
        let oracle = Responder::new(Arc::new(Interpreter), Dialect::Strict);
        Self { level, oracle, first: HashMap::new(), binding: None, has_seen_success: false }
    }

    fn observe(&mut self, request: &str, seen: Sighting) -> Result<(), Box<Drift>> {
        let Ok(answer) = &seen.answer else { return Err(Drift::unanswered(seen)) };
        self.has_seen_success |= answer.get("status").is_some_and(|status| status == "ok");
        let step = seen.trail[seen.index].clone();
        if let Some(first) = self.first.get(&step) {
            return difference(first.answer.as_ref().ok(), answer)
                .map_or(Ok(()), |how| Err(Drift::between(first.clone(), seen.clone(), how)));
        }
        if let Some(mismatch) = self.mistake(&step.source, request, answer) {
            return Err(Drift::wrong(seen, mismatch.to_string()));
        }
        // The calls of a warm-up do not come again.
        if let (1, Entry::Vacant(entry)) = (step.times, self.first.entry(step)) {
            entry.insert(seen);
        }
        Ok(())
    }

    fn mistake(&mut self, source: &Arc<str>, request: &str, answer: &Answer) -> Option<Mismatch> {
        // An ulp of a host's library can grow without bound, and only `exact` reads an i64 as written.
        let binds = || !uses_transcendental(source) && !source.contains("i64");
        self.binding.take_if(|(last, _)| !Arc::ptr_eq(last, source));
        let (_, binds) = self.binding.get_or_insert_with(|| (source.clone(), binds()));
        // A user's plan may be past the capacities.
        let is_refusal = answer.get("error").is_some_and(|error| error == "limit_exceeded");
        if self.level < Level::Full || !*binds || is_refusal {
            return None;
        }
        let expected = essence(Ok(answer::of_response(&self.oracle.answer(request.as_bytes()))));
        let expected = expected.ok().filter(|expected| expected.contains_key("plan"))?;
        compare_within(0, &expected, answer).into_iter().find(|it| it.level <= Level::Full)
    }
}
