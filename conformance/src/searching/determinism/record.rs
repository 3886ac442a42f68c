//! The bytes that stand for one response in a digest, as `spec/determinism.md` defines them.

use std::collections::HashSet;

use qomn_interp::{Plan, Type};
use serde_json::{Map, Value as Json};

const ERROR_KEYS: [&str; 8] =
    ["plan", "parameter", "expected", "received", "expression", "reason", "message", "input"];

/// Makes the records of one plan.
pub(super) struct Recorder<'p> {
    /// The names of its i64 variables, since JSON does not tell their values from floats.
    integers: HashSet<&'p str>,
}

impl<'p> Recorder<'p> {
    pub fn new(plan: &'p Plan) -> Self {
        let parameters = plan.parameters.iter().map(|parameter| &parameter.variable);
        let variables = parameters.chain(plan.bindings().map(|binding| &binding.variable));
        let integers = variables.filter(|variable| variable.ty == Type::I64);
        Self { integers: integers.map(|variable| variable.name.as_str()).collect() }
    }

    pub fn record(&self, response: &Map<String, Json>) -> Vec<u8> {
        let mut bytes = Vec::new();
        let mut field = |key: &str, json: &Json, variable: &str| {
            string(&mut bytes, key);
            value(&mut bytes, json, self.integers.contains(variable));
        };

        if let Some(error) = response.get("error") {
            field("error", error, "");
            ERROR_KEYS
                .iter()
                .filter_map(|key| response.get_key_value(*key))
                .for_each(|(key, json)| field(key, json, ""));
            let blamed = response.get("input").and_then(Json::as_str).unwrap_or_default();
            response.get("value").into_iter().for_each(|json| field("value", json, blamed));
        } else {
            let mut outputs: Vec<_> =
                response.get("outputs").and_then(Json::as_object).into_iter().flatten().collect();
            outputs.sort_by_key(|(name, _)| *name);
            field("status", response.get("status").unwrap_or(&Json::Null), "");
            outputs.into_iter().for_each(|(name, output)| field(name, &output["value"], name));
        }
        bytes.push(b'.');
        bytes
    }
}

fn value(bytes: &mut Vec<u8>, json: &Json, is_i64: bool) {
    let mut tagged = |tag: u8, payload: &[u8]| bytes.extend([tag].iter().chain(payload));
    match (json, json.as_f64()) {
        (Json::Number(number), Some(float)) if is_i64 && float.fract() == 0.0 => {
            tagged(b'i', &number.as_i64().unwrap_or(float as i64).to_le_bytes())
        }
        (_, Some(float)) => tagged(b'f', &float.to_le_bytes()),
        (Json::Bool(flag), _) => tagged(b'b', &[u8::from(*flag)]),
        (Json::String(text), _) => string(bytes, text),
        // No right response has anything else.
        _ => tagged(b'?', &[]),
    }
}

fn string(bytes: &mut Vec<u8>, text: &str) {
    bytes.push(b's');
    bytes.extend((text.len() as u64).to_le_bytes());
    bytes.extend(text.as_bytes());
}
