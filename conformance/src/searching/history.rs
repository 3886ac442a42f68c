//! The calls that an engine got before it went wrong, cut down to those that matter.

use std::sync::Arc;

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

    pub fn requests(&self) -> impl Iterator<Item = String> {
        (1..=self.times).map(|count| self.request(count))
    }
}

/// Starts `engine` afresh and makes these calls. False if one of them got no answer.
pub(crate) fn replay(engine: &mut dyn Engine, steps: &[Step]) -> bool {
    engine.restart();
    steps.iter().flat_map(Step::requests).all(|request| answer::warm(engine, &request).is_ok())
}

/// Fewer and shorter `steps` after which the fault still `shows`, or `None` if it does not even
/// show after them all. A history often holds thousands of calls of other plans, so those of
/// `source` alone are tried first.
pub(crate) fn shrink(
    steps: &[Step],
    source: &str,
    mut shows: impl FnMut(&[Step]) -> bool,
) -> Option<Vec<Step>> {
    let own: Vec<_> = steps.iter().filter(|step| *step.source == *source).cloned().collect();
    let mut steps = [&[], &own[..], steps].into_iter().find(|steps| shows(steps))?.to_vec();

    let (mut tries, mut requests) = (0, 0);
    let mut still_shows = |steps: &[Step]| {
        tries += 1;
        requests += steps.iter().map(|step| u64::from(step.times)).sum::<u64>();
        tries <= MAX_TRIES && requests <= MAX_REQUESTS && shows(steps)
    };
    let mut length = steps.len();
    while length > 1 {
        length = length.div_ceil(2);
        let mut start = 0;
        while start < steps.len() {
            let without = [&steps[..start], &steps[steps.len().min(start + length)..]].concat();
            if still_shows(&without) { steps = without } else { start += length }
        }
    }
    for index in 0..steps.len() {
        let mut too_few = 0;
        while steps[index].times - too_few > 1 {
            let mut fewer = steps.clone();
            // Thresholds are mostly small, so the search leans low.
            fewer[index].times = too_few.midpoint(steps[index].times).min(8 * too_few + 8);
            if still_shows(&fewer) { steps = fewer } else { too_few = fewer[index].times }
        }
    }
    Some(steps)
}

/// `case` as the last call of a history that starts with `steps`.
pub(crate) fn after(steps: &[Step], mut case: Written) -> Written {
    if steps.is_empty() {
        return case;
    }
    let whole_source = case.source.as_deref().map(with_meta);
    let written = |step: &Step| Written {
        times: (step.times > 1 || step.inputs.contains(Call::COUNT)).then_some(step.times),
        source: (whole_source.as_deref() != Some(&step.source)).then(|| step.source.to_string()),
        plan: (*step.plan != case.plan_name()).then(|| step.plan.to_string()),
        inputs_json: Some(step.inputs.to_string()),
        ..Written::default()
    };
    let mut calls: Vec<_> = steps.iter().map(written).collect();
    let (inputs_json, expect) = (case.inputs_json.take(), case.expect.take());
    calls.push(Written { inputs_json, expect, ..Written::default() });
    case.rules.insert(0, "eval.deterministic".into());
    Written { call: calls, ..case }
}
