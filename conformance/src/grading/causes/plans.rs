//! The plans that experiments try, and their cases, with the interpreter as the oracle.

use std::collections::{HashMap, HashSet};

use qomn_interp::math::{self, Operation};
use qomn_interp::{Type, compile};
use serde::Deserialize;
use serde_json::value::RawValue;

use crate::cases::Expected;
use crate::conditions::json::members;
use crate::corpus::request::compose;
use crate::generate::model::{Declaration, Model, Node, Parameter, inputs_json};
use crate::generate::{fairness, lift};
use crate::grading::answer;
use crate::{Call, Case, Level};

/// A plan with more operations is cut down before they are tried one by one.
const FEW_OPERATIONS: usize = 8;

#[derive(Deserialize)]
struct Request {
    source: String,
    plan: String,
    inputs: Box<RawValue>,
    #[serde(default)]
    rows: Vec<Box<RawValue>>,
}

/// The source of a call and its plan, if that is valid.
pub(super) fn lifted(call: &Call) -> Option<(String, Model)> {
    let Request { source, plan, inputs, .. } = serde_json::from_str(&call.request).ok()?;
    let plan = compile(&source).ok()?.plan(&plan).ok()?.clone();
    let (name, calls) = (Some(plan.name.clone()), vec![members(inputs.get())?]);
    let (parameters, declarations) = (lift::parameters(&plan), lift::declarations(&plan));
    Some((source, Model { name, parameters, declarations, calls, ..Model::default() }))
}

/// The call of `model`, or else `calls` with `model` in place of `source`. Only the last call is judged,
/// and there is no case if `level` cannot judge it.
pub(super) fn case(model: &Model, calls: &[Call], source: &str, level: Level) -> Option<Case> {
    let own = model.source();
    let plan = compile(&own).ok()?.plan(model.name()).ok()?.clone();
    let [old, new] = [source, &own].map(|it| serde_json::Value::from(it).to_string());
    let replaced = |it: &Call| Call::new(it.request.replacen(&old, &new, 1), None, it.times);
    let mut calls: Vec<_> = calls.iter().map(replaced).collect();
    let alone = || compose(&own, model.name(), &inputs_json(&model.calls[0]));
    let request = calls.pop().map_or_else(alone, |last| last.request);
    let Request { source, inputs, rows, .. } = serde_json::from_str(&request).ok()?;
    let expected = |inputs: &RawValue| {
        let response = plan.call(&serde_json::from_str(inputs.get()).ok()?);
        let mut response = answer::of_response(&response);
        response.remove("execution_ms");
        let ulps = fairness::tolerance(model, &members(inputs.get())?, level)?;
        Some(Expected { response: serde_json::Value::from(response).into(), ulps })
    };
    let first = expected(&inputs).filter(|_| source == own)?;
    let (ulps, rows) = (first.ulps, rows.iter().map(|it| expected(it)).collect::<Option<_>>()?);
    calls.push(Call { rows, ..Call::new(request, None, 1).expecting(Some(first)) });
    Case::of_calls(Vec::new(), ulps, calls).ok()
}

/// `model` with only what one output is computed from.
pub(super) fn sliced(model: &Model, name: &str) -> Model {
    let (mut needed, mut declarations) = (HashSet::from([name]), vec![output(name)]);
    for declaration in model.declarations.iter().rev() {
        if declaration.binds().is_some_and(|name| needed.contains(name)) {
            needed.extend(declaration.node().into_iter().flat_map(Node::variables));
            declarations.push(declaration.clone());
        }
    }
    declarations.reverse();
    Model { declarations, ..model.clone() }
}

/// For each operation of a short plan, plans that apply it to its actual operands: as inputs, and as constants.
pub(super) fn single_operations(model: &Model) -> Vec<Model> {
    let defaults = model.parameters.iter().filter_map(|it| Some((&it.name, it.default.as_ref()?)));
    let given = defaults.chain(model.calls[0].iter().map(|(name, json)| (name, json)));
    let numbers = given.filter_map(|(name, json)| Some((name.as_str(), json.parse().ok()?)));
    let (mut values, mut plans): (HashMap<_, _>, _) = (numbers.collect(), Vec::new());
    for declaration in &model.declarations {
        let value = declaration.node().and_then(|node| trace(node, &values, &mut plans));
        values.extend(declaration.binds().zip(value));
    }
    if plans.len() <= 2 * FEW_OPERATIONS { plans } else { Vec::new() }
}

/// The value of `node`, if it is a number. Each operation adds its two plans.
fn trace(node: &Node, values: &HashMap<&str, f64>, plans: &mut Vec<Model>) -> Option<f64> {
    let operands: Vec<_> = node.children().iter().map(|it| trace(it, values, plans)).collect();
    let operands: Vec<_> = operands.into_iter().collect::<Option<_>>()?;
    let operation = match node {
        Node::Literal(text) => return text.parse().ok(),
        Node::Variable(name) => return values.get(name.as_str()).copied(),
        Node::Prefix("-", _) => return Some(-operands[0]),
        _ => node.operation()?,
    };
    let ty = |at| if operation == Operation::Round && at == 1 { Type::I64 } else { Type::F64 };
    let inputs = operands.iter().enumerate().map(|(at, x)| (ty(at), format!("{x:?}"))).collect();
    let names = ('a'..).take(operands.len()).map(|name| Node::Variable(name.into())).collect();
    let constants: Vec<_> = operands.iter().map(|x| Node::Literal(x.to_string())).collect();
    for (inputs, operands) in [(inputs, names), (Vec::new(), constants)] {
        let applied = Declaration::Let("y".into(), Node::apply(operation, operands));
        plans.push(small(inputs, vec![applied, output("y")]));
    }
    math::apply(operation, &operands).ok()
}

/// A plan whose parameters are `a`, `b` and so on, with one call.
pub(super) fn small(inputs: Vec<(Type, String)>, declarations: Vec<Declaration>) -> Model {
    let named = |((ty, json), name): ((Type, String), char)| {
        (Parameter { name: name.into(), ty, default: None }, (name.into(), json))
    };
    let (parameters, call) = inputs.into_iter().zip('a'..).map(named).unzip();
    Model { parameters, declarations, calls: vec![call], ..Model::default() }
}

pub(super) fn output(name: &str) -> Declaration {
    Declaration::Output { name: name.into(), label: "\"y\"".into(), unit: None }
}
