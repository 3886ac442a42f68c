//! What the commands that test engines share.

pub mod configurations;
pub mod delivery;
pub mod engine_choice;
pub mod interrupt;
pub mod selection;
