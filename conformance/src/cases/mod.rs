//! What is asked of an engine: cases, their levels, and the files that hold them.

pub mod corpus;

mod case;
mod export;
mod level;

pub use case::{Call, Case};
pub(crate) use case::{Expected, compared_at};
pub use level::Level;
