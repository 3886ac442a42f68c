//! One call, as `spec/calls.md` has it: `input` → `arguments` → `eval` → `response`.

pub mod arguments;
pub mod backend;
pub mod eval;
pub mod input;
pub mod object;
pub mod protocol;
pub mod response;
mod rows;
