//! The comparator of `spec/conformance.md`. Every engine is held to this one.

use std::fmt;

use serde_json::{Map, Number, Value as Json};

use crate::report::clip;
use crate::{Case, Level};

/// Numbers further apart are not the same but for rounding, so their distance says nothing.
const RELATED_ULPS: u64 = 1_000;

type Object = Map<String, Json>;

/// One way in which an answer differs from the expected response.
#[derive(Clone, Debug)]
pub(crate) struct Mismatch {
    /// The lowest level that minds.
    pub level: Level,
    pub path: Vec<String>,
    pub expected: Option<Json>,
    pub actual: Option<Json>,
}

/// Every mismatch with a response that `case` expects, whichever level minds it.
pub(crate) fn compare(case: &Case, ulps: u64, expected: &Json, actual: &Object) -> Vec<Mismatch> {
    let expected = expected.as_object().expect("a response is an object");
    let mut mismatches = compare_within(ulps, expected, actual);
    if case.tests("response.key-order") {
        let mut comparison = Comparison { ulps: 0, mismatches };
        comparison.key_order(&[], expected, actual);
        mismatches = comparison.mismatches;
    }
    mismatches
}

/// Every mismatch but of the order of keys, with a tolerance below `exact`.
pub(crate) fn compare_within(ulps: u64, expected: &Object, actual: &Object) -> Vec<Mismatch> {
    let mut comparison = Comparison { ulps, mismatches: Vec::new() };
    match expected.get("error") {
        None => comparison.success(expected, actual),
        Some(_) => comparison.error(expected, actual),
    }
    comparison.mismatches
}

struct Comparison {
    ulps: u64,
    mismatches: Vec<Mismatch>,
}

impl Comparison {
    fn success(&mut self, expected: &Object, actual: &Object) {
        if let Some(error) = actual.get("error") {
            self.differ(lenient_if(error.is_null()), &["error"], None, Some(error));
            if !error.is_null() {
                return;
            }
        }
        for (key, value) in expected {
            self.value(Level::Core, &[key], Some(value), actual.get(key));
        }
    }

    fn error(&mut self, expected: &Object, actual: &Object) {
        let kind = &expected["error"];
        let is_static = !expected.contains_key("plan");
        if let Some(outputs) = actual.get("outputs") {
            self.differ(lenient_if(is_blank(outputs)), &["outputs"], None, Some(outputs));
        }
        if let Some(status) = actual.get("status") {
            self.differ(lenient_if(status != "ok"), &["status"], None, Some(status));
        }
        if actual.get("error") != Some(kind) {
            let is_some_error = actual.get("error").is_some_and(|error| !is_blank(error));
            let level = lenient_if(is_static && is_some_error);
            return self.differ(level, &["error"], Some(kind), actual.get("error"));
        }

        let is_in_the_text = kind != "math_error"
            || expected.get("reason").is_some_and(|r| r == "sqrt of negative number");
        for (key, value) in expected {
            let level = match key.as_str() {
                _ if is_static => Level::Reference,
                "plan" => Level::Core,
                _ => lenient_if(!is_in_the_text),
            };
            self.value(level, &[key], Some(value), actual.get(key));
        }
        if kind == "assertion_failed" {
            for key in ["input", "value"].into_iter().filter(|key| !expected.contains_key(*key)) {
                self.value(Level::Full, &[key], None, actual.get(key));
            }
        }
    }

    /// Compares two values, either of which may be absent. No level below `floor` minds.
    fn value(
        &mut self,
        floor: Level,
        path: &[&str],
        expected: Option<&Json>,
        actual: Option<&Json>,
    ) {
        let level = match (expected, actual) {
            (Some(expected), Some(actual)) if is_written_alike(expected, actual) => None,
            (Some(Json::Object(expected)), Some(Json::Object(actual))) => {
                for key in
                    expected.keys().chain(actual.keys().filter(|key| !expected.contains_key(*key)))
                {
                    self.value(floor, &[path, &[key]].concat(), expected.get(key), actual.get(key));
                }
                return;
            }
            (Some(Json::Number(expected)), Some(Json::Number(actual))) => {
                self.number(expected, actual)
            }
            _ if expected == actual => None,
            (Some(expected), None) => Some(lenient_if(expected.is_object() && is_blank(expected))),
            (None, Some(actual)) => {
                Some(lenient_if(matches!(path, ["outputs", _, "unit"]) && is_blank(actual)))
            }
            _ => Some(Level::Core),
        };
        if let Some(level) = level {
            self.differ(level.max(floor), path, expected, actual);
        }
    }

    fn number(&self, expected: &Number, actual: &Number) -> Option<Level> {
        let (wanted, got) = (nearest(expected), nearest(actual));
        let same_bits = wanted.to_bits() == got.to_bits();
        // An expected integer is an i64, which an f64 may not be able to hold.
        let same_integer =
            expected.as_i128().is_none_or(|whole| actual.as_i128().unwrap_or(got as i128) == whole);
        let tolerance = if expected.is_f64() { self.ulps } else { 0 };
        match () {
            () if same_bits && same_integer => None,
            () if ulps_apart(wanted, got) <= tolerance => Some(Level::Exact),
            () => Some(Level::Core),
        }
    }

    fn key_order(&mut self, path: &[&str], expected: &Object, actual: &Object) {
        let wanted: Json = expected.keys().cloned().collect();
        let got: Json = actual.keys().filter(|key| expected.contains_key(*key)).cloned().collect();
        if wanted != got {
            self.differ(
                Level::Reference,
                &[path, &["(order of keys)"]].concat(),
                Some(&wanted),
                Some(&got),
            );
        }
        for (key, expected) in expected {
            if let (Json::Object(expected), Some(Json::Object(actual))) =
                (expected, actual.get(key))
            {
                self.key_order(&[path, &[key]].concat(), expected, actual);
            }
        }
    }

    fn differ(
        &mut self,
        level: Level,
        path: &[&str],
        expected: Option<&Json>,
        actual: Option<&Json>,
    ) {
        let path = path.iter().map(|&key| key.to_owned()).collect();
        self.mismatches.push(Mismatch {
            level,
            path,
            expected: expected.cloned(),
            actual: actual.cloned(),
        });
    }
}

/// The quick way through for most of a right answer. `==` would take one zero for the other.
fn is_written_alike(a: &Json, b: &Json) -> bool {
    match (a, b) {
        (Json::Object(a), Json::Object(b)) => {
            a.len() == b.len()
                && a.iter().zip(b).all(|(a, b)| a.0 == b.0 && is_written_alike(a.1, b.1))
        }
        (Json::Number(a), Json::Number(b)) => {
            a == b && nearest(a).to_bits() == nearest(b).to_bits()
        }
        _ => a == b,
    }
}

/// `Full` for what an engine written from the 2.2 text alone may do, and `Core` otherwise.
fn lenient_if(forgivable: bool) -> Level {
    if forgivable { Level::Full } else { Level::Core }
}

fn is_blank(json: &Json) -> bool {
    match json {
        Json::Null | Json::Bool(false) => true,
        Json::String(text) => text.is_empty(),
        Json::Array(items) => items.is_empty(),
        Json::Object(object) => object.is_empty(),
        Json::Bool(true) | Json::Number(_) => false,
    }
}

fn nearest(number: &Number) -> f64 {
    number.as_f64().unwrap_or(f64::NAN)
}

/// The steps from one f64 to the other, with both zeros in one place.
pub(crate) fn ulps_apart(a: f64, b: f64) -> u64 {
    let rank = |x: f64| {
        let magnitude = x.abs().to_bits() as i64;
        if x.is_sign_negative() { -magnitude } else { magnitude }
    };
    rank(a).abs_diff(rank(b))
}

/// The first few in words. Of an answer of another kind, the other keys go without saying.
pub(crate) fn problems(mismatches: &[&Mismatch], most: usize) -> Vec<String> {
    match mismatches.iter().find(|mismatch| mismatch.path == ["error"]) {
        Some(kind) => vec![kind.to_string()],
        None => mismatches.iter().take(most).map(ToString::to_string).collect(),
    }
}

impl fmt::Display for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: ", clip(&self.path.join("."), 200))?;
        let show = |json: &Option<Json>| {
            json.as_ref().map_or("nothing".into(), |json| clip(&json.to_string(), 200))
        };
        let (expected, actual) = (show(&self.expected), show(&self.actual));
        match (&self.expected, &self.actual) {
            (Some(Json::Number(wanted)), Some(Json::Number(got)))
                if wanted.is_f64() && ulps_apart(nearest(wanted), nearest(got)) <= RELATED_ULPS =>
            {
                let (wanted, got) = (nearest(wanted), nearest(got));
                let (wanted_bits, got_bits) = (wanted.to_bits(), got.to_bits());
                write!(
                    f,
                    "expected {expected} ({wanted_bits:#018x}), got {actual} ({got_bits:#018x}), "
                )?;
                match ulps_apart(wanted, got) {
                    0 => f.write_str("a zero of the other sign"),
                    1 => f.write_str("1 ulp apart"),
                    ulps => write!(f, "{ulps} ulps apart"),
                }
            }
            _ => write!(f, "expected {expected}, got {actual}"),
        }
    }
}
