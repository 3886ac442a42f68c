//! The shape of one difference, without the names and numbers of its case.

use serde_json::Value as Json;

use super::likeness::Likeness;
use crate::Fault;
use crate::grading::compare::Mismatch;
use crate::report::clip;

const ERRORS: &str = "plan_not_found unknown_input missing_input type_error math_error \
    assertion_failed parse_error limit_exceeded invalid_request";

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Shape {
    /// With the words of the fault.
    NoAnswer(String),
    Chatter,
    BadJson,
    OutOfRange,
    Envelope,
    UnknownError,
    /// The expected and the actual error, where `None` is a success.
    Outcome(Option<String>, Option<String>),
    /// Each with the path of its key, in which `*` stands for a name.
    Missing(String),
    /// With the kind of the value.
    Unexpected(String, &'static str),
    WrongType(String, &'static str),
    Differs(String),
    /// The value of an output, or of an error.
    Number,
}

/// One way in which one answer is wrong.
#[derive(Clone)]
pub(crate) struct Symptom<'v> {
    pub shape: Shape,
    /// The differences of this shape. A fault has none.
    pub mismatches: Vec<&'v Mismatch>,
}

/// The symptoms of an answer that differs from the expected response by `minded`.
pub(super) fn of_answer<'v>(
    expected: &Json,
    actual: &Json,
    minded: Vec<&'v Mismatch>,
) -> Vec<Symptom<'v>> {
    if !minded.is_empty()
        && let Some(shape) = of_outcome(expected, actual)
    {
        return vec![Symptom { shape, mismatches: minded }];
    }
    // Where another operation or assert has failed, the keys that describe it differ as one.
    let leader = ["reason", "message", "expression", "parameter", "input"]
        .into_iter()
        .find(|key| minded.iter().any(|it| it.path == [*key] && it.actual.is_some()));
    let mut symptoms: Vec<Symptom<'_>> = Vec::new();
    for mismatch in minded {
        let shape = match (of_mismatch(mismatch), leader) {
            (Shape::Differs(_) | Shape::Number, Some(key)) => Shape::Differs(key.into()),
            (shape, _) => shape,
        };
        match symptoms.iter_mut().find(|symptom| symptom.shape == shape) {
            Some(symptom) => symptom.mismatches.push(mismatch),
            None => symptoms.push(Symptom { shape, mismatches: vec![mismatch] }),
        }
    }
    symptoms
}

pub(super) fn of_fault(fault: &Fault) -> Shape {
    match fault {
        Fault::NotJson { why, .. } if why.starts_with("number out of range") => Shape::OutOfRange,
        Fault::NotJson { start, .. } if start.trim_start().starts_with("{\"") => Shape::BadJson,
        Fault::NotJson { .. } | Fault::StrayLine(_) => Shape::Chatter,
        // The time that was allowed differs from case to case.
        Fault::Timeout(_) => Shape::NoAnswer(
            "no answer in time (if the engine is only slow, raise `--timeout` or lower `--jobs`)"
                .into(),
        ),
        other => {
            let words = other.to_string();
            let general = words.split_once(": ").filter(|(start, _)| !start.contains('('));
            Shape::NoAnswer(clip(general.map_or(&words, |(start, _)| start), 100))
        }
    }
}

/// The shape of an answer that is not even of the expected kind.
fn of_outcome(expected: &Json, actual: &Json) -> Option<Shape> {
    let wanted = expected["error"].as_str().map(str::to_owned);
    match &actual["error"] {
        Json::Null => {
            let keys = ["plan", "status", "outputs", "formulas", "meta", "assertions_passed"];
            if keys.iter().filter(|key| actual.get(key).is_some()).count() < 3 {
                return Some(Shape::Envelope);
            }
            wanted.is_some().then_some(Shape::Outcome(wanted, None))
        }
        Json::String(got) if ERRORS.split(' ').any(|error| error == got) => {
            (wanted.as_ref() != Some(got)).then(|| Shape::Outcome(wanted, Some(got.clone())))
        }
        _ => Some(Shape::UnknownError),
    }
}

fn of_mismatch(Mismatch { path, expected, actual, .. }: &Mismatch) -> Shape {
    let mut general: Vec<_> = path.iter().map(String::as_str).take(3).collect();
    if general.len() > 1 {
        general[1] = "*";
    }
    let path = clip(&general.join("."), 60);
    match (expected, actual) {
        (_, None) => Shape::Missing(path),
        (None, Some(actual)) => Shape::Unexpected(path, kind(actual)),
        (Some(Json::Number(_)), Some(Json::Number(_))) if path.ends_with("value") => Shape::Number,
        (Some(expected), Some(actual))
            if std::mem::discriminant(expected) != std::mem::discriminant(actual) =>
        {
            Shape::WrongType(path, kind(actual))
        }
        _ => Shape::Differs(path),
    }
}

fn kind(json: &Json) -> &'static str {
    match json {
        Json::Null => "null",
        Json::Bool(_) => "a boolean",
        Json::Number(_) => "a number",
        Json::String(text) if text.is_empty() => "empty",
        Json::String(_) => "a string",
        Json::Array(_) => "an array",
        Json::Object(_) => "an object",
    }
}

impl Symptom<'_> {
    /// Whether it is about numbers, and some pair of them has this in common.
    pub fn shows(&self, likeness: Likeness) -> bool {
        self.shape == Shape::Number && self.mismatches.iter().any(|it| has(it, likeness))
    }

    /// As [`Self::shows`], for every pair.
    pub fn is_all(&self, likeness: Likeness) -> bool {
        self.shape == Shape::Number && self.mismatches.iter().all(|it| has(it, likeness))
    }
}

fn has(mismatch: &Mismatch, likeness: Likeness) -> bool {
    matches!((&mismatch.expected, &mismatch.actual),
        (Some(Json::Number(expected)), Some(Json::Number(actual))) if likeness.holds(expected, actual))
}

impl Shape {
    /// Whether a wrong value somewhere in a plan could end in this.
    pub fn is_computed(&self) -> bool {
        let at_run_time = |error: &Option<String>| {
            error.as_deref().is_none_or(|error| matches!(error, "math_error" | "assertion_failed"))
        };
        match self {
            Self::Number => true,
            Self::Outcome(wanted, got) => at_run_time(wanted) && at_run_time(got),
            Self::Differs(key) => matches!(key.as_str(), "reason" | "message"),
            _ => false,
        }
    }

    /// Whether it is about how answers are laid out, whatever the plan computes.
    pub fn is_of_form(&self) -> bool {
        use Shape::*;
        matches!(
            self,
            Chatter | Envelope | UnknownError | Missing(_) | Unexpected(..) | WrongType(..)
        )
    }

    /// Whether one fault could have both by turns.
    pub fn is_like(&self, other: &Self) -> bool {
        self == other || (self.is_computed() && other.is_computed())
    }

    pub fn words(&self) -> String {
        let key = |path: &str| match path.rsplit('.').next() {
            Some("*") if path == "outputs.*" => "an output".to_owned(),
            Some("*") => format!("a field of `{}`", path.trim_end_matches(".*")),
            last => format!("`{}`", last.unwrap_or_default()),
        };
        match self {
            Self::NoAnswer(words) => words.clone(),
            Self::Chatter => "the engine writes something other than answers to its output".into(),
            Self::BadJson => "the answer is not valid JSON".into(),
            Self::OutOfRange => "a number is written so that it reads back as infinity".into(),
            Self::Envelope => "the answer is JSON, but not in the shape of a response".into(),
            Self::UnknownError => "`error` is none of the specification's names".into(),
            Self::Outcome(None, Some(got)) => format!("a call that should succeed gives `{got}`"),
            Self::Outcome(Some(wanted), None) => {
                format!("a call that should give `{wanted}` succeeds")
            }
            Self::Outcome(wanted, got) => {
                let [wanted, got] = [wanted, got].map(|error| error.as_deref().unwrap_or_default());
                format!("a call that should give `{wanted}` gives `{got}`")
            }
            Self::Missing(path) => format!("{} is missing", key(path)),
            Self::Unexpected(path, kind @ ("null" | "empty")) => {
                format!("{} is {kind} where it should be absent", key(path))
            }
            Self::Unexpected(path, _) => {
                format!("{} is there where it should be absent", key(path))
            }
            Self::WrongType(path, kind) => {
                format!("{} is {kind}, which is the wrong type", key(path))
            }
            Self::Differs(path) => format!("{} is wrong", key(path)),
            Self::Number => "a number is wrong".into(),
        }
    }
}
