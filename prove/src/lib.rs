//! Proves that x86-64 code does what a QOMN plan says, for every input.
//!
//! [`prove`] takes a checked plan and finished [`MachineCode`], and knows nothing of the compiler
//! that made it. It runs the code symbolically, states the plan in the same terms, and shows that
//! the two succeed together and then give the same bits. All that it knows about floating point is
//! in `lemmas.toml`. `qomn-jit` hands it the JIT's code, under the feature `prove`.

pub mod offer;

mod code;
mod logic;
mod meaning;
mod refute;
mod terms;
mod x86;

use qomn_interp::{Arguments, Plan};
use std::sync::Arc;

pub use self::code::{
    Architecture, Argument, Code, Convention, Entry, Function, MachineCode, Module, Native,
    Operand, Stage, Success, Text,
};
use self::meaning::{Inputs, Meaning};
pub use self::refute::Counterexample;
use self::terms::Terms;

/// What became of an attempt at a proof.
#[derive(Clone, Debug)]
pub enum Verdict {
    /// For every input, the code succeeds exactly when the plan does, and writes the same bits.
    Proved,
    /// The code was run, and differed from the interpreter.
    Refuted(Counterexample),
    /// Neither. This says which instruction or term stopped the proof.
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

/// Proves `code` against `plan`.
///
/// If that fails, it uses `run` to look for inputs that show a difference. It does so only once it
/// has followed all of the code, which is then known to be safe to run.
pub fn prove(plan: &Arc<Plan>, code: &MachineCode, run: Option<Run<'_>>) -> Verdict {
    let mut terms = Terms::new();
    let mut inputs = Inputs::new(&mut terms, plan);
    let meaning = Meaning::of(plan, &mut terms, &mut inputs);
    let Some(inputs) = inputs.of_code(&mut terms, &code.text_tests) else {
        return Verdict::Unknown("a text test reads something that is no str".into());
    };
    let exits = match x86::execute(&mut terms, code, &inputs, plan.outputs.len()) {
        Ok(exits) => exits,
        Err(stop) => return Verdict::Unknown(stop.to_string()),
    };
    let Err(doubt) = logic::compare(&mut terms, plan, &meaning, &exits) else {
        return Verdict::Proved;
    };
    let found = run.and_then(|run| refute::search(plan, &terms.constants(), &code.text_tests, run));
    found.map_or(Verdict::Unknown(doubt), Verdict::Refuted)
}

/// Proves `code` against `plan`, on any host. It never runs the code.
pub fn prove_code(plan: &Arc<Plan>, code: &Code) -> Verdict {
    match code {
        Code::Native(Native { architecture: Architecture::X86_64, code, convention, .. })
            if *convention == Convention::default() =>
        {
            prove(plan, code, None)
        }
        _ => Verdict::Unknown("this machine or convention is not modelled".into()),
    }
}
