//! Putting cases to an engine, and judging its answers.

pub(crate) mod answer;
pub(crate) mod batch;
pub(crate) mod compare;
pub(crate) mod judge;
pub(crate) mod likeness;
pub(crate) mod patience;
pub(crate) mod symptom;

mod causes;
pub(crate) mod crowd;
mod diff;
mod excerpt;
mod harness;
mod known;
mod retain;
mod runner;

pub use harness::{Harness, test_engine};
pub use judge::check;
pub use known::KnownFailures;
pub use runner::Runner;
