//! Symbolic execution of x86-64 code, into terms.
//!
//! It does no reasoning about floating point. It stops at the first thing that it cannot follow, or
//! that takes the code outside its own memory or the calling convention.

mod flow;
mod integer;
mod kernel;
mod memory;
mod registers;
mod step;
#[cfg(all(test, target_arch = "x86_64", unix))]
mod tests;
mod vector;
mod word;

use self::flow::{Halt, Machine, Path, Return};
use self::memory::Buffer;
use self::registers::Registers;
use self::word::{Base, CLEAR, Word, untagged};
use crate::terms::{FALSE, Term, Terms};
use crate::{Entry, MachineCode};

/// One way for the code to succeed.
pub(crate) struct Exit {
    pub succeeds: Term,
    /// `None` for one that is not written, or is not known.
    pub outputs: Vec<Option<Term>>,
}

#[derive(Debug, thiserror::Error)]
#[error("{place} {fault}")]
pub(crate) struct Stop {
    place: String,
    fault: Fault,
}

#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
enum Fault {
    #[error("is not modelled")]
    NotModelled,
    #[error("reads outside its buffers, frame and constants")]
    Reads,
    #[error("writes outside its outputs and frame")]
    Writes,
    #[error("uses an address that is not known")]
    UnknownAddress,
    #[error("may be misaligned")]
    Misaligned,
    #[error("loses track of the stack")]
    StackPointer,
    #[error("does not restore its caller's registers")]
    Convention,
    #[error("goes to an address that is neither its own code nor a listed symbol")]
    Leaves,
    #[error("branches on something that is not known")]
    UnknownBranch,
    #[error("writes on only one of two paths")]
    WritesOnOnePath,
    #[error("makes too many paths")]
    Paths,
    #[error("is in a loop that may not end")]
    Endless,
    #[error("is in no loop that is seen to take each row once")]
    Loop,
    #[error("begins a loop that does not give each row a bool of its own")]
    Statuses,
    #[error("begins a function whose result may not be a bool")]
    Result,
}

pub(crate) fn execute(
    terms: &mut Terms,
    code: &MachineCode,
    inputs: &[Term],
    outputs: usize,
) -> Result<Vec<Exit>, Stop> {
    match &code.entry {
        Entry::Call(entry) => call(terms, code, *entry, inputs, outputs),
        Entry::Batch { stages, scratch } => {
            Ok(vec![kernel::batch(terms, code, (stages, *scratch), inputs, outputs)?])
        }
    }
}

fn call(
    terms: &mut Terms,
    code: &MachineCode,
    entry: u64,
    inputs: &[Term],
    outputs: usize,
) -> Result<Vec<Exit>, Stop> {
    let bytes = code.functions.iter().map(|function| function.bytes.len()).sum();
    let mut machine = Machine::new(terms, code, bytes);
    let inputs = inputs.iter().map(|&input| Word::Number(untagged(input))).collect();
    for (base, words) in [(Base::Inputs, inputs), (Base::Outputs, vec![Word::Unknown; outputs])] {
        let (bytes, is_writable) = (8 * words.len(), base == Base::Outputs);
        machine.memory.buffers.insert(base, Buffer { words, bytes, bytes_per_row: 0, is_writable });
    }
    let start = Path::new(entry, Registers::on_entry(&[Base::Inputs, Base::Outputs]));
    let Halt::Returned = machine.run(start, |_, _| false)? else {
        unreachable!("a call has no rows to test")
    };

    let mut exits = Vec::new();
    for Return { condition, rax, outputs } in std::mem::take(&mut machine.returns) {
        let bits = rax.bits(machine.terms);
        let result = bits[0].filter(|_| bits[1..8] == [CLEAR; 7]);
        let result = result.ok_or_else(|| machine.stop(entry, Fault::Result))?;
        let succeeds = machine.terms.and(condition, result.term);
        if succeeds != FALSE {
            let outputs = outputs.iter().map(|word| Some(word.number()?.term)).collect();
            exits.push(Exit { succeeds, outputs });
        }
    }
    Ok(exits)
}
