//! Instructions that make a number of one or two others. An `i32` or an `f32` has zeros above it.

use qomn_interp::math::Operation;
use wasmparser::Operator;

use super::integers::{divided, of_float, to_float, wrapping, zeros_before};
use crate::machine::outcome::{ANY, EQUAL, GREATER, LESS};
use crate::machine::{Rounding, Step};
use crate::trusted::{Op, Term, Terms, ZERO};

#[derive(Clone, Copy)]
pub(super) struct Numeric {
    kind: Kind,
    pub arity: u8,
    /// That of the operands, and that of the result.
    widths: [u8; 2],
}

#[derive(Clone, Copy)]
enum Kind {
    Add,
    Subtract,
    Multiply,
    Divide(Sign),
    Remainder(Sign),
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight(Sign),
    RotateLeft,
    RotateRight,
    LeadingZeros,
    TrailingZeros,
    Ones,
    /// From so many low bits.
    Extend(u8),
    Wrap,
    IsZero,
    /// By the outcomes on which it holds.
    Order(u8, Sign),
    Compare(u8),
    Math(Operation),
    Round(Rounding),
    Abs,
    Negate,
    CopySign,
    Resize,
    Convert(Sign),
    Truncate(Sign),
    Saturate(Sign),
}

#[derive(Clone, Copy, PartialEq)]
enum Sign {
    Signed,
    Unsigned,
}

use Sign::{Signed, Unsigned};

pub(super) fn is_set(terms: &mut Terms, word: Term) -> Term {
    !terms.same(word, ZERO)
}

impl Numeric {
    pub fn of(operator: &Operator<'_>, arity: u8, widths: [u8; 2]) -> Option<Self> {
        use Operator::*;
        let kind = match operator {
            I32Add | I64Add => Kind::Add,
            I32Sub | I64Sub => Kind::Subtract,
            I32Mul | I64Mul => Kind::Multiply,
            I32DivS | I64DivS => Kind::Divide(Signed),
            I32DivU | I64DivU => Kind::Divide(Unsigned),
            I32RemS | I64RemS => Kind::Remainder(Signed),
            I32RemU | I64RemU => Kind::Remainder(Unsigned),
            I32And | I64And => Kind::And,
            I32Or | I64Or => Kind::Or,
            I32Xor | I64Xor => Kind::Xor,
            I32Shl | I64Shl => Kind::ShiftLeft,
            I32ShrS | I64ShrS => Kind::ShiftRight(Signed),
            I32ShrU | I64ShrU => Kind::ShiftRight(Unsigned),
            I32Rotl | I64Rotl => Kind::RotateLeft,
            I32Rotr | I64Rotr => Kind::RotateRight,
            I32Clz | I64Clz => Kind::LeadingZeros,
            I32Ctz | I64Ctz => Kind::TrailingZeros,
            I32Popcnt | I64Popcnt => Kind::Ones,
            I32Extend8S | I64Extend8S => Kind::Extend(8),
            I32Extend16S | I64Extend16S => Kind::Extend(16),
            I64Extend32S | I64ExtendI32S => Kind::Extend(32),
            I32WrapI64 => Kind::Wrap,
            I32Eqz | I64Eqz => Kind::IsZero,
            I32Eq | I64Eq => Kind::Order(EQUAL, Unsigned),
            I32Ne | I64Ne => Kind::Order(LESS | GREATER, Unsigned),
            I32LtS | I64LtS => Kind::Order(LESS, Signed),
            I32LtU | I64LtU => Kind::Order(LESS, Unsigned),
            I32GtS | I64GtS => Kind::Order(GREATER, Signed),
            I32GtU | I64GtU => Kind::Order(GREATER, Unsigned),
            I32LeS | I64LeS => Kind::Order(LESS | EQUAL, Signed),
            I32LeU | I64LeU => Kind::Order(LESS | EQUAL, Unsigned),
            I32GeS | I64GeS => Kind::Order(GREATER | EQUAL, Signed),
            I32GeU | I64GeU => Kind::Order(GREATER | EQUAL, Unsigned),
            F32Eq | F64Eq => Kind::Compare(EQUAL),
            F32Ne | F64Ne => Kind::Compare(ANY ^ EQUAL),
            F32Lt | F64Lt => Kind::Compare(LESS),
            F32Gt | F64Gt => Kind::Compare(GREATER),
            F32Le | F64Le => Kind::Compare(LESS | EQUAL),
            F32Ge | F64Ge => Kind::Compare(GREATER | EQUAL),
            F32Add | F64Add => Kind::Math(Operation::Add),
            F32Sub | F64Sub => Kind::Math(Operation::Subtract),
            F32Mul | F64Mul => Kind::Math(Operation::Multiply),
            F32Div | F64Div => Kind::Math(Operation::Divide),
            F32Sqrt | F64Sqrt => Kind::Math(Operation::Sqrt),
            F32Min | F64Min => Kind::Math(Operation::Min),
            F32Max | F64Max => Kind::Math(Operation::Max),
            F32Ceil | F64Ceil => Kind::Round(Rounding::Up),
            F32Floor | F64Floor => Kind::Round(Rounding::Down),
            F32Trunc | F64Trunc => Kind::Round(Rounding::TowardsZero),
            F32Nearest | F64Nearest => Kind::Round(Rounding::Nearest),
            F32Abs | F64Abs => Kind::Abs,
            F32Neg | F64Neg => Kind::Negate,
            F32Copysign | F64Copysign => Kind::CopySign,
            F32DemoteF64 | F64PromoteF32 => Kind::Resize,
            F32ConvertI32S | F32ConvertI64S | F64ConvertI32S | F64ConvertI64S => {
                Kind::Convert(Signed)
            }
            F32ConvertI32U | F32ConvertI64U | F64ConvertI32U | F64ConvertI64U => {
                Kind::Convert(Unsigned)
            }
            I32TruncF32S | I32TruncF64S | I64TruncF32S | I64TruncF64S => Kind::Truncate(Signed),
            I32TruncF32U | I32TruncF64U | I64TruncF32U | I64TruncF64U => Kind::Truncate(Unsigned),
            I32TruncSatF32S | I32TruncSatF64S | I64TruncSatF32S | I64TruncSatF64S => {
                Kind::Saturate(Signed)
            }
            I32TruncSatF32U | I32TruncSatF64U | I64TruncSatF32U | I64TruncSatF64U => {
                Kind::Saturate(Unsigned)
            }
            _ => return None,
        };
        Some(Self { kind, arity, widths })
    }

    pub fn result(self, step: &mut Step<'_, '_>, [a, b]: [Term; 2]) -> Term {
        let (terms, [from, to]) = (&mut *step.terms, self.widths.map(u32::from));
        let sign = 1 << (from - 1);
        match self.kind {
            Kind::Add => wrapping(terms, Op::Plus, [a, b], to),
            Kind::Subtract => wrapping(terms, Op::Minus, [a, b], to),
            Kind::Multiply => wrapping(terms, Op::Times, [a, b], to),
            Kind::Divide(sign) | Kind::Remainder(sign) => {
                let is_quotient = matches!(self.kind, Kind::Divide(_));
                divided(step, [a, b], to, sign == Signed, is_quotient)
            }
            Kind::And => terms.make(Op::BitAnd, &[a, b]),
            Kind::Or => terms.make(Op::BitOr, &[a, b]),
            Kind::Xor => terms.make(Op::BitXor, &[a, b]),
            Kind::ShiftLeft | Kind::ShiftRight(_) => {
                let by = terms.with(Op::BitAnd, b, u64::from(to - 1));
                let moved = match self.kind {
                    Kind::ShiftLeft => terms.make(Op::ShiftLeft, &[a, by]),
                    Kind::ShiftRight(Unsigned) => return terms.make(Op::ShiftRight, &[a, by]),
                    _ => {
                        let wide = terms.signed(a, to);
                        terms.shifted_by_sign(wide, by)
                    }
                };
                terms.low(moved, to)
            }
            Kind::RotateLeft => {
                let back = terms.make(Op::Minus, &[ZERO, b]);
                terms.rotated_right(a, back, to)
            }
            Kind::RotateRight => terms.rotated_right(a, b, to),
            Kind::LeadingZeros => zeros_before(terms, a, (0..to).rev()),
            Kind::TrailingZeros => zeros_before(terms, a, 0..to),
            Kind::Ones => (0..to).fold(ZERO, |count, place| {
                let bit = terms.field(a, place, 1);
                terms.make(Op::Plus, &[count, bit])
            }),
            Kind::Extend(width) => {
                let wide = terms.signed(a, width.into());
                terms.low(wide, to)
            }
            Kind::Wrap => terms.low(a, to),
            Kind::IsZero => {
                let holds = !is_set(terms, a);
                terms.value_if(holds, 1)
            }
            Kind::Order(outcomes, sign) => {
                // Two outcomes are the negation of the third.
                let negates = outcomes.count_ones() == 2;
                let outcome = if negates { outcomes ^ (LESS | EQUAL | GREATER) } else { outcomes };
                let [a, b] = if outcome == GREATER { [b, a] } else { [a, b] };
                let holds = match (outcome, sign) {
                    (EQUAL, _) => terms.same(a, b),
                    (_, Signed) => terms.is_less(a, b, from),
                    (_, Unsigned) => terms.make(Op::Below, &[a, b]),
                };
                terms.value_if(holds.negated_if(negates), 1)
            }
            Kind::Compare(outcomes) => {
                let [a, b] = [a, b].map(|it| terms.decoded(it, from));
                let holds = terms.compare(outcomes, a, b);
                terms.value_if(holds, 1)
            }
            Kind::Math(_) | Kind::Round(_) | Kind::Resize => {
                let numbers = [a, b].map(|it| terms.decoded(it, from));
                let number = match self.kind {
                    Kind::Math(operation) => terms.math(operation, &numbers),
                    Kind::Round(rounding) => terms.rounded(numbers[0], rounding),
                    _ => numbers[0],
                };
                terms.encoded(number, to)
            }
            Kind::Abs => terms.with(Op::BitAnd, a, sign - 1),
            Kind::Negate => terms.with(Op::BitXor, a, sign),
            Kind::CopySign => {
                let parts = [terms.with(Op::BitAnd, a, sign - 1), terms.with(Op::BitAnd, b, sign)];
                terms.make(Op::BitOr, &parts)
            }
            Kind::Convert(sign) => to_float(terms, a, [from, to], sign == Signed),
            Kind::Truncate(sign) | Kind::Saturate(sign) => {
                let (number, saturates) =
                    (terms.decoded(a, from), matches!(self.kind, Kind::Saturate(_)));
                of_float(step, number, to, sign == Signed, saturates)
            }
        }
    }
}
