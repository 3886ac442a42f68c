//! Calls that are nearly another call: ones that a cache could take for it, and ones that fail.

use std::sync::Arc;

use qomn_interp::{Plan, Type};
use serde_json::{Map, Value as Json};

use crate::searching::history::Step;

type Inputs = Map<String, Json>;

/// `step`, and then calls that differ from it by little. The other sources come last, so that in
/// reverse they reach a cache before its own does.
pub(super) fn around(step: &Step, plan: &Plan) -> Vec<Step> {
    let with_inputs =
        |inputs| Step { inputs: Json::Object(inputs).to_string().into(), ..step.clone() };
    let with_source = |source: String| Step { source: source.into(), ..step.clone() };
    let inputs = serde_json::from_str(&step.inputs).map(|inputs| near_inputs(&inputs, plan));
    let inputs = inputs.into_iter().flatten().map(with_inputs);
    let sources = near_sources(&step.source).map(with_source);
    [step.clone()].into_iter().chain(inputs).chain(with_twin_plan(step)).chain(sources).collect()
}

/// Calls of two plans of one source, and of the second where the source lacks it.
fn with_twin_plan(step: &Step) -> [Step; 3] {
    let plan: Arc<str> = format!("{}_twin", step.plan).into();
    let changed = near_sources(&step.source).next().unwrap_or_default();
    let twin = changed.replace(&format!("{}(", step.plan), &format!("{plan}("));
    let both = Step { source: format!("{}\n{twin}", step.source).into(), ..step.clone() };
    [Step { plan: plan.clone(), ..both.clone() }, both, Step { plan, ..step.clone() }]
}

fn near_inputs(inputs: &Inputs, plan: &Plan) -> Vec<Inputs> {
    let with = |name: &str, value: Json| {
        let mut inputs = inputs.clone();
        inputs.insert(name.into(), value);
        inputs
    };
    // The same names in reverse, first with their values and then with the values left in place.
    let mut near = vec![
        inputs.clone().into_iter().rev().collect(),
        inputs.keys().rev().cloned().zip(inputs.values().cloned()).collect(),
    ];
    // The first and the last of each type, since a key may be cut short at either end.
    for ty in [Type::F64, Type::F32, Type::I64, Type::Bool, Type::Str] {
        let of_type = plan.parameters.iter().filter(|parameter| parameter.variable.ty == ty);
        let mut names: Vec<_> = of_type.map(|parameter| parameter.variable.name.as_str()).collect();
        if let [first, _, .., last] = names[..] {
            names = vec![first, last];
        }
        for name in &names {
            near.extend(near_values(ty, inputs.get(*name)).into_iter().map(|it| with(name, it)));
        }
        if let ([first, last], Type::Str) = (&names[..], ty) {
            near.extend([("ab", "c"), ("a", "bc")].map(|(start, end)| {
                let mut cut = with(first, start.into());
                cut.insert((*last).into(), end.into());
                cut
            }));
        }
        if let [first, last] = names[..]
            && let (Some(a), Some(b)) = (inputs.get(first), inputs.get(last))
        {
            let mut swapped = with(first, b.clone());
            swapped[last] = a.clone();
            near.push(swapped);
        }
    }
    let optional = plan.parameters.iter().filter(|parameter| parameter.default.is_some());
    for parameter in optional.rev().take(2) {
        let mut omitted = inputs.clone();
        near.extend(omitted.shift_remove(&parameter.variable.name).map(|_| omitted));
    }
    near
}

fn near_values(ty: Type, given: Option<&Json>) -> Vec<Json> {
    match ty {
        Type::Bool => vec![true.into(), false.into(), 1.into()],
        Type::Str => {
            let text = given.and_then(Json::as_str).unwrap_or_default();
            vec![format!("{text}a").into(), format!("{text}A").into(), "".into()]
        }
        Type::I64 => vec![0.into(), (1_i64 << 53).into(), ((1_i64 << 53) + 1).into()],
        _ => {
            let next = given.and_then(Json::as_f64).map(f64::next_up).filter(|it| it.is_finite());
            [0.0, -0.0].into_iter().chain(next).map(Json::from).collect()
        }
    }
}

/// Sources with one change, late or in the middle. It need not leave them valid.
fn near_sources(source: &str) -> impl Iterator<Item = String> {
    let change_last = |(from, to): (&str, &str)| {
        source.rsplit_once(from).map(|(before, after)| format!("{before}{to}{after}"))
    };
    const CHANGES: [(&str, &str); 6] = [
        (" + ", " - "),
        (" * ", " / "),
        (".0", ".5"),
        ("label \"", "label \" a"),
        ("label \"", "label \"  a"),
        ("label \"", "label \" A"),
    ];
    let (start, end) = source.split_at(source.floor_char_boundary(source.len() / 2));
    let in_the_middle = format!("{start}{}", end.replacen(" / ", " * ", 1));
    CHANGES.into_iter().filter_map(change_last).chain([in_the_middle])
}

/// A call that fails at one of the stages before evaluation. The workload has those that fail in it.
pub(super) fn failing(step: &Step, index: usize) -> Step {
    let mut inputs: Inputs = serde_json::from_str(&step.inputs).unwrap_or_default();
    let last = inputs.keys().next_back().cloned().unwrap_or_default();
    let mut failing = step.clone();
    match index % 6 {
        0 => failing.source = format!("{} }}", step.source).into(),
        1 => failing.plan = format!("{}_absent", step.plan).into(),
        2 => _ = inputs.insert("no_such_input".into(), 1.0.into()),
        3 => _ = inputs.insert(last, Json::Null),
        4 => failing.source = step.source.replacen(";", " + ((((((((;", 1).into(),
        _ => inputs.clear(),
    }
    Step { inputs: Json::Object(inputs).to_string().into(), ..failing }
}
