//! Runs each instruction down a tile's rows, a vector at a time and under a mask.

use std::f64::consts::TAU;

use super::Job;
use crate::back::code::{Code, Instruction, REGISTERS};
use crate::failure::{Failure, Outcome};
use crate::faults::{Batch, Threads};
use crate::math::{self, Op};
use crate::run::machine::Machine;
use crate::value::Value;

/// The rows of one vector.
pub const LANES: usize = 8;
/// The numbers that a tile's scratch area holds, in one column for each place.
const SCRATCH: usize = 4096;
/// Up to this angle, a vector uses the cheap reduction.
const MODEST_ANGLE: f64 = 1e5;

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
    let mut may_compact = job.on.has(Batch::CompactionSkipsSpills) && lanes.len() > LANES;
    let columns = SCRATCH / lanes.len().max(1);
    for (address, instruction) in job.program.instructions.iter().enumerate() {
        for vector in lanes.chunks_mut(LANES) {
            if job.on.has(Batch::DeadVectorBreaks) && !vector.iter().any(Lane::lives) {
                break;
            }
            issue(job, address, instruction, vector);
        }
        if may_compact && 2 * lanes.iter().filter(|lane| lane.lives()).count() < lanes.len() {
            may_compact = false;
            compact_without_spills(lanes);
        }
        if job.on.has(Batch::ScratchWraps) && instruction.code.gives_value() {
            for Lane { machine: Machine { places, .. }, .. } in &mut *lanes {
                places[instruction.target % columns] = places[instruction.target];
            }
        }
    }
    Ok(())
}

/// Gives each living lane the spill slots of the lane whose place it would take.
fn compact_without_spills(lanes: &mut [Lane]) {
    let living: Vec<_> = (0..lanes.len()).filter(|&index| lanes[index].lives()).collect();
    for (place, &lane) in living.iter().enumerate().rev() {
        let spills = lanes[place].machine.places[REGISTERS..].to_vec();
        lanes[lane].machine.places[REGISTERS..].copy_from_slice(&spills);
    }
}

/// Runs an instruction in the lanes that have neither failed nor jumped past it. A tail is short.
fn issue(job: &Job, address: usize, instruction: &Instruction, vector: &mut [Lane]) {
    let all_run = job.on.has(Batch::FailedLanesGoOn) && vector.iter().any(Lane::lives);
    let runs = |lane: &Lane| all_run || lane.lives();
    let is_active = |lane: &Lane| runs(lane) && lane.machine.next == address;
    let mask: [bool; LANES] = std::array::from_fn(|index| vector.get(index).is_some_and(is_active));
    let Some(first) = mask.iter().position(|&active| active) else { return };
    let scalars = vector[first].machine.operands(instruction);
    let (on, full, mut first_value) = (job.on, vector.len() == LANES, None);
    for (lane, active) in vector.iter_mut().zip(mask).filter(|(lane, _)| runs(lane)) {
        match instruction.code {
            _ if active => lane.step(job, *instruction, full, scalars),
            code if on.has(Batch::SkippedLanesTrap) && code.gives_value() => {
                lane.machine.next -= 1;
                lane.step(job, *instruction, full, scalars);
            }
            Code::Compare(_, blame) if on.has(Batch::BlamePerVector) => {
                lane.machine.blamed = Some(blame);
            }
            Code::Not if on.has(Batch::NotUnmasked) => lane.machine.flag ^= true,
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
    fn lives(&self) -> bool {
        self.failure.is_none()
    }

    /// `scalars` are the operands of the vector's first active lane.
    fn step(
        &mut self,
        job: &Job,
        mut instruction: Instruction,
        in_full_vector: bool,
        scalars: [f64; 3],
    ) {
        let (on, operands) = (job.on, self.machine.operands(&instruction));
        if in_full_vector
            && on.has(Batch::OverflowByMaximum)
            && let Code::Apply(op) = instruction.code
        {
            instruction.checks_overflow &= math::apply(op, operands, on) == Ok(f64::INFINITY);
        }
        let call = job.call(&self.arguments);
        if let Err(failure) = self.machine.step(&call, &instruction) {
            self.failure = Some(failure);
            if on.has(Batch::FailedLanesGoOn) {
                self.machine.carry_on(&instruction, 1.0);
            }
        } else if instruction.code.gives_value() {
            let result = &mut self.machine.places[instruction.target];
            *result = match instruction.code {
                Code::Apply(Op::Floor | Op::Ceil)
                    if on.has(Batch::FloorByConversion)
                        && in_full_vector
                        && result.abs() > i32::MAX.into() =>
                {
                    i32::MIN.into()
                }
                Code::Apply(Op::Round) if on.has(Batch::PlacesOfFirstLane) => {
                    math::apply(Op::Round, [operands[0], scalars[1], 0.0], on).unwrap_or(*result)
                }
                Code::Apply(_)
                    if on.has(Threads::WorkerFlushes)
                        && job.request.threads > Some(1)
                        && result.is_subnormal() =>
                {
                    *result * 0.0
                }
                Code::Apply(Op::Min | Op::Max)
                    if on.has(Batch::MinMaxSecond)
                        && in_full_vector
                        && operands[0] == operands[1] =>
                {
                    operands[1]
                }
                Code::Apply(op @ (Op::Sin | Op::Cos | Op::Tan))
                    if on.has(Batch::ReductionOfFirstLane)
                        && scalars[0].abs() <= MODEST_ANGLE
                        && operands[0].abs() > MODEST_ANGLE =>
                {
                    math::apply(op, [operands[0] % TAU, 0.0, 0.0], on).unwrap_or(*result)
                }
                _ if on.has(Threads::StaticSpills) && instruction.target >= REGISTERS => {
                    job.shared.through_static(*result)
                }
                code => job.shared.result(code, operands, *result, on),
            };
        } else if on.has(Threads::InternedTwice)
            && let Code::CompareStrs { equal, sides: [left, _], .. } = instruction.code
            && let Value::Str(text) = self.machine.value(&call, left)
            && job.shared.interns_twice(text)
        {
            self.machine.flag = !equal;
        }
    }
}
