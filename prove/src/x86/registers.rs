//! The registers of one path through the code.

use std::rc::Rc;

use iced_x86::{ConditionCode, Register};

use super::word::{Address, Base, Bit, Word, combine};
use crate::terms::{Op, Term, Terms};

pub(super) const CALLEE_SAVED: [Register; 6] =
    [Register::RBX, Register::RBP, Register::R12, Register::R13, Register::R14, Register::R15];

pub(super) type Vector = Rc<[Word; 8]>;

#[derive(Clone)]
pub(super) struct Registers {
    pub general: [Word; 16],
    pub vectors: [Vector; 32],
    /// The low eight bits of `k0` to `k7`.
    pub masks: [Word; 8],
    pub flags: Flags,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Flags {
    pub zero: Bit,
    pub carry: Bit,
    pub parity: Bit,
    /// What was compared with the number of rows, if that is what set the flags.
    pub against_rows: Option<Address>,
}

impl Registers {
    /// As a function finds them, with these arguments.
    pub fn on_entry(arguments: &[Base]) -> Self {
        let mut registers = Self::unknown();
        for register in CALLEE_SAVED {
            registers[register] = Word::Saved(register);
        }
        let bases = [Base::Stack].iter().chain(arguments);
        let places = [Register::RSP, Register::RDI, Register::RSI, Register::RDX];
        for (register, &base) in places.into_iter().zip(bases) {
            registers[register] = Word::Address(Address::of(base));
        }
        registers
    }

    /// As a function that keeps the calling convention may leave them.
    pub fn after_call(&self) -> Self {
        let mut registers = Self::unknown();
        for register in CALLEE_SAVED.into_iter().chain([Register::RSP]) {
            registers[register] = self[register].clone();
        }
        registers
    }

    /// These where `condition` holds, and `others` elsewhere.
    pub fn merged(&self, terms: &mut Terms, condition: Term, others: &Self) -> Self {
        self.zip(others, |own, other| Word::choice(terms, condition, own, other))
    }

    /// Word by word. A vector that both share stays, and flags that differ are unknown.
    pub fn zip(&self, others: &Self, mut join: impl FnMut(&Word, &Word) -> Word) -> Self {
        use std::array::from_fn;
        Self {
            general: from_fn(|n| join(&self.general[n], &others.general[n])),
            masks: from_fn(|n| join(&self.masks[n], &others.masks[n])),
            vectors: from_fn(|n| match (&self.vectors[n], &others.vectors[n]) {
                (own, other) if Rc::ptr_eq(own, other) => own.clone(),
                (own, other) => Rc::new(from_fn(|lane| join(&own[lane], &other[lane]))),
            }),
            flags: if self.flags == others.flags { self.flags } else { Flags::default() },
        }
    }

    pub fn words(&self) -> impl Iterator<Item = &Word> {
        let lanes = self.vectors.iter().flat_map(|vector| vector.iter());
        self.general.iter().chain(&self.masks).chain(lanes)
    }

    /// In the order of [`Self::words`].
    pub fn words_mut(&mut self) -> impl Iterator<Item = &mut Word> {
        let lanes = self.vectors.iter_mut().flat_map(|vector| Rc::make_mut(vector).iter_mut());
        self.general.iter_mut().chain(&mut self.masks).chain(lanes)
    }

    fn unknown() -> Self {
        let vector = Rc::new([const { Word::Unknown }; 8]);
        Self {
            general: [const { Word::Unknown }; 16],
            vectors: std::array::from_fn(|_| vector.clone()),
            masks: [const { Word::Unknown }; 8],
            flags: Flags::default(),
        }
    }
}

/// By a general register of any size, the whole of it.
impl std::ops::Index<Register> for Registers {
    type Output = Word;
    fn index(&self, register: Register) -> &Word {
        &self.general[register.full_register().number()]
    }
}

impl std::ops::IndexMut<Register> for Registers {
    fn index_mut(&mut self, register: Register) -> &mut Word {
        &mut self.general[register.full_register().number()]
    }
}

impl Flags {
    /// The sign and overflow flags are not tracked.
    pub fn test(self, terms: &mut Terms, code: ConditionCode) -> Bit {
        use ConditionCode::{a, ae, b, be, e, ne, np, p};
        let flag = match code {
            e | ne => self.zero,
            b | ae => self.carry,
            p | np => self.parity,
            be | a => combine(terms, Op::Or, &[self.carry, self.zero]),
            _ => None,
        };
        if matches!(code, e | b | p | be) { flag } else { combine(terms, Op::Not, &[flag]) }
    }
}
