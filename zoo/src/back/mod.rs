//! From a checked plan to register code.

mod allocate;
mod assemble;
mod bounds;
pub mod code;
mod graph;
mod lower;
mod peephole;

use crate::failure::Outcome;
use crate::faults::Switches;
use crate::front::plan::Plan;

/// What the code may take for granted about an argument.
#[derive(Clone, Copy, Debug, Default)]
pub struct Assumption {
    pub value: Option<f64>,
    pub whole: bool,
    pub non_negative: bool,
}

/// `assumed` has an entry for each parameter, or none at all.
pub fn compile(plan: &Plan, assumed: &[Assumption], on: &Switches) -> Outcome<code::Program> {
    assemble::program(&lower::plan(plan, assumed, on), on)
}
