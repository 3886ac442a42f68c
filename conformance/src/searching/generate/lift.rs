//! A checked plan as a model again, so that plans which were not generated can be shrunk too.

use std::collections::BTreeMap;

use qomn_interp::plan::{Binding, Comparison, Condition, Expr, Relation};
use qomn_interp::{Plan, Value};
use serde_json::value::RawValue;

use super::model::{Call, Declaration, Model, Node, Parameter};
use crate::searching::sample::Sample;

/// It computes what the sample does, but loses the spelling, the meta and the formulas.
pub(crate) fn lift(Sample { plan, calls, .. }: &Sample) -> Model {
    Model {
        parameters: parameters(plan),
        declarations: declarations(plan),
        calls: calls.iter().map(|(json, _)| call(json)).collect(),
        ..Model::default()
    }
}

pub(crate) fn declarations(plan: &Plan) -> Vec<Declaration> {
    let binding = |declare: fn(String, Node) -> Declaration| {
        move |binding: &Binding| declare(binding.variable.name.clone(), expr(plan, &binding.expr))
    };
    let asserts = plan.asserts.iter().map(|assert| {
        Declaration::Assert(condition(plan, &assert.condition), string(&assert.message))
    });
    let outputs = plan.outputs.iter().map(|output| Declaration::Output {
        name: plan.variable(output.variable).name.clone(),
        label: string(&output.label),
        unit: None,
    });
    let consts = plan.consts.iter().map(binding(Declaration::Const));
    let lets = plan.lets.iter().map(binding(Declaration::Let));
    consts.chain(lets).chain(asserts).chain(outputs).collect()
}

pub(crate) fn parameters(plan: &Plan) -> Vec<Parameter> {
    let lift = |parameter: &qomn_interp::plan::Parameter| Parameter {
        name: parameter.variable.name.clone(),
        ty: parameter.variable.ty,
        default: parameter.default.as_ref().map(literal),
    };
    plan.parameters.iter().map(lift).collect()
}

fn call(json: &str) -> Call {
    let inputs: BTreeMap<String, &RawValue> =
        serde_json::from_str(json).expect("the inputs were read before");
    inputs.into_iter().map(|(name, value)| (name, value.get().to_owned())).collect()
}

fn expr(plan: &Plan, lifted: &Expr) -> Node {
    match lifted {
        Expr::Literal(value) => Node::Literal(literal(value)),
        Expr::Variable(id) => Node::Variable(plan.variable(*id).name.clone()),
        Expr::Negate(operand) => Node::prefix("-", expr(plan, operand)),
        Expr::Condition(inner) => condition(plan, inner),
        Expr::Apply { operation, operands, .. } => {
            Node::apply(*operation, Vec::from_iter(operands.iter().map(|it| expr(plan, it))))
        }
    }
}

fn condition(plan: &Plan, lifted: &Condition) -> Node {
    match lifted {
        Condition::Not(operand) => Node::prefix("!", condition(plan, operand)),
        Condition::And(left, right) => {
            Node::infix("&&", condition(plan, left), condition(plan, right))
        }
        Condition::Or(left, right) => {
            Node::infix("||", condition(plan, left), condition(plan, right))
        }
        Condition::Test(test) => {
            let symbol = match test.relation {
                Relation::Numbers(Comparison::Less) => "<",
                Relation::Numbers(Comparison::LessOrEqual) => "<=",
                Relation::Numbers(Comparison::Greater) => ">",
                Relation::Numbers(Comparison::GreaterOrEqual) => ">=",
                Relation::Numbers(Comparison::Equal) | Relation::SameText => "==",
                Relation::Numbers(Comparison::NotEqual) | Relation::DifferentText => "!=",
            };
            Node::infix(symbol, expr(plan, &test.left), expr(plan, &test.right))
        }
    }
}

pub(crate) fn literal(value: &Value) -> String {
    match value {
        // In digits, and with no point if it is whole, as the places of `round` must be.
        Value::Float(float) => float.to_string(),
        Value::Str(text) => string(text),
        Value::Integer(_) | Value::Bool(_) => value.to_string(),
    }
}

fn string(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n"))
}
