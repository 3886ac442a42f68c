//! The QOMN conformance kit: a corpus, and the means to hold any engine to it.
//!
//! To test a Rust engine, implement [`Engine`] and call [`test_engine`] from a test target with
//! `harness = false`. Each case becomes a test, under `cargo test` and cargo-nextest alike.
//!
//! ```no_run
//! use std::process::ExitCode;
//!
//! use qomn_conformance::{Engine, Fault, Level, test_engine};
//! # mod my_engine { pub fn respond(_: &str) -> String { String::new() } }
//!
//! struct Mine;
//!
//! impl Engine for Mine {
//!     fn answer(&mut self, request: &str) -> Result<String, Fault> {
//!         Ok(my_engine::respond(request))
//!     }
//! }
//!
//! fn main() -> ExitCode {
//!     test_engine(Level::Full, || Mine)
//! }
//! ```
//!
//! A [`Runner`] grades an engine and gives a [`Report`]:
//!
//! ```
//! use std::sync::Arc;
//!
//! use qomn_conformance::{InProcess, Level, Runner, corpus};
//! use qomn_interp::Interpreter;
//!
//! let mut cases = corpus::builtin();
//! cases.retain(|case| case.tests("expr.negation"));
//! let engine = InProcess::new(Arc::new(Interpreter));
//! let report = Runner::new("interpreter", Level::Exact).run(&cases, vec![Box::new(engine)]);
//! assert!(report.ok, "{}", report.to_text(false));
//! ```
//!
//! [`fuzz`], [`differential`] and [`determinism`] go beyond the corpus, with plans from
//! [`generate`]. This crate does not depend on Cranelift. Its `http` feature adds an engine behind
//! a URL, and its `prove` feature adds proofs of the code that an engine offers.

#![forbid(unsafe_code)]

#[cfg(feature = "prove")]
pub mod prove;
pub mod report;

mod cases;
mod conditions;
mod engines;
mod grading;
mod searching;

pub use cases::{Call, Case, Level, corpus};
#[cfg(feature = "http")]
pub use engines::Http;
pub use engines::{Engine, Fault, InProcess, NewEngine, Shared, SharedEngine, Subprocess};
pub use grading::{Harness, KnownFailures, Runner, check, test_engine};
pub use report::Report;
pub use searching::{Finding, determinism, differential, fuzz, generate};

/// A text is no [`Level`], or no [`Shard`](generate::Shard).
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct ParseError(&'static str);
