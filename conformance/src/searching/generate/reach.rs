//! What a run of generated plans exercised, so that a pass can be trusted to mean something.

use std::collections::BTreeMap;
use std::fmt;

use qomn_interp::math::{Operation, Reason};
use qomn_interp::{Error, Response, Type};

use super::model::{Model, Node};

const OPERATORS: [&str; 16] = [
    "+", "-", "*", "/", "%", "^", "<", "<=", ">", ">=", "==", "!=", "&&", "||", "prefix -",
    "prefix !",
];
const ERRORS: [&str; 4] = ["assertion_failed", "unknown_input", "missing_input", "type_error"];

/// Counts of plans, calls, and each thing that they are meant to cover.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Reach {
    /// Plans that were run.
    pub plans: u64,
    /// Calls of those plans.
    pub calls: u64,
    /// Calls that gave outputs.
    pub successes: u64,
    /// Operators, functions and types count only in plans that succeeded at least once.
    hits: BTreeMap<&'static str, u64>,
}

impl Reach {
    /// The operators, built-in functions, types, errors and math reasons that never occurred.
    pub fn missed(&self) -> Vec<&'static str> {
        targets().filter(|target| !self.hits.contains_key(target)).collect()
    }

    pub(crate) fn record(&mut self, model: &Model, responses: &[Response]) {
        let successes = responses.iter().filter(|response| response.is_ok()).count() as u64;
        self.plans += 1;
        self.calls += responses.len() as u64;
        self.successes += successes;

        let errors = responses.iter().filter_map(|response| match response.as_ref().err()? {
            Error::Math { reason, .. } => Some(reason.text()),
            other => Some(other.kind()),
        });
        let nodes = model.nodes().filter_map(|node| match node {
            Node::Prefix("-", _) => Some("prefix -"),
            Node::Prefix(..) => Some("prefix !"),
            Node::Infix(symbol, _) => Some(*symbol),
            Node::Call(function, _) => Some(function.name()),
            _ => None,
        });
        let constructs = nodes.chain(model.parameters.iter().map(|parameter| parameter.ty.name()));
        for hit in errors.chain(constructs.filter(|_| successes > 0)) {
            *self.hits.entry(hit).or_default() += 1;
        }
    }
}

fn targets() -> impl Iterator<Item = &'static str> {
    let functions = Operation::FUNCTIONS.iter().map(|function| function.name());
    let reasons = Reason::ALL.iter().map(|reason| reason.text());
    OPERATORS
        .into_iter()
        .chain(functions)
        .chain(Type::ALL.map(Type::name))
        .chain(ERRORS)
        .chain(reasons)
}

impl fmt::Display for Reach {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let percent = 100.0 * self.successes as f64 / self.calls.max(1) as f64;
        writeln!(
            f,
            "{} plans, {} calls, {} successes ({percent:.1}%)",
            self.plans, self.calls, self.successes
        )?;
        targets().try_for_each(|target| {
            writeln!(f, "{:>10}  {target}", self.hits.get(target).unwrap_or(&0))
        })
    }
}
