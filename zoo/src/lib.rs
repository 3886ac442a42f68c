//! Wrong engines, to measure the conformance kit.
//!
//! This is one small compiling engine that is exactly right, with switches that each plant one
//! of the [`faults`]. A request goes through `request`, `front` (source to checked plans), `back`
//! (plan to register code), `run` (caches, tiers, batches and the machine) and `response`.

mod back;
mod engine;
mod failure;
mod faults;
mod front;
mod host;
mod math;
mod request;
mod response;
mod run;
mod value;

pub use engine::{Crash, Engine, UnknownFault};
pub use faults::{Fault, Kind, faults};
