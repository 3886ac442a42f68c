//! AArch64 code: the rules of both conventions, and mutants of the JIT's code.

mod conventions;
mod guest;
mod mutants;
