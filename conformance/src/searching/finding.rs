//! A difference that generated plans turned up, written as a corpus case.

use std::collections::BTreeSet;

use qomn_interp::math::Operation;
use qomn_interp::{Arguments, Dialect, Response};
use serde_json::Value as Json;

use crate::Level;
use crate::corpus::expected::standard_meta;
use crate::corpus::file::File;
use crate::corpus::written::Written;
use crate::generate::lift::lift;
use crate::generate::model::{Model, Node};
use crate::generate::shrink::{MAX_TRIES, is_sound, shrink};
use crate::grading::answer;
use crate::searching::sample::Sample;

/// A plan on which two engines differ, shrunk where that can be done.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Finding {
    /// The id of the case, which also makes a good file name.
    pub id: String,
    /// The case, in the format of the corpus.
    pub toml: String,
    /// What differs, for people.
    pub explanation: String,
}

impl Finding {
    /// The case for one call of a plan of `source`, as it stands.
    pub fn of_call(id: String, source: &str, arguments: &Arguments, explanation: String) -> Self {
        let sample = Sample::new(source.into(), arguments.plan().clone(), [inputs_json(arguments)]);
        Self::of_sample(id, &sample, 0, explanation)
    }

    /// Shrinks a sample for which `difference` gives the call that differs, and how.
    pub(crate) fn shrunk(
        id: String,
        mut sample: Sample,
        mut difference: impl FnMut(&Sample) -> Option<(usize, String)>,
    ) -> Self {
        let model = sample.model.clone().unwrap_or_else(|| lift(&sample));
        let mut differs = |model: &Model| difference(&Sample::of_model(model.clone())).is_some();
        // A difference that hangs on how a source is spelled does not survive lifting.
        if is_sound(&model, Dialect::Compat) && differs(&model) {
            sample = Sample::of_model(shrink(model, Dialect::Compat, MAX_TRIES, differs));
        }

        let (call, explanation) =
            difference(&sample).unwrap_or((0, "it differed once, and not when run again".into()));
        Self::of_sample(id, &sample, call, explanation)
    }

    fn of_sample(id: String, sample: &Sample, call: usize, explanation: String) -> Self {
        let (inputs, response) =
            (sample.calls[call].0.clone(), sample.plan.call(&sample.calls[call].1));
        let case = match &sample.model {
            Some(model) => case(&id, Level::Exact, model, inputs, &response),
            None => Written {
                source: Some(sample.source.to_string()),
                plan: Some(sample.plan.name.clone()),
                ..case(&id, Level::Exact, &Model::default(), inputs, &response)
            },
        };
        Self { explanation: format!("{explanation}\n"), toml: to_toml(case), id }
    }
}

/// The `inputs` of a request with these arguments.
pub(crate) fn inputs_json(arguments: &Arguments) -> String {
    let names = arguments.plan().parameters.iter().map(|it| it.variable.name.clone());
    let values = arguments.values().iter().map(|value| serde_json::json!(value));
    Json::Object(names.zip(values).collect()).to_string()
}

/// The case for a call of `model`, to which the reference interpreter gave `response`.
pub(crate) fn case(
    id: &str,
    level: Level,
    model: &Model,
    inputs: String,
    response: &Response,
) -> Written {
    let mut expect = answer::of_response(response);
    let is_implied = |key: &str, value: &Json| match key {
        "plan" | "status" | "execution_ms" | "line" | "column" => true,
        "message" => model.fault.is_some(),
        "meta" => *value == standard_meta(),
        "outputs" | "formulas" => value.as_object().is_some_and(|object| object.is_empty()),
        "assertions_passed" => value == 0,
        _ => false,
    };
    expect.retain(|key, value| !is_implied(key, value));
    Written {
        id: id.to_owned(),
        rules: rules(model, level, expect.get("error").and_then(Json::as_str)),
        level: Some(level.min(Level::Exact)),
        note: Some("Generated. The expected response is the reference interpreter's.".into()),
        source: Some(model.short_source()),
        plan: model.name.clone(),
        inputs_json: Some(inputs),
        expect: Some(toml::Table::try_from(expect).expect("a response has no null")),
        ..Written::default()
    }
}

pub(crate) fn to_toml(case: Written) -> String {
    toml::to_string(&File::of(vec![case])).expect("a case is plain data")
}

/// The rules that a shrunk plan still touches. At `core` they are stated ones.
pub(crate) fn rules(model: &Model, level: Level, error: Option<&str>) -> Vec<String> {
    if let Some(fault) = model.fault {
        return vec![fault.rule.into()];
    }
    let by_level = |stated, clarified| if level == Level::Core { stated } else { clarified };
    let of_node = |node: &Node| {
        let rule = match node {
            Node::Call(Operation::Round, _) => by_level("fn.round", "fn.round-decimal"),
            Node::Call(function, _) => return Some(format!("fn.{}", function.name())),
            Node::Infix("+" | "-" | "*" | "/", _) => "num.ieee",
            Node::Infix("%", _) => by_level("op.remainder", "op.remainder-exact"),
            Node::Infix("^", _) => "op.power",
            Node::Prefix("-", _) => "expr.unary-minus",
            Node::Infix("&&" | "||", _) | Node::Prefix(..) => "cond.logic",
            Node::Infix(..) => "cond.compare",
            _ => return None,
        };
        Some(rule.into())
    };
    let of_response = match error {
        None => "response.success",
        Some("math_error") => by_level("error.shape", "error.reason"),
        Some("assertion_failed") => by_level("eval.assert", "error.blame"),
        Some(_) => "input.order",
    };
    let rules: BTreeSet<String> = model.nodes().filter_map(of_node).collect();
    rules.into_iter().chain([of_response.into()]).collect()
}
