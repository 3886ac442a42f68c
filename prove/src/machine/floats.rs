//! Steps on floats that several instruction sets have.

use qomn_interp::math::Operation;

use crate::trusted::{FALSE, Op, Sort, Term, Terms};

/// A comparison is the set of these on which it holds.
pub(crate) mod outcome {
    pub const LESS: u8 = 1;
    pub const EQUAL: u8 = 2;
    pub const GREATER: u8 = 4;
    pub const UNORDERED: u8 = 8;
    pub const ANY: u8 = 15;
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Rounding {
    Nearest,
    Down,
    Up,
    TowardsZero,
}

impl Terms {
    pub fn number(&mut self, value: f64) -> Term {
        self.constant(Sort::Float, value.to_bits())
    }

    /// The number in the low `width` bits of a word, which is 32 or 64.
    pub fn decoded(&mut self, word: Term, width: u32) -> Term {
        self.make(if width == 64 { Op::Float } else { Op::FromSingle }, &[word])
    }

    /// A number that was computed, rounded to `width` bits. If it is NaN, its bits are unknown.
    ///
    /// Binary64 has more than twice the digits of binary32, so a sum, product, quotient or root of
    /// two of those may be rounded by way of it.
    pub fn encoded(&mut self, number: Term, width: u32) -> Term {
        let noise = self.junk();
        if width == 64 {
            return self.make(Op::Bits, &[number, noise]);
        }
        let not_a_number = self.number(f64::NAN);
        let nan = self.make(Op::Bits, &[not_a_number, noise]);
        let (nan, is_nan) = (self.field(nan, 0, 32), self.make(Op::Nan, &[number]));
        let (nan, single) =
            (self.with(Op::BitOr, nan, 0x7fc0_0000), self.make(Op::ToSingle, &[number]));
        self.choose(is_nan, nan, single)
    }

    pub fn math(&mut self, operation: Operation, operands: &[Term]) -> Term {
        self.make(Op::Math(operation), operands)
    }

    pub fn is_finite(&mut self, number: Term) -> Term {
        self.make(Op::Finite, &[number])
    }

    /// Whether two numbers compare in one of these ways.
    pub fn compare(&mut self, outcomes: u8, a: Term, b: Term) -> Term {
        use outcome::*;
        if outcomes & UNORDERED != 0 {
            return !self.compare(outcomes ^ ANY, a, b);
        }
        let holds = self.compare_ordered(outcomes, a, b);
        if outcomes & EQUAL == 0 {
            return holds;
        }
        let [a, b] = [a, b].map(|it| !self.make(Op::Nan, &[it]));
        self.all(&[a, b, holds])
    }

    /// The same, of numbers that are not NaN. It uses `<` alone, so that each comparison has one form.
    pub fn compare_ordered(&mut self, outcomes: u8, a: Term, b: Term) -> Term {
        use outcome::*;
        if outcomes & EQUAL != 0 {
            return !self.compare_ordered(outcomes ^ ANY, a, b);
        }
        let ways = [(LESS, [a, b]), (GREATER, [b, a])];
        ways.into_iter().filter(|way| outcomes & way.0 != 0).fold(FALSE, |any, (_, sides)| {
            let holds = self.make(Op::Less, &sides);
            self.or(any, holds)
        })
    }

    pub fn rounded(&mut self, number: Term, rounding: Rounding) -> Term {
        match rounding {
            Rounding::Nearest => self.make(Op::Nearest, &[number]),
            Rounding::Down => self.math(Operation::Floor, &[number]),
            Rounding::Up => self.math(Operation::Ceil, &[number]),
            Rounding::TowardsZero => {
                let zero = self.number(0.0);
                let is_negative = self.make(Op::Less, &[number, zero]);
                let [up, down] = [Rounding::Up, Rounding::Down].map(|it| self.rounded(number, it));
                self.choose(is_negative, up, down)
            }
        }
    }

    /// The word that a function of the math library returns.
    pub fn library(&mut self, operation: Operation, arguments: [Term; 2]) -> Term {
        let [a, b] = arguments.map(|it| self.decoded(it, 64));
        // Here the result depends on which NaN it is given, or on the library.
        let is_open = match operation {
            Operation::Pow => {
                let cases = [(a, b, 0.0), (b, a, 1.0)].map(|(nan, other, value)| {
                    let value = self.number(value);
                    let parts = [self.make(Op::Equal, &[other, value]), self.make(Op::Nan, &[nan])];
                    self.all(&parts)
                });
                self.or(cases[0], cases[1])
            }
            Operation::Min | Operation::Max => self.compare(outcome::UNORDERED, a, b),
            Operation::Round => !self.is_finite(b),
            _ => FALSE,
        };
        let result = self.math(operation, &[a, b]);
        let (strays, nan) = (self.unknown(Sort::Truth), self.number(f64::NAN));
        let other = if operation == Operation::Pow { nan } else { self.unknown(Sort::Float) };
        let strays = self.and(is_open, strays);
        let result = self.choose(strays, other, result);
        self.encoded(result, 64)
    }
}
