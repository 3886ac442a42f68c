//! What CPUs have in common: code at addresses, a stack, and the C convention for calls.

use std::collections::BTreeMap;

use qomn_interp::math::Operation;

use super::{
    Base, Behaviour, Edges, Extent, Fault, Flags, Flow, FrontEnd, Machine, Memory, State, Step,
};
use crate::trusted::{Op, TRUE, Term, Terms, truth};
use crate::{Argument, Convention, Native, Success};

/// Where a thread's block holds the value that guards frames.
const CANARY: i64 = 0x28;

/// The instructions of a CPU.
pub(crate) trait InstructionSet {
    type Instruction;

    fn abi(&self) -> &'static Abi;

    /// The instruction that `bytes` start with.
    fn decode(&self, bytes: &[u8], at: u64) -> Result<(Self::Instruction, Edges), Fault>;

    /// A call leaves its return address as the ABI has it, and a return gives the word that it goes to.
    fn execute(
        &self,
        instruction: &Self::Instruction,
        step: &mut Step<'_, '_>,
    ) -> Result<Flow, Fault>;

    /// In assembly.
    fn show(&self, bytes: &[u8], at: u64) -> String;
}

/// A calling convention, by the numbers that the front end gives to words of registers.
pub(crate) struct Abi {
    pub registers: usize,
    pub stack_pointer: usize,
    /// Where a call leaves its return address, unless it pushes that.
    pub link: Option<usize>,
    pub pointer_arguments: &'static [usize],
    /// The first also holds a function's result.
    pub float_arguments: &'static [usize],
    pub result: usize,
    /// How many bits of that a `bool` sets.
    pub bool_width: u32,
    /// What a function leaves as it was, apart from the stack pointer.
    pub preserved: &'static [usize],
    pub red_zone: i64,
}

pub(crate) struct Cpu<'c, S> {
    set: S,
    native: &'c Native,
    /// Each function's number and bytes, by its address.
    functions: BTreeMap<u64, (usize, &'c [u8])>,
    /// What the caller had in the preserved registers.
    saved: Vec<Term>,
    /// `None` for a function that returns nothing.
    success: Option<Success>,
}

pub(crate) enum Instruction<I> {
    Own(I),
    /// A whole function of the math library.
    Library(Operation),
}

/// One call of `native`, whose stack pointer starts at `stack_start` modulo the greatest alignment.
/// It also says whether another start might give another behaviour.
pub(crate) fn call<S: InstructionSet>(
    terms: &mut Terms,
    (set, native, entry): (S, &Native, u64),
    (inputs, outputs): (&[Term], usize),
    stack_start: u64,
) -> (Behaviour, bool) {
    let Convention { arguments, success, .. } = &native.convention;
    let cpu = Cpu::new(terms, set, native, Some(*success));
    let mut memory = cpu.memory(buffers(arguments, inputs.len(), outputs), stack_start);
    memory.contents =
        Box::new(|base, index| inputs.get(index).copied().filter(|_| base == Base::Inputs));
    let (mut pointers, mut floats) = (Vec::new(), Vec::new());
    for (index, argument) in arguments.iter().enumerate() {
        match argument.base(index) {
            Ok(base) => pointers.push(memory.pointer(terms, base)),
            Err(input) => floats.push(inputs.get(input).copied().unwrap_or_else(|| terms.junk())),
        }
    }
    let (machine, state) = cpu.enter(terms, memory, entry, [&pointers, &floats]);
    let (behaviour, memory) = machine.call(entry, state, |step| written(step, outputs));
    (behaviour, memory.needs_each_start)
}

/// The buffers that a call's arguments point to.
pub(crate) fn buffers(
    arguments: &[Argument],
    inputs: usize,
    outputs: usize,
) -> impl Fn(Base) -> Extent {
    move |base| {
        let bytes = match base {
            Base::Inputs => 0..8 * inputs as i64,
            Base::Outputs => 0..8 * outputs as i64,
            Base::Scratch(index) if let Argument::Scratch(bytes) = arguments[index] => {
                0..i64::try_from(bytes).unwrap_or(0)
            }
            Base::Thread => CANARY..CANARY + 8,
            _ => 0..0,
        };
        Extent {
            bytes,
            is_writable: matches!(base, Base::Outputs | Base::Scratch(_)),
            bytes_per_row: 0,
        }
    }
}

/// The words of the buffer of outputs.
pub(crate) fn written(step: &mut Step<'_, '_>, outputs: usize) -> Result<Vec<Term>, Fault> {
    let start = step.memory.pointer(step.terms, Base::Outputs);
    let word = |index: usize| {
        let pointer = step.moved(start, 8 * index as i64);
        step.load(pointer, 8)
    };
    (0..outputs).map(word).collect()
}

impl Argument {
    /// The buffer that the argument with this index points to, or else the input that it is.
    pub(crate) fn base(self, index: usize) -> Result<Base, usize> {
        match self {
            Self::Inputs => Ok(Base::Inputs),
            Self::Outputs => Ok(Base::Outputs),
            Self::Scratch(_) => Ok(Base::Scratch(index)),
            Self::Input(input) => Err(input),
        }
    }
}

impl Success {
    /// Whether a function's result says so. A `bool` sets its low `bool_width` bits.
    pub(crate) fn test(self, step: &mut Step<'_, '_>, result: Term, bool_width: u32) -> Term {
        match self {
            Self::Int(value) => {
                let result = step.terms.low(result, 32);
                step.terms.with(Op::Same, result, u64::from(value as u32))
            }
            Self::Bool(value) => {
                let rest = step.terms.field(result, 1, bool_width - 1);
                let is_bool = step.terms.with(Op::Same, rest, 0);
                step.require(is_bool, Fault::Result);
                let is_set = step.terms.bit(result, 0);
                step.terms.or(is_set, !is_bool).negated_if(!value)
            }
        }
    }
}

impl<'c, S: InstructionSet> Cpu<'c, S> {
    pub fn new(terms: &mut Terms, set: S, native: &'c Native, success: Option<Success>) -> Self {
        let numbered = native.code.functions.iter().enumerate();
        let functions =
            numbered.map(|(number, it)| (it.address, (number, &it.bytes[..]))).collect();
        let saved = set.abi().preserved.iter().map(|_| terms.junk()).collect();
        Self { set, native, functions, saved, success }
    }

    pub fn memory<'m>(&self, extents: impl Fn(Base) -> Extent + 'm, stack_start: u64) -> Memory<'m>
    where
        'c: 'm,
    {
        let (mut memory, Native { code, constants, .. }) = (Memory::new(extents), self.native);
        let pieces = code.functions.iter().chain(constants).filter(|it| !it.bytes.is_empty());
        memory.constants = pieces.map(|it| (it.address, &it.bytes[..])).collect();
        (memory.strangers, memory.is_whole) = (&self.native.strangers, self.native.is_whole);
        memory.return_bytes = if self.set.abi().link.is_some() { 0 } else { 8 };
        memory.stack_start = stack_start;
        memory
    }

    /// A machine and the state in which a function finds it, with these pointers and floats as arguments.
    pub fn enter<'a, 'm>(
        &'a self,
        terms: &'a mut Terms,
        memory: Memory<'m>,
        entry: u64,
        arguments: [&[Term]; 2],
    ) -> (Machine<'a, 'm, Self>, State) {
        let (abi, back) = (self.set.abi(), terms.junk());
        let mut state = State::with_registers(abi.registers);
        let mut machine = Machine::new(terms, self, memory);
        machine.return_address = Some(back);
        machine.with_state((entry, TRUE), &mut state, |step| {
            let places = [abi.pointer_arguments, abi.float_arguments, abi.preserved];
            for (places, words) in places.into_iter().zip([arguments[0], arguments[1], &self.saved])
            {
                // Arguments on the stack are not modelled.
                let places = places.get(..words.len()).ok_or(Fault::NotModelled)?;
                places.iter().zip(words).for_each(|(&place, &word)| step.set(place, word));
            }
            let top = step.memory.pointer(step.terms, Base::Stack);
            step.set(abi.stack_pointer, top);
            step.state.flags = Flags::junk(step.terms);
            match abi.link {
                Some(link) => {
                    step.memory.caller = Some(back);
                    step.set(link, back);
                }
                None => {
                    let number = step.memory.number(step.terms, Base::Stack, 0)?;
                    step.state.cells.set(number, Some(back));
                }
            }
            step.move_stack(top, abi.red_zone)
        });
        (machine, state)
    }

    /// The function that holds an address, the offset there, and the bytes from there on.
    fn code_at(&self, at: u64) -> Option<(usize, u64, &'c [u8])> {
        let (start, &(number, bytes)) = self.functions.range(..=at).next_back()?;
        let rest =
            bytes.get(usize::try_from(at - start).ok()?..).filter(|rest| !rest.is_empty())?;
        Some((number, at - start, rest))
    }

    fn library(&self, operation: Operation, step: &mut Step<'_, '_>) -> Result<Flow, Fault> {
        let abi = self.set.abi();
        if operation.arity() > 2 {
            return Err(Fault::NotModelled);
        }
        let top = step.get(abi.stack_pointer);
        let above = step.moved(top, step.memory.return_bytes);
        step.require_aligned(above, 16)?;
        let back = match abi.link {
            Some(link) => step.get(link),
            None => step.load(top, 8)?,
        };
        let arguments = [0, 1].map(|n| step.get(abi.float_arguments[n]));
        let result = step.terms.library(operation, arguments);

        let kept: Vec<_> = abi.preserved.iter().map(|&it| (it, step.state.registers[it])).collect();
        step.state.registers.fill(None);
        kept.into_iter().for_each(|(register, word)| step.state.registers[register] = word);
        step.state.flags = Flags::junk(step.terms);
        step.set(abi.float_arguments[0], result);
        step.set(abi.stack_pointer, above);
        // It may have used all the stack below its caller's.
        step.move_stack(above, 0)?;
        step.move_stack(above, abi.red_zone)?;
        Ok(Flow::Return(Some(back)))
    }
}

impl<S: InstructionSet> FrontEnd for Cpu<'_, S> {
    type Instruction = Instruction<S::Instruction>;

    fn decode(&self, at: u64) -> Result<(Self::Instruction, Edges), Fault> {
        if let Some(&(_, operation)) = self.native.code.symbols.iter().find(|symbol| symbol.0 == at)
        {
            return Ok((Instruction::Library(operation), Edges::default()));
        }
        let (_, _, bytes) = self.code_at(at).ok_or(Fault::Leaves)?;
        self.set
            .decode(bytes, at)
            .map(|(instruction, edges)| (Instruction::Own(instruction), edges))
    }

    fn execute(
        &self,
        instruction: &Self::Instruction,
        step: &mut Step<'_, '_>,
    ) -> Result<Flow, Fault> {
        let own = match instruction {
            Instruction::Library(operation) => return self.library(*operation, step),
            Instruction::Own(own) => own,
        };
        let flow = self.set.execute(own, step)?;
        // The instruction that leaves is the one to name.
        if let Flow::Call(to) | Flow::Jump(to) = flow
            && self.code_at(to).is_none()
            && !self.native.code.symbols.iter().any(|symbol| symbol.0 == to)
        {
            return Err(step.memory.stranger(to).unwrap_or(Fault::Leaves));
        }
        Ok(flow)
    }

    fn leave(&self, step: &mut Step<'_, '_>) -> Result<Term, Fault> {
        let abi = self.set.abi();
        let top = step.get(abi.stack_pointer);
        let is_level = step.stack_offset(top) == Some(step.memory.return_bytes);
        let is_kept =
            |(&register, &saved): (&usize, &Term)| step.state.registers[register] == Some(saved);
        let are_kept = abi.preserved.iter().zip(&self.saved).all(is_kept);
        step.require(truth(is_level && are_kept), Fault::Convention);
        let result = step.get(abi.result);
        Ok(self.success.map_or(TRUE, |success| success.test(step, result, abi.bool_width)))
    }

    fn describe(&self, at: u64) -> String {
        match self.code_at(at) {
            Some((number, offset, bytes)) => {
                format!("`{}` at byte {offset} of function {number}", self.set.show(bytes, at))
            }
            None => "a jump or a call".into(),
        }
    }
}
