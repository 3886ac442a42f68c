//! From a written case to a [`Case`].

use super::written::Written;
use super::{expected, request};
use crate::{Call, Case};

const MAX_TIMES: u32 = 1_000_000;

pub(crate) fn case(written: &Written) -> Result<Case, String> {
    if written.rules.is_empty() {
        return Err("`rules` is empty".into());
    }
    if let Some(unknown) = written.rules.iter().find(|rule| qomn_spec::rule(rule).is_none()) {
        return Err(format!("there is no rule {unknown:?}"));
    }
    if written.times.is_some() {
        return Err("`times` goes in a `[[case.call]]`".into());
    }
    let level = written.level.ok_or("`level` is missing")?;
    let (before, last, default_ulps) = if written.call.is_empty() {
        let expected = Some(expected::response(written)?);
        let only = Call { request: request::line(written)?, expected, times: 1 };
        (Vec::new(), only, request::default_ulps(written))
    } else {
        history(written)?
    };
    Ok(Case {
        id: written.id.clone(),
        rules: written.rules.clone(),
        level,
        note: written.note.clone(),
        ulps: written.ulps.unwrap_or(default_ulps),
        request: last.request,
        expected: last.expected.ok_or("the last call needs `value`, `holds` or `expect`")?,
        or_expected: expected::alternative(written)?,
        before,
    })
}

/// The calls before the last, the last, and the largest of their default tolerances.
fn history(case: &Written) -> Result<(Vec<Call>, Call, u64), String> {
    if case.expects() || case.or_expect.is_some() || case.folded {
        return Err("a history expects responses in its calls, and is not `folded`".into());
    }
    let (mut calls, mut ulps) = (Vec::new(), 0);
    for (index, written) in case.call.iter().enumerate() {
        let mut written = case.inherited_by(written);
        // Otherwise a call that leaves an input out would leave its parameter out too.
        if written.params.is_none() && written.source.is_none() && written.request.is_none() {
            written.params = case.inputs.as_ref().map(|_| request::params(case)).transpose()?;
        }
        calls.push(call(&written).map_err(|cause| format!("call {}: {cause}", index + 1))?);
        ulps = ulps.max(request::default_ulps(&written));
    }
    let mut last = calls.pop().expect("a history has a call");
    if last.times > 1 {
        calls.push(last.cut_to(last.times - 1));
        last = last.counted(last.times);
    }
    Ok((calls, last, ulps))
}

fn call(written: &Written) -> Result<Call, String> {
    let of_the_case = [
        ("id", !written.id.is_empty()),
        ("rules", !written.rules.is_empty()),
        ("level", written.level.is_some()),
        ("note", written.note.is_some()),
        ("ulps", written.ulps.is_some()),
        ("folded", written.folded),
        ("or_expect", written.or_expect.is_some()),
        ("call", !written.call.is_empty()),
    ];
    if let Some((key, _)) = of_the_case.iter().find(|(_, is_given)| *is_given) {
        return Err(format!("`{key}` belongs to a case, not to one of its calls"));
    }
    let call = Call {
        request: request::line(written)?,
        expected: written.expects().then(|| expected::response(written)).transpose()?,
        times: 1,
    };
    match written.times {
        None => Ok(call),
        Some(times @ 1..=MAX_TIMES) => Ok(call.cut_to(times)),
        Some(_) => Err(format!("`times` is from 1 to {MAX_TIMES}")),
    }
}
