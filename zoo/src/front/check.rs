//! Checks a plan's declarations.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::ast::{self, Declaration, Form, Node};
use super::lexer::Token;
use super::plan::{Origin, Output, Parameter, Plan, Role};
use super::scope::Scope;
use crate::failure::{Outcome, parse_error, type_error};
use crate::faults::{Calls, Host, Size, Switches, Syntax};
use crate::host;
use crate::value::{Type, Value};

pub fn plan(parsed: ast::Plan, on: &Switches) -> Outcome<Plan> {
    let mut scope = Scope::new(on);
    scope.plan.name = parsed.name.text.to_owned();
    scope.plan.meta = meta(&parsed.meta, parsed.name.at, on)?;
    for (index, ast::Parameter { name, ty, default }) in parsed.parameters.iter().enumerate() {
        scope.declare(*name, *ty, Role::Parameter, Origin::Argument(index))?;
        let default =
            default.as_ref().map(|literal| default_value(literal, *ty, on)).transpose()?;
        scope.plan.parameter_index.insert(name.text.to_owned(), index);
        scope.plan.parameters.push(Parameter { name: name.text.to_owned(), ty: *ty, default });
    }

    let (mut lets, mut asserts) = (Vec::new(), Vec::new());
    let (mut titles, mut outputs, mut captions) = (HashSet::new(), HashSet::new(), HashMap::new());
    for declaration in &parsed.declarations {
        match declaration {
            Declaration::Binding { constant, name, value } => {
                let binding = scope.bind(*name, *constant, value)?;
                if *constant && !on.has(Calls::ConstsInPlace) {
                    scope.plan.bindings.extend(binding);
                } else {
                    lets.extend(binding);
                }
            }
            Declaration::Formula { written, title, text } => {
                let key: &str = if on.has(Syntax::TitlesAsWritten) { written.text } else { title };
                if !titles.insert(key) {
                    return parse_error("repeated formula", written.at);
                }
                if !(on.has(Host::ProtoTitle) && &**title == "__proto__") {
                    scope.plan.formulas.push((title.clone(), text.clone()));
                }
            }
            Declaration::Assert { condition, message } => {
                if on.has(Syntax::AssertSeesEarlierOnly) {
                    scope.condition(condition)?;
                }
                asserts.push((condition, message));
            }
            Declaration::Output { name, label, unit } => {
                let variable = scope.show(name.text, name.at)?;
                if !outputs.insert(variable) {
                    if !on.has(Syntax::OutputTwice) {
                        return parse_error("repeated output", name.at);
                    }
                    scope.plan.outputs.retain(|output| output.variable != variable);
                }
                let (mut label, mut unit) = (label, unit);
                if on.has(Calls::LabelByOrigin) {
                    let origin = scope.plan.variables[variable].origin;
                    (label, unit) = *captions.entry(origin).or_insert((label, unit));
                }
                scope.plan.outputs.push(Output {
                    variable,
                    label: label.clone(),
                    unit: unit.clone(),
                });
            }
        }
    }
    scope.plan.consts = scope.plan.bindings.len();
    scope.plan.bindings.append(&mut lets);
    for (condition, message) in asserts {
        let condition = scope.condition(condition)?;
        scope.plan.asserts.push((condition, message.clone()));
    }
    if on.has(Size::OutputTable) {
        scope.plan.outputs.truncate(64);
    }
    if on.has(Host::CaselessOutputs) {
        let (Plan { outputs, variables, .. }, mut keys) = (&mut scope.plan, HashSet::new());
        outputs.retain(|output| keys.insert(variables[output.variable].name.to_ascii_lowercase()));
    }
    Ok(scope.plan)
}

fn meta(
    fields: &[(Token, Arc<str>)],
    at: usize,
    on: &Switches,
) -> Outcome<Vec<(Arc<str>, Arc<str>)>> {
    let mut keys = HashSet::with_capacity(fields.len());
    for (key, _) in fields {
        if !keys.insert(key.text) || on.has(Host::PrototypeKeys) && host::is_object_member(key.text)
        {
            return parse_error("repeated meta key", key.at);
        }
    }
    if !["standard", "source", "domain", "version"].iter().all(|key| keys.contains(key)) {
        return parse_error("a required meta key is missing", at);
    }
    let room = if on.has(Size::MetaTable) { 16 } else { usize::MAX };
    Ok(fields.iter().take(room).map(|(key, text)| (key.text.into(), text.clone())).collect())
}

fn default_value(literal: &Node, ty: Type, on: &Switches) -> Outcome<Value> {
    let value = match (&literal.form, ty) {
        (Form::Number(number, _), Type::F32) if on.has(Syntax::SingleDefaultWide) => {
            ty.narrow(*number).and(Some(Value::Number(*number)))
        }
        (Form::Number(number, _), Type::F64 | Type::F32) => ty.narrow(*number),
        (Form::Number(_, digits), Type::I64) => digits.parse().ok().map(Value::Integer),
        (Form::Bool(flag), Type::Bool) => Some(Value::Bool(*flag)),
        (Form::Str(text), Type::Str) => Some(Value::Str(text.clone())),
        _ => None,
    };
    value.map_or_else(|| type_error("the default does not fit", literal.span.start), Ok)
}
