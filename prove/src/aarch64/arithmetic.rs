//! What an instruction on floats does to one element, of 32 or 64 bits.

use qomn_interp::math::Operation;

use super::form::only_if;
use crate::machine::outcome::{EQUAL, GREATER, LESS};
use crate::machine::{Fault, Rounding, ones};
use crate::trusted::{Op, SIGN, Term, Terms};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Float {
    Move,
    Abs,
    Negate,
    Math(Operation),
    /// The least or the greatest, where a number goes before a quiet NaN.
    OfNumbers(Operation),
    NegatedProduct,
    /// A product in which zero times infinity is 2.
    ExtendedProduct,
    Distance,
    /// `a b + c`, and whether the product and the addend are negated.
    Fused(bool, bool),
    /// All ones on these outcomes, and whether it compares magnitudes.
    Compare(u8, bool),
    /// `None` sends ties away from zero.
    Round(Option<Rounding>),
    /// To a float of so many bits.
    Convert(u32),
    ToInteger(Integer, Option<Rounding>),
    FromInteger(Integer),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Integer {
    pub width: u32,
    pub is_signed: bool,
}

/// As the encodings number them.
pub(super) const ROUNDINGS: [Option<Rounding>; 5] = [
    Some(Rounding::Nearest),
    Some(Rounding::Up),
    Some(Rounding::Down),
    Some(Rounding::TowardsZero),
    None,
];

const TWO_TO_THE_63: f64 = SIGN as f64;

/// The bits of the number that an immediate of 8 bits stands for.
pub(super) fn immediate(bits: u32, width: u32) -> u64 {
    let exponent = ((bits >> 4 & 7) ^ 4) as i32 - 3;
    let size = f64::from(16 + bits % 16) / 16.0 * 2_f64.powi(exponent);
    let number = if bits < 128 { size } else { -size };
    match width {
        64 => number.to_bits(),
        32 => (number as f32).to_bits().into(),
        _ => u64::from(bits >> 7 << 15 | ((exponent + 15) as u32) << 10 | (bits % 16) << 6),
    }
}

impl Float {
    /// The word that it makes of its operands' words.
    pub fn apply(self, terms: &mut Terms, words: &[Term], width: u32) -> Result<Term, Fault> {
        let number = |terms: &mut Terms, place: usize| terms.decoded(words[place], width);
        let both = |terms: &mut Terms| [0, 1].map(|place| number(terms, place));
        let result = match self {
            Self::Move => return Ok(words[0]),
            Self::Abs => return Ok(terms.with(Op::BitAnd, words[0], ones(width - 1))),
            Self::Negate => return Ok(terms.with(Op::BitXor, words[0], 1 << (width - 1))),
            Self::Math(operation) => {
                let operands = [0, operation.arity() - 1].map(|place| number(terms, place));
                terms.math(operation, &operands)
            }
            Self::OfNumbers(operation) => {
                let numbers = both(terms);
                (0..2).fold(terms.math(operation, &numbers), |result, place| {
                    let is_nan = terms.make(Op::Nan, &[numbers[place]]);
                    let is_quiet = terms.bit(words[place], if width == 64 { 51 } else { 22 });
                    let gives_way = terms.and(is_nan, is_quiet);
                    terms.choose(gives_way, numbers[1 - place], result)
                })
            }
            Self::NegatedProduct | Self::Distance => {
                let (operation, then) = match self {
                    Self::Distance => (Operation::Subtract, Op::Math(Operation::Abs)),
                    _ => (Operation::Multiply, Op::Negate),
                };
                let numbers = both(terms);
                let result = terms.math(operation, &numbers);
                terms.make(then, &[result])
            }
            Self::ExtendedProduct => {
                let [a, b] = both(terms);
                let product = terms.math(Operation::Multiply, &[a, b]);
                let nans = [a, b, product].map(|it| terms.make(Op::Nan, &[it]));
                let is_invalid = terms.all(&[!nans[0], !nans[1], nans[2]]);
                let signs = [0, 1].map(|place| terms.bit(words[place], width - 1));
                let agree = terms.same(signs[0], signs[1]);
                let [plus, minus] = [2.0, -2.0].map(|it| terms.number(it));
                let two = terms.choose(agree, plus, minus);
                terms.choose(is_invalid, two, product)
            }
            Self::Fused(product, addend) => {
                // A single would be rounded twice.
                only_if(width == 64)?;
                let operands = [(0, product), (1, false), (2, addend)].map(|(place, negates)| {
                    let operand = number(terms, place);
                    if negates { terms.make(Op::Negate, &[operand]) } else { operand }
                });
                terms.make(Op::Fused, &operands)
            }
            Self::Compare(outcomes, of_sizes) => {
                let [a, b] = both(terms)
                    .map(|it| if of_sizes { terms.math(Operation::Abs, &[it]) } else { it });
                let holds = terms.compare(outcomes, a, b);
                return Ok(terms.value_if(holds, ones(width)));
            }
            Self::Round(rounding) => {
                let operand = number(terms, 0);
                rounded(terms, operand, rounding)
            }
            Self::Convert(to) => {
                let operand = number(terms, 0);
                return Ok(terms.encoded(operand, to));
            }
            Self::ToInteger(integer, rounding) => {
                let operand = number(terms, 0);
                let truncates = rounding == Some(Rounding::TowardsZero);
                let whole = if truncates { operand } else { rounded(terms, operand, rounding) };
                return Ok(integer.of(terms, whole));
            }
            Self::FromInteger(integer) => {
                // So would a long integer on its way to a single.
                only_if(integer.width <= width)?;
                integer.number(terms, words[0])
            }
        };
        Ok(terms.encoded(result, width))
    }
}

impl Integer {
    /// Towards zero, saturating, and 0 for NaN.
    fn of(self, terms: &mut Terms, number: Term) -> Term {
        let bounded = |terms: &mut Terms, operation, number, bound: f64| {
            let bound = terms.number(bound);
            terms.math(operation, &[number, bound])
        };
        let [least, most] = match (self.width, self.is_signed) {
            (64, true) => return terms.make(Op::ToInteger, &[number]),
            (64, false) => {
                let sides = [(Operation::Max, 0.0), (Operation::Subtract, TWO_TO_THE_63)];
                let [small, rest] = sides.map(|(operation, bound)| {
                    let number = bounded(terms, operation, number, bound);
                    terms.make(Op::ToInteger, &[number])
                });
                let (large, bound) =
                    (terms.with(Op::BitOr, rest, SIGN), terms.number(TWO_TO_THE_63));
                let is_large = terms.compare(GREATER | EQUAL, number, bound);
                return terms.choose(is_large, large, small);
            }
            (_, true) => [i32::MIN, i32::MAX].map(f64::from),
            (_, false) => [0, u32::MAX].map(f64::from),
        };
        let number = bounded(terms, Operation::Max, number, least);
        let number = bounded(terms, Operation::Min, number, most);
        let integer = terms.make(Op::ToInteger, &[number]);
        terms.low(integer, 32)
    }

    fn number(self, terms: &mut Terms, word: Term) -> Term {
        let word = terms.extended(word, self.width, self.is_signed);
        let signed = terms.make(Op::FromInteger, &[word]);
        if self.is_signed || self.width == 32 {
            return signed;
        }
        // Half of a large one rounds the same way, if it keeps the lowest bit.
        let parts = [terms.with(Op::ShiftRight, word, 1), terms.low(word, 1)];
        let half = terms.make(Op::BitOr, &parts);
        let half = terms.make(Op::FromInteger, &[half]);
        let (is_large, large) = (terms.bit(word, 63), terms.math(Operation::Add, &[half, half]));
        terms.choose(is_large, large, signed)
    }
}

fn rounded(terms: &mut Terms, number: Term, rounding: Option<Rounding>) -> Term {
    if let Some(rounding) = rounding {
        return terms.rounded(number, rounding);
    }
    let [inner, down, up] =
        [Rounding::TowardsZero, Rounding::Down, Rounding::Up].map(|it| terms.rounded(number, it));
    let fraction = terms.math(Operation::Subtract, &[number, inner]);
    [(0.5, GREATER, up), (-0.5, LESS, down)].into_iter().fold(
        inner,
        |result, (half, beyond, outer)| {
            let half = terms.number(half);
            let goes_out = terms.compare(beyond | EQUAL, fraction, half);
            terms.choose(goes_out, outer, result)
        },
    )
}
