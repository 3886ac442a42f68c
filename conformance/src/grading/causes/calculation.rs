//! Experiments on what a failing call computes.

use std::cmp::Reverse;
use std::collections::HashSet;

use qomn_interp::{Dialect, Input, Type};

use super::lab::Lab;
use super::plans::{self, lifted, output};
use super::{Finding, rules};
use crate::Call;
use crate::generate::lift::literal;
use crate::generate::model::{Declaration, Model, Node, inputs_json};
use crate::generate::shrink::shrink as shrunk;
use crate::grading::judge::Verdict;
use crate::grading::likeness::Likeness;
use crate::grading::symptom::{Shape, Symptom};
use crate::report::clip;

const MAX_ECHOES: usize = 8;
const MAX_TRIES: usize = 400;

/// Passes the numbers that the call should give, and its inputs, through a plan that computes nothing.
pub(super) fn echo(lab: &mut Lab<'_>, verdict: &Verdict, shape: &Shape) -> Option<Finding> {
    let (_, model) = lifted(&verdict.call).filter(|_| !shape.is_of_form())?;
    let ty = |name: &String| Some(model.parameters.iter().find(|it| it.name == *name)?.ty);
    let given = model.calls[0].iter().filter_map(|(name, json)| Some((ty(name)?, json.clone())));
    let wanted = verdict.result.iter().flat_map(|answer| &answer.mismatches);
    let wanted = wanted.filter_map(|it| it.expected.as_ref().filter(|it| it.is_f64())).take(2);
    let mut values: Vec<_> = wanted.map(|it| (Type::F64, it.to_string())).chain(given).collect();
    values.sort_by_key(|(_, json)| Reverse(json.len()));

    let mut fails = |value: &(Type, String), declaration| {
        let model = plans::small(vec![value.clone()], vec![declaration]);
        plans::case(&model, &[], "", lab.level).and_then(|it| lab.failure(&it, shape)).is_some()
    };
    let wrong @ (ty, json) = values.iter().take(MAX_ECHOES).find(|it| fails(it, output("a")))?;
    // An assert sees the value without writing it.
    let is_read = Input::from_json(json).ok()?.convert(*ty).is_some_and(|value| {
        let is_same = Node::infix("==", Node::Variable("a".into()), Node::Literal(literal(&value)));
        !fails(wrong, Declaration::Assert(is_same, "\"m\"".into()))
    });
    let (shown, half) = (clip(json, 60), if is_read { "writing" } else { "reading" });
    let remark = format!("A plan that only outputs its input fails too, in {half} {shown}. ");
    Some(Finding {
        rules: rules::of_echo(*ty, json, is_read),
        operations: Some(Vec::new()),
        remark,
    })
}

/// Cuts the plan of `verdict` down while it fails alike. With `calls`, it is tried in its place among them.
pub(super) fn shrink(
    lab: &mut Lab<'_>,
    calls: &[Call],
    verdict: &Verdict,
    shape: &Shape,
) -> Option<Finding> {
    let (source, whole) = lifted(&verdict.call)?;
    let (level, calls) = (lab.level, up_to(calls, verdict.number));
    let case = |model: &Model| {
        let fits = model.calls == whole.calls && model.parameters.len() == whole.parameters.len();
        (fits || calls.is_empty()).then(|| plans::case(model, &calls, &source, level))?
    };
    let failure = |lab: &mut Lab<'_>, model: &Model| lab.failure(&case(model)?, shape);
    let first_failing = |lab: &mut Lab<'_>, models: Vec<Model>| {
        models.into_iter().find(|it| failure(lab, it).is_some())
    };
    let by_itself = |lab: &mut Lab<'_>, model: &Model| {
        let is_of_use = calls.is_empty() && !shape.is_of_form();
        is_of_use.then(|| first_failing(lab, plans::single_operations(model)))?
    };

    let mut model = by_itself(lab, &whole).or_else(|| {
        let mut paths = verdict.result.iter().flat_map(|it| &it.mismatches).map(|it| &it.path);
        let sliced = paths.find(|path| path.len() == 3).map(|path| plans::sliced(&whole, &path[1]));
        let model = first_failing(lab, sliced.into_iter().chain([whole.clone()]).collect())?;
        let tries = lab.affords(&case(&model)?).min(MAX_TRIES);
        // The example must stay one of this symptom, and not become an error or a zero's sign.
        let is_zero = |it: &Symptom<'_>| it.is_all(Likeness::SignOfZero);
        let was_zero = verdict.symptoms(level).iter().any(is_zero);
        let is_it = |it: &Symptom<'_>| it.shape == *shape && (was_zero || !is_zero(it));
        let is_same = |it: Verdict| it.symptoms(level).iter().any(is_it);
        let model =
            shrunk(model, Dialect::Strict, tries, |it| failure(lab, it).is_some_and(is_same));
        by_itself(lab, &model).or(Some(model))
    })?;
    let mut widened = model.clone();
    let narrow = widened.parameters.iter_mut().filter(|it| matches!(it.ty, Type::F32 | Type::I64));
    if narrow.map(|it| it.ty = Type::F64).count() > 0 && failure(lab, &widened).is_some() {
        model = widened;
    }

    let verdict = failure(lab, &model)?;
    let symptom = verdict.symptoms(level).into_iter().find(|it| it.shape.is_like(shape))?;
    if !calls.is_empty() {
        drop_idle_parameters(&mut model);
    }
    if let Some(capacity) = rules::capacity(&model) {
        let rules = vec![capacity, "capacity.variables", "capacity.expression"];
        let remark = "No small plan was found that fails so. ".into();
        return Some(Finding { rules, operations: None, remark });
    }
    let source = model.short_source();
    let lines: Vec<_> = source.lines().map(str::trim).filter(|it| *it != "$meta").collect();
    let (plan, call) = (clip(&lines.join(" "), 200), clip(&inputs_json(&model.calls[0]), 100));
    Some(Finding {
        rules: rules::of_plan(&model, &verdict, &symptom),
        operations: Some(rules::operations(&model)),
        remark: format!("Cut down, it is `{plan}` with {call}. "),
    })
}

/// The first `number` requests of `calls`, with the last as a call of its own.
fn up_to(calls: &[Call], mut number: u64) -> Vec<Call> {
    let mut kept = Vec::new();
    for call in calls {
        let Some(left) = number.checked_sub(call.times.into()).filter(|left| *left > 0) else {
            kept.extend((number > 1).then(|| call.cut_to(number as u32 - 1)));
            kept.push(call.counted(number as u32));
            break;
        };
        kept.push(call.clone());
        number = left;
    }
    kept
}

fn drop_idle_parameters(model: &mut Model) {
    let used = model.declarations.iter().flat_map(|declaration| match declaration {
        Declaration::Output { name, .. } => vec![name.as_str()],
        other => other.node().into_iter().flat_map(Node::variables).collect(),
    });
    let used: HashSet<_> = used.collect();
    model.parameters.retain(|it| used.contains(&*it.name));
    model.calls[0].retain(|(name, _)| used.contains(&**name));
}
