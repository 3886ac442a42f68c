//! One instruction: its operands, and which model it goes to.

use iced_x86::{Instruction, Mnemonic, OpKind, Register, RoundingControl};

use super::memory::{Access, Memory};
use super::registers::Registers;
use super::word::{Address, Base, Word};
use super::{Fault, integer, vector};
use crate::terms::Terms;

pub(super) struct Step<'a, 'c> {
    pub instruction: &'a Instruction,
    pub terms: &'a mut Terms,
    pub registers: &'a mut Registers,
    pub memory: &'a mut Memory<'c>,
}

/// Whether it has no prefix or option that the models would overlook.
pub(super) fn is_plain(instruction: &Instruction) -> bool {
    !(instruction.is_invalid()
        || instruction.has_lock_prefix()
        || instruction.has_rep_prefix()
        || instruction.has_repne_prefix()
        || instruction.has_segment_prefix()
        || instruction.is_broadcast()
        || instruction.zeroing_masking()
        || instruction.suppress_all_exceptions()
        || instruction.rounding_control() != RoundingControl::None
        || instruction.has_op_mask() && instruction.mnemonic() != Mnemonic::Vcmppd)
}

impl Step<'_, '_> {
    /// Any instruction that goes on to the next.
    pub fn execute(&mut self) -> Result<(), Fault> {
        let mnemonic = self.instruction.mnemonic();
        match (vector::model(mnemonic), integer::model(mnemonic)) {
            (Some(model), _) => self.vector(model),
            (_, Some(model)) => self.integer(model),
            _ => Err(Fault::NotModelled),
        }
    }

    pub fn stack_pointer(&self) -> i64 {
        match self.registers[Register::RSP] {
            Word::Address(Address { offset, .. }) => offset,
            _ => {
                unreachable!("`set_register` keeps `rsp` in the stack, and paths meet at one depth")
            }
        }
    }

    /// What a memory operand adds up to.
    pub fn address(&self) -> Option<Address> {
        let instruction = self.instruction;
        if instruction.memory_base() == Register::RIP {
            return Some(Address::number(instruction.ip_rel_memory_address() as i64));
        }
        let part = |register: Register| match register {
            Register::None => Some(Address::number(0)),
            _ if register.is_gpr64() => self.registers[register].address(self.terms),
            _ => None,
        };
        let index =
            part(instruction.memory_index())?.times(instruction.memory_index_scale().into())?;
        let sum = part(instruction.memory_base())?.plus(index)?;
        Some(sum.moved(instruction.memory_displacement64() as i64))
    }

    pub fn access(&self) -> Result<Access, Fault> {
        let (address, bytes) = (self.address(), self.instruction.memory_size().size());
        Ok(self.access_at(address.ok_or(Fault::UnknownAddress)?, bytes))
    }

    /// In bytes, of a general register or of memory.
    pub fn size(&self, operand: u32) -> usize {
        match self.instruction.op_kind(operand) {
            OpKind::Register => self.instruction.op_register(operand).size(),
            _ => self.instruction.memory_size().size(),
        }
    }

    /// A general register or memory with zeros above it, or an immediate with its sign extended.
    pub fn read(&mut self, operand: u32) -> Result<Word, Fault> {
        match self.instruction.op_kind(operand) {
            OpKind::Register => {
                let register = self.general(operand)?;
                Ok(self.registers[register].part(self.terms, 0, register.size()))
            }
            OpKind::Memory if self.size(operand) <= 8 => {
                Ok(self.memory.load(self.terms, self.access()?)?.swap_remove(0))
            }
            _ => Ok(Word::constant(self.terms, self.immediate(operand)?)),
        }
    }

    pub fn immediate(&self, operand: u32) -> Result<u64, Fault> {
        self.instruction.try_immediate(operand).map_err(|_| Fault::NotModelled)
    }

    /// As many low bytes of `word` as a general register or memory takes.
    pub fn write(&mut self, operand: u32, word: Word) -> Result<(), Fault> {
        if self.instruction.op_kind(operand) == OpKind::Memory {
            return self.memory.store(self.terms, self.access()?, &[word]);
        }
        let register = self.general(operand)?;
        let whole = match register.size() {
            size @ (4 | 8) => word.part(self.terms, 0, size),
            size => self.registers[register].with_part(self.terms, 0, size, &word),
        };
        self.set_register(register, whole)
    }

    pub fn push(&mut self, word: Word) -> Result<(), Fault> {
        let top = Address::of(Base::Stack).moved(self.stack_pointer() - 8);
        self.set_register(Register::RSP, Word::Address(top))?;
        self.memory.store(self.terms, self.access_at(top, 8), &[word])
    }

    pub fn pop(&mut self) -> Result<Word, Fault> {
        let top = Address::of(Base::Stack).moved(self.stack_pointer());
        let word = self.memory.load(self.terms, self.access_at(top, 8))?.swap_remove(0);
        self.set_register(Register::RSP, Word::Address(top.moved(8))).map(|()| word)
    }

    fn access_at(&self, address: Address, bytes: usize) -> Access {
        Access { address, bytes, stack_pointer: self.stack_pointer() }
    }

    fn set_register(&mut self, register: Register, word: Word) -> Result<(), Fault> {
        if register.full_register() == Register::RSP {
            let Word::Address(Address { base: Some(Base::Stack), rows: 0, offset }) = word else {
                return Err(Fault::StackPointer);
            };
            self.memory.move_stack_pointer(self.stack_pointer(), offset)?;
        }
        self.registers[register] = word;
        Ok(())
    }

    fn general(&self, operand: u32) -> Result<Register, Fault> {
        let register = self.instruction.op_register(operand);
        let is_high_byte = (Register::AH..=Register::BH).contains(&register);
        if register.is_gpr() && !is_high_byte { Ok(register) } else { Err(Fault::NotModelled) }
    }
}
