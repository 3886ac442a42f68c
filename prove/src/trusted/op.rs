//! The operators of terms, and what each means.

use qomn_interp::math::{self, Operation};

pub(crate) const SIGN: u64 = 1 << 63;
/// The bits that stand for the one NaN.
pub(crate) const NAN: u64 = 0x7ff8 << 48;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Sort {
    /// 1 or 0.
    Truth,
    /// 64 bits.
    Word,
    /// A binary64 number, of which only one is NaN. Only a word has a NaN's sign and payload.
    Float,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Op {
    Constant(Sort, u64),
    /// A truth or a word that may be anything.
    Unknown(Sort, u32),
    /// Of any sort.
    If,
    /// Of any sort. It tells 0 from -0, and holds of NaN and NaN.
    Same,
    And,

    BitAnd,
    BitOr,
    BitXor,
    Plus,
    Minus,
    Times,
    /// By the low six bits of the second operand.
    ShiftLeft,
    ShiftRight,
    /// Unsigned.
    Below,
    Bit(u8),

    /// The number that a word encodes.
    Float,
    /// A word that encodes a number. For NaN, the second operand chooses which.
    Bits,
    /// The same, with [`NAN`].
    Raw,
    /// Signed, and rounded to nearest.
    FromInteger,
    /// Towards zero, saturating, and 0 for NaN.
    ToInteger,
    /// The binary32 number in the low half of a word.
    FromSingle,
    ToSingle,

    /// As IEEE 754 has it. `min` and `max` pass NaN on, and order -0 below 0.
    Math(Operation),
    Negate,
    /// `a b + c`, rounded once.
    Fused,
    /// The nearest whole number, with ties to even.
    Nearest,
    Less,
    Equal,
    Nan,
    Finite,
}

/// As `lemmas.toml` and messages write them. A function of the language has its own name.
const NAMES: &[(&str, Op)] = &[
    ("if", Op::If),
    ("same", Op::Same),
    ("and", Op::And),
    ("bit-and", Op::BitAnd),
    ("bit-or", Op::BitOr),
    ("bit-xor", Op::BitXor),
    ("plus", Op::Plus),
    ("minus", Op::Minus),
    ("times", Op::Times),
    ("shift-left", Op::ShiftLeft),
    ("shift-right", Op::ShiftRight),
    ("below", Op::Below),
    ("top-bit", Op::Bit(63)),
    ("float", Op::Float),
    ("bits", Op::Bits),
    ("raw", Op::Raw),
    ("from-integer", Op::FromInteger),
    ("to-integer", Op::ToInteger),
    ("from-single", Op::FromSingle),
    ("to-single", Op::ToSingle),
    ("+", Op::Math(Operation::Add)),
    ("-", Op::Math(Operation::Subtract)),
    ("*", Op::Math(Operation::Multiply)),
    ("/", Op::Math(Operation::Divide)),
    ("%", Op::Math(Operation::Remainder)),
    ("negate", Op::Negate),
    ("fused", Op::Fused),
    ("nearest", Op::Nearest),
    ("<", Op::Less),
    ("==", Op::Equal),
    ("nan", Op::Nan),
    ("finite", Op::Finite),
];

impl Op {
    /// The sorts of its operands and of its result. `any` is the sort that `If` or `Same` is used at.
    pub fn signature(self, any: Sort) -> (&'static [Sort], Sort) {
        use Sort::{Float as F, Truth as T, Word as W};
        match self {
            Self::Constant(sort, _) | Self::Unknown(sort, _) => (&[], sort),
            Self::If => (&[[T, T, T], [T, W, W], [T, F, F]][any as usize], any),
            Self::Same => (&[[T, T], [W, W], [F, F]][any as usize], T),
            Self::And => (&[T, T], T),
            Self::BitAnd | Self::BitOr | Self::BitXor | Self::Plus | Self::Minus => (&[W, W], W),
            Self::Times | Self::ShiftLeft | Self::ShiftRight => (&[W, W], W),
            Self::Below => (&[W, W], T),
            Self::Bit(_) => (&[W], T),
            Self::Float | Self::FromInteger | Self::FromSingle => (&[W], F),
            Self::Bits => (&[F, W], W),
            Self::Raw | Self::ToInteger | Self::ToSingle => (&[F], W),
            Self::Math(operation) => (&[F, F, F][..operation.arity()], F),
            Self::Negate | Self::Nearest => (&[F], F),
            Self::Fused => (&[F, F, F], F),
            Self::Less | Self::Equal => (&[F, F], T),
            Self::Nan | Self::Finite => (&[F], T),
        }
    }

    pub fn arity(self) -> usize {
        self.signature(Sort::Truth).0.len()
    }

    /// Whether its two operands may change places.
    pub fn commutes(self) -> bool {
        use {Op::*, Operation::*};
        matches!(self, Same | And | BitAnd | BitOr | BitXor | Plus | Times | Equal)
            || matches!(self, Math(Add | Multiply | Min | Max))
    }

    /// Its value on these operands. An unknown has none.
    pub fn apply(self, [a, b, c]: [u64; 3]) -> Option<u64> {
        let [x, y, z] = [a, b, c].map(f64::from_bits);
        let float = |number: f64| if number.is_nan() { NAN } else { number.to_bits() };
        Some(match self {
            Self::Unknown(..) => return None,
            Self::Constant(_, value) => value,
            Self::If => [c, b][a as usize],
            Self::Same => (a == b).into(),
            Self::And | Self::BitAnd => a & b,
            Self::BitOr => a | b,
            Self::BitXor => a ^ b,
            Self::Plus => a.wrapping_add(b),
            Self::Minus => a.wrapping_sub(b),
            Self::Times => a.wrapping_mul(b),
            Self::ShiftLeft => a << (b % 64),
            Self::ShiftRight => a >> (b % 64),
            Self::Below => (a < b).into(),
            Self::Bit(place) => a >> place & 1,
            Self::Float => float(x),
            Self::Bits if x.is_nan() && y.is_nan() => b,
            Self::Bits if x.is_nan() => b | NAN,
            Self::Bits | Self::Raw => a,
            Self::FromInteger => float(a as i64 as f64),
            Self::ToInteger => x as i64 as u64,
            Self::FromSingle => float(f32::from_bits(a as u32).into()),
            Self::ToSingle if x.is_nan() => 0x7fc0_0000,
            Self::ToSingle => (x as f32).to_bits().into(),
            Self::Math(Operation::Min | Operation::Max) if x.is_nan() || y.is_nan() => NAN,
            Self::Math(operation) => float(math::unchecked(operation, &[x, y, z])),
            Self::Negate => float(-x),
            Self::Fused => float(x.mul_add(y, z)),
            Self::Nearest => float(x.round_ties_even()),
            Self::Less => (x < y).into(),
            Self::Equal => (x == y).into(),
            Self::Nan => x.is_nan().into(),
            Self::Finite => x.is_finite().into(),
        })
    }

    pub fn named(name: &str) -> Option<Self> {
        let listed = NAMES.iter().find(|(listed, _)| *listed == name).map(|&(_, op)| op);
        listed.or_else(|| Operation::function(name).map(Self::Math))
    }

    pub fn name(self) -> String {
        match (self, NAMES.iter().find(|(_, op)| *op == self)) {
            (_, Some((name, _))) => (*name).into(),
            (Self::Math(function), _) => function.name().into(),
            (Self::Constant(Sort::Float, bits), _) => format!("{:?}", f64::from_bits(bits)),
            (Self::Constant(Sort::Word, bits), _) => format!("{bits:#x}"),
            (Self::Constant(Sort::Truth, _), _) => "false".into(),
            (Self::Bit(place), _) => format!("bit-{place}"),
            _ => "anything".into(),
        }
    }
}
