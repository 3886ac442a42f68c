//! Results and messages, as the commands print them.

pub mod describe;
pub mod hints;
pub mod output;
mod progress;
pub mod saving;
pub mod shell;
pub mod table;
