//! The custom section `qomn`, by which a host binds inputs and reads outputs.

use std::sync::Arc;

use qomn_interp::plan::Variable;
use qomn_interp::{Plan, Value};
use serde::Deserialize;
use serde_json::{Value as Json, json};

use super::program::printable;

const ABI: u32 = 1;

#[derive(Deserialize)]
struct Description {
    abi: u32,
    parameters: Vec<Json>,
    outputs: Vec<Json>,
    strings: Vec<Arc<str>>,
}

/// The strs that have numbers, if there is one description and it is that of `plan`.
pub(super) fn strings(plan: &Plan, sections: &[&[u8]]) -> Result<Vec<Arc<str>>, String> {
    let [section] = sections else {
        return Err(format!(
            "the module has {} sections `qomn`, and must have one",
            sections.len()
        ));
    };
    let Description { abi, parameters, outputs, strings } = serde_json::from_slice(section)
        .map_err(|error| {
            format!("the section `qomn` is malformed: {}", printable(&error.to_string()))
        })?;
    if abi != ABI {
        return Err(format!("the module has ABI {abi}, and only {ABI} is known"));
    }
    let wanted = plan.parameters.iter().map(|it| (&it.variable, it.default.as_ref()));
    require("parameters", &parameters, wanted)?;
    require("outputs", &outputs, plan.outputs.iter().map(|it| (plan.variable(it.variable), None)))?;
    Ok(strings)
}

fn require<'a>(
    key: &str,
    listed: &[Json],
    wanted: impl ExactSizeIterator<Item = (&'a Variable, Option<&'a Value>)>,
) -> Result<(), String> {
    if listed.len() != wanted.len() {
        let counts = format!("{} {key}, and the plan has {}", listed.len(), wanted.len());
        return Err(format!("the section `qomn` lists {counts}"));
    }
    for (entry, (Variable { name, ty, .. }, default)) in listed.iter().zip(wanted) {
        let has_default = match (entry.get("default"), default) {
            (Some(listed), Some(Value::Float(number))) => {
                listed.as_f64().map(f64::to_bits) == Some(number.to_bits())
            }
            (Some(listed), Some(Value::Integer(integer))) => {
                listed.as_str() == Some(&integer.to_string())
            }
            (listed, default) => listed == default.map(|it| json!(it)).as_ref(),
        };
        if entry["name"] != json!(name) || entry["type"] != json!(ty) || !has_default {
            return Err(format!(
                "in the {key} of the section `qomn`, the name, type or default of `{name}` is not the plan's"
            ));
        }
    }
    Ok(())
}
