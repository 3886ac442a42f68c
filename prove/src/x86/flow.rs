//! Following every path through the code.
//!
//! At a branch, a side that fails without more ado is noted and dropped. Otherwise both sides go
//! on, with memory frozen, until they meet and their registers are merged.

use std::rc::Rc;

use iced_x86::{
    Code, ConditionCode, Decoder, DecoderOptions, Instruction, Mnemonic, OpKind, Register,
};

use super::memory::Memory;
use super::registers::{CALLEE_SAVED, Registers};
use super::step::{Step, is_plain};
use super::word::{Address, Base, Tagged, Word, combine};
use super::{Fault, Stop};
use crate::MachineCode;
use crate::terms::{FALSE, Op, TRUE, Term, Terms};

const MOST_PATHS: usize = 8;
/// Enough for the epilogues of a function and of its caller.
const MOST_STEPS_TO_RETURN: usize = 48;
/// For the loop that probes a large frame, beyond what straight code could need.
const SPARE_STEPS: usize = 1 << 19;

pub(super) struct Machine<'a, 'c> {
    pub terms: &'a mut Terms,
    pub memory: Memory<'c>,
    code: &'c MachineCode,
    /// The function that ran last, which spares looking for it.
    current: usize,
    steps_left: usize,
    /// The condition for not having returned yet.
    running: Term,
    pub returns: Vec<Return>,
}

/// One way of returning to the caller.
pub(super) struct Return {
    pub condition: Term,
    pub rax: Word,
    /// As they were then, unless `rax` says that the call failed.
    pub outputs: Vec<Word>,
}

#[derive(Clone)]
pub(super) struct Path {
    pub at: u64,
    pub registers: Registers,
    /// Which of the paths that have yet to meet is taken.
    condition: Term,
}

/// Why [`Machine::run`] has ended.
pub(super) enum Halt {
    Returned,
    /// The path has come to the address that was asked for.
    Arrived(Box<Path>),
    /// The branch at `test` goes on like this if `next` is below the number of rows, and else returns.
    Repeats {
        path: Box<Path>,
        test: u64,
        next: Address,
    },
}

enum Flow {
    Next,
    Branch { condition: Term, target: u64 },
    Loop { next: Address, otherwise: u64 },
    Returned,
}

impl Path {
    pub fn new(at: u64, registers: Registers) -> Self {
        Self { at, registers, condition: TRUE }
    }
}

impl<'a, 'c> Machine<'a, 'c> {
    pub fn new(terms: &'a mut Terms, code: &'c MachineCode, bytes_to_run: usize) -> Self {
        Self {
            terms,
            memory: Memory::new(code),
            code,
            current: 0,
            steps_left: bytes_to_run * MOST_STEPS_TO_RETURN + SPARE_STEPS,
            running: TRUE,
            returns: Vec::new(),
        }
    }

    /// Runs until every path has returned, or the only one tests the rows, or `until` holds for
    /// the place that it comes from and the one that it has come to.
    pub fn run(&mut self, path: Path, until: impl Fn(u64, u64) -> bool) -> Result<Halt, Stop> {
        let (mut paths, mut from) = (vec![path], 0);
        while let Some(mut path) = self.first(&mut paths)? {
            if paths.is_empty() {
                self.running = self.terms.and(self.running, path.condition);
                path.condition = TRUE;
                if until(from, path.at) {
                    return Ok(Halt::Arrived(Box::new(path)));
                }
            }
            (self.memory.is_frozen, from) = (!paths.is_empty(), path.at);
            match self.step(&mut path)? {
                Flow::Next => paths.push(path),
                Flow::Returned => {
                    let returned = self.returned(&path);
                    self.returns.push(returned);
                }
                Flow::Branch { condition, target } if paths.len() < MOST_PATHS => {
                    let mut taken = Path { at: target, ..path.clone() };
                    let otherwise = self.terms.not(condition);
                    taken.condition = self.terms.and(path.condition, condition);
                    path.condition = self.terms.and(path.condition, otherwise);
                    for side in [taken, path] {
                        if side.condition != FALSE && !self.fails_at_once(side.clone())? {
                            paths.push(side);
                        }
                    }
                }
                Flow::Loop { next, otherwise } if paths.is_empty() && self.returns.is_empty() => {
                    let last = self.return_of(Path { at: otherwise, ..path.clone() })?;
                    self.returns.push(last.ok_or_else(|| self.stop(from, Fault::Loop))?);
                    return Ok(Halt::Repeats { path: Box::new(path), test: from, next });
                }
                Flow::Branch { .. } => return Err(self.stop(from, Fault::Paths)),
                Flow::Loop { .. } => return Err(self.stop(from, Fault::Loop)),
            }
        }
        Ok(Halt::Returned)
    }

    pub fn stop(&self, at: u64, fault: Fault) -> Stop {
        let place = self.code.functions.iter().enumerate().find_map(|(index, function)| {
            let instruction = decode(function.bytes_from(at)?, at);
            Some(format!("`{instruction}` at byte {} of function {index}", at - function.address))
        });
        Stop { place: place.unwrap_or_else(|| "a jump or a call".into()), fault }
    }

    /// Takes the path that is furthest behind, merged with all that have come to the same place.
    fn first(&mut self, paths: &mut Vec<Path>) -> Result<Option<Path>, Stop> {
        let Some(index) = (0..paths.len()).min_by_key(|&index| paths[index].at) else {
            return Ok(None);
        };
        let mut path = paths.remove(index);
        while let Some(index) = paths.iter().position(|other| other.at == path.at) {
            let other = paths.remove(index);
            if other.registers[Register::RSP] != path.registers[Register::RSP] {
                return Err(self.stop(path.at, Fault::StackPointer));
            }
            path.registers = other.registers.merged(self.terms, other.condition, &path.registers);
            path.condition = self.terms.or(other.condition, path.condition);
        }
        Ok(Some(path))
    }

    /// Notes the return if the path does no more than say that the call has failed.
    fn fails_at_once(&mut self, path: Path) -> Result<bool, Stop> {
        let failure = self.return_of(path)?.filter(|it| it.rax.value(self.terms) == Some(0));
        Ok(failure.map(|failure| self.returns.push(failure)).is_some())
    }

    /// The return that the path gets to without a write or another branch, if any.
    fn return_of(&mut self, mut path: Path) -> Result<Option<Return>, Stop> {
        self.memory.is_frozen = true;
        for _ in 0..MOST_STEPS_TO_RETURN {
            match self.step(&mut path) {
                Ok(Flow::Next) => {}
                Ok(Flow::Returned) => return Ok(Some(self.returned(&path))),
                Ok(_) | Err(Stop { fault: Fault::WritesOnOnePath, .. }) => break,
                Err(stop) => return Err(stop),
            }
        }
        Ok(None)
    }

    fn returned(&mut self, path: &Path) -> Return {
        let rax = path.registers[Register::RAX].part(self.terms, 0, 1);
        let outputs =
            self.memory.buffers.get(&Base::Outputs).filter(|_| rax.value(self.terms) != Some(0));
        let outputs = outputs.map_or(Vec::new(), |buffer| buffer.words.clone());
        let condition = self.terms.and(self.running, path.condition);
        Return { condition, rax, outputs }
    }

    fn step(&mut self, path: &mut Path) -> Result<Flow, Stop> {
        let at = path.at;
        self.fetch(at)
            .and_then(|instruction| self.execute(&instruction, path))
            .map_err(|fault| self.stop(at, fault))
    }

    fn fetch(&mut self, at: u64) -> Result<Instruction, Fault> {
        self.steps_left = self.steps_left.checked_sub(1).ok_or(Fault::Endless)?;
        let functions = &self.code.functions;
        let mut candidates = (self.current..functions.len()).chain(0..self.current);
        let found = candidates.find_map(|index| Some((index, functions[index].bytes_from(at)?)));
        let (index, bytes) = found.ok_or(Fault::Leaves)?;
        self.current = index;
        Some(decode(bytes, at)).filter(is_plain).ok_or(Fault::NotModelled)
    }

    fn execute(&mut self, instruction: &Instruction, path: &mut Path) -> Result<Flow, Fault> {
        let (next, target) = (instruction.next_ip(), instruction.near_branch_target());
        let Path { at, registers, .. } = path;
        let mut step = Step { instruction, terms: self.terms, registers, memory: &mut self.memory };
        *at = next;
        match instruction.code() {
            Code::Jmp_rel8_64 | Code::Jmp_rel32_64 => *at = target,
            _ if instruction.is_jcc_short_or_near()
                && instruction.op0_kind() == OpKind::NearBranch64 =>
            {
                let (flags, code) = (step.registers.flags, instruction.condition_code());
                match (flags.test(step.terms, code), flags.against_rows) {
                    (Some(Tagged { term: TRUE, .. }), _) => *at = target,
                    (Some(Tagged { term: FALSE, .. }), _) => {}
                    (Some(Tagged { term, lane: None }), _) => {
                        return Ok(Flow::Branch { condition: term, target });
                    }
                    (_, Some(row)) if code == ConditionCode::b => {
                        *at = target;
                        return Ok(Flow::Loop { next: row, otherwise: next });
                    }
                    (_, Some(row)) if code == ConditionCode::ae => {
                        return Ok(Flow::Loop { next: row, otherwise: target });
                    }
                    _ => return Err(Fault::UnknownBranch),
                }
            }
            Code::Call_rm64 => {
                let callee = step.read(0)?.value(step.terms).ok_or(Fault::Leaves)?;
                if step.stack_pointer().rem_euclid(16) != 8 {
                    return Err(Fault::Misaligned);
                }
                match self.code.symbols.iter().find(|(address, _)| *address == callee) {
                    Some(&(_, operation)) => call_library(&mut step, Op::Math(operation)),
                    None if self.code.bytes_from(callee).is_none() => return Err(Fault::Leaves),
                    None => {
                        let back = Word::constant(step.terms, next);
                        step.push(back)?;
                        *at = callee;
                    }
                }
            }
            Code::Retnq if step.stack_pointer() == 0 => {
                let is_kept =
                    |&register: &Register| step.registers[register] == Word::Saved(register);
                return if CALLEE_SAVED.iter().all(is_kept) {
                    Ok(Flow::Returned)
                } else {
                    Err(Fault::Convention)
                };
            }
            Code::Retnq => *at = step.pop()?.value(step.terms).ok_or(Fault::Convention)?,
            _ if instruction.mnemonic() == Mnemonic::Nop => {}
            _ => step.execute()?,
        }
        Ok(Flow::Next)
    }
}

fn call_library(step: &mut Step<'_, '_>, op: Op) {
    let arguments = [0, 1].map(|n| step.registers.vectors[n][0].number());
    let result = arguments.get(..op.arity()).and_then(|it| combine(step.terms, op, it));
    *step.registers = step.registers.after_call();
    Rc::make_mut(&mut step.registers.vectors[0])[0] = Word::of_number(result);
}

/// With a prefix for 16 bits, AMD and Intel read a jump differently. This reads AMD's, which no
/// model takes.
pub(super) fn decode(bytes: &[u8], at: u64) -> Instruction {
    Decoder::with_ip(64, bytes, at, DecoderOptions::AMD).decode()
}
