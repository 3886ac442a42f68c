//! The front end for WebAssembly: decoding, by wasmparser, and what each instruction means.
//!
//! The registers of a state are the mutable globals, and then the locals and operands of each call
//! under way. Validation fixes their number at each place, so a local lies at a known depth.

mod access;
mod description;
mod flatten;
mod integers;
mod interface;
mod numeric;
mod program;
#[cfg(test)]
mod tests;

use std::cell::Cell;

use qomn_interp::Plan;

use self::flatten::Instruction;
pub(crate) use self::interface::Linked;
use self::numeric::is_set;
use crate::Module;
use crate::machine::{Edges, Fault, Flow, FrontEnd, Step};
use crate::trusted::{Op, Term, ZERO};

/// Each path has a copy of its globals, locals and operands.
const MOST_REGISTERS: usize = 1 << 14;

/// Why a host could not load the module, or call it as `plan`.
pub(crate) fn validate(plan: &Plan, module: &Module) -> Result<(), String> {
    Linked::new(plan, module).map(drop)
}

struct Wasm<'a> {
    linked: &'a Linked<'a>,
    /// How many more bytes may be filled or copied, on all paths together.
    bulk_bytes: Cell<u64>,
}

impl FrontEnd for Wasm<'_> {
    type Instruction = Instruction;

    fn decode(&self, at: u64) -> Result<(Instruction, Edges), Fault> {
        let code = &self.linked.program.code;
        let (instruction, next) = (code.places[at as usize].instruction, Some(at + 1));
        let (next, target) = match instruction {
            Instruction::Jump(label) => (None, Some(code.place(label))),
            Instruction::JumpIf(_, label) | Instruction::JumpFrom(_, label) => {
                (next, Some(code.place(label)))
            }
            Instruction::Return => (None, None),
            Instruction::Trap => return Err(Fault::Traps),
            Instruction::Other => return Err(Fault::NotModelled),
            _ => (next, None),
        };
        Ok((instruction, Edges { next, target }))
    }

    fn execute(&self, instruction: &Instruction, step: &mut Step<'_, '_>) -> Result<Flow, Fault> {
        let (code, height) = (&self.linked.program.code, step.state.registers.len());
        if height > MOST_REGISTERS {
            return Err(Fault::Endless);
        }
        let result = match *instruction {
            Instruction::Jump(label) => return Ok(Flow::Jump(code.place(label))),
            Instruction::JumpIf(when, label) => {
                let [word] = pop(step);
                let is_taken = is_set(step.terms, word).negated_if(!when);
                return Ok(Flow::Branch(is_taken, code.place(label)));
            }
            Instruction::JumpFrom(least, label) => {
                let index = step.get(height - 1);
                let is_below = step.terms.with(Op::Below, index, least.into());
                return Ok(Flow::Branch(!is_below, code.place(label)));
            }
            Instruction::Call(function) => match self.linked.imports.get(function as usize) {
                None => return Ok(Flow::Call(code.place(function))),
                Some(Err(name)) => return Err(Fault::Stranger(name.clone())),
                Some(&Ok(operation)) => {
                    let arguments = operands(step, operation.arity());
                    Some(step.terms.library(operation, arguments))
                }
            },
            Instruction::Return => return Ok(Flow::Return(None)),
            Instruction::Locals(count) => {
                step.state.registers.resize(height + count as usize, Some(ZERO));
                None
            }
            Instruction::Unwind { keeps, drops } => {
                let kept = height - keeps as usize;
                step.state.registers.drain(kept - drops as usize..kept);
                None
            }
            Instruction::Constant(bits) => Some(step.terms.word(bits)),
            Instruction::Get(slot) => Some(step.get(slot.register(height))),
            Instruction::Set(slot) | Instruction::Tee(slot) => {
                let [word] = pop(step);
                step.set(slot.register(height), word);
                matches!(instruction, Instruction::Tee(_)).then_some(word)
            }
            Instruction::Select => {
                let [yes, no, word] = pop(step);
                let condition = is_set(step.terms, word);
                Some(step.terms.choose(condition, yes, no))
            }
            Instruction::Numeric(numeric) => {
                let operands = operands(step, numeric.arity.into());
                Some(numeric.result(step, operands))
            }
            Instruction::Access(access) => access.execute(step, &self.bulk_bytes)?,
            Instruction::Trap | Instruction::Other => unreachable!("`decode` refuses it"),
        };
        step.state.registers.extend(result.map(Some));
        Ok(Flow::Next)
    }

    fn leave(&self, step: &mut Step<'_, '_>) -> Result<Term, Fault> {
        let [result] = pop(step);
        Ok(self.linked.succeeds(step, result))
    }

    fn describe(&self, at: u64) -> String {
        self.linked.program.code.describe(at)
    }
}

/// The top operands, with the topmost last.
fn pop<const N: usize>(step: &mut Step<'_, '_>) -> [Term; N] {
    let rest = step.state.registers.len() - N;
    let words = std::array::from_fn(|index| step.get(rest + index));
    step.state.registers.truncate(rest);
    words
}

/// Two operands, or one twice.
fn operands(step: &mut Step<'_, '_>, arity: usize) -> [Term; 2] {
    if arity == 2 { pop(step) } else { [pop::<1>(step)[0]; 2] }
}
