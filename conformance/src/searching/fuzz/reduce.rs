//! From a difference to the smallest case that shows it: first its history, and then its plan.

use std::sync::Arc;

use qomn_interp::Dialect;

use super::examiner::{Difference, Examiner, Question};
use crate::Level;
use crate::corpus::written::Written;
use crate::generate::fairness::{suits, tolerance};
use crate::generate::model::{Model, Repeats, inputs_json};
use crate::generate::shrink::{MAX_TRIES, shrink};
use crate::searching::history::{self, Step};

/// Bounds on the tries of a plan that each start the engine afresh and replay a history.
const MAX_RESTARTS: usize = 250;
const MAX_REPLAYED: usize = 100_000;

/// The case, without an id, and what the engine does wrong in it.
pub(super) fn reduce(examiner: &mut Examiner<'_>, found: Difference) -> (Written, String) {
    let Difference { question, is_at_exit, .. } = &found;
    let earlier = std::mem::take(&mut examiner.history);
    let shows = |steps: &[Step]| examiner.failure_after(steps, question, *is_at_exit).is_some();
    let (steps, question, explanation) = match history::shrink(&earlier, &question.source, shows) {
        Some(steps) => with_smallest_plan(examiner, steps, found),
        None => {
            let caveat = "It did not show again when the same calls were made afresh.\n";
            (Vec::new(), found.question, found.explanation + caveat)
        }
    };
    examiner.start_afresh();
    let (case, _) = examiner.case(&question).expect("only a fair call shows a difference");
    (history::after(&steps, case), explanation)
}

fn with_smallest_plan(
    examiner: &mut Examiner<'_>,
    steps: Vec<Step>,
    Difference { question, explanation, is_at_exit }: Difference,
) -> (Vec<Step>, Question, String) {
    let level = examiner.level;
    let model = Model { calls: vec![question.call.clone()], ..(*question.model).clone() };
    let asking = |model: &Model| suits(model, level).then(|| Question::first_of(model.clone()));

    // Most faults need no history, and are far quicker to shrink in one process.
    if steps.is_empty() && !is_at_exit {
        let mut smallest = (question.clone(), explanation.clone());
        shrink(model.clone(), Dialect::Strict, MAX_TRIES, |candidate| {
            let failing =
                asking(candidate).and_then(|it| Some((it.clone(), examiner.failure(&it)?)));
            failing.map(|failing| smallest = failing).is_some()
        });
        if examiner.patience.exhausted.is_some()
            || examiner.failure_after(&[], &smallest.0, false).is_some()
        {
            return (steps, smallest.0, smallest.1);
        }
    }

    let replayed: usize = steps.iter().map(|step| step.times as usize).sum();
    let tries = MAX_RESTARTS.min(MAX_REPLAYED / (replayed + 1));
    let mut smallest = (steps.clone(), question.clone(), explanation);
    shrink(model, Dialect::Strict, tries, |candidate| {
        let failing = asking(candidate).and_then(|asked| {
            let steps = following(&steps, &question.model, candidate, level)?;
            let explanation = examiner.failure_after(&steps, &asked, is_at_exit)?;
            Some((steps, asked, explanation))
        });
        failing.map(|failing| smallest = failing).is_some()
    });
    smallest
}

/// `steps`, with the calls of `old` and of its twin made of `new` and of its twin instead. `None` if
/// one of them is no longer fair.
fn following(steps: &[Step], old: &Model, new: &Model, level: Level) -> Option<Vec<Step>> {
    let twins = old.twin().zip(new.twin());
    let mut steps = steps.to_vec();
    let mut is_moved = vec![false; steps.len()];
    for (old, new) in [(old, new)].into_iter().chain(twins.as_ref().map(|(old, new)| (old, new))) {
        let (old_source, source) = (old.source(), Arc::<str>::from(new.source()));
        let has = |model: &Model, name: &str| model.parameters.iter().any(|it| it.name == name);
        for (step, is_moved) in steps.iter_mut().zip(&mut is_moved) {
            if *is_moved || *step.source != old_source || *step.plan != *old.name() {
                continue;
            }
            let mut calls = old.calls.iter().chain(old.repeats.iter().map(|repeats| &repeats.call));
            let mut call = calls.find(|call| inputs_json(call) == *step.inputs)?.clone();
            call.retain(|(name, _)| has(new, name) || !has(old, name));
            let repeats = Repeats { call, times: step.times };
            // Past `core` every request must get some answer, and no more is asked of a step.
            let is_fair = |call| level > Level::Core || tolerance(new, &call, level).is_some();
            (suits(new, level) && repeats.calls().all(is_fair)).then_some(())?;
            let once = Step::once(&source, new.name(), &inputs_json(&repeats.call));
            (*step, *is_moved) = (Step { times: step.times, ..once }, true);
        }
    }
    Some(steps)
}
