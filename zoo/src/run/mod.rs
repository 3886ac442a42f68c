//! Everything that lasts from one call to the next.

pub mod batch;
pub mod bind;
pub mod cache;
mod equality;
mod excerpt;
mod input;
pub mod machine;
pub mod memo;
pub mod speculation;
pub mod tiers;
