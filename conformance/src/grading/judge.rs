//! Putting one case to one engine.

use std::cmp::Reverse;

use serde_json::Value as Json;
use similar::TextDiff;

use crate::engines::Fault;
use crate::grading::answer;
use crate::grading::compare::{Mismatch, compare};
use crate::report::{Failure, clip};
use crate::{Call, Case, Engine, Level};

const MAX_PROBLEMS: usize = 10;
const MAX_TEXT: usize = 4_000;

/// Puts a case to an engine, and says how the answer fails at `level`, if it does.
pub fn check(engine: &mut dyn Engine, case: &Case, level: Level) -> Result<(), Box<Failure>> {
    Verdict::ask(engine, case).failure(case, level).map_or(Ok(()), |failure| Err(Box::new(failure)))
}

/// What came of a case, for all levels at once. Of a history it keeps the call that went worst.
pub(crate) struct Verdict {
    /// The request, and the response that the answer was held to.
    pub call: Call,
    /// Which of the case's requests it was, from 1.
    pub number: u64,
    pub result: Result<Answer, Fault>,
    pub stderr: String,
}

pub(crate) struct Answer {
    /// As the engine wrote it.
    pub text: String,
    pub json: Json,
    pub mismatches: Vec<Mismatch>,
}

impl Verdict {
    pub fn ask(engine: &mut dyn Engine, case: &Case) -> Self {
        let mut worst: Option<Self> = None;
        let severity = |verdict: &Self| verdict.fails_at(case).map(Reverse);
        for (call, number) in case.before.iter().flat_map(Call::repeats).zip(1..) {
            if !engine.keeps_state() {
                break;
            }
            let verdict = Self::of_call(engine, case, call, number);
            if verdict.fails_at(case) == Some(case.level) {
                return verdict;
            }
            if severity(&verdict) > worst.as_ref().and_then(severity) {
                worst = Some(verdict);
            }
        }
        let last = Self::of_call(engine, case, case.last_call(), case.requests());
        worst.filter(|worst| severity(worst) >= severity(&last)).unwrap_or(last)
    }

    /// A fault that showed only once the case was answered.
    pub fn of_late_fault(engine: &mut dyn Engine, case: &Case, fault: Fault) -> Self {
        let (call, number) = (case.last_call(), case.requests());
        Self { call, number, result: Err(fault), stderr: engine.take_log() }
    }

    fn of_call(engine: &mut dyn Engine, case: &Case, mut call: Call, number: u64) -> Self {
        let result = answer::ask(engine, &call.request).map(|(text, actual)| {
            let is_of_its_kind = |other: &&Json| other.get("error") == actual.get("error");
            if let Some(other) = case.or_expected.as_ref().filter(is_of_its_kind) {
                let lowest = |expected| {
                    compare(case, expected, &actual).iter().map(|it| Reverse(it.level)).max()
                };
                if !is_of_its_kind(&&case.expected) || lowest(other) < lowest(&case.expected) {
                    call.expected = Some(other.clone());
                }
            }
            let mismatches = call.expected.as_ref().map(|wanted| compare(case, wanted, &actual));
            Answer { text, json: Json::Object(actual), mismatches: mismatches.unwrap_or_default() }
        });
        Self { call, number, result, stderr: engine.take_log() }
    }

    /// The lowest level at which the case fails.
    pub fn fails_at(&self, case: &Case) -> Option<Level> {
        match &self.result {
            Ok(answer) => answer.mismatches.iter().map(|it| it.level.max(case.level)).min(),
            Err(_) => Some(case.level),
        }
    }

    pub fn failure(&self, case: &Case, level: Level) -> Option<Failure> {
        let fails_at = self.fails_at(case).filter(|lowest| *lowest <= level)?;
        let (mut problems, diff): (Vec<_>, _) = match (&self.result, &self.call.expected) {
            (Ok(answer), Some(expected)) => {
                let minded: Vec<_> = answer.minded_at(level).collect();
                let problems = minded.iter().take(MAX_PROBLEMS).map(ToString::to_string);
                (problems.collect(), diff(expected, &answer.json, &minded))
            }
            (Ok(_), None) => return None,
            (Err(fault), _) => (vec![fault.to_string()], String::new()),
        };
        if !case.before.is_empty() {
            problems[0] = format!("call {} of {}: {}", self.number, case.requests(), problems[0]);
        }
        Some(Failure {
            level: fails_at,
            problems,
            note: case.note.clone(),
            call: clip(&call(&self.call.request), MAX_TEXT),
            diff: clip(&diff, MAX_TEXT),
            stderr: self.stderr.clone(),
            reproduce: String::new(),
        })
    }
}

impl Answer {
    pub fn minded_at(&self, level: Level) -> impl Iterator<Item = &Mismatch> {
        self.mismatches.iter().filter(move |mismatch| mismatch.level <= level)
    }
}

/// A request as a person would read it: the source, and then the plan and inputs as written.
fn call(request: &str) -> String {
    #[derive(serde::Deserialize)]
    struct Request {
        source: String,
        plan: Json,
        inputs: Box<serde_json::value::RawValue>,
    }
    match serde_json::from_str(request) {
        Ok(Request { source, plan, inputs }) => {
            format!("{}\n// call {plan} with {inputs}", source.trim_end())
        }
        Err(_) => request.to_owned(),
    }
}

/// The expected response against the answer, leaving out differences that nobody minds.
fn diff(expected: &Json, actual: &Json, minded: &[&Mismatch]) -> String {
    let mut seen = expected.clone();
    for Mismatch { path, actual, .. } in minded {
        let Some((key, parents)) = path.split_last() else { continue };
        let parent = parents.iter().try_fold(&mut seen, |json, key| json.get_mut(key));
        match (parent.and_then(Json::as_object_mut), actual) {
            (Some(parent), Some(actual)) => _ = parent.insert(key.clone(), actual.clone()),
            (Some(parent), None) => _ = parent.shift_remove(key),
            (None, _) => {}
        }
    }
    // Another kind of response has other keys, and they are what explains it.
    if minded.iter().any(|mismatch| mismatch.path == ["error"]) {
        seen = actual.clone();
        seen.as_object_mut().map(|object| object.shift_remove("execution_ms"));
    }
    let pretty = |json: &Json| clip(&format!("{json:#}"), 10 * MAX_TEXT) + "\n";
    let (expected, seen) = (pretty(expected), pretty(&seen));
    let diff = TextDiff::from_lines(&expected, &seen);
    diff.unified_diff().context_radius(2).header("expected", "answer").to_string()
}
