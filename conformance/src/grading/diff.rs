//! The expected response against an answer, without the differences that nobody minds.

use serde_json::{Map, Value as Json};
use similar::TextDiff;

use super::compare::Mismatch;
use crate::report::clip;

const MAX_SIDE_BYTES: usize = 40_000;

type Object = Map<String, Json>;

/// Every line on the answer's side is the engine's own, so it is the expected side that gives way.
pub(super) fn unified(expected: &Json, actual: &Json, minded: &[&Mismatch]) -> String {
    let (Json::Object(expected), Json::Object(actual)) = (expected, actual) else {
        unreachable!("a response is an object")
    };
    let mut actual = actual.clone();
    actual.shift_remove("execution_ms");
    let is_minded = |key: &str| minded.iter().any(|it| it.path[0] == key);
    // Extra keys are ignored, but they are what explains an answer of another kind or shape.
    let (expected, actual) = if is_minded("error")
        || expected.keys().filter(|key| actual.contains_key(*key)).count() < 2
    {
        (expected.clone(), actual)
    } else {
        actual.retain(|key, _| expected.contains_key(key) || is_minded(key));
        aligned(0, expected, &actual, minded)
    };
    let pretty = |object| clip(&format!("{:#}", Json::Object(object)), MAX_SIDE_BYTES) + "\n";
    let (expected, actual) = (pretty(expected), pretty(actual));
    let diff = TextDiff::from_lines(&expected, &actual);
    diff.unified_diff().context_radius(2).header("expected", "answer").to_string()
}

/// Both objects with their keys in one order, and equal wherever nothing in `minded` is.
/// Of a large object, only the keys that differ are kept.
fn aligned(
    depth: usize,
    expected: &Object,
    actual: &Object,
    minded: &[&Mismatch],
) -> (Object, Object) {
    const LARGE: usize = 12;
    let (mut left, mut right) = (Object::new(), Object::new());
    for key in expected.keys().chain(actual.keys().filter(|key| !expected.contains_key(*key))) {
        let within: Vec<_> =
            minded.iter().copied().filter(|it| it.path.get(depth) == Some(key)).collect();
        let (wanted, got) = match (expected.get(key), actual.get(key)) {
            _ if within.is_empty() && expected.len() > LARGE => continue,
            (_, got) if within.is_empty() => (got.cloned(), got.cloned()),
            (Some(Json::Object(wanted)), Some(Json::Object(got))) => {
                let (wanted, got) = aligned(depth + 1, wanted, got, &within);
                (Some(wanted.into()), Some(got.into()))
            }
            (wanted, got) => (wanted.cloned(), got.cloned()),
        };
        left.extend(wanted.map(|it| (key.clone(), it)));
        right.extend(got.map(|it| (key.clone(), it)));
    }
    (left, right)
}
