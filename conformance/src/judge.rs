//! Putting one case to one engine.

use serde_json::Value as Json;
use similar::TextDiff;

use crate::compare::{Mismatch, compare};
use crate::engine::Fault;
use crate::report::{Failure, clip};
use crate::{Case, Engine, Level, answer};

const MAX_PROBLEMS: usize = 10;
const MAX_TEXT: usize = 4_000;

/// Puts a case to an engine, and says how the answer fails at `level`, if it does.
pub fn check(engine: &mut dyn Engine, case: &Case, level: Level) -> Result<(), Box<Failure>> {
    Verdict::ask(engine, case).failure(case, level).map_or(Ok(()), |failure| Err(Box::new(failure)))
}

/// What came of a case, for all levels at once.
pub(crate) struct Verdict {
    pub result: Result<(Json, Vec<Mismatch>), Fault>,
    stderr: String,
}

impl Verdict {
    pub fn ask(engine: &mut dyn Engine, case: &Case) -> Self {
        let result = engine.answer(&case.request).and_then(|text| {
            let actual = answer::parse(&text).map_err(|error| {
                Fault::Other(format!(
                    "the answer is not a JSON object ({error}): {}",
                    clip(&text, 200)
                ))
            })?;
            let mismatches = compare(case, &actual);
            Ok((Json::Object(actual), mismatches))
        });
        if result.is_err() {
            engine.restart();
        }
        Self { result, stderr: engine.take_log() }
    }

    /// The lowest level at which the case fails.
    pub fn fails_at(&self, case: &Case) -> Option<Level> {
        match &self.result {
            Ok((_, mismatches)) => {
                mismatches.iter().map(|mismatch| mismatch.level.max(case.level)).min()
            }
            Err(_) => Some(case.level),
        }
    }

    pub fn failure(&self, case: &Case, level: Level) -> Option<Failure> {
        let fails_at = self.fails_at(case).filter(|lowest| *lowest <= level)?;
        let (problems, diff) = match &self.result {
            Ok((actual, mismatches)) => {
                let minded: Vec<_> =
                    mismatches.iter().filter(|mismatch| mismatch.level <= level).collect();
                (
                    minded.iter().take(MAX_PROBLEMS).map(ToString::to_string).collect(),
                    diff(case, actual, &minded),
                )
            }
            Err(fault) => (vec![fault.to_string()], String::new()),
        };
        Some(Failure {
            level: fails_at,
            problems,
            note: case.note.clone(),
            call: clip(&call(&case.request), MAX_TEXT),
            diff: clip(&diff, MAX_TEXT),
            stderr: self.stderr.clone(),
            reproduce: String::new(),
        })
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
fn diff(case: &Case, actual: &Json, minded: &[&Mismatch]) -> String {
    let mut seen = case.expected.clone();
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
    let (expected, seen) = (pretty(&case.expected), pretty(&seen));
    let diff = TextDiff::from_lines(&expected, &seen);
    diff.unified_diff().context_radius(2).header("expected", "answer").to_string()
}
