//! Runs each instruction down a tile's rows, a vector at a time and under a mask.

use super::Job;
use crate::back::code::{Code, Instruction};
use crate::failure::{Failure, Outcome};
use crate::faults::Batch;
use crate::math;
use crate::run::machine::Machine;
use crate::value::Value;

/// The rows of one vector.
pub const LANES: usize = 8;
/// The numbers that a tile's scratch area holds, in one column for each place.
const SCRATCH: usize = 4096;

#[derive(Default)]
pub struct Arguments {
    pub typed: Vec<Value>,
    pub promoted: Vec<f64>,
}

#[derive(Default)]
pub struct Lane {
    pub arguments: Arguments,
    pub machine: Machine,
    pub failure: Option<Failure>,
}

pub fn run(job: &Job, lanes: &mut [Lane]) -> Outcome<()> {
    for lane in &mut *lanes {
        lane.failure = None;
        lane.machine.start(&job.call(&lane.arguments))?;
    }
    let columns = SCRATCH / lanes.len().max(1);
    for (address, instruction) in job.program.instructions.iter().enumerate() {
        lanes.chunks_mut(LANES).for_each(|vector| issue(job, address, instruction, vector));
        if job.on.has(Batch::ScratchWraps) && instruction.code.gives_value() {
            for Lane { machine: Machine { places, .. }, .. } in &mut *lanes {
                places[instruction.target % columns] = places[instruction.target];
            }
        }
    }
    Ok(())
}

/// Runs an instruction in the lanes that have neither failed nor jumped past it. A tail is short.
fn issue(job: &Job, address: usize, instruction: &Instruction, vector: &mut [Lane]) {
    let is_active = |lane: &Lane| lane.failure.is_none() && lane.machine.next == address;
    let mask: [bool; LANES] = std::array::from_fn(|index| vector.get(index).is_some_and(is_active));
    if !mask.contains(&true) {
        return;
    }
    let (on, full, mut first_value) = (job.on, vector.len() == LANES, None);
    for (lane, active) in vector.iter_mut().zip(mask).filter(|(lane, _)| lane.failure.is_none()) {
        match instruction.code {
            _ if active => lane.step(job, *instruction, full),
            code if on.has(Batch::SkippedLanesTrap) && code.gives_value() => {
                lane.machine.next -= 1;
                lane.step(job, *instruction, full);
            }
            Code::Compare(_, blame) if on.has(Batch::BlamePerVector) => {
                lane.machine.blamed = Some(blame);
            }
            _ => {}
        }
        if on.has(Batch::OperandOfFirstLane)
            && let Some(Failure::Math { value, .. }) = &mut lane.failure
        {
            *value = *first_value.get_or_insert(*value);
        }
    }
}

impl Lane {
    fn step(&mut self, job: &Job, mut instruction: Instruction, in_full_vector: bool) {
        let operands = self.machine.operands(&instruction);
        if in_full_vector
            && job.on.has(Batch::OverflowByMaximum)
            && let Code::Apply(op) = instruction.code
        {
            instruction.checks_overflow &= math::apply(op, operands, job.on) == Ok(f64::INFINITY);
        }
        self.failure = self.machine.step(&job.call(&self.arguments), &instruction).err();
        if self.failure.is_none() && instruction.code.gives_value() {
            let result = &mut self.machine.places[instruction.target];
            *result = job.shared.result(instruction.code, operands, *result, job.on);
        }
    }
}
