//! Proves that compiled code does what a QOMN plan says, for every input.
//!
//! [`prove_code`] takes a checked plan and finished [`Code`] for x86-64, AArch64 or WebAssembly, and
//! knows nothing of the compiler that made it. It runs the code symbolically, states the plan in the
//! same terms, and shows that the two succeed together and then give the same bits. [`offer`] reads the
//! code that an engine hands over, and `qomn-jit` supplies the JIT's, under the feature `prove`.

pub mod offer;

mod aarch64;
mod attempt;
mod claim;
mod code;
mod doubt;
mod inputs;
mod machine;
mod meaning;
mod refute;
mod search;
mod subject;
mod trusted;
mod wasm;
mod x86;

use std::sync::Arc;

use qomn_interp::{Arguments, Plan};

pub use self::code::{
    Architecture, Argument, Code, Convention, Entry, Function, MachineCode, Module, Native,
    Operand, Stage, Success, Text,
};
pub use self::refute::Counterexample;

/// What became of an attempt at a proof.
#[derive(Clone, Debug)]
pub enum Verdict {
    /// For every input, the code succeeds exactly when the plan does, and writes the same bits.
    Proved,
    /// On certain inputs, the code differs from the interpreter.
    Refuted(Counterexample),
    /// Neither. This says which instruction or which missing fact stopped the proof.
    Unknown(String),
}

impl Verdict {
    /// `proved`, `refuted` or `unknown`.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Proved => "proved",
            Self::Refuted(_) => "refuted",
            Self::Unknown(_) => "unknown",
        }
    }
}

/// Runs the code for real, and gives its outputs as it writes them, or `None` if it fails.
pub type Run<'a> = &'a dyn Fn(&Arguments) -> Option<Vec<f64>>;

/// Proves `code` against `plan`, on any host.
///
/// It never runs the code. A counterexample comes from evaluating the same model that a proof is about.
pub fn prove_code(plan: &Arc<Plan>, code: &Code) -> Verdict {
    attempt::verdict(plan, code, None)
}

/// [`prove_code`] for x86-64 code in the default [`Convention`].
///
/// Where the code is known to be safe to run, `run` must show a counterexample too.
pub fn prove(plan: &Arc<Plan>, code: &MachineCode, run: Option<Run<'_>>) -> Verdict {
    attempt::verdict(plan, &Code::Native(Native::new(Architecture::X86_64, code.clone())), run)
}
