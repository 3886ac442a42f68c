//! Every way for a request not to succeed.

use std::sync::Arc;

use crate::value::{Type, Value};

pub type Outcome<T> = Result<T, Failure>;

#[derive(Debug)]
pub enum Failure {
    /// The process would have died.
    Crash,
    InvalidRequest,
    Limit(&'static str),
    /// `at` is an offset into the normalised source.
    Static {
        error: &'static str,
        message: &'static str,
        at: usize,
    },
    PlanNotFound,
    UnknownInput(String),
    MissingInput(String),
    Mistyped {
        parameter: String,
        expected: Type,
        received: &'static str,
    },
    Math {
        expression: String,
        reason: &'static str,
        value: f64,
    },
    Assertion {
        message: Arc<str>,
        blame: Option<(String, Value)>,
    },
}

pub fn parse_error<T>(message: &'static str, at: usize) -> Outcome<T> {
    Err(Failure::Static { error: "parse_error", message, at })
}

pub fn type_error<T>(message: &'static str, at: usize) -> Outcome<T> {
    Err(Failure::Static { error: "type_error", message, at })
}

pub fn within(limit: &'static str, count: usize, most: usize) -> Outcome<()> {
    if count > most { Err(Failure::Limit(limit)) } else { Ok(()) }
}

pub fn crash_if(fatal: bool) -> Outcome<()> {
    if fatal { Err(Failure::Crash) } else { Ok(()) }
}
