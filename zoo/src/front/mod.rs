//! From a source to checked plans.

mod ast;
mod check;
mod expression;
pub mod lexer;
mod parser;
pub mod plan;
mod scope;

use crate::failure::{Outcome, parse_error};
use crate::faults::{Host, Switches};

/// Checks every plan of a normalised source. `depth` is the parser's count of open levels.
pub fn plans(text: &str, depth: &mut usize, on: &Switches) -> Outcome<Vec<plan::Plan>> {
    if on.has(Host::RuneError)
        && let Some(at) = text.find(char::REPLACEMENT_CHARACTER)
    {
        return parse_error("invalid UTF-8", at);
    }
    let plans = parser::Parser::new(text, depth, on)?.source()?;
    plans.into_iter().map(|plan| check::plan(plan, on)).collect()
}
