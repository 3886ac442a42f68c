//! The response that a written case stands for.

use serde_json::{Map, Value as Json, json};

use super::request::to_json;
use super::written::Written;
use crate::cases::case::map_strings;

type Object = Map<String, Json>;

pub(super) fn response(case: &Written) -> Result<Json, String> {
    let given = match (&case.value, case.holds, &case.expect) {
        (Some(value), None, None) => json!({ "outputs": { "y": to_json(value)? } }),
        (None, Some(true), None) => json!({ "assertions_passed": 1 }),
        (None, None, Some(expect)) => to_json(&toml::Value::Table(expect.clone()))?,
        _ => return Err("give one of `value`, `holds = true` and `expect`".into()),
    };
    completed(case, given)
}

/// The response of `or_expect`, if there is one.
pub(super) fn alternative(case: &Written) -> Result<Option<Json>, String> {
    let expand =
        |table: &toml::Table| completed(case, to_json(&toml::Value::Table(table.clone()))?);
    case.or_expect.as_ref().map(expand).transpose()
}

fn completed(case: &Written, given: Json) -> Result<Json, String> {
    let given = map_strings(&given, &|text| case.fill.apply(text));
    let Json::Object(given) = given else { unreachable!("each form is an object") };
    if given.contains_key("error") { error(case, given) } else { success(case, given) }
        .map(Json::Object)
}

/// What `$meta` puts in a response.
pub(crate) fn standard_meta() -> Json {
    json!({ "standard": "s", "source": "s", "domain": "civil", "version": "2.2" })
}

fn success(case: &Written, mut given: Object) -> Result<Object, String> {
    for (name, output) in
        given.get_mut("outputs").and_then(Json::as_object_mut).into_iter().flatten()
    {
        if !output.is_object() {
            *output = json!({ "value": output, "label": name });
        }
    }
    let shape = [
        ("plan", Some(case.plan_name().into())),
        ("status", Some("ok".into())),
        ("outputs", Some(json!({}))),
        ("formulas", Some(json!({}))),
        ("meta", Some(standard_meta())),
        ("assertions_passed", Some(0.into())),
    ];
    in_shape(shape, given)
}

fn error(case: &Written, given: Object) -> Result<Object, String> {
    let keys: &[&str] = match given["error"].as_str().unwrap_or_default() {
        "plan_not_found" => &["plan"],
        "unknown_input" | "missing_input" => &["plan", "parameter"],
        "type_error" if given.contains_key("parameter") => {
            &["plan", "parameter", "expected", "received"]
        }
        "math_error" => &["plan", "expression", "reason", "value"],
        "assertion_failed" => &["plan", "message", "input", "value"],
        "parse_error" | "type_error" => &["code", "line", "column"],
        "limit_exceeded" => &["limit"],
        "invalid_request" => &[],
        _ => return Err(format!("there is no error {}", given["error"])),
    };
    let default = |key| match key {
        "plan" => Some(case.plan_name().into()),
        "message" => Some("m".into()),
        _ => None,
    };
    in_shape(["error"].iter().chain(keys).map(|&key| (key, default(key))), given)
}

/// The given keys in the order of `shape`, with its defaults for those that are left out.
fn in_shape<'a>(
    shape: impl IntoIterator<Item = (&'a str, Option<Json>)>,
    mut given: Object,
) -> Result<Object, String> {
    let entry = |(key, default): (&str, _)| Some((key.to_owned(), given.remove(key).or(default)?));
    let response = shape.into_iter().filter_map(entry).collect();
    match given.keys().next() {
        Some(key) => Err(format!("{key:?} is not a key that such a response is compared by")),
        None => Ok(response),
    }
}
