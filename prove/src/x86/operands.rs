//! Reading and writing the operands of one instruction.

use iced_x86::{ConditionCode, EncodingKind, Instruction, OpKind, Register};

use super::ABI;
use crate::machine::outcome::{EQUAL, LESS, UNORDERED};
use crate::machine::{Base, Fault, Step, Test};
use crate::trusted::{Op, Term, ZERO};

pub(super) const STACK_POINTER: usize = 4;
pub(super) const FRAME_POINTER: usize = 5;
pub(super) const REGISTERS: usize = mask(8);

/// The 16 general registers come first, then 32 vectors of 8 words, and then the masks.
pub(super) const fn lane(vector: usize, lane: usize) -> usize {
    16 + 8 * vector + lane
}

pub(super) const fn mask(number: usize) -> usize {
    lane(32, number)
}

pub(super) struct Operands<'s, 'a, 'm> {
    pub instruction: &'s Instruction,
    pub step: &'s mut Step<'a, 'm>,
    /// The words that have been split into elements.
    pub split: Vec<Term>,
}

impl Operands<'_, '_, '_> {
    /// That of a `jcc`, `setcc` or `cmovcc`.
    pub fn condition(&mut self) -> Result<Term, Fault> {
        use ConditionCode::*;
        let code = self.instruction.condition_code();
        let (test, outcomes) = match code {
            o | no => (Test::Overflow, 0),
            b | ae => (Test::Borrow, LESS | UNORDERED),
            e | ne => (Test::Zero, EQUAL | UNORDERED),
            be | a => (Test::BorrowOrZero, LESS | EQUAL | UNORDERED),
            s | ns => (Test::Sign, 0),
            p | np => (Test::Parity, UNORDERED),
            l | ge => (Test::Less, 0),
            le | g => (Test::LessOrEqual, EQUAL | UNORDERED),
            _ => return Err(Fault::NotModelled),
        };
        let holds = self.flag(test, outcomes).ok_or(Fault::NotModelled)?;
        Ok(holds.negated_if(matches!(code, no | ae | ne | a | ns | np | ge | g)))
    }

    pub fn flag(&mut self, test: Test, outcomes: u8) -> Option<Term> {
        self.step.state.flags.test(self.step.terms, test, outcomes)
    }

    pub fn is_memory(&self, operand: u32) -> bool {
        self.instruction.op_kind(operand) == OpKind::Memory
    }

    pub fn register(&self, operand: u32) -> Register {
        self.instruction.op_register(operand)
    }

    pub fn is_legacy(&self) -> bool {
        self.instruction.encoding() == EncodingKind::Legacy
    }

    /// In bits, of a register or of memory.
    pub fn width(&self, operand: u32) -> u32 {
        8 * match self.instruction.op_kind(operand) {
            OpKind::Register => self.register(operand).size(),
            _ => self.instruction.memory_size().size(),
        } as u32
    }

    /// The last operand, if it is a byte.
    pub fn immediate(&self) -> Option<u8> {
        let last = self.instruction.op_count().checked_sub(1)?;
        (self.instruction.op_kind(last) == OpKind::Immediate8)
            .then(|| self.instruction.immediate8())
    }

    /// The last two operands but an immediate. Without VEX, the first of two is also the destination.
    pub fn sources(&self) -> [u32; 2] {
        let count = self.instruction.op_count() - u32::from(self.immediate().is_some());
        [count.saturating_sub(2), count.saturating_sub(1)]
    }

    /// What a memory operand adds up to, without its segment.
    pub fn sum(&mut self) -> Result<Term, Fault> {
        let instruction = self.instruction;
        let displacement = instruction.memory_displacement64();
        let [base, index] =
            [instruction.memory_base(), instruction.memory_index()].map(|it| match it {
                Register::None | Register::RIP => Ok(ZERO),
                _ if it.is_gpr64() => Ok(self.step.get(it.number())),
                _ => Err(Fault::NotModelled),
            });
        let terms = &mut *self.step.terms;
        let sum = match index? {
            ZERO => base?,
            index => {
                let scaled = terms.with(Op::Times, index, instruction.memory_index_scale().into());
                terms.make(Op::Plus, &[base?, scaled])
            }
        };
        Ok(terms.with(Op::Plus, sum, displacement))
    }

    pub fn pointer(&mut self) -> Result<Term, Fault> {
        let sum = self.sum()?;
        if self.instruction.segment_prefix() != Register::FS {
            return Ok(sum);
        }
        let thread = self.step.memory.pointer(self.step.terms, Base::Thread);
        Ok(self.step.terms.make(Op::Plus, &[thread, sum]))
    }

    /// A general register, a mask or memory with zeros above it, or an immediate with its sign extended.
    pub fn read(&mut self, operand: u32) -> Result<Term, Fault> {
        let width = self.width(operand);
        match self.instruction.op_kind(operand) {
            OpKind::Register => {
                let (number, start) = self.general(operand)?;
                let whole = self.step.get(number);
                Ok(self.step.terms.field(whole, start, width))
            }
            OpKind::Memory if (8..=64).contains(&width) => {
                self.pointer().and_then(|pointer| self.step.load(pointer, width / 8))
            }
            _ => {
                let value =
                    self.instruction.try_immediate(operand).map_err(|_| Fault::NotModelled)?;
                Ok(self.step.terms.word(value))
            }
        }
    }

    /// As many low bits of `word` as a general register, a mask or memory takes.
    pub fn write(&mut self, operand: u32, word: Term) -> Result<(), Fault> {
        let width = self.width(operand);
        if self.is_memory(operand) && (8..=64).contains(&width) {
            return self.pointer().and_then(|pointer| self.step.store(pointer, width / 8, word));
        }
        let (number, start) = self.general(operand)?;
        let whole = if width >= 32 {
            self.step.terms.low(word, width)
        } else {
            let old = self.step.get(number);
            self.step.terms.with_field(old, start, width, word)
        };
        self.set(number, whole)
    }

    pub fn set(&mut self, number: usize, word: Term) -> Result<(), Fault> {
        self.step.set(number, word);
        if number == STACK_POINTER { self.step.move_stack(word, ABI.red_zone) } else { Ok(()) }
    }

    pub fn push(&mut self, word: Term) -> Result<(), Fault> {
        let top = self.step.get(STACK_POINTER);
        let top = self.step.moved(top, -8);
        self.set(STACK_POINTER, top)?;
        self.step.store(top, 8, word)
    }

    pub fn pop(&mut self) -> Result<Term, Fault> {
        let top = self.step.get(STACK_POINTER);
        let (word, above) = (self.step.load(top, 8)?, self.step.moved(top, 8));
        self.set(STACK_POINTER, above).map(|()| word)
    }

    /// The words of a vector or of memory. What is shorter than a word has zeros above it.
    pub fn words(&mut self, operand: u32) -> Result<Vec<Term>, Fault> {
        let register = self.register(operand);
        if register.is_vector_register() {
            let lanes = 0..register.size() / 8;
            return Ok(lanes.map(|it| self.step.get(lane(register.number(), it))).collect());
        }
        if self.instruction.is_broadcast() && self.is_memory(operand) {
            let (element, width) = (self.read(operand)?, self.width(operand));
            return Ok(self.step.terms.joined(&vec![element; 512 / width as usize], width));
        }
        if self.width(operand) <= 64 {
            return Ok(vec![self.read(operand)?]);
        }
        let pointers = self.vector_pointers(operand)?;
        pointers.into_iter().map(|pointer| self.step.load(pointer, 8)).collect()
    }

    /// So many elements of `width` bits, from the lowest.
    pub fn elements(&mut self, operand: u32, width: u32, count: usize) -> Result<Vec<Term>, Fault> {
        let words = self.words(operand)?;
        let words = words.get(..(count * width as usize).div_ceil(64)).ok_or(Fault::NotModelled)?;
        self.split.extend(words.iter().filter(|_| width < 64));
        let mut elements = self.step.terms.split(words, width);
        elements.truncate(count);
        Ok(elements)
    }

    /// Writes the destination. A mask decides for the first `masked` elements. A register has zeros after
    /// them all, but without VEX its words above the first two stay.
    pub fn set_elements(
        &mut self,
        elements: &[Term],
        width: u32,
        masked: usize,
    ) -> Result<(), Fault> {
        let mut elements = elements.to_vec();
        if self.instruction.has_op_mask() {
            let (masked, chosen) = (masked.min(elements.len()), self.chosen(elements.len()));
            let old = match self.instruction.zeroing_masking() {
                true => vec![ZERO; masked],
                false => self.elements(0, width, masked)?,
            };
            for (place, old) in old.into_iter().enumerate() {
                elements[place] = self.step.terms.choose(chosen[place], elements[place], old);
            }
        }
        // Elements that stay together give their word back.
        let word = |elements: &[Term]| {
            let terms = &mut *self.step.terms;
            let whole = self.split.iter().find(|&&it| terms.split(&[it], width) == elements);
            whole.copied().unwrap_or_else(|| terms.joined(elements, width)[0])
        };
        let words: Vec<_> = elements.chunks(64 / width as usize).map(word).collect();
        let register = self.register(0);
        if register.is_vector_register() {
            for place in 0..if self.is_legacy() { 2 } else { 8 } {
                self.step
                    .set(lane(register.number(), place), words.get(place).copied().unwrap_or(ZERO));
            }
            return Ok(());
        }
        if self.width(0) <= 64 {
            return self.write(0, words[0]);
        }
        let mut pairs = self.vector_pointers(0)?.into_iter().zip(words);
        pairs.try_for_each(|(pointer, word)| self.step.store(pointer, 8, word))
    }

    /// Whether the instruction's mask, if it has one, has each of so many elements.
    pub fn chosen(&mut self, count: usize) -> Vec<Term> {
        let bits = match self.instruction.op_mask() {
            Register::None => self.step.terms.word(u64::MAX),
            register => self.step.get(mask(register.number())),
        };
        (0..count as u32).map(|place| self.step.terms.bit(bits, place)).collect()
    }

    /// Writes the result of a comparison: to a mask, or as elements with all bits set or none.
    pub fn set_truths(&mut self, truths: &[Term], width: u32) -> Result<(), Fault> {
        if self.register(0).is_k() {
            let pairs = self.chosen(truths.len()).into_iter().zip(truths);
            let bits: Vec<_> =
                pairs.map(|(chosen, &holds)| self.step.terms.and(chosen, holds)).collect();
            let word = self.step.terms.of_bits(&bits);
            return self.write(0, word);
        }
        let elements: Vec<_> =
            truths.iter().map(|&it| self.step.terms.value_if(it, u64::MAX)).collect();
        self.set_elements(&elements, width, 0)
    }

    /// To each word of a vector in memory.
    fn vector_pointers(&mut self, operand: u32) -> Result<Vec<Term>, Fault> {
        self.is_memory(operand).then_some(()).ok_or(Fault::NotModelled)?;
        let (start, bytes) = (self.pointer()?, self.width(operand) / 8);
        if super::models::must_align(self.instruction.mnemonic()).unwrap_or(self.is_legacy()) {
            self.step.require_aligned(start, bytes.into())?;
        }
        Ok((0..bytes).step_by(8).map(|offset| self.step.moved(start, offset.into())).collect())
    }

    /// The number of a general register or a mask, and the bit where it starts.
    fn general(&self, operand: u32) -> Result<(usize, u32), Fault> {
        match self.register(operand) {
            it if (Register::AH..=Register::BH).contains(&it) => {
                Ok((it.full_register().number(), 8))
            }
            it if it.is_gpr() => Ok((it.full_register().number(), 0)),
            it if it.is_k() => Ok((mask(it.number()), 0)),
            _ => Err(Fault::NotModelled),
        }
    }
}
