//! The models of instructions on one float. Half precision is not modelled.

use qomn_interp::math::Operation;

use super::arithmetic::{Float, Integer, ROUNDINGS, immediate};
use super::form::{Done, Form, form, only_if};
use super::operands::Operands;
use crate::machine::{Fault, Flags};
use crate::trusted::{Term, ZERO};

pub(super) const FORMS: &[Form] = &[
    form("00011110 0z1 mmmmm oooo 10 nnnnn ddddd", |it| {
        it.scalar(*BINARY.get(it.register('o')).ok_or(Fault::NotModelled)?, ['n', 'm'])
    }),
    form("00011110 0z1 00 oooo 10000 nnnnn ddddd", |it| it.unary()),
    form("00011111 0z o mmmmm p aaaaa nnnnn ddddd", |it| {
        it.scalar(Float::Fused(it.is('o') != it.is('p'), it.is('o')), ['n', 'm', 'a'])
    }),
    // fcmp, fccmp and fcsel. `u` only changes which NaNs raise a flag that no model reads.
    form("00011110 0z1 mmmmm 001000 nnnnn u o 000", |it| {
        only_if(!it.is('o') || !it.is('m'))?;
        let b = if it.is('o') { ZERO } else { it.float('m') };
        it.step.state.flags = it.compared(b);
        Ok(())
    }),
    form("00011110 0z1 mmmmm kkkk 01 nnnnn u ffff", |it| {
        let b = it.float('m');
        let flags = it.compared(b);
        it.set_flags_if(&flags)
    }),
    form("00011110 0z1 mmmmm kkkk 11 nnnnn ddddd", |it| {
        let (holds, yes, no) = (it.condition()?, it.float('n'), it.float('m'));
        let word = it.step.terms.choose(holds, yes, no);
        it.write_elements(64, &[word])
    }),
    // fmov of an immediate, and to or from the high half of a vector
    form("00011110 0z1 iiiiiiii 100 00000 ddddd", |it| {
        let word = it.step.terms.word(immediate(it.field('i'), it.precision()));
        it.write_elements(64, &[word])
    }),
    // Cranelift makes a tiny subnormal double by writing a half.
    form("00011110 111 iiiiiiii 100 00000 ddddd", |it| {
        it.needs("fp16");
        let word = it.step.terms.word(immediate(it.field('i'), 16));
        it.write_elements(64, &[word])
    }),
    form("s0011110 111 00 111 000000 nnnnn ddddd", |it| {
        it.needs("fp16");
        let word = it.read('n');
        let word = it.step.terms.low(word, 16);
        it.write_elements(64, &[word])
    }),
    form("10011110 101 01 110 000000 nnnnn ddddd", |it| {
        let word = it.element(it.register('n'), 64, 1);
        it.set('d', word)
    }),
    form("10011110 101 01 111 000000 nnnnn ddddd", |it| {
        let word = it.whole('n');
        it.set_element(it.register('d'), 64, 1, word);
        Ok(())
    }),
    form("s0011110 0z1 pp oou 000000 nnnnn ddddd", |it| it.with_general()),
];

const BINARY: [Float; 9] = [
    Float::Math(Operation::Multiply),
    Float::Math(Operation::Divide),
    Float::Math(Operation::Add),
    Float::Math(Operation::Subtract),
    Float::Math(Operation::Max),
    Float::Math(Operation::Min),
    Float::OfNumbers(Operation::Max),
    Float::OfNumbers(Operation::Min),
    Float::NegatedProduct,
];

impl Operands<'_, '_, '_> {
    /// The width of its floats.
    pub fn precision(&self) -> u32 {
        32 << self.field('z')
    }

    fn float(&mut self, letter: char) -> Term {
        self.first(letter, self.precision())
    }

    fn scalar<const N: usize>(&mut self, model: Float, letters: [char; N]) -> Done {
        let (words, width) = (letters.map(|it| self.float(it)), self.precision());
        let word = model.apply(self.step.terms, &words, width)?;
        self.write_elements(64, &[word])
    }

    fn unary(&mut self) -> Done {
        let model = match self.register('o') {
            0 => Float::Move,
            1 => Float::Abs,
            2 => Float::Negate,
            3 => Float::Math(Operation::Sqrt),
            4 if self.is('z') => Float::Convert(32),
            5 if !self.is('z') => Float::Convert(64),
            mode @ 8..=12 => Float::Round(ROUNDINGS[mode - 8]),
            14 | 15 => Float::Round(ROUNDINGS[0]),
            _ => return Err(Fault::NotModelled),
        };
        self.scalar(model, ['n'])
    }

    fn compared(&mut self, b: Term) -> Flags {
        let (a, width) = (self.float('n'), self.precision());
        let [a, b] = [a, b].map(|it| self.step.terms.decoded(it, width));
        Flags::Floats(a, b)
    }

    /// Conversions and moves between a float and a general register.
    fn with_general(&mut self) -> Done {
        let (integer, width) =
            (Integer { width: self.width(), is_signed: !self.is('u') }, self.precision());
        let (model, reads_general) = match (self.field('o'), self.register('p')) {
            (0, mode) => (Float::ToInteger(integer, ROUNDINGS[mode]), false),
            (1, 0) => (Float::FromInteger(integer), true),
            (2, 0) => (Float::ToInteger(integer, None), false),
            (3, 0) if integer.width == width => (Float::Move, self.is('u')),
            _ => return Err(Fault::NotModelled),
        };
        let word = if reads_general { self.read('n') } else { self.float('n') };
        let word = model.apply(self.step.terms, &[word], width)?;
        if reads_general { self.write_elements(64, &[word]) } else { self.write(word) }
    }
}
