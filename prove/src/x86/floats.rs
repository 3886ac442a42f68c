//! The models of arithmetic, comparisons and conversions of floats.

use qomn_interp::math::Operation;

use super::operands::Operands;
use crate::machine::outcome::{ANY, EQUAL, GREATER, LESS, UNORDERED};
use crate::machine::{Fault, Flags, Rounding};
use crate::trusted::{FALSE, Op, Term, Terms};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Float {
    Math(Operation),
    /// The first if it compares with the second in this way, and else the second.
    Pick(u8),
    Round,
    Compare,
    CompareToFlags,
    Classify,
    /// The operands that are the two factors and the addend, and whether the product and the addend are negated.
    Fused([u32; 3], [bool; 2]),
    Convert(Format, Format),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Format {
    Single,
    Double,
    /// Of so many bits, or else as wide as its operand. A float is rounded to it in this way.
    Integer(Option<u32>, Rounding),
}

/// The first 8 predicates of `cmppd`. The next 8 differ on NaN, and the rest only in which NaNs raise a flag.
const PREDICATES: [u8; 8] = [
    EQUAL,
    LESS,
    LESS | EQUAL,
    UNORDERED,
    ANY ^ EQUAL,
    ANY ^ LESS,
    GREATER | UNORDERED,
    ANY ^ UNORDERED,
];

impl Float {
    pub fn named(stem: &str, width: u32) -> Option<Self> {
        Some(match stem {
            "add" => Self::Math(Operation::Add),
            "sub" => Self::Math(Operation::Subtract),
            "mul" => Self::Math(Operation::Multiply),
            "div" => Self::Math(Operation::Divide),
            "sqrt" => Self::Math(Operation::Sqrt),
            "min" => Self::Pick(LESS),
            "max" => Self::Pick(GREATER),
            "round" | "rndscale" => Self::Round,
            "cmp" => Self::Compare,
            "comi" | "ucomi" => Self::CompareToFlags,
            "fpclass" if width == 64 => Self::Classify,
            _ if width == 64 => {
                let (kind, order) = stem.split_at_checked(stem.len().checked_sub(3)?)?;
                let kind =
                    ["fmadd", "fmsub", "fnmadd", "fnmsub"].iter().position(|it| *it == kind)?;
                let orders = [("132", [0, 2, 1]), ("213", [1, 0, 2]), ("231", [1, 2, 0])];
                Self::Fused(orders.iter().find(|it| it.0 == order)?.1, [kind >= 2, kind % 2 == 1])
            }
            _ => return None,
        })
    }

    /// And whether it takes only the first element.
    pub fn conversion(name: &str) -> Option<(Self, bool)> {
        let (from, to) = name.strip_prefix("cvt")?.split_once('2')?;
        let truncated = from.strip_prefix('t');
        let rounding = if truncated.is_some() { Rounding::TowardsZero } else { Rounding::Nearest };
        let format = |name: &str| match name {
            "ss" | "ps" => Some(Format::Single),
            "sd" | "pd" => Some(Format::Double),
            "si" => Some(Format::Integer(None, rounding)),
            "dq" => Some(Format::Integer(Some(32), rounding)),
            "qq" if to != "ps" => Some(Format::Integer(Some(64), rounding)),
            _ => None,
        };
        Some((Self::Convert(format(truncated.unwrap_or(from))?, format(to)?), to.starts_with('s')))
    }
}

impl Operands<'_, '_, '_> {
    pub fn float(&mut self, model: Float, width: u32, is_scalar: bool) -> Result<(), Fault> {
        let ([first, last], immediate) =
            (self.sources(), self.immediate().ok_or(Fault::NotModelled));
        if let Float::Convert(from, to) = model {
            return self.converted(from, to, is_scalar);
        }
        let count = if is_scalar { 1 } else { self.vector_width()? as usize / width as usize };
        let b = self.elements(last, width, count)?;
        let is_unary =
            matches!(model, Float::Math(Operation::Sqrt) | Float::Round | Float::Classify);
        let a = if is_unary { b.clone() } else { self.elements(first, width, count)? };
        let own =
            if let Float::Fused(..) = model { self.elements(0, width, count)? } else { a.clone() };
        let (is_legacy, mut results) = (self.is_legacy(), Vec::new());
        for words in (0..count).map(|place| [own[place], a[place], b[place]]) {
            let terms = &mut *self.step.terms;
            let [own, x, y] = words.map(|word| terms.decoded(word, width));
            let number = match model {
                Float::Math(operation) => terms.math(operation, &[x, y]),
                Float::Fused(order, negates) => {
                    let mut all = order.map(|operand| [own, x, y][operand as usize]);
                    for (place, _) in [0, 2].into_iter().zip(negates).filter(|it| it.1) {
                        all[place] = terms.make(Op::Negate, &[all[place]]);
                    }
                    terms.make(Op::Fused, &all)
                }
                // Bit 2 asks for the current mode, and bit 3 only silences a flag. EVEX has a scale above them.
                Float::Round if immediate.clone()? < 16 => {
                    use Rounding::*;
                    let mode = immediate.clone().map(|it| if it & 4 == 0 { it & 3 } else { 0 })?;
                    terms.rounded(y, [Nearest, Down, Up, TowardsZero][usize::from(mode)])
                }
                _ => {
                    results.push(match model {
                        Float::Pick(outcome) => {
                            let holds = terms.compare(outcome, x, y);
                            terms.choose(holds, words[1], words[2])
                        }
                        Float::Compare => {
                            let predicate = immediate.clone()? % if is_legacy { 8 } else { 16 };
                            let flips = if predicate >= 8 { UNORDERED } else { 0 };
                            terms.compare(PREDICATES[usize::from(predicate % 8)] ^ flips, x, y)
                        }
                        Float::Classify => classified(terms, words[2], immediate.clone()?),
                        Float::CompareToFlags => {
                            self.step.state.flags = Flags::Floats(x, y);
                            return Ok(());
                        }
                        _ => return Err(Fault::NotModelled),
                    });
                    continue;
                }
            };
            results.push(terms.encoded(number, width));
        }
        if matches!(model, Float::Compare | Float::Classify) {
            if self.register(0).is_k() {
                return self.set_truths(&results, width);
            }
            results.iter_mut().for_each(|it| *it = self.step.terms.value_if(*it, u64::MAX));
        }
        match is_scalar {
            true => self.set_first(
                results[0],
                width,
                if let Float::Fused(..) = model { 0 } else { first },
            ),
            false => self.set_elements(&results, width, count),
        }
    }

    /// Writes one element, and the others of a 128-bit vector from the operand `rest`.
    pub fn set_first(&mut self, element: Term, width: u32, rest: u32) -> Result<(), Fault> {
        let mut elements = self.elements(rest, width, 128 / width as usize)?;
        elements[0] = element;
        self.set_elements(&elements, width, 1)
    }

    /// That of the first operand that is a whole vector.
    pub fn vector_width(&self) -> Result<u32, Fault> {
        let operands = 0..self.instruction.op_count();
        let is_vector = |&it: &u32| {
            self.register(it).is_vector_register() || self.is_memory(it) && self.width(it) > 64
        };
        operands.clone().find(is_vector).map(|it| self.width(it)).ok_or(Fault::NotModelled)
    }

    fn converted(&mut self, from: Format, to: Format, is_scalar: bool) -> Result<(), Fault> {
        let [first, last] = self.sources();
        let [from_width, to_width] =
            [(from, last), (to, 0)].map(|(format, operand)| match format {
                Format::Single => 32,
                Format::Double => 64,
                Format::Integer(width, _) => width.unwrap_or(self.width(operand)),
            });
        // A long integer would be rounded twice on its way to a single.
        if self.instruction.is_broadcast()
            || matches!((from, from_width, to), (Format::Integer(..), 64, Format::Single))
        {
            return Err(Fault::NotModelled);
        }
        let count = if is_scalar {
            1
        } else {
            (self.width(last) / from_width).min(self.width(0) / to_width)
        };
        let mut elements = self.elements(last, from_width, count as usize)?;
        let terms = &mut *self.step.terms;
        for element in &mut elements {
            let number = match from {
                Format::Integer(..) => {
                    let integer = terms.signed(*element, from_width);
                    terms.make(Op::FromInteger, &[integer])
                }
                _ => terms.decoded(*element, from_width),
            };
            *element = match to {
                Format::Integer(_, rounding) => integer(terms, number, rounding, to_width),
                _ => terms.encoded(number, to_width),
            };
        }
        match is_scalar && !matches!(to, Format::Integer(..)) {
            true => self.set_first(elements[0], to_width, first),
            false => self.set_elements(&elements, to_width, elements.len()),
        }
    }
}

/// What does not fit becomes the least integer.
fn integer(terms: &mut Terms, number: Term, rounding: Rounding, width: u32) -> Term {
    let number =
        if rounding == Rounding::Nearest { terms.rounded(number, rounding) } else { number };
    let (size, bound) =
        (terms.math(Operation::Abs, &[number]), terms.number(2_f64.powi(width as i32 - 1)));
    let (fits, least) = (terms.make(Op::Less, &[size, bound]), terms.word(1 << (width - 1)));
    let integer = terms.make(Op::ToInteger, &[number]);
    terms.choose(fits, integer, least)
}

/// Whether a double is in one of the classes that the bits of `classes` stand for.
fn classified(terms: &mut Terms, word: Term, classes: u8) -> Term {
    let (number, zero) = (terms.decoded(word, 64), terms.number(0.0));
    let (finite, nan) = (terms.is_finite(number), terms.make(Op::Nan, &[number]));
    let (negative, quiet, is_zero) =
        (terms.bit(word, 63), terms.bit(word, 51), terms.compare(EQUAL, number, zero));
    let (exponent, infinite) = (terms.field(word, 52, 11), terms.and(!finite, !nan));
    let is_tiny = terms.with(Op::Same, exponent, 0);
    let all: [(u8, &[Term]); 11] = [
        // Both of a pair are one test.
        (0x81, &[nan]),
        (0x18, &[infinite]),
        (0x06, &[is_zero]),
        (0x01, &[nan, quiet]),
        (0x02, &[is_zero, !negative]),
        (0x04, &[is_zero, negative]),
        (0x08, &[infinite, !negative]),
        (0x10, &[infinite, negative]),
        (0x20, &[is_tiny, !is_zero]),
        (0x40, &[finite, negative, !is_zero]),
        (0x80, &[nan, !quiet]),
    ];
    let (mut left, mut any) = (classes, FALSE);
    for (bits, parts) in all {
        if left & bits == bits {
            let holds = terms.all(parts);
            (left, any) = (left & !bits, terms.or(any, holds));
        }
    }
    any
}
