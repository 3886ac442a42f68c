//! The rules that a symptom, or a plan that has been cut down, points to.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use qomn_interp::Type;
use qomn_interp::math::Operation::{self, *};
use serde_json::Value as Json;

use super::Group;
use super::circumstances::OF_CIRCUMSTANCES;
use super::clues::{Clue, Run, smallest};
use crate::generate::model::{Declaration, Model, Node};
use crate::grading::judge::Verdict;
use crate::grading::likeness::Likeness::*;
use crate::grading::symptom::{Shape, Symptom};

const MAX_RULES: usize = 3;
/// A plan that needs more of anything to fail is about size.
const SMALL: usize = 6;

/// The rule of a condition, and then those that a fault under it may break as well.
const NEIGHBOURS: [[&str; 3]; 7] = [
    ["protocol.threads", "eval.deterministic", "protocol.rows"],
    ["capacity.expression", "capacity.variables", "capacity.declarations"],
    ["capacity.variables", "capacity.expression", "capacity.parameters"],
    ["capacity.message", "protocol.line", "protocol.request"],
    ["token.unreserved", "token.name", "capacity.token"],
    ["source.utf8", "token.string", "protocol.request"],
    ["source.comments", "source.line-breaks", "source.utf8"],
];

/// The rules of one cause: the circumstance's, and then those of the experiments and of the score.
pub(super) fn ranked<'c>(
    run: &Run<'_>,
    clues: &[&'c Clue<'c>],
    groups: &[&Group<'_>],
) -> Vec<&'c str> {
    let mut votes: BTreeMap<&str, usize> = BTreeMap::new();
    for Group { clues, needs, finding } in groups {
        let example = smallest(clues);
        // A call that fails only by chance or after others may be just a victim.
        let is_at_fault = needs.iter().all(|need| !OF_CIRCUMSTANCES.contains(&need.rule));
        let seen = of_symptom(example.verdict, &example.symptom).filter(|_| is_at_fault);
        let rules = if finding.rules.is_empty() { seen.as_slice() } else { &finding.rules };
        // The first counts in full, the second half, and so on.
        for (rule, place) in rules.iter().zip(1..) {
            *votes.entry(rule).or_default() += 60 * clues.len() / place;
        }
    }
    let mut found: Vec<_> = votes.keys().copied().collect();
    found.sort_by_key(|rule| Reverse(votes[rule]));

    let needs: Vec<_> = groups[0].needs.iter().map(|need| need.rule).collect();
    let neighbours =
        NEIGHBOURS.iter().find(|it| needs.first() == it.first()).map_or(&[][..], |it| it);
    let mut suspects = run.suspects(clues);
    // A history that fails for a plain reason still cites the rule about state.
    let operations = groups[0].finding.operations.as_ref().filter(|_| !found.is_empty());
    suspects.retain(|it| operations.is_none() || !OF_CIRCUMSTANCES.contains(&it.rule));
    // Beside what an experiment has found, a rule that few of the failures cite is noise.
    let is_open = operations.is_none() && needs.is_empty();
    suspects.retain(|it| is_open || it.is_common || found.contains(&it.rule));
    let cited: Vec<_> = suspects.iter().map(|it| it.rule).collect();
    let is_echo = operations.is_some_and(Vec::is_empty);
    let [need, best_found, best_cited] = [&needs, &found, &cited].map(|it| &it[..it.len().min(1)]);
    let leaders = match need {
        [] if !is_echo && best_cited.iter().all(|rule| found.contains(rule)) => {
            [best_cited, best_found]
        }
        [] => [best_found, best_cited],
        _ => [need, best_found],
    };
    let mut rules = Vec::new();
    for rule in [&leaders.concat(), &needs, &found, &cited, neighbours].concat() {
        rules.extend((!rules.contains(&rule) && rules.len() < MAX_RULES).then_some(rule));
    }
    rules
}

/// The rule that describes what is wrong, where the symptom tells that.
pub(super) fn of_symptom(verdict: &Verdict, symptom: &Symptom<'_>) -> Option<&'static str> {
    let expected = verdict.call.expected.as_ref().unwrap_or(&Json::Null);
    let (error, is_static) = (expected["error"].as_str(), expected.get("plan").is_none());
    let key = match &symptom.shape {
        Shape::Number if symptom.is_all(SignOfZero) => return Some("num.signed-zero"),
        Shape::Number if symptom.is_all(Flushed) => return Some("num.underflow"),
        Shape::Number if symptom.is_all(RoundedInteger) => return Some("response.value-type"),
        Shape::Number if error.is_some() => "value",
        Shape::OutOfRange => return Some("response.digits"),
        Shape::Chatter => return Some("protocol.request"),
        Shape::BadJson | Shape::Envelope | Shape::UnknownError => "",
        Shape::Outcome(_, Some(_)) if is_static => return Some("error.static"),
        Shape::Outcome(wanted, got) => {
            return [wanted, got].into_iter().flatten().find_map(|error| match error.as_str() {
                "missing_input" => Some("input.missing"),
                "unknown_input" => Some("input.unknown"),
                "type_error" if !is_static => Some("input.no-conversion"),
                _ => None,
            });
        }
        Shape::Number | Shape::NoAnswer(_) => return None,
        Shape::Missing(key) | Shape::Differs(key) => key,
        Shape::Unexpected(key, _) | Shape::WrongType(key, _) => key,
    };
    let is_empty = expected[key].as_object().is_some_and(|it| it.is_empty());
    Some(match (key, &symptom.shape, error) {
        ("responses", ..) => "protocol.rows",
        ("outputs.*.unit", Shape::Unexpected(..), _) => "response.empty",
        _ if is_empty => "response.empty",
        ("status" | "outputs", Shape::Unexpected(..), _) => "error.no-status",
        ("outputs.*.value", Shape::WrongType(..), _) => "response.value-type",
        ("outputs.*.label" | "outputs.*.unit", ..) => "decl.output",
        ("formulas.*", ..) => "decl.formula",
        (.., None) => "response.success",
        ("code" | "line" | "column", ..) => "error.static-detail",
        ("expression", ..) => "error.expression",
        ("reason" | "value", _, Some("math_error")) => "error.reason",
        ("input" | "value", ..) => "error.blame",
        ("message", ..) => "eval.assert",
        ("expected" | "received", ..) => "error.received",
        _ => "error.shape",
    })
}

/// For an input that a plan cannot give back.
pub(super) fn of_echo(ty: Type, json: &str, is_read: bool) -> Vec<&'static str> {
    let (reader, writer) = match (ty, json.parse::<f64>()) {
        (Type::Str, _) if json.starts_with('"') => ("protocol.request", "response.success"),
        (Type::Bool | Type::Str, _) | (_, Err(_)) => ("input.no-conversion", "response.value-type"),
        (Type::I64, _) => ("input.i64", "response.value-type"),
        (Type::F32, _) => ("input.f32", "response.value-type"),
        (_, Ok(x)) if x == 0.0 && is_read => ("input.f64", "num.signed-zero"),
        _ => ("input.f64", "response.digits"),
    };
    if is_read { vec![writer, reader] } else { vec![reader] }
}

/// The capacity of which a plan takes most, if it is not small.
pub(super) fn capacity(model: &Model) -> Option<&'static str> {
    let nodes = model.declarations.iter().filter_map(Declaration::node);
    let variables = model.declarations.iter().filter_map(Declaration::binds).count();
    let counts = [
        (model.declarations.len() - variables, "capacity.declarations"),
        (nodes.map(Node::operations).max().unwrap_or(0), "capacity.expression"),
        (variables, "capacity.variables"),
        (model.parameters.len(), "capacity.parameters"),
    ];
    let is_large = model.declarations.len() > SMALL || counts.iter().any(|it| it.0 > SMALL);
    counts.into_iter().max_by_key(|it| it.0).filter(|_| is_large).map(|it| it.1)
}

/// Each once, the outermost of the last declaration first.
pub(super) fn operations(model: &Model) -> Vec<Operation> {
    let nodes = model.declarations.iter().rev().filter_map(Declaration::node).flat_map(Node::nodes);
    let mut operations = Vec::new();
    for operation in nodes.filter_map(Node::operation) {
        operations.extend((!operations.contains(&operation)).then_some(operation));
    }
    operations
}

/// For a plan from which nothing more can be taken, so that all that is left has a part in the fault.
pub(super) fn of_plan(
    model: &Model,
    verdict: &Verdict,
    symptom: &Symptom<'_>,
) -> Vec<&'static str> {
    let expected = verdict.call.expected.as_ref().unwrap_or(&Json::Null);
    let got = verdict.result.as_ref().map_or(&Json::Null, |answer| &answer.json);
    let [should_trap, traps] = [expected, got].map(|it| it["error"] == "math_error");
    let both_fail = [expected, got].iter().all(|it| it.get("error").is_some());
    let is_other_error =
        both_fail && ["error", "expression", "message"].iter().any(|it| expected[it] != got[it]);

    let operations = operations(model);
    let count = |is: fn(&Node) -> bool| model.nodes().filter(|node| is(node)).count();
    let steps = count(|it| it.operation().is_some() || matches!(it, Node::Prefix("-", _)));
    let has_literal = count(|it| matches!(it, Node::Literal(_))) > 0;
    let has_logic =
        count(|it| matches!(it, Node::Infix("&&" | "||", _) | Node::Prefix("!", _))) > 0;
    let (tests, parameters) = (count(Node::is_comparison), &model.parameters);
    let has_type = |types: &[Type]| parameters.iter().any(|it| types.contains(&it.ty));
    let is_promoted = has_type(&[Type::F32, Type::I64, Type::Bool]) && !operations.contains(&Round);
    // No operation of it is wrong by itself.
    let is_rewrite = steps + tests > 1 || (steps == 1 && has_literal && !parameters.is_empty());
    let (is_close, is_zero) = (symptom.is_all(FewUlps), symptom.is_all(SignOfZero));
    let declared = model.declarations.iter().filter_map(Declaration::node).count();
    let is_copy = steps + tests == 0 && symptom.shape == Shape::Number;
    let echoed = parameters.iter().zip(&model.calls[0]).filter(|_| is_copy && !has_literal);
    let echoed = echoed.take(1).flat_map(|(it, (_, json))| of_echo(it.ty, json, true));
    let mut own =
        operations.iter().filter_map(|it| of_operation(*it, should_trap != traps, is_zero));

    let telling = [
        (is_other_error && declared > 1, "eval.order"),
        (has_logic && traps && !should_trap, "cond.short-circuit"),
        (is_rewrite && is_close, "num.one-rounding"),
        (should_trap && !traps && (is_rewrite || expected["reason"] == "overflow"), "num.finite"),
        (is_promoted && steps > 0, "type.promotion"),
        (symptom.is_all(DigitsCut) && !symptom.is_all(OneUlp), "response.digits"),
    ];
    let direct =
        [of_symptom(verdict, symptom), own.next(), is_rewrite.then_some("num.one-rounding")];
    let possible = [
        (is_other_error && steps > 1, "expr.left-to-right"),
        (is_close && operations.iter().any(|it| it.is_transcendental()), "num.correct-rounding"),
        (model.calls[0].len() < parameters.len(), "input.missing"),
        (should_trap != traps, "num.finite"),
        (tests > 0 && has_type(&[Type::Str]), "cond.compare-str"),
        (tests > 0 && is_promoted, "cond.compare-promoted"),
        (has_logic, "cond.logic"),
        (tests > 0, "cond.compare"),
        (tests > 0, "eval.assert"),
        (steps > 0 && has_literal, "num.one-rounding"),
        (steps > 0, if operations.is_empty() { "expr.unary-minus" } else { "num.ieee" }),
        (is_copy && has_literal, "token.number-value"),
    ];
    let holding = |(holds, rule): (bool, _)| holds.then_some(rule);
    let first = telling.into_iter().map(holding).chain(direct).flatten();
    first.chain(own.take(1)).chain(echoed).chain(possible.into_iter().filter_map(holding)).collect()
}

/// `None` for plain arithmetic, which is seldom wrong itself.
fn of_operation(operation: Operation, of_domain: bool, of_zero: bool) -> Option<&'static str> {
    Some(match operation {
        Divide if of_domain => "op.divide",
        Add | Subtract | Multiply | Divide => return None,
        Remainder => "op.remainder-exact",
        Pow if of_domain => "fn.pow-domain",
        Min | Max | Clamp if of_zero => "fn.min-max-zero",
        Round => "fn.round-decimal",
        Pi | E => "fn.constants-nearest",
        _ => qomn_spec::rule(&format!("fn.{}", operation.name()))?.id,
    })
}
