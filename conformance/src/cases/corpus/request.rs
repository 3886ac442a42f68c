//! The request line that a written case stands for.

use std::sync::LazyLock;

use qomn_interp::math::Operation;
use serde_json::Value as Json;
use serde_json::value::RawValue;
use toml::Value;

use super::written::Written;
use crate::Call;

/// What `$meta` stands for.
pub(crate) const META: &str =
    r#"meta { standard: "s", source: "s", domain: "civil", version: "2.2", }"#;

/// The allowance of `spec/conformance.md`.
pub(crate) const TRANSCENDENTAL_ULPS: u64 = 4;

pub(super) fn line(case: &Written) -> Result<String, String> {
    let in_plan =
        |body: &str| Ok::<_, String>(format!("plan_t({}) {{\n$meta\n{body}\n}}\n", params(case)?));
    let source = match (&case.expr, &case.condition, &case.body, &case.source, &case.request) {
        (Some(expr), None, None, None, None) => {
            in_plan(&format!("let y = {expr};\noutput y label \"y\";"))?
        }
        (None, Some(condition), None, None, None) => {
            in_plan(&format!("assert {condition} msg \"m\";"))?
        }
        (None, None, Some(body), None, None) => in_plan(body)?,
        (None, None, None, Some(_), None) | (None, None, None, None, Some(_))
            if case.params.is_some() =>
        {
            return Err("`params` goes with `expr`, `condition` or `body`".into());
        }
        (None, None, None, Some(source), None) => source.clone(),
        (None, None, None, None, Some(request)) => return whole_line(case, request),
        _ => return Err("give one of `expr`, `condition`, `body`, `source` and `request`".into()),
    };
    let source = case.fill.apply(&with_meta(&source));
    Ok(compose(&source, &case.plan_name(), &inputs(case)?))
}

pub(crate) fn with_meta(source: &str) -> String {
    source.replace("$meta", META)
}

/// A request whose inputs are already JSON text.
pub(crate) fn compose(source: &str, plan: &str, inputs: &str) -> String {
    format!(r#"{{"source":{},"plan":{},"inputs":{inputs}}}"#, Json::from(source), Json::from(plan))
}

fn whole_line(case: &Written, request: &str) -> Result<String, String> {
    if request.contains('\n') || case.inputs.is_some() || case.inputs_json.is_some() {
        return Err("`request` is one line, with its own inputs".into());
    }
    Ok(case.fill.apply(&request.replace("$meta", &META.replace('"', "\\\""))))
}

pub(super) fn params(case: &Written) -> Result<String, String> {
    if let Some(params) = &case.params {
        return Ok(params.clone());
    }
    let mut params = Vec::new();
    for (name, input) in case.inputs.iter().flatten() {
        let ty = match input {
            Value::Float(_) => "f64",
            Value::Integer(_) => "i64",
            Value::Boolean(_) => "bool",
            Value::String(_) => "str",
            _ => return Err(format!("the input `{name}` implies no type; give `params`")),
        };
        params.push(format!("{name}: {ty}"));
    }
    Ok(params.join(", "))
}

fn inputs(case: &Written) -> Result<String, String> {
    match (&case.inputs, &case.inputs_json) {
        (None, None) => Ok("{}".into()),
        (Some(inputs), None) => Ok(to_json(&Value::Table(inputs.clone()))?.to_string()),
        (None, Some(text)) => {
            let text = case.fill.apply(text);
            let first = case.times.map(|_| text.replace(Call::COUNT, "1"));
            serde_json::from_str::<&RawValue>(first.as_ref().unwrap_or(&text))
                .map_err(|error| format!("`inputs_json`: {error}"))?;
            // In valid JSON a line break can only be white space.
            Ok(text.replace(['\n', '\r'], " "))
        }
        (Some(_), Some(_)) => Err("give `inputs` or `inputs_json`, not both".into()),
    }
}

pub(super) fn to_json(value: &Value) -> Result<Json, String> {
    Ok(match value {
        Value::Float(float) if float.is_finite() => Json::from(*float),
        Value::Float(_) | Value::Datetime(_) => return Err(format!("JSON has no {value}")),
        Value::Integer(integer) => Json::from(*integer),
        Value::Boolean(flag) => Json::from(*flag),
        Value::String(text) => Json::from(text.as_str()),
        Value::Array(items) => items.iter().map(to_json).collect::<Result<_, _>>()?,
        Value::Table(table) => table
            .iter()
            .map(|(key, value)| Ok((key.clone(), to_json(value)?)))
            .collect::<Result<_, String>>()?,
    })
}

/// The tolerance of `spec/conformance.md`, for a case that gives none.
pub(super) fn default_ulps(case: &Written) -> u64 {
    let mut texts = case.forms().chain(case.fill.texts());
    if texts.any(|text| uses_transcendental(text)) { TRANSCENDENTAL_ULPS } else { 0 }
}

/// It goes by the text, so a comment or a variable named `sin` counts too.
pub(crate) fn uses_transcendental(text: &str) -> bool {
    static NAMES: LazyLock<Vec<&str>> = LazyLock::new(|| {
        Operation::FUNCTIONS
            .iter()
            .filter(|it| it.is_transcendental())
            .map(|it| it.name())
            .collect()
    });
    let is_in_word = |c: char| c.is_ascii_alphanumeric() || c == '_';
    let has_word = |name: &&str| {
        let stands_alone = |(at, _): (usize, &str)| {
            !text[..at].ends_with(is_in_word) && !text[at + name.len()..].starts_with(is_in_word)
        };
        text.contains(name) && text.match_indices(name).any(stands_alone)
    };
    text.contains('^') || NAMES.iter().any(has_word)
}
