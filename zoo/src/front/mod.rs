//! From a source to checked plans.

mod ast;
mod check;
mod expression;
pub mod lexer;
mod parser;
pub mod plan;
mod scope;

use std::collections::HashMap;

use crate::failure::{Outcome, parse_error};
use crate::faults::{Host, Switches, Syntax};
use ast::{Declaration, Form, Node};

/// Checks every plan of a normalised source. `depth` is the parser's count of open levels.
pub fn plans(text: &str, depth: &mut usize, on: &Switches) -> Outcome<Vec<plan::Plan>> {
    if on.has(Host::RuneError)
        && let Some(at) = text.find(char::REPLACEMENT_CHARACTER)
    {
        return parse_error("invalid UTF-8", at);
    }
    let mut plans = parser::Parser::new(text, depth, on)?.source()?;
    if on.has(Syntax::ConstsPerSource) {
        let mut table = HashMap::new();
        for declaration in plans.iter_mut().flat_map(|plan| &mut plan.declarations) {
            if let Declaration::Binding { constant: true, name, value } = declaration
                && let Node { form: Form::Number(number, _), .. } = value
            {
                *number = *table.entry(name.text).or_insert(*number);
            }
        }
    }
    plans.into_iter().map(|plan| check::plan(plan, on)).collect()
}
