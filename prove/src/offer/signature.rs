//! How the offered function is called: `arguments`, `success`, `inputs_finite` and `text_tests`.

use std::collections::{HashMap, HashSet};

use qomn_interp::{Plan, Type};
use serde_json::{Value as Json, json};

use super::Result;
use super::keys::{Keys, integer, shown};
use crate::{Argument, Convention, Success, Text};

const MAX_SCRATCH_BYTES: usize = 16 << 20;

pub(super) fn read(plan: &Plan, keys: &mut Keys<'_>) -> Result<(Convention, Vec<[Text; 2]>)> {
    let text_tests = text_tests(plan, keys.list("text_tests")?.unwrap_or_default())?;
    let arguments = keys.required("arguments", Keys::list)?;
    let arguments = self::arguments(arguments, plan.parameters.len() + text_tests.len())?;
    if !plan.outputs.is_empty() && !arguments.contains(&Argument::Outputs) {
        refuse!("`arguments` lacks \"outputs\", and the plan has outputs");
    }
    let success = keys.required("success", |keys, key| {
        keys.get(key, "true, false or an integer of 32 bits", |json| match json {
            Json::Bool(value) => Some(Success::Bool(*value)),
            _ => integer(json).map(Success::Int),
        })
    })?;
    let inputs_finite = keys.get("inputs_finite", "true or false", Json::as_bool)? == Some(true);
    Ok((Convention { arguments, success, inputs_finite }, text_tests))
}

pub(super) fn write(
    plan: &Plan,
    convention: &Convention,
    text_tests: &[[Text; 2]],
    offer: &mut Json,
) -> Result<()> {
    let side = |text: &Text| match text {
        Text::Literal(literal) => Ok(json!({ "literal": literal })),
        Text::Parameter(index) => match plan.parameters.get(*index) {
            Some(parameter) => Ok(json!({ "parameter": parameter.variable.name })),
            None => refuse!("a text test reads parameter {index}, which the plan lacks"),
        },
    };
    let pair = |pair: &[Text; 2]| pair.iter().map(side).collect::<Result<Json>>();
    offer["arguments"] = convention.arguments.iter().copied().map(spelled).collect();
    offer["success"] = match convention.success {
        Success::Bool(value) => value.into(),
        Success::Int(value) => value.into(),
    };
    offer["inputs_finite"] = convention.inputs_finite.into();
    offer["text_tests"] = text_tests.iter().map(pair).collect::<Result<_>>()?;
    Ok(())
}

fn arguments(listed: &[Json], inputs: usize) -> Result<Vec<Argument>> {
    let (mut arguments, mut seen, mut scratch) = (Vec::new(), HashSet::new(), 0_usize);
    for json in listed {
        let name = || shown(json.clone());
        let Some(argument) = json.as_str().and_then(argument) else {
            refuse!(
                "`arguments` has {}, which is not inputs, outputs, scratch:N or input:N",
                name()
            );
        };
        match argument {
            Argument::Scratch(bytes) => scratch = scratch.saturating_add(bytes),
            Argument::Input(index) if index >= inputs => {
                refuse!("`arguments` has {}, and the number of inputs is {inputs}", name());
            }
            _ if !seen.insert(spelled(argument)) => refuse!("`arguments` has {} twice", name()),
            _ => {}
        }
        arguments.push(argument);
    }
    if scratch > MAX_SCRATCH_BYTES {
        refuse!("`arguments` asks for more than {} MiB of scratch", MAX_SCRATCH_BYTES >> 20);
    }
    Ok(arguments)
}

fn argument(text: &str) -> Option<Argument> {
    match (text, text.split_once(':')) {
        ("inputs", _) => Some(Argument::Inputs),
        ("outputs", _) => Some(Argument::Outputs),
        (_, Some((_, number))) if number.starts_with('+') => None,
        (_, Some(("scratch", bytes))) => bytes.parse().ok().map(Argument::Scratch),
        (_, Some(("input", index))) => index.parse().ok().map(Argument::Input),
        _ => None,
    }
}

fn spelled(argument: Argument) -> String {
    match argument {
        Argument::Inputs => "inputs".into(),
        Argument::Outputs => "outputs".into(),
        Argument::Scratch(bytes) => format!("scratch:{bytes}"),
        Argument::Input(index) => format!("input:{index}"),
    }
}

fn text_tests(plan: &Plan, listed: &[Json]) -> Result<Vec<[Text; 2]>> {
    let strs = plan.parameters.iter().enumerate().filter(|(_, it)| it.variable.ty == Type::Str);
    let strs: HashMap<_, _> = strs.map(|(index, it)| (it.variable.name.as_str(), index)).collect();
    let side = |json| {
        let mut keys = Keys::of("a side of one of the `text_tests`", json)?;
        let text = match keys.text("literal")? {
            Some(literal) => Text::Literal(literal.into()),
            None => {
                let name = keys.required("parameter", Keys::text)?;
                let Some(index) = strs.get(name) else {
                    refuse!("`text_tests` names {}, which is no str parameter", shown(name));
                };
                Text::Parameter(*index)
            }
        };
        keys.finish().map(|()| text)
    };
    let mut tests = Vec::new();
    for test in listed {
        let Some([one, other]) = test.as_array().map(Vec::as_slice) else {
            refuse!("`text_tests` has {}, which is not a pair", shown(test.clone()));
        };
        tests.push([side(one)?, side(other)?]);
    }
    Ok(tests)
}
