//! From a source to checked plans.

mod ast;
mod check;
mod expression;
pub mod lexer;
mod parser;
pub mod plan;
mod scope;

use crate::failure::Outcome;
use crate::faults::Switches;

/// Checks every plan of a normalised source. `depth` is the parser's count of open levels.
pub fn plans(text: &str, depth: &mut usize, on: &Switches) -> Outcome<Vec<plan::Plan>> {
    let plans = parser::Parser::new(text, depth, on)?.source()?;
    plans.into_iter().map(|plan| check::plan(plan, on)).collect()
}
