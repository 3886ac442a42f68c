//! Putting cases to an engine, and judging its answers.

pub(crate) mod answer;
pub(crate) mod causes;
pub(crate) mod compare;
pub(crate) mod judge;
pub(crate) mod patience;

mod diff;
mod excerpt;
mod harness;
mod known;
mod runner;

pub use harness::{Harness, test_engine};
pub use judge::check;
pub use known::KnownFailures;
pub use runner::Runner;
