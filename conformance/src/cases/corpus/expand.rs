//! From a written case to a [`Case`].

use super::written::Written;
use super::{expected, request};
use crate::conditions::Condition;
use crate::{Call, Case};

const MAX_TIMES: u32 = 1_000_000;
const MAX_CONDITIONS: usize = 16;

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
    let (calls, default_ulps) = if written.call.is_empty() {
        let expected = Some(expected::response(written)?);
        (vec![Call::new(request::line(written)?, expected, 1)], request::default_ulps(written))
    } else {
        history(written)?
    };
    let ulps = written.ulps.unwrap_or(default_ulps);
    let plain = Case {
        id: written.id.clone(),
        level,
        note: written.note.clone(),
        or_expected: expected::alternative(written)?,
        ..Case::of_calls(written.rules.clone(), ulps, calls)?
    };
    match conditions(&written.under)?[..] {
        [] => Ok(plain),
        ref conditions => Case::conditioned(&plain.into(), conditions),
    }
}

pub(super) fn conditions(written: &[String]) -> Result<Vec<Condition>, String> {
    if written.len() > MAX_CONDITIONS {
        return Err(format!("`under` takes at most {MAX_CONDITIONS} conditions"));
    }
    written.iter().map(|condition| condition.parse()).collect()
}

/// The calls, and the largest of their default tolerances.
fn history(case: &Written) -> Result<(Vec<Call>, u64), String> {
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
    Ok((calls, ulps))
}

fn call(written: &Written) -> Result<Call, String> {
    let of_the_case = [
        ("id", !written.id.is_empty()),
        ("rules", !written.rules.is_empty()),
        ("level", written.level.is_some()),
        ("note", written.note.is_some()),
        ("ulps", written.ulps.is_some()),
        ("under", !written.under.is_empty()),
        ("folded", written.folded),
        ("or_expect", written.or_expect.is_some()),
        ("call", !written.call.is_empty()),
    ];
    if let Some((key, _)) = of_the_case.iter().find(|(_, is_given)| *is_given) {
        return Err(format!("`{key}` belongs to a case, not to one of its calls"));
    }
    let expected = written.expects().then(|| expected::response(written)).transpose()?;
    let call = Call::new(request::line(written)?, expected, 1);
    match written.times {
        None => Ok(call),
        Some(times @ 1..=MAX_TIMES) => Ok(call.cut_to(times)),
        Some(_) => Err(format!("`times` is from 1 to {MAX_TIMES}")),
    }
}
