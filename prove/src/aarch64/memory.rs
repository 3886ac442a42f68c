//! The models of loads and stores.

use super::form::{Done, Form, form, only_if};
use super::operands::{Operands, STACK_POINTER};
use crate::machine::cpu::InstructionSet;
use crate::machine::{Fault, ones};
use crate::trusted::{Op, Term, ZERO};

/// `u` is set for a vector register, and `w` says how the base register moves.
pub(super) const FORMS: &[Form] = &[
    form("zz 111 u 01 oo iiiiiiiiiiii nnnnn ttttt", |it| {
        let access = it.access()?;
        let offset = it.step.terms.word((it.field('i') * access.bytes).into());
        it.indexed(offset, Index::Offset, |it, address| it.transfer(access, 't', address))
    }),
    form("zz 111 u 00 oo 0 iiiiiiiii ww nnnnn ttttt", |it| it.unscaled()),
    form("zz 111 u 00 oo 1 mmmmm p1p w 10 nnnnn ttttt", |it| {
        let (access, option) = (it.access()?, it.field('p'));
        let option = option >> 1 << 2 | 2 | option & 1;
        let offset = it.extended(option, it.field('w') * access.bytes.ilog2());
        let is_probe = access.kind == Kind::Store && !it.is('u');
        if is_probe && ['n', 't'].map(|letter| it.register(letter)) == [STACK_POINTER; 2] {
            return it.indexed(offset, Index::Offset, |it, address| it.probe(access, address));
        }
        it.indexed(offset, Index::Offset, |it, address| it.transfer(access, 't', address))
    }),
    form("zz 011 u 00 iiiiiiiiiiiiiiiiiii ttttt", |it| it.literal()),
    form("zz 101 u 0 ww o iiiiiii aaaaa nnnnn ttttt", |it| it.pair()),
    form("0 q 001100 w o 0 mmmmm pppp zz nnnnn ttttt", |it| it.structures()),
    form("0 q 001101 w o p mmmmm uup l zz nnnnn ttttt", |it| it.one_structure()),
];

#[derive(Clone, Copy)]
struct Access {
    bytes: u32,
    kind: Kind,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Store,
    Load,
    /// Into so many bits.
    LoadSigned(u32),
    Prefetch,
}

#[derive(Clone, Copy, PartialEq)]
enum Index {
    Offset,
    /// The base register moves before the access.
    Before,
    After,
}

impl Operands<'_, '_, '_> {
    /// That of one register.
    fn access(&self) -> Result<Access, Fault> {
        let (size, operation) = (self.field('z'), self.field('o'));
        let plain = if operation % 2 == 0 { Kind::Store } else { Kind::Load };
        let (bytes, kind) = match (self.is('u'), size, operation) {
            (_, _, 0 | 1) => (1 << size, plain),
            (true, 0, _) => (16, plain),
            (false, 0..=2, 2) => (1 << size, Kind::LoadSigned(64)),
            (false, 0 | 1, 3) => (1 << size, Kind::LoadSigned(32)),
            (false, 3, 2) => (8, Kind::Prefetch),
            _ => return Err(Fault::NotModelled),
        };
        Ok(Access { bytes, kind })
    }

    /// With `w` at 2, these are the accesses without privilege, and in a program those are plain.
    fn index(&self) -> Index {
        [Index::Offset, Index::After, Index::Offset, Index::Before][self.register('w')]
    }

    fn unscaled(&mut self) -> Done {
        let (access, index) = (self.access()?, self.index());
        only_if(access.kind != Kind::Prefetch || !self.is('w'))?;
        only_if(!self.is('u') || self.field('w') != 2)?;
        only_if(index == Index::Offset || !self.is_base('t'))?;
        let offset = self.step.terms.word(self.encoding.signed('i') as u64);
        self.indexed(offset, index, |it, address| it.transfer(access, 't', address))
    }

    /// A store of zero at `[sp, xm]`, with which Cranelift touches each page of a large frame before
    /// it moves the stack pointer. What it writes below the stack is lost at once.
    fn probe(&mut self, access: Access, address: Term) -> Done {
        let (top, red_zone) = (self.step.get(STACK_POINTER), self.set.abi().red_zone);
        if let [Some(own), Some(level)] = [address, top].map(|it| self.step.stack_offset(it))
            && own < level - red_zone
        {
            self.step.move_stack(address, 0)?;
        }
        self.transfer(access, 't', address)?;
        self.step.move_stack(top, red_zone)
    }

    fn literal(&mut self) -> Done {
        let (bytes, kind) = match (self.is('u'), self.field('z')) {
            (false, 2) => (4, Kind::LoadSigned(64)),
            (false, 3) => (8, Kind::Prefetch),
            (true, 3) => return Err(Fault::NotModelled),
            (_, size) => (4 << size, Kind::Load),
        };
        let address = self.step.terms.word(self.encoding.target());
        self.transfer(Access { bytes, kind }, 't', address)
    }

    fn pair(&mut self) -> Done {
        let (loads, index) = (self.is('o'), self.index());
        let plain = if loads { Kind::Load } else { Kind::Store };
        let (bytes, kind) = match (self.is('u'), self.field('z')) {
            (true, size @ 0..=2) => (4 << size, plain),
            (false, size @ (0 | 2)) => (4 << (size / 2), plain),
            (false, 1) if loads && self.is('w') => (4, Kind::LoadSigned(64)),
            _ => return Err(Fault::NotModelled),
        };
        only_if(!loads || self.field('t') != self.field('a'))?;
        only_if(index == Index::Offset || !self.is_base('t') && !self.is_base('a'))?;
        let offset = self.step.terms.word((self.encoding.signed('i') * i64::from(bytes)) as u64);
        self.indexed(offset, index, |it, address| {
            let second = it.step.moved(address, bytes.into());
            it.transfer(Access { bytes, kind }, 't', address)?;
            it.transfer(Access { bytes, kind }, 'a', second)
        })
    }

    /// `ld1` to `ld4` and `st1` to `st4` of whole registers.
    fn structures(&mut self) -> Done {
        let (registers, interleaves) = match self.field('p') {
            0b0111 => (1, false),
            layout @ (0 | 2 | 4 | 6 | 8 | 10) => (4 - layout as usize / 4, layout % 4 == 0),
            _ => return Err(Fault::NotModelled),
        };
        let width = if interleaves { 8 << self.field('z') } else { 64 };
        let count = if interleaves { self.count(width)? } else { 1 + self.register('q') };
        let place = |n| match interleaves {
            true => (n % registers, n / registers),
            false => (n / count, n % count),
        };
        self.elements_at(width, &(0..registers * count).map(place).collect::<Vec<_>>())?;
        if self.is('o') && !self.is('q') {
            (0..registers).for_each(|register| self.repeat(register, 64, 1));
        }
        Ok(())
    }

    /// The same of one element in each register, and `ld1r` to `ld4r`.
    fn one_structure(&mut self) -> Done {
        // The two bits of `p` stand in the other order.
        let registers = [1, 3, 2, 4][self.register('p')];
        let byte = (self.field('q') << 3 | self.field('l') << 2 | self.field('z')) as usize;
        let (bytes, byte) = match self.field('u') {
            3 => only_if(self.is('o') && !self.is('l')).map(|()| (1 << self.field('z'), 0))?,
            2 if byte % 8 == 1 => (8, byte - 1),
            size => (1 << size, byte),
        };
        only_if(byte % bytes == 0)?;
        let (width, places) = (8 * bytes as u32, (0..registers).map(|it| (it, byte / bytes)));
        self.elements_at(width, &places.collect::<Vec<_>>())?;
        if self.field('u') == 3 {
            let count = (8 << self.field('q')) / bytes;
            (0..registers).for_each(|register| self.repeat(register, width, count));
        }
        Ok(())
    }

    /// Moves the elements that lie in a row in memory. Each has a register, counted from `t`, and
    /// an index there.
    fn elements_at(&mut self, width: u32, places: &[(usize, usize)]) -> Done {
        let bytes = width / 8;
        let (offset, index) = match (self.is('w'), self.register('m')) {
            (true, STACK_POINTER) => {
                (self.step.terms.word(places.len() as u64 * u64::from(bytes)), Index::After)
            }
            (true, _) => (self.whole('m'), Index::After),
            (false, 0) => (ZERO, Index::Offset),
            _ => return Err(Fault::NotModelled),
        };
        self.indexed(offset, index, |it, start| {
            for (n, &(register, index)) in (0..).zip(places) {
                let address = it.step.moved(start, n * i64::from(bytes));
                let vector = it.register('t') + register;
                if it.is('o') {
                    let element = it.step.load(address, bytes)?;
                    it.set_element(vector, width, index, element);
                } else {
                    let element = it.element(vector, width, index);
                    it.step.store(address, bytes, element)?;
                }
            }
            Ok(())
        })
    }

    /// Leaves only so many copies of its first element in a register, counted from `t`.
    fn repeat(&mut self, register: usize, width: u32, count: usize) {
        let vector = self.register('t') + register;
        let element = self.element(vector, width, 0);
        self.set_vector(vector, width, &vec![element; count]);
    }

    /// Whether the register to move is the base too. If that moves, the result is unpredictable.
    fn is_base(&self, letter: char) -> bool {
        let base = self.register('n');
        !self.is('u') && base != STACK_POINTER && self.register(letter) == base
    }

    fn indexed(
        &mut self,
        offset: Term,
        index: Index,
        access: impl FnOnce(&mut Self, Term) -> Done,
    ) -> Done {
        let base = self.whole_or_stack('n');
        if self.register('n') == STACK_POINTER {
            self.step.require_aligned(base, 16)?;
        }
        let moved = self.step.terms.make(Op::Plus, &[base, offset]);
        match index {
            Index::Offset => access(self, moved),
            Index::Before => self.set_or_stack('n', moved).and_then(|()| access(self, moved)),
            Index::After => access(self, base).and_then(|()| self.set_or_stack('n', moved)),
        }
    }

    fn transfer(&mut self, Access { bytes, kind }: Access, letter: char, address: Term) -> Done {
        let (is_vector, register) = (self.is('u'), self.register(letter));
        let second = (bytes == 16).then(|| self.step.moved(address, 8));
        let bytes = bytes.min(8);
        match kind {
            Kind::Prefetch => Ok(()),
            Kind::Store => {
                let word = if is_vector { self.first(letter, 64) } else { self.whole(letter) };
                self.step.store(address, bytes, word)?;
                let Some(second) = second else { return Ok(()) };
                let word = self.element(register, 64, 1);
                self.step.store(second, 8, word)
            }
            Kind::Load if is_vector => {
                let low = self.step.load(address, bytes)?;
                let high = second.map(|it| self.step.load(it, 8)).transpose()?;
                self.set_vector(register, 64, &[low, high.unwrap_or(ZERO)]);
                Ok(())
            }
            Kind::Load => self.step.load(address, bytes).and_then(|word| self.set(letter, word)),
            Kind::LoadSigned(width) => {
                let word = self.step.load(address, bytes)?;
                let word = self.step.terms.signed(word, 8 * bytes);
                let word = self.step.terms.with(Op::BitAnd, word, ones(width));
                self.set(letter, word)
            }
        }
    }
}
