//! From a checked plan to register code.

mod allocate;
mod assemble;
mod bounds;
pub mod code;
mod comparison;
mod graph;
mod lower;
mod peephole;
pub mod range;
mod schedule;

use crate::failure::Outcome;
use crate::faults::{Rewrite, Size, Switches};
use crate::front::plan::Plan;

/// The faults that prove ranges in a plan's first code.
const RANGE_FAULTS: [Rewrite; 5] = [
    Rewrite::RangeOfRemainder,
    Rewrite::RangeThroughRounding,
    Rewrite::FactFromAlternative,
    Rewrite::RangeOfAtan2,
    Rewrite::RangeOfClamp,
];

/// What the code may take for granted about an argument.
#[derive(Clone, Copy, Debug, Default)]
pub struct Assumption {
    pub value: Option<f64>,
    pub whole: bool,
    pub non_negative: bool,
}

/// `assumed` has an entry for each parameter, or none at all.
pub fn compile(
    plan: &Plan,
    assumed: &[Assumption],
    last_failed_assert: Option<usize>,
    on: &Switches,
) -> Outcome<code::Program> {
    let steps = schedule::steps(plan, last_failed_assert, on);
    let mut program = assemble::program(&lower::plan(plan, &steps, assumed, on), on)?;
    if on.has(Size::RedZone) && plan.bindings.iter().any(|(_, expr)| expr.calls_library()) {
        // It is known to be no leaf, and so has a proper frame.
        program.on.set(Size::RedZone, false);
    }
    if RANGE_FAULTS.iter().any(|&fault| on.has(fault)) {
        range::prove(&mut program, &[]);
    }
    Ok(program)
}
