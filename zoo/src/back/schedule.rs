//! The order in which a plan's bindings and asserts run.

use std::collections::HashMap;

use crate::faults::{Rewrite, State, Switches};
use crate::front::plan::{Expr, Origin, Plan};
use crate::math::Op;

/// An index into the plan's bindings or asserts.
#[derive(Clone, Copy)]
pub enum Step {
    Binding(usize),
    Assert(usize),
}

pub fn steps(plan: &Plan, last_failed_assert: Option<usize>, on: &Switches) -> Vec<Step> {
    let bindings = plan.bindings.len();
    let asserts = (0..plan.asserts.len()).map(Step::Assert);
    let mut steps: Vec<_> = (0..bindings).map(Step::Binding).chain(asserts).collect();
    if on.has(Rewrite::PairLanes) {
        let mut low = plan.consts;
        while low + 1 < bindings {
            if fit_one_vector(&plan.bindings[low], &plan.bindings[low + 1].1) {
                steps.swap(low, low + 1);
                low += 1;
            }
            low += 1;
        }
    }
    if on.has(State::HotReordersAsserts)
        && let Some(failed) = last_failed_assert
    {
        steps[bindings..=bindings + failed].rotate_right(1);
    }
    if on.has(Rewrite::SinkLets) { sink_lets(plan, steps) } else { steps }
}

/// Whether two lets apply one vector instruction to leaves, and the second does not read the first.
fn fit_one_vector((slot, low): &(usize, Expr), high: &Expr) -> bool {
    let (Expr::Apply { op, depth: 1, .. }, Expr::Apply { op: other, depth: 1, .. }) = (low, high)
    else {
        return false;
    };
    let mut dependent = false;
    high.each_slot(&mut |read| dependent |= read == *slot);
    op == other && matches!(op, Op::Add | Op::Sub | Op::Mul | Op::Div | Op::Sqrt) && !dependent
}

fn sink_lets(plan: &Plan, steps: Vec<Step>) -> Vec<Step> {
    // For each slot that only asserts read, the position of the first.
    let mut first_reader = HashMap::new();
    for (position, &step) in steps.iter().enumerate() {
        if let Step::Assert(index) = step {
            plan.asserts[index]
                .0
                .each_slot(&mut |slot| _ = first_reader.entry(slot).or_insert(position));
        }
    }
    for (_, expr) in &plan.bindings {
        expr.each_slot(&mut |slot| _ = first_reader.remove(&slot));
    }
    for output in &plan.outputs {
        if let Origin::Slot(slot) = plan.variables[output.variable].origin {
            first_reader.remove(&slot);
        }
    }
    let mut placed: Vec<_> = steps.into_iter().enumerate().collect();
    placed.sort_by_key(|&(position, step)| match step {
        Step::Binding(index) if index >= plan.consts => {
            first_reader.get(&plan.bindings[index].0).copied().unwrap_or(position)
        }
        _ => position,
    });
    placed.into_iter().map(|(_, step)| step).collect()
}
