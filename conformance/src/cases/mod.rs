//! What is asked of an engine: cases, their levels, and the files that hold them.

pub mod corpus;

mod case;
mod export;
mod level;

pub(crate) use case::compared_at;
pub use case::{Call, Case};
pub use level::Level;
