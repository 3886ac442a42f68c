//! Symbolic execution, for any instruction set: words, memory, paths, calls and loops.
//!
//! A [`FrontEnd`] decodes instructions and gives each its meaning, as terms. The machine follows
//! every path, and notes each place where the code may leave its own memory or its convention. It
//! does no reasoning about floating point.

mod cells;
pub(crate) mod cpu;
mod fault;
mod flags;
mod floats;
mod graph;
mod induction;
pub(crate) mod kernel;
mod memory;
mod paths;
mod run;
mod step;
mod words;
#[cfg(test)]
pub(crate) mod world;

pub(crate) use self::fault::{Fault, Objection};
pub(crate) use self::flags::{Flags, Test};
pub(crate) use self::floats::{Rounding, outcome};
pub(crate) use self::memory::{Base, Extent, Memory, STACK_ALIGNMENT};
pub(crate) use self::run::Machine;
pub(crate) use self::step::{State, Step};
pub(crate) use self::words::ones;
use crate::trusted::Term;

/// An instruction set.
pub(crate) trait FrontEnd {
    type Instruction;

    /// The instruction at a place. A place is any number that the front end chooses.
    fn decode(&self, at: u64) -> Result<(Self::Instruction, Edges), Fault>;

    fn execute(
        &self,
        instruction: &Self::Instruction,
        step: &mut Step<'_, '_>,
    ) -> Result<Flow, Fault>;

    /// Whether the call has succeeded, once the entry has returned. It checks the convention too.
    fn leave(&self, step: &mut Step<'_, '_>) -> Result<Term, Fault>;

    /// The instruction and where it is, for a message.
    fn describe(&self, at: u64) -> String;
}

/// Where control may go from an instruction, calls aside. It only orders the work.
#[derive(Clone, Copy, Default)]
pub(crate) struct Edges {
    /// The place that follows it, if it may go on there. That is where a call returns to.
    pub next: Option<u64>,
    pub target: Option<u64>,
}

/// Where control does go.
pub(crate) enum Flow {
    Next,
    Jump(u64),
    /// To the place if the truth holds, and else to the next.
    Branch(Term, u64),
    Call(u64),
    /// To the address in a word, which must be the right one, or else to the caller by the machine's rules.
    Return(Option<Term>),
}

/// What code does on one row of inputs, wherever no objection applies.
pub(crate) struct Behaviour {
    pub succeeds: Term,
    /// The words that it has then written.
    pub outputs: Vec<Term>,
    pub objections: Vec<Objection>,
}
