//! Remembering an engine's first answer to each request, and noticing when it gives another.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::sync::Mutex;

use qomn_interp::{Error, Type};

use super::drift::Drift;
use super::sighting::{Answer, Sighting, Trail, difference, essence};
use crate::conditions::{Subject, is_telling, json};
use crate::corpus::request::uses_transcendental;
use crate::engines::lock;
use crate::generate::fairness::tolerance;
use crate::generate::lift::lift;
use crate::generate::model::{Model, Parameter};
use crate::grading::answer;
use crate::grading::compare::{Mismatch, compare_within};
use crate::searching::history::Step;
use crate::searching::sample::Sample;
use crate::{Engine, Level};

/// Puts a trail to a fresh engine, as far as the first answer that `witness` objects to.
pub(super) fn follow(
    trail: &Trail,
    engine: &mut dyn Engine,
    witness: &Mutex<Witness>,
    progress: &dyn Fn(),
) -> Result<(), Box<Drift>> {
    let (mut last, mut calls) = (None, 0);
    for (index, step) in trail.iter().enumerate() {
        if index > 0 && trail[index - 1].source != step.source {
            calls = 0;
        }
        for count in 1..=step.times {
            let request = step.request(count);
            calls += 1;
            let answer = match step.times > 1 && !is_telling(calls) {
                true => answer::warm(engine, &request).map(|()| None),
                false => answer::ask(engine, &request).map(|(_, answer)| Some(answer)),
            };
            progress();
            last = Some((index, count));
            let Some(answer) = answer.transpose().map(essence) else { continue };
            let seen = Sighting { trail: trail.clone(), index, count, answer };
            let log = engine.take_log();
            lock(witness).observe(seen).map_err(|drift| drift.with_log(log))?;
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
    first: HashMap<Step, Sighting>,
    /// The plan last seen, and what says how far a right engine may be off in it.
    last: Option<(Subject, Option<Model>)>,
    pub has_seen_success: bool,
}

impl Witness {
    pub fn new(level: Level) -> Self {
        Self { level, first: HashMap::new(), last: None, has_seen_success: false }
    }

    pub fn first_answer(&self, step: &Step) -> Option<&Answer> {
        self.first.get(step)?.answer.as_ref().ok()
    }

    fn observe(&mut self, seen: Sighting) -> Result<(), Box<Drift>> {
        let Ok(answer) = &seen.answer else { return Err(Drift::unanswered(seen)) };
        self.has_seen_success |= answer.get("status").is_some_and(|status| status == "ok");
        let step = seen.trail[seen.index].clone();
        if let Some(first) = self.first.get(&step) {
            return difference(first.answer.as_ref().ok(), answer)
                .map_or(Ok(()), |how| Err(Drift::between(first.clone(), seen.clone(), how)));
        }
        if let Some(mismatch) = self.mistake(&seen.call(), answer) {
            return Err(Drift::wrong(seen, mismatch.to_string()));
        }
        // The calls of a warm-up do not come again.
        if let (1, Entry::Vacant(entry)) = (step.times, self.first.entry(step)) {
            entry.insert(seen);
        }
        Ok(())
    }

    fn mistake(&mut self, step: &Step, answer: &Answer) -> Option<Mismatch> {
        // A user's plan may be past the capacities.
        let is_refusal = answer.get("error").is_some_and(|error| error == "limit_exceeded");
        if self.level < Level::Full || is_refusal {
            return None;
        }
        self.last.take_if(|(last, _)| last.source != step.source || last.name != step.plan);
        let (subject, model) = self.last.get_or_insert_with(|| {
            let subject = Subject::new(step.source.clone(), &step.plan);
            let model =
                subject.plan.clone().map(|plan| lift(&Sample::new(step.source.clone(), plan, [])));
            (subject, model)
        });
        let (model, call) = (model.as_ref()?, json::members(&step.inputs)?);
        // Only `exact` reads a long i64 as it is written, and asks for the sine of a huge angle.
        let is_for_exact = |(name, json): &(String, String)| {
            let is_integer = |it: &Parameter| it.name == *name && it.ty == Type::I64;
            json.parse().is_ok_and(|x: f64| x.abs() > 1e15)
                && (model.parameters.iter().any(is_integer) || uses_transcendental(&step.source))
        };
        let response = subject.respond(&step.inputs).filter(|_| !call.iter().any(is_for_exact))?;
        let ulps = match response {
            Ok(_) | Err(Error::Math { .. } | Error::AssertionFailed { .. }) => {
                tolerance(model, &call, Level::Full)?
            }
            Err(_) => 0,
        };
        let expected = essence(Ok(answer::of_response(&response))).ok()?;
        compare_within(ulps, &expected, answer).into_iter().find(|it| it.level <= Level::Full)
    }
}
