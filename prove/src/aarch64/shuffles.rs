//! The models of instructions that only move the elements of vectors, or fill them with constants.

use super::arithmetic::immediate;
use super::form::{Done, Form, form, only_if};
use super::operands::Operands;
use crate::machine::{Fault, ones};
use crate::trusted::{Op, Term, ZERO};

pub(super) const FORMS: &[Form] = &[
    form("0q u 0111100000 iii oooo 01 iiiii ddddd", |it| it.fill()),
    // The lowest bit that is set in `z` gives the size of an element, and those above it the index.
    form("0q0c1110 000 zzzzz 0 0000 1 nnnnn ddddd", |it| {
        let (width, index) = it.place()?;
        let element = it.element(it.register('n'), width, index);
        it.write_elements(width, &vec![element; it.count(width)?])
    }),
    form("0q001110 000 zzzzz 0 0001 1 nnnnn ddddd", |it| {
        let ((width, _), word) = (it.place()?, it.whole('n'));
        it.write_elements(width, &vec![word; it.count(width)?])
    }),
    form("01001110 000 zzzzz 0 0011 1 nnnnn ddddd", |it| {
        let word = it.whole('n');
        it.insert(word)
    }),
    form("01101110 000 zzzzz 0 iiii 1 nnnnn ddddd", |it| {
        let (width, _) = it.place()?;
        let element = it.element(it.register('n'), width, it.register('i') * 8 / width as usize);
        it.insert(element)
    }),
    // smov and umov
    form("0s001110 000 zzzzz 0 01u1 1 nnnnn ddddd", |it| {
        let ((width, index), is_signed) = (it.place()?, !it.is('u'));
        only_if(if is_signed { width < it.width() } else { it.is('s') == (width == 64) })?;
        let element = it.element(it.register('n'), width, index);
        let word = it.step.terms.extended(element, width, is_signed);
        it.write(word)
    }),
    form("0q001110 zz0 mmmmm 0 p oo 10 nnnnn ddddd", |it| it.permute()),
    form("0q101110 000 mmmmm 0 iiii 0 nnnnn ddddd", |it| it.extract_bytes()),
    form("0q001110 000 mmmmm 0 pp o 00 nnnnn ddddd", |it| it.look_up()),
    // rev64, rev32 and rev16
    form("0qu01110 zz 10000 0000o 10 nnnnn ddddd", |it| {
        let (width, group) = (8 << it.field('z'), 64 >> (2 * it.field('o') + it.field('u')));
        only_if(width < group)?;
        let mut elements = it.elements('n', width, it.count(width)?);
        elements.chunks_mut((group / width) as usize).for_each(<[Term]>::reverse);
        it.write_elements(width, &elements)
    }),
    // xtn
    form("0q001110 zz 10000 10010 10 nnnnn ddddd", |it| {
        let width = it.narrow()?;
        let elements = it.elements('n', 2 * width, 64 / width as usize);
        it.write_half(width, &elements)
    }),
];

impl Operands<'_, '_, '_> {
    /// The width of the elements that are half as wide as others.
    pub fn narrow(&self) -> Result<u32, Fault> {
        only_if(self.field('z') < 3).map(|()| 8 << self.field('z'))
    }

    /// The width and the index of an element.
    fn place(&self) -> Result<(u32, usize), Fault> {
        let size = self.field('z').trailing_zeros();
        only_if(size < 4).map(|()| (8 << size, self.register('z') >> (size + 1)))
    }

    fn insert(&mut self, element: Term) -> Done {
        let (width, index) = self.place()?;
        self.set_element(self.register('d'), width, index, element);
        Ok(())
    }

    /// `movi`, `mvni` and `fmov`, and `orr` and `bic` with an immediate.
    fn fill(&mut self) -> Done {
        let (mode, u, byte) = (self.field('o'), self.is('u'), u64::from(self.field('i')));
        let (element, width) = match mode {
            0..=7 => (byte << (8 * (mode / 2)), 32),
            8..=11 => (byte << (8 * (mode / 2 % 2)), 16),
            12 | 13 => (((byte + 1) << (8 * (mode - 11))) - 1, 32),
            14 if u => ((0..8).map(|bit| ((byte >> bit & 1) * 0xff) << (8 * bit)).sum(), 64),
            14 => (byte, 8),
            _ => {
                only_if(!u || self.is('q'))?;
                let width = 32 << self.field('u');
                (immediate(self.field('i'), width), width)
            }
        };
        let value = element * (u64::MAX / ones(width));
        let (value, count) = (if u && mode < 14 { !value } else { value }, 1 + self.register('q'));
        let words = if mode < 12 && mode % 2 == 1 {
            let (old, op) = (self.elements('d', 64, count), if u { Op::BitAnd } else { Op::BitOr });
            old.into_iter().map(|word| self.step.terms.with(op, word, value)).collect()
        } else {
            vec![self.step.terms.word(value); count]
        };
        self.write_elements(64, &words)
    }

    /// The elements of `n`, and then those of `m`.
    fn both(&mut self, width: u32, count: usize) -> Vec<Term> {
        ['n', 'm'].map(|it| self.elements(it, width, count)).concat()
    }

    /// `uzp`, `trn` and `zip`.
    fn permute(&mut self) -> Done {
        let (width, part, kind) = (8 << self.field('z'), self.register('p'), self.field('o'));
        let count = only_if(kind != 0).and(self.count(width))?;
        let all = self.both(width, count);
        let source = |n: usize| match kind {
            1 => all[2 * n + part],
            2 => all[n % 2 * count + n / 2 * 2 + part],
            _ => all[n % 2 * count + n / 2 + part * count / 2],
        };
        self.write_elements(width, &(0..count).map(source).collect::<Vec<_>>())
    }

    /// `ext`, in the largest elements that it keeps whole.
    fn extract_bytes(&mut self) -> Done {
        let (start, length) = (self.register('i'), 8 << self.field('q'));
        only_if(start < length)?;
        let size = 1 << (start | 8).trailing_zeros();
        let all = self.both(8 * size as u32, length / size);
        self.write_elements(8 * size as u32, &all[start / size..][..length / size])
    }

    /// `tbl` and `tbx`, by constant indices.
    fn look_up(&mut self) -> Done {
        let (count, length) = (self.count(8)?, 16 * (1 + self.register('p')));
        let mut bytes = if self.is('o') { self.elements('d', 8, count) } else { vec![ZERO; count] };
        for (byte, index) in bytes.iter_mut().zip(self.elements('m', 8, count)) {
            let index = self.step.terms.value(index).ok_or(Fault::NotModelled)? as usize;
            if index < length {
                *byte = self.element(self.register('n') + index / 16, 8, index % 16);
            }
        }
        self.write_elements(8, &bytes)
    }
}
