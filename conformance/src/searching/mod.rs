//! Looking for faults beyond the corpus, with generated plans.

pub mod determinism;
pub mod differential;
pub mod fuzz;
pub mod generate;

pub(crate) mod finding;

mod history;
mod inputs;
mod parallel;
mod race;
mod sample;

pub use finding::Finding;
