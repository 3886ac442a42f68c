//! The models of instructions on general registers.

use super::form::{Done, Form, form, only_if};
use super::operands::{Operands, holds};
use crate::machine::{Fault, Flags, ones};
use crate::trusted::{FALSE, Op, TRUE, Term, Terms};

/// The condition `cs`.
const CARRY: u32 = 2;

/// In a sum, `o` subtracts and `u` sets the flags.
pub(super) const FORMS: &[Form] = &[
    form("o ll 10000 iiiiiiiiiiiiiiiiiii ddddd", |it| it.address_of()),
    form("sou 100010 p iiiiiiiiiiii nnnnn ddddd", |it| {
        let b = it.step.terms.word((it.field('i') << (12 * it.field('p'))).into());
        it.add_or_stack(b)
    }),
    form("sou 01011 001 mmmmm ppp iii nnnnn ddddd", |it| {
        only_if(it.field('i') <= 4)?;
        let b = it.extended(it.field('p'), it.field('i'));
        it.add_or_stack(b)
    }),
    form("sou 01011 pp 0 mmmmm iiiiii nnnnn ddddd", |it| {
        only_if(it.field('p') != 3)?;
        let (a, b) = (it.read('n'), it.shifted()?);
        let sum = it.add(a, b);
        it.write(sum)
    }),
    form("sou 11010000 mmmmm 000000 nnnnn ddddd", |it| it.add_with_carry()),
    form("soo 100100 p rrrrrr iiiiii nnnnn ddddd", |it| it.logic_with_immediate()),
    form("soo 01010 pp u mmmmm iiiiii nnnnn ddddd", |it| {
        let b = it.shifted()?;
        let b = if it.is('u') { it.step.terms.inverted(b) } else { b };
        let result = it.logic(b);
        it.write(result)
    }),
    form("soo 100101 pp iiiiiiiiiiiiiiii ddddd", |it| it.move_wide()),
    form("soo 100110 p rrrrrr iiiiii nnnnn ddddd", |it| it.move_field()),
    form("s00 100111 p 0 mmmmm iiiiii nnnnn ddddd", |it| it.extract()),
    form("so1 11010010 mmmmm kkkk p 0 nnnnn 0 ffff", |it| it.compare_if()),
    form("so0 11010100 mmmmm kkkk 0 p nnnnn ddddd", |it| it.select()),
    form("s00 11010110 mmmmm 0010 pp nnnnn ddddd", |it| {
        let ([word, by], width) = (['n', 'm'].map(|letter| it.read(letter)), it.width());
        let by = it.step.terms.low(by, width.ilog2());
        let result = shift(it.step.terms, it.field('p'), [word, by], width);
        it.write(result)
    }),
    form("s10 11010110 00000 0000 oo nnnnn ddddd", |it| it.reverse()),
    form("s00 11011 u 0 p mmmmm o aaaaa nnnnn ddddd", |it| it.multiply()),
];

/// `lsl`, `lsr`, `asr` or `ror`, of a word with zeros above `width`. Bits may be left there.
fn shift(terms: &mut Terms, kind: u32, [word, by]: [Term; 2], width: u32) -> Term {
    match kind {
        0 => terms.make(Op::ShiftLeft, &[word, by]),
        1 => terms.make(Op::ShiftRight, &[word, by]),
        2 => {
            let word = terms.signed(word, width);
            terms.shifted_by_sign(word, by)
        }
        _ => terms.rotated_right(word, by, width),
    }
}

/// Those of `a - b` or of `a + b`.
fn flags(terms: &mut Terms, subtracts: bool, [a, b]: [Term; 2], width: u32) -> Flags {
    // Adding a constant is subtracting its opposite, unless that is the constant itself.
    let opposite = terms.value(b).filter(|it| it & ones(width - 1) != 0).map(u64::wrapping_neg);
    match opposite {
        _ if subtracts => Flags::Difference { a, b, width },
        Some(opposite) => Flags::Difference { a, b: terms.word(opposite), width },
        None => {
            let [sum, carries, overflows] = terms.added(a, b, FALSE, width);
            Flags::of(terms, sum, width, [Some(!carries), Some(overflows)])
        }
    }
}

impl Operands<'_, '_, '_> {
    /// The low 1, 2, 4 or 8 bytes of `m`, unsigned or signed, and shifted left.
    pub fn extended(&mut self, option: u32, by: u32) -> Term {
        let (word, width) = (self.whole('m'), 8 << (option % 4));
        let word = self.step.terms.extended(word, width, option >= 4);
        if by == 0 { word } else { self.step.terms.with(Op::ShiftLeft, word, by.into()) }
    }

    fn shifted(&mut self) -> Result<Term, Fault> {
        let (word, by, kind, width) =
            (self.read('m'), self.field('i'), self.field('p'), self.width());
        only_if(by < width)?;
        if by == 0 {
            return Ok(word);
        }
        let by = self.step.terms.word(by.into());
        Ok(shift(self.step.terms, kind, [word, by], width))
    }

    /// `adr` and `adrp`.
    fn address_of(&mut self) -> Done {
        let offset = self.encoding.signed('i') << 2 | i64::from(self.field('l'));
        let page = 12 * self.field('o');
        let address = (self.encoding.at >> page).wrapping_add_signed(offset) << page;
        let address = self.step.terms.word(address);
        self.set('d', address)
    }

    fn add(&mut self, a: Term, b: Term) -> Term {
        let (subtracts, width) = (self.is('o'), self.width());
        if self.is('u') {
            self.step.state.flags = flags(self.step.terms, subtracts, [a, b], width);
        }
        self.step.terms.make(if subtracts { Op::Minus } else { Op::Plus }, &[a, b])
    }

    fn add_or_stack(&mut self, b: Term) -> Done {
        let a = self.whole_or_stack('n');
        let sum = self.add(a, b);
        if self.is('u') { self.write(sum) } else { self.write_or_stack(sum) }
    }

    fn add_with_carry(&mut self) -> Done {
        let (a, b, width) = (self.read('n'), self.read('m'), self.width());
        let b = if self.is('o') { self.step.terms.inverted(b) } else { b };
        let carry = holds(self.step, CARRY)?;
        let [sum, carries, overflows] = self.step.terms.added(a, b, carry, width);
        if self.is('u') {
            let others = [Some(!carries), Some(overflows)];
            self.step.state.flags = Flags::of(self.step.terms, sum, width, others);
        }
        self.write(sum)
    }

    /// `and`, `orr`, `eor` or `ands`.
    fn logic(&mut self, b: Term) -> Term {
        let (a, width) = (self.read('n'), self.width());
        let result = match self.field('o') {
            1 => self.step.terms.make(Op::BitOr, &[a, b]),
            2 => self.step.terms.make(Op::BitXor, &[a, b]),
            _ => self.step.masked(a, b),
        };
        if self.field('o') == 3 {
            let others = [Some(TRUE), Some(FALSE)];
            self.step.state.flags = Flags::of(self.step.terms, result, width, others);
        }
        result
    }

    /// The immediate is a run of ones, rotated within an element that then repeats.
    fn logic_with_immediate(&mut self) -> Done {
        let sizes = self.field('p') << 6 | !self.field('i') & 63;
        let size = 1 << sizes.checked_ilog2().ok_or(Fault::NotModelled)?;
        let (length, by) = (self.field('i') % size + 1, self.field('r') % size);
        only_if(size <= self.width() && length < size)?;
        let repeated = ones(length) * (u64::MAX / ones(size));
        let b = self.step.terms.word(repeated.rotate_right(by) & ones(self.width()));
        let result = self.logic(b);
        if self.field('o') == 3 { self.write(result) } else { self.write_or_stack(result) }
    }

    /// `movn`, `movz` and `movk`.
    fn move_wide(&mut self) -> Done {
        let start = 16 * self.field('p');
        only_if(start < self.width())?;
        let part = u64::from(self.field('i')) << start;
        let result = match self.field('o') {
            0 => self.step.terms.word(!part),
            2 => self.step.terms.word(part),
            3 => {
                let (old, kept) = (self.whole('d'), !(0xffff << start));
                let rest = self.step.terms.with(Op::BitAnd, old, kept);
                self.step.terms.with(Op::BitOr, rest, part)
            }
            _ => return Err(Fault::NotModelled),
        };
        self.write(result)
    }

    /// `sbfm`, `bfm` and `ubfm`, which are also the shifts by a constant and the extensions.
    fn move_field(&mut self) -> Done {
        let (by, last, width, kind) =
            (self.field('r'), self.field('i'), self.width(), self.field('o'));
        only_if(self.is('p') == self.is('s') && by < width && last < width && kind < 3)?;
        let (from, to) = if last >= by { (by, 0) } else { (0, width - by) };
        let (word, length) = (self.whole('n'), last + 1 - from);
        // A shift to the left loses the high bits by itself.
        let is_shift = to + length == 64 && from == 0;
        let part = if is_shift { word } else { self.step.terms.field(word, from, length) };
        let result = if kind == 1 {
            let old = self.whole('d');
            self.step.terms.with_field(old, to, length, part)
        } else {
            let part = if kind == 0 { self.step.terms.signed(part, length) } else { part };
            self.step.terms.with(Op::ShiftLeft, part, to.into())
        };
        self.write(result)
    }

    fn extract(&mut self) -> Done {
        let (high, low, by, width) =
            (self.read('n'), self.read('m'), self.field('i'), self.width());
        only_if(self.is('p') == self.is('s') && by < width)?;
        let low = self.step.terms.with(Op::ShiftRight, low, by.into());
        let result =
            if by == 0 { low } else { self.step.terms.with_field(low, width - by, by, high) };
        self.write(result)
    }

    /// `ccmn` and `ccmp`.
    fn compare_if(&mut self) -> Done {
        let (a, subtracts, width) = (self.read('n'), self.is('o'), self.width());
        let b = if self.is('p') {
            self.step.terms.word(self.field('m').into())
        } else {
            self.read('m')
        };
        let flags = flags(self.step.terms, subtracts, [a, b], width);
        self.set_flags_if(&flags)
    }

    /// `csel`, `csinc`, `csinv` and `csneg`.
    fn select(&mut self) -> Done {
        let (holds, yes, no) = (self.condition()?, self.read('n'), self.read('m'));
        let no = if self.is('o') { self.step.terms.inverted(no) } else { no };
        let no = if self.is('p') { self.step.terms.with(Op::Plus, no, 1) } else { no };
        let no = self.step.terms.low(no, self.width());
        let result = self.step.terms.choose(holds, yes, no);
        self.set('d', result)
    }

    /// `rbit`, and the bytes of each 16, 32 or 64 bits.
    fn reverse(&mut self) -> Done {
        let (word, kind) = (self.read('n'), self.field('o'));
        let (part, group) = if kind == 0 { (1, self.width()) } else { (8, 8 << kind) };
        only_if(group <= self.width())?;
        let mut parts = self.step.terms.split(&[word], part);
        parts.chunks_mut((group / part) as usize).for_each(<[Term]>::reverse);
        let result = self.step.terms.joined(&parts, part)[0];
        self.write(result)
    }

    /// `madd` and `msub`. With `p`, the factors have 32 bits, which `u` makes unsigned.
    fn multiply(&mut self) -> Done {
        only_if(if self.is('p') { self.is('s') } else { !self.is('u') })?;
        let (width, is_signed) = (if self.is('p') { 32 } else { 64 }, !self.is('u'));
        let op = if self.is('o') { Op::Minus } else { Op::Plus };
        let [a, n, m] = ['a', 'n', 'm'].map(|it| self.read(it));
        let factors = [n, m].map(|it| self.step.terms.extended(it, width, is_signed));
        let product = self.step.terms.make(Op::Times, &factors);
        let result = self.step.terms.make(op, &[a, product]);
        self.write(result)
    }
}
