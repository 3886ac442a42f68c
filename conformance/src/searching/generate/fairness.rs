//! Whether a level can ask for a call. The generator aims for that, but inputs, twins and shrinking
//! all stray, so each call is judged here before it is put to an engine.

use std::collections::HashMap;

use qomn_interp::Type;
use qomn_interp::math::Operation;

use super::estimate::{Estimator, Stop};
use super::model::{Call, Declaration, Model, Node};
use super::size::Size;
use crate::Level;

/// A case that needs more would hide too much.
pub(super) const MAX_ULPS: u64 = 256;
/// Any way of reading a number gets so many right.
const STATED_DIGITS: usize = 15;

/// Whether every engine that is right at `level` accepts the source, but for its planted fault.
pub(crate) fn suits(model: &Model, level: Level) -> bool {
    Size::of(model).is_within_capacities() && (level > Level::Core || is_stated(model))
}

/// How many ulps a right engine may be off in a call whose inputs fit, or `None` if right engines
/// may differ by more, or in the kind of their response.
pub(crate) fn tolerance(model: &Model, call: &Call, level: Level) -> Option<u64> {
    if level >= Level::Exact {
        return Some(0);
    }
    // input.i64
    let is_whole = |(name, json): &(String, String)| {
        let mut integers = model.parameters.iter().filter(|parameter| parameter.ty == Type::I64);
        json.parse::<i64>().is_ok() || integers.all(|parameter| parameter.name != *name)
    };
    if level == Level::Core && !call.iter().all(is_whole) {
        return None;
    }
    let mut estimator = Estimator::new(level, &model.parameters, call);
    let mut in_order: Vec<_> = model.declarations.iter().collect();
    in_order.sort_by_key(|declaration| match declaration {
        Declaration::Const(..) => 0,
        Declaration::Let(..) => 1,
        _ => 2,
    });
    let within_reason = |ulps: u64| (ulps <= MAX_ULPS).then_some(ulps);
    let mut shown = Vec::new();
    for declaration in in_order {
        match (declaration, estimator.declare(declaration)) {
            (_, Err(Stop::Open)) => return None,
            // eval.const-errors
            (Declaration::Const(..), Err(_)) if level == Level::Core => return None,
            (_, Err(Stop::Fails(ulps))) => return within_reason(ulps),
            (Declaration::Assert(condition, _), Ok(false)) => {
                if level == Level::Core && !blames_plainly(model, condition) {
                    return None;
                }
                shown = condition.variables().collect();
                break;
            }
            (Declaration::Output { name, .. }, _) => shown.push(name.as_str()),
            _ => {}
        }
    }
    within_reason(shown.into_iter().map(|name| estimator.ulps_of(name)).max().unwrap_or(0))
}

/// The text shows whom an assert blames only where it has one `f64` parameter, alone on the left.
fn blames_plainly(model: &Model, condition: &Node) -> bool {
    let Some(first) = condition.variables().next() else { return true };
    let is_about_it = |test: &Node| {
        matches!(&test.children()[0], Node::Variable(name) if name == first)
            && test.variables().count() == 1
    };
    model.parameters.iter().any(|parameter| parameter.name == first && parameter.ty == Type::F64)
        && condition.nodes().filter(|node| node.is_comparison()).all(is_about_it)
}

/// Whether stated rules alone make the source valid, and give it its meaning.
pub(super) fn is_stated(model: &Model) -> bool {
    let mut types: HashMap<&str, Type> =
        model.parameters.iter().map(|parameter| (&*parameter.name, parameter.ty)).collect();
    let declarations_are = model.declarations.iter().all(|declaration| {
        let type_of = |name: &str| types.get(name).copied();
        match declaration {
            Declaration::Const(name, node) | Declaration::Let(name, node) => {
                let is_stated = is_stated_binding(node, &type_of);
                types.insert(name, Type::F64);
                is_stated
            }
            Declaration::Assert(condition, _) => is_stated_condition(condition, &type_of),
            // response.value-type
            Declaration::Output { name, .. } => type_of(name) == Some(Type::F64),
            Declaration::Formula(..) | Declaration::Faulty => true,
        }
    });
    // A const that fails may reject the source, whichever plan is called.
    let has_const = |sibling: &Model| {
        sibling.declarations.iter().any(|it| matches!(it, Declaration::Const(..)))
    };
    let consts_hold = |sibling: &Model| {
        !has_const(sibling) || tolerance(sibling, &sibling.calls[0], Level::Core).is_some()
    };
    declarations_are && model.siblings.iter().all(|it| is_stated(it) && consts_hold(it))
}

/// The type of each variable so far.
type Types<'a> = &'a dyn Fn(&str) -> Option<Type>;

pub(super) fn is_stated_binding(node: &Node, types: Types<'_>) -> bool {
    // type.binding
    lone_type(node, types) == Some(Type::F64) && node.nodes().all(is_stated_form)
}

pub(super) fn is_stated_condition(node: &Node, types: Types<'_>) -> bool {
    match node {
        Node::Group(_) | Node::Prefix("!", _) | Node::Infix("&&" | "||", _) => {
            node.children().iter().all(|child| is_stated_condition(child, types))
        }
        // cond.bare, cond.compare-promoted and name.assert-scope
        _ => {
            let is_plain = |side| matches!(lone_type(side, types), Some(Type::F64 | Type::Str));
            node.is_comparison()
                && node.children().iter().all(is_plain)
                && node.variables().all(|name| types(name).is_some())
                && node.nodes().all(is_stated_form)
        }
    }
}

fn is_stated_form(node: &Node) -> bool {
    match node {
        // expr.negation
        Node::Prefix("-", inner) => !matches!(**inner, Node::Infix("^", _)),
        Node::Infix("^", sides) => !matches!(sides[1], Node::Prefix(..)),
        // token.number-value
        Node::Literal(text) if !text.starts_with('"') => text.len() <= STATED_DIGITS + 1,
        // type.round-places
        Node::Call(Operation::Round, arguments) => arguments[1].children().is_empty(),
        _ => true,
    }
}

fn lone_type(node: &Node, types: Types<'_>) -> Option<Type> {
    match node {
        Node::Group(inner) => lone_type(inner, types),
        Node::Variable(name) => types(name),
        Node::Literal(text) if text.starts_with('"') => Some(Type::Str),
        Node::Literal(text) if text.parse::<bool>().is_ok() => Some(Type::Bool),
        _ => Some(Type::F64),
    }
}
