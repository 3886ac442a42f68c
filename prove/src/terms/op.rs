//! The operators of terms, and what each means.

use std::cmp::Ordering;

use qomn_interp::math::{self, Operation};

pub(crate) const SIGN: u64 = 1 << 63;

/// A comparison is the set of these on which it holds.
pub(crate) mod outcome {
    pub const LESS: u8 = 1;
    pub const EQUAL: u8 = 2;
    pub const GREATER: u8 = 4;
    pub const UNORDERED: u8 = 8;
    pub const ANY: u8 = 15;
}

/// A term is a number, which is any 64 bits, or a condition.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Op {
    Constant(u64),
    /// A number that may be anything.
    Input(usize),
    /// Bits that the code found in a register, and that have nothing to do with the call.
    Junk(usize),
    /// As IEEE 754 has it, with any NaN where that gives one.
    Math(Operation),
    /// `a b + c`, rounded once. No plan means it, so it is here only to be refuted.
    Fused,
    Negate,
    /// `a` if `a < b`, and else `b`, as `minsd` has it.
    Lesser,
    /// `a` if `a > b`, and else `b`.
    Greater,
    BitAnd,
    BitOr,
    BitXor,
    /// `!a & b`.
    BitAndNot,
    ShiftLeft(u8),
    ShiftRight(u8),
    /// Every bit set where a condition holds, and none elsewhere.
    Mask,
    /// Of two numbers, or of two conditions.
    If,

    Truth(bool),
    /// A condition that may be anything.
    Flag(usize),
    Compare(u8),
    Finite,
    Nan,
    Zero,
    /// Its sign bit is set.
    Negative,
    /// Of either sign, and not subnormal.
    PowerOfTwo,
    Not,
    And,
    Or,
}

const NAMES: &[(&str, Op)] = {
    use outcome::*;
    &[
        ("+", Op::Math(Operation::Add)),
        ("-", Op::Math(Operation::Subtract)),
        ("*", Op::Math(Operation::Multiply)),
        ("/", Op::Math(Operation::Divide)),
        ("%", Op::Math(Operation::Remainder)),
        ("fused", Op::Fused),
        ("negate", Op::Negate),
        ("lesser", Op::Lesser),
        ("greater", Op::Greater),
        ("bit-and", Op::BitAnd),
        ("bit-or", Op::BitOr),
        ("bit-xor", Op::BitXor),
        ("bit-and-not", Op::BitAndNot),
        ("shift-right-13", Op::ShiftRight(13)),
        ("mask", Op::Mask),
        ("if", Op::If),
        ("true", Op::Truth(true)),
        ("false", Op::Truth(false)),
        ("<", Op::Compare(LESS)),
        ("<=", Op::Compare(LESS | EQUAL)),
        ("==", Op::Compare(EQUAL)),
        (">=", Op::Compare(GREATER | EQUAL)),
        (">", Op::Compare(GREATER)),
        ("<>", Op::Compare(LESS | GREATER)),
        ("ordered", Op::Compare(ANY ^ UNORDERED)),
        ("unordered", Op::Compare(UNORDERED)),
        ("not-<", Op::Compare(ANY ^ LESS)),
        ("not-<=", Op::Compare(GREATER | UNORDERED)),
        ("!=", Op::Compare(ANY ^ EQUAL)),
        ("not->=", Op::Compare(LESS | UNORDERED)),
        ("not->", Op::Compare(ANY ^ GREATER)),
        ("not-<>", Op::Compare(EQUAL | UNORDERED)),
        ("finite", Op::Finite),
        ("nan", Op::Nan),
        ("zero", Op::Zero),
        ("negative", Op::Negative),
        ("power-of-two", Op::PowerOfTwo),
        ("not", Op::Not),
        ("and", Op::And),
        ("or", Op::Or),
    ]
};

impl Op {
    pub fn named(name: &str) -> Option<Self> {
        let listed = NAMES.iter().find(|(listed, _)| *listed == name).map(|&(_, op)| op);
        listed.or_else(|| Operation::function(name).map(Self::Math))
    }

    pub fn name(self) -> String {
        match (self, NAMES.iter().find(|(_, op)| *op == self)) {
            (_, Some((name, _))) => (*name).into(),
            (Self::Math(function), _) => function.name().into(),
            (Self::Constant(bits), _) if f64::from_bits(bits).is_nan() => format!("{bits:#x}"),
            (Self::Constant(bits), _) => format!("{:?}", f64::from_bits(bits)),
            _ => format!("{self:?}"),
        }
    }

    pub fn arity(self) -> usize {
        use Op::*;
        match self {
            Constant(_) | Input(_) | Junk(_) | Truth(_) | Flag(_) => 0,
            Negate | ShiftLeft(_) | ShiftRight(_) | Mask | Finite | Nan | Zero | Negative
            | PowerOfTwo | Not => 1,
            Lesser | Greater | BitAnd | BitOr | BitXor | BitAndNot | Compare(_) | And | Or => 2,
            If | Fused => 3,
            Math(operation) => operation.arity(),
        }
    }

    /// Its value on these operands, where a condition is 1 or 0. An unknown has none.
    pub fn apply(self, [a, b, c]: [u64; 3]) -> Option<u64> {
        let [x, y, z] = [a, b, c].map(f64::from_bits);
        let pick = |first: bool, a: u64, b: u64| if first { a } else { b };
        Some(match self {
            Self::Input(_) | Self::Junk(_) | Self::Flag(_) => return None,
            Self::Constant(bits) => bits,
            Self::Math(operation) => math::unchecked(operation, &[x, y, z]).to_bits(),
            Self::Fused => x.mul_add(y, z).to_bits(),
            Self::Negate => a ^ SIGN,
            Self::Lesser => pick(x < y, a, b),
            Self::Greater => pick(x > y, a, b),
            Self::BitAnd | Self::And => a & b,
            Self::BitOr | Self::Or => a | b,
            Self::BitXor => a ^ b,
            Self::BitAndNot => !a & b,
            Self::ShiftLeft(bits) => a.checked_shl(bits.into()).unwrap_or(0),
            Self::ShiftRight(bits) => a.checked_shr(bits.into()).unwrap_or(0),
            Self::Mask => pick(a == 1, u64::MAX, 0),
            Self::If => pick(a == 1, b, c),
            Self::Truth(truth) => truth.into(),
            Self::Compare(outcomes) => u64::from(outcomes & outcome_of(x, y) != 0),
            Self::Finite => x.is_finite().into(),
            Self::Nan => x.is_nan().into(),
            Self::Zero => (x == 0.0).into(),
            Self::Negative => a >> 63,
            Self::PowerOfTwo => (x.is_normal() && a << 12 == 0).into(),
            Self::Not => a ^ 1,
        })
    }
}

fn outcome_of(x: f64, y: f64) -> u8 {
    match x.partial_cmp(&y) {
        Some(Ordering::Less) => outcome::LESS,
        Some(Ordering::Equal) => outcome::EQUAL,
        Some(Ordering::Greater) => outcome::GREATER,
        None => outcome::UNORDERED,
    }
}

/// The same comparison with its sides swapped.
pub(crate) fn mirrored(outcomes: u8) -> u8 {
    use outcome::*;
    let has = |one: u8, other: u8| if outcomes & one != 0 { other } else { 0 };
    outcomes & (EQUAL | UNORDERED) | has(LESS, GREATER) | has(GREATER, LESS)
}
