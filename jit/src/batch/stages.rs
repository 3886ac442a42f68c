//! How bytecode runs over columns: as fused loops, with a pass of the math library between them.
//!
//! Every stage sees one table of columns: the inputs, then the outputs, then the scratch slots that
//! carry values from one stage to the next.

use std::ops::Range;

use crate::bytecode::segment::{MAX_LENGTH, Segments, last_reads};
use crate::bytecode::{Bytecode, Instruction, Operand, Register};

pub(super) struct Stages<'b> {
    pub bytecode: &'b Bytecode,
    pub segments: Segments,
    pub last_read: Vec<usize>,
}

/// Where a stage finds a value that it did not compute itself.
#[derive(Clone, Copy)]
pub(crate) enum Place {
    Constant(f64),
    Column(usize),
}

impl<'b> Stages<'b> {
    /// Gives each call a stage of its own, and ends a fused one before it would hold more than
    /// `registers` values at once. No kernel then has to spill.
    pub fn new(bytecode: &'b Bytecode, registers: usize) -> Self {
        let last_read = last_reads(bytecode);
        let is_call = |index: usize| bytecode.code[index].is_call();
        let mut ranges: Vec<Range<usize>> = Vec::new();
        let mut live: Vec<Register> = Vec::new();
        for (index, instruction) in bytecode.code.iter().enumerate() {
            live.retain(|register| last_read[register.0] > index);
            let has_room =
                |range: &Range<usize>| range.len() < MAX_LENGTH && live.len() < registers;
            match ranges.last_mut() {
                Some(range) if has_room(range) && !is_call(range.start) && !is_call(index) => {
                    range.end += 1
                }
                _ => {
                    ranges.push(index..index + 1);
                    live.clear();
                }
            }
            if let Instruction::Define(register, _) = instruction {
                live.push(*register);
            }
        }
        Self { bytecode, segments: Segments::new(bytecode, ranges), last_read }
    }

    pub fn output_column(&self, output: usize) -> usize {
        self.bytecode.inputs() + output
    }

    /// The column of a register that a later stage reads.
    pub fn scratch_column(&self, register: Register) -> Option<usize> {
        Some(self.output_column(self.bytecode.outputs.len()) + self.segments.slot(register)?)
    }

    pub fn place(&self, operand: Operand) -> Place {
        match operand {
            Operand::Constant(constant) => Place::Constant(constant),
            Operand::Input(input) => Place::Column(input),
            Operand::Register(register) => {
                Place::Column(self.scratch_column(register).expect("an earlier stage defined it"))
            }
        }
    }
}
