//! Remembering an engine's first answer to each request, and noticing when it gives another.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::sync::{Arc, Mutex};

use qomn_interp::protocol::Responder;
use qomn_interp::{Dialect, Interpreter};
use serde_json::{Map, Value as Json};

use super::drift::{Drift, Sighting};
use crate::corpus::request::uses_transcendental;
use crate::engines::lock;
use crate::grading::answer;
use crate::grading::compare::{Mismatch, compare_within};
use crate::report::clip;
use crate::searching::history::Step;
use crate::{Engine, Fault, Level};

/// Everything that one process is asked, in order.
pub(super) type Trail = Arc<[Step]>;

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
        if self.level < Level::Full || !*binds {
            return None;
        }
        let expected = essence(Ok(answer::of_response(&self.oracle.answer(request.as_bytes()))));
        let expected = expected.ok().filter(|expected| expected.contains_key("plan"))?;
        compare_within(0, &expected, answer).into_iter().find(|it| it.level <= Level::Full)
    }
}

pub(super) type Answer = Map<String, Json>;

/// The keys that the specification gives a response. An engine may add others, such as the tier
/// that answered, and word a static error as it likes.
pub(super) fn essence(answer: Result<Answer, Fault>) -> Result<Answer, String> {
    const KEYS: &str = "error plan status outputs formulas meta assertions_passed parameter \
        expected received expression reason value message input";
    let mut answer = answer.map_err(|fault| fault.to_string())?;
    let is_static = !answer.contains_key("plan") && answer.contains_key("error");
    answer.retain(
        |key, _| if is_static { key == "error" } else { KEYS.split(' ').any(|it| it == key) },
    );
    Ok(answer)
}

/// Where two answers first differ. The order of keys, and `4` against `4.0`, are no difference.
pub(super) fn difference(first: Option<&Answer>, now: &Answer) -> Option<String> {
    fn within(path: &str, first: &Answer, now: &Answer) -> Option<String> {
        first.keys().chain(now.keys()).find_map(|key| match (first.get(key), now.get(key)) {
            (Some(Json::Object(first)), Some(Json::Object(now))) => {
                within(&format!("{path}{key}."), first, now)
            }
            (Some(Json::Number(a)), Some(Json::Number(b)))
                if a.as_f64().map(f64::to_bits) == b.as_f64().map(f64::to_bits)
                    && (a == b || a.is_f64() || b.is_f64()) =>
            {
                None
            }
            (a, b) if a == b && !a.is_some_and(Json::is_number) => None,
            (a, b) => {
                let show = |it: Option<&Json>| it.map_or("nothing".into(), Json::to_string);
                let (a, b) = (show(a), show(b));
                Some(format!("{path}{key}: at first {}, and now {}", clip(&a, 200), clip(&b, 200)))
            }
        })
    }
    within("", first?, now)
}
