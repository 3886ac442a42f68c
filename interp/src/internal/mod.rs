//! What the project's own crates share. It is no part of the public interface, and may change in
//! any release.

mod escape;
mod near_miss;
mod object;

pub use self::escape::{one_line, printable};
pub use self::near_miss::near_miss;
pub use self::object::read_object;
pub use crate::lint::DOMAINS;
