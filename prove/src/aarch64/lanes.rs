//! The models of instructions on vectors of integers.

use super::form::{Done, Form, form, only_if};
use super::operands::Operands;
use crate::machine::{Fault, ones};
use crate::trusted::{FALSE, Op, Term, Terms, ZERO};

/// Where there is a choice, `u` makes the elements unsigned.
pub(super) const FORMS: &[Form] = &[
    form("0qu01110 oo1 mmmmm 00011 1 nnnnn ddddd", |it| it.bitwise()),
    form("0quc1110 zz1 mmmmm ooooo 1 nnnnn ddddd", |it| it.of_two_integers()),
    // not
    form("0q101110 00 10000 00101 10 nnnnn ddddd", |it| {
        let words = it.elements('n', 64, 1 + it.register('q'));
        let words: Vec<_> = words.into_iter().map(|word| it.step.terms.inverted(word)).collect();
        it.write_elements(64, &words)
    }),
    form("0quc1110 zz 10000 010oo 10 nnnnn ddddd", |it| it.signs_of_integers()),
    form("0quc1110 zz 11000 p101o 10 nnnnn ddddd", |it| it.across()),
    form("0qu01110 zz1 mmmmm oooo 00 nnnnn ddddd", |it| it.long()),
    form("0quc1111 0 zzzz iii ooooo 1 nnnnn ddddd", |it| it.shifted_elements()),
];

/// A step on two elements, whose result may have bits left above its width.
#[derive(Clone, Copy, PartialEq)]
enum Lane {
    Plain(Op),
    Greater,
    AtLeast,
    Equal,
    /// Whether they share a bit.
    Test,
    Max,
    Min,
    Distance,
    /// A sum or a difference, and 0 or 1 more, halved.
    Halved(Op, u64),
    /// Whether it subtracts.
    Saturated(bool),
}

impl Lane {
    fn apply(self, terms: &mut Terms, [a, b]: [Term; 2], width: u32, is_signed: bool) -> Term {
        let is_less = |terms: &mut Terms, a, b| match is_signed {
            true => terms.is_less(a, b, width),
            false => terms.make(Op::Below, &[a, b]),
        };
        let holds = match self {
            Self::Plain(op) => return terms.make(op, &[a, b]),
            Self::Greater => is_less(terms, b, a),
            Self::AtLeast => !is_less(terms, a, b),
            Self::Equal => terms.same(a, b),
            Self::Test => {
                let shared = terms.make(Op::BitAnd, &[a, b]);
                !terms.same(shared, ZERO)
            }
            Self::Max | Self::Min | Self::Distance => {
                let [yes, no] = match self {
                    Self::Max => [b, a],
                    Self::Min => [a, b],
                    _ => [[b, a], [a, b]].map(|it| terms.make(Op::Minus, &it)),
                };
                let is_less = is_less(terms, a, b);
                return terms.choose(is_less, yes, no);
            }
            Self::Halved(op, more) => {
                let both = [a, b].map(|it| terms.extended(it, width, is_signed));
                let whole = terms.make(op, &both);
                let whole = terms.with(Op::Plus, whole, more);
                return terms.with(Op::ShiftRight, whole, 1);
            }
            Self::Saturated(subtracts) => {
                let b = if subtracts { terms.inverted(b) } else { b };
                let carry = FALSE.negated_if(subtracts);
                let [sum, carries, overflows] = terms.added(a, b, carry, width);
                if !is_signed {
                    let bound = terms.value_if(!carry, u64::MAX);
                    return terms.choose(carries.negated_if(subtracts), bound, sum);
                }
                let [least, most] = [!ones(width - 1), ones(width - 1)].map(|it| terms.word(it));
                let is_negative = terms.bit(a, width - 1);
                let bound = terms.choose(is_negative, least, most);
                return terms.choose(overflows, bound, sum);
            }
        };
        terms.value_if(holds, ones(width))
    }
}

/// The bits of `yes` where the mask is set, and those of `no` elsewhere.
fn blended(terms: &mut Terms, mask: Term, yes: Term, no: Term) -> Term {
    let rest = terms.inverted(mask);
    let parts = [[mask, yes], [rest, no]].map(|it| terms.make(Op::BitAnd, &it));
    terms.make(Op::BitOr, &parts)
}

impl Operands<'_, '_, '_> {
    /// `and`, `bic`, `orr` and `orn`, and then `eor`, `bsl`, `bit` and `bif`.
    fn bitwise(&mut self) -> Done {
        let (u, operation, count) = (self.is('u'), self.field('o'), 1 + self.register('q'));
        let [n, m] = ['n', 'm'].map(|it| self.elements(it, 64, count));
        let d = if u && operation > 0 { self.elements('d', 64, count) } else { Vec::new() };
        let terms = &mut *self.step.terms;
        let word = |i: usize| match (u, operation) {
            (false, _) => {
                let b = if operation % 2 == 1 { terms.inverted(m[i]) } else { m[i] };
                terms.make(if operation < 2 { Op::BitAnd } else { Op::BitOr }, &[n[i], b])
            }
            (true, 0) => terms.make(Op::BitXor, &[n[i], m[i]]),
            (true, 1) => blended(terms, d[i], n[i], m[i]),
            (true, 2) => blended(terms, m[i], n[i], d[i]),
            (true, _) => blended(terms, m[i], d[i], n[i]),
        };
        let words: Vec<_> = (0..count).map(word).collect();
        self.write_elements(64, &words)
    }

    fn of_two_integers(&mut self) -> Done {
        let (u, operation, width) = (self.is('u'), self.field('o'), 8 << self.field('z'));
        let sum = if u { Op::Minus } else { Op::Plus };
        // The last is how the result is added to `d`, if it is.
        let (lane, has_64_bits, then) = match (operation, u) {
            (0b00000, _) => (Lane::Halved(Op::Plus, 0), false, None),
            (0b00001, _) => (Lane::Saturated(false), true, None),
            (0b00010, _) => (Lane::Halved(Op::Plus, 1), false, None),
            (0b00100, _) => (Lane::Halved(Op::Minus, 0), false, None),
            (0b00101, _) => (Lane::Saturated(true), true, None),
            (0b00110, _) => (Lane::Greater, true, None),
            (0b00111, _) => (Lane::AtLeast, true, None),
            (0b01100 | 0b10100, _) => (Lane::Max, false, None),
            (0b01101 | 0b10101, _) => (Lane::Min, false, None),
            (0b01110, _) => (Lane::Distance, false, None),
            (0b01111, _) => (Lane::Distance, false, Some(Op::Plus)),
            (0b10000, _) | (0b10111, false) => (Lane::Plain(sum), true, None),
            (0b10001, false) => (Lane::Test, true, None),
            (0b10001, true) => (Lane::Equal, true, None),
            (0b10010, _) => (Lane::Plain(Op::Times), false, Some(sum)),
            (0b10011, false) => (Lane::Plain(Op::Times), false, None),
            _ => return Err(Fault::NotModelled),
        };
        let of_neighbours = operation >= 0b10100;
        only_if(width < 64 || has_64_bits)?;
        only_if(!self.is('c') || width == 64 && !of_neighbours)?;
        let pairs = self.pairs(width, of_neighbours)?.into_iter();
        let results = pairs.map(|pair| lane.apply(self.step.terms, pair, width, !u)).collect();
        self.accumulate(then, width, results)
    }

    fn accumulate(&mut self, op: Option<Op>, width: u32, mut results: Vec<Term>) -> Done {
        if let Some(op) = op {
            let old = self.elements('d', width, results.len());
            for (result, old) in results.iter_mut().zip(old) {
                *result = self.step.terms.make(op, &[old, *result]);
            }
        }
        self.write_elements(width, &results)
    }

    /// Comparisons with zero, `abs` and `neg`.
    fn signs_of_integers(&mut self) -> Done {
        let (lane, zero_is_first) = match (self.field('o'), self.is('u')) {
            (0, false) => (Lane::Greater, false),
            (0, true) => (Lane::AtLeast, false),
            (1, false) => (Lane::Equal, false),
            (1, true) => (Lane::AtLeast, true),
            (2, false) => (Lane::Greater, true),
            (3, false) => (Lane::Distance, false),
            (3, true) => (Lane::Plain(Op::Minus), true),
            _ => return Err(Fault::NotModelled),
        };
        let width = 8 << self.field('z');
        only_if(!self.is('c') || width == 64)?;
        let mut elements = self.elements('n', width, self.count(width)?);
        for element in &mut elements {
            let pair = if zero_is_first { [ZERO, *element] } else { [*element, ZERO] };
            *element = lane.apply(self.step.terms, pair, width, true);
        }
        self.write_elements(width, &elements)
    }

    /// The greatest, the least or the sum of all elements.
    fn across(&mut self) -> Done {
        let (u, width) = (self.is('u'), 8 << self.field('z'));
        let lane = match (self.is('p'), self.is('o')) {
            (false, false) => Lane::Max,
            (true, false) => Lane::Min,
            (true, true) if !u => Lane::Plain(Op::Plus),
            _ => return Err(Fault::NotModelled),
        };
        let count = (64 << self.field('q')) / width as usize;
        only_if(if self.is('c') { count == 2 && width == 64 && self.is('o') } else { count > 2 })?;
        let elements = self.elements('n', width, count).into_iter();
        let result = elements.reduce(|a, b| lane.apply(self.step.terms, [a, b], width, !u));
        self.write_elements(width, result.as_slice())
    }

    /// Sums, distances and products that are twice as wide as the elements of `m`.
    fn long(&mut self) -> Done {
        let (width, operation) = (self.narrow()?, self.field('o'));
        let (lane, then) = match operation {
            0 | 1 => (Lane::Plain(Op::Plus), None),
            2 | 3 => (Lane::Plain(Op::Minus), None),
            5 => (Lane::Distance, Some(Op::Plus)),
            7 => (Lane::Distance, None),
            8 => (Lane::Plain(Op::Times), Some(Op::Plus)),
            10 => (Lane::Plain(Op::Times), Some(Op::Minus)),
            12 => (Lane::Plain(Op::Times), None),
            _ => return Err(Fault::NotModelled),
        };
        let a = match operation {
            1 | 3 => self.elements('n', 2 * width, 64 / width as usize),
            _ => self.widened('n', width),
        };
        let pairs = a.into_iter().zip(self.widened('m', width));
        let results = pairs.map(|(a, b)| lane.apply(self.step.terms, [a, b], 64, true)).collect();
        self.accumulate(then, 2 * width, results)
    }

    fn widened(&mut self, letter: char, width: u32) -> Vec<Term> {
        let (elements, is_signed) = (self.half_of(letter, width), !self.is('u'));
        elements.into_iter().map(|it| self.step.terms.extended(it, width, is_signed)).collect()
    }

    /// The highest bit that is set in `z` gives the size of an element, and those below the shift.
    fn shifted_elements(&mut self) -> Done {
        let width = 8 << self.field('z').checked_ilog2().ok_or(Fault::NotModelled)?;
        let left = (self.field('z') << 3 | self.field('i')) - width;
        let (u, operation, right) = (self.is('u'), self.field('o'), width - left);
        let changes_width = operation >= 0b10000;
        only_if(if changes_width {
            width < 64 && !self.is('c')
        } else {
            width == 64 || !self.is('c')
        })?;
        let moved = |it: &mut Self, elements: Vec<Term>, op, by: u32| -> Vec<_> {
            let shift =
                |word| if by == 64 { ZERO } else { it.step.terms.with(op, word, by.into()) };
            elements.into_iter().map(shift).collect()
        };
        match (operation, u) {
            // shrn
            (0b10000, false) => {
                let elements = self.elements('n', 2 * width, 64 / width as usize);
                let elements = moved(self, elements, Op::ShiftRight, right);
                return self.write_half(width, &elements);
            }
            // sshll and ushll
            (0b10100, _) => {
                let elements = self.widened('n', width);
                let elements = moved(self, elements, Op::ShiftLeft, left);
                return self.write_elements(2 * width, &elements);
            }
            _ => {}
        }
        let elements = self.elements('n', width, self.count(width)?);
        let results = match (operation, u) {
            (0b00000 | 0b00010, false) => {
                let (terms, by) = (&mut *self.step.terms, right.min(width - 1));
                let shift = |word| {
                    let kept = terms.field(word, by, width - by);
                    terms.signed(kept, width - by)
                };
                elements.into_iter().map(shift).collect()
            }
            (0b00000 | 0b00010, true) => moved(self, elements, Op::ShiftRight, right),
            (0b01010, false) => moved(self, elements, Op::ShiftLeft, left),
            _ => return Err(Fault::NotModelled),
        };
        self.accumulate((operation == 0b00010).then_some(Op::Plus), width, results)
    }
}
