//! The calls that an engine got before it went wrong, cut down to those that matter.

use std::sync::Arc;

use crate::conditions::json;
use crate::corpus::request::{compose, with_meta};
use crate::corpus::written::Written;
use crate::grading::answer;
use crate::{Call, Engine};

/// Each try starts the engine afresh and replays a history, so shrinking stops after so many
/// tries or requests.
const MAX_TRIES: u32 = 120;
const MAX_REQUESTS: u64 = 600_000;

/// A call that is made so many times, with [`Call::COUNT`] in its inputs if they are to vary.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Step {
    pub source: Arc<str>,
    pub plan: Arc<str>,
    pub inputs: Arc<str>,
    pub times: u32,
}

impl Step {
    pub fn once(source: &Arc<str>, plan: &str, inputs: &str) -> Self {
        Self { source: source.clone(), plan: plan.into(), inputs: inputs.into(), times: 1 }
    }

    /// The request of repeat `count`.
    pub fn request(&self, count: u32) -> String {
        compose(&self.source, &self.plan, &self.inputs.replace(Call::COUNT, &count.to_string()))
    }

    pub fn call(&self) -> Call {
        match self.times {
            1 => Call::new(self.request(1), None, 1),
            times => Call::new(compose(&self.source, &self.plan, &self.inputs), None, times),
        }
    }
}

/// Starts `engine` afresh and makes these calls. False if one of them got no answer.
pub(crate) fn replay(engine: &mut dyn Engine, calls: &[Call]) -> bool {
    engine.restart();
    calls.iter().flat_map(Call::repeats).all(|call| answer::warm(engine, &call.request).is_ok())
}

pub(crate) fn requests(calls: &[Call]) -> u64 {
    calls.iter().map(|call| u64::from(call.times)).sum()
}

/// Fewer and shorter `calls` after which the fault still `shows`, or `None` if it does not even
/// show after them all. A history often holds thousands of calls of other plans, so those of
/// `source` alone are tried first.
pub(crate) fn shrink(
    calls: &[Call],
    source: &str,
    mut shows: impl FnMut(&[Call]) -> bool,
) -> Option<Vec<Call>> {
    let start = format!("{{\"source\":{},", json::quoted(source));
    let own: Vec<_> =
        calls.iter().filter(|call| call.request.starts_with(&start)).cloned().collect();
    let calls = [&[], &own[..], calls].into_iter().find(|calls| shows(calls))?.to_vec();

    let (mut tries, mut made) = (0, 0);
    let mut still_shows = |calls: &[Call]| {
        (tries, made) = (tries + 1, made + requests(calls));
        tries <= MAX_TRIES && made <= MAX_REQUESTS && shows(calls)
    };
    let mut calls = fewer(calls, &mut still_shows);
    let repeated: Vec<_> = (0..calls.len()).filter(|index| calls[*index].times > 1).collect();
    for index in repeated.into_iter().take(MAX_TRIES as usize) {
        let with =
            |times| [&calls[..index], &[calls[index].cut_to(times)], &calls[index + 1..]].concat();
        let times = least(calls[index].times, |times| still_shows(&with(times)));
        if times < calls[index].times {
            calls = with(times);
        }
    }
    Some(calls)
}

/// `items` without the runs of them that `still_shows` can do without, as far as a few tries tell.
pub(crate) fn fewer<T: Clone>(
    mut items: Vec<T>,
    mut still_shows: impl FnMut(&[T]) -> bool,
) -> Vec<T> {
    let (mut length, mut tries) = (items.len(), 0);
    while length > 1 {
        length = length.div_ceil(2);
        let mut start = 0;
        while start < items.len() && tries < MAX_TRIES {
            tries += 1;
            let without = [&items[..start], &items[items.len().min(start + length)..]].concat();
            if still_shows(&without) { items = without } else { start += length }
        }
    }
    items
}

/// The least number from 1 at which a fault `still_shows`, which it does at `enough`.
pub(crate) fn least(mut enough: u32, mut still_shows: impl FnMut(u32) -> bool) -> u32 {
    let mut too_few = 0;
    while enough - too_few > 1 {
        // Thresholds are mostly small, so the search leans low.
        let tried = too_few.midpoint(enough).min(8 * too_few + 8);
        if still_shows(tried) { enough = tried } else { too_few = tried }
    }
    enough
}

/// `cases`, which have one call each, as the last calls of a history that starts with `earlier`. The
/// history has the id, the rules and the source of the first.
pub(crate) fn joined(earlier: &[Call], mut cases: Vec<Written>) -> Written {
    if earlier.is_empty() && cases.len() == 1 {
        return cases.remove(0);
    }
    let mut whole = Written { inputs_json: None, expect: None, ..cases[0].clone() };
    let whole_source = whole.source.as_deref().map(with_meta);
    let plan_name = whole.plan_name();
    let of_earlier = |call: &Call| {
        let times = Some(call.times).filter(|times| *times > 1);
        let parts = call.parts().filter(|(source, plan, _)| {
            !source.contains('$')
                && call.request.starts_with(compose(source, plan, "").trim_end_matches('}'))
        });
        match parts {
            Some((source, plan, inputs)) => Written {
                source: Some(source).filter(|source| Some(source) != whole_source.as_ref()),
                plan: Some(plan).filter(|plan| *plan != plan_name),
                inputs_json: Some(inputs),
                times,
                ..Written::default()
            },
            None => Written { request: Some(call.request.clone()), times, ..Written::default() },
        }
    };
    let of_case = |case: Written| Written {
        plan: Some(case.plan_name()).filter(|plan| *plan != plan_name),
        source: case.source.filter(|source| Some(source) != whole.source.as_ref()),
        inputs_json: case.inputs_json,
        expect: case.expect,
        ..Written::default()
    };
    let ulps = cases.iter().filter_map(|case| case.ulps).max();
    whole.call = earlier.iter().map(of_earlier).chain(cases.into_iter().map(of_case)).collect();
    Written { ulps, ..whole }
}
