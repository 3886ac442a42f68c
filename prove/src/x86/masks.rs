//! The models of instructions on AVX-512's masks.

use super::operands::Operands;
use crate::machine::{Fault, Flags, ones};
use crate::trusted::{FALSE, Op, ZERO};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mask {
    /// Whether it inverts.
    Move(bool),
    /// Whether the first operand is inverted.
    Logic(Op, bool),
    Shift(Op),
    OrTest,
    Test,
}

impl Mask {
    pub fn named(stem: &str) -> Option<Self> {
        Some(match stem {
            "mov" | "not" => Self::Move(stem == "not"),
            "and" | "andn" => Self::Logic(Op::BitAnd, stem == "andn"),
            "or" => Self::Logic(Op::BitOr, false),
            "xor" | "xnor" => Self::Logic(Op::BitXor, stem == "xnor"),
            "add" => Self::Logic(Op::Plus, false),
            "shiftl" => Self::Shift(Op::ShiftLeft),
            "shiftr" => Self::Shift(Op::ShiftRight),
            "ortest" => Self::OrTest,
            "test" => Self::Test,
            _ => return None,
        })
    }
}

impl Operands<'_, '_, '_> {
    pub fn on_masks(&mut self, model: Mask, width: u32) -> Result<(), Fault> {
        let ([first, last], immediate) = (self.sources(), self.immediate());
        let b = self.read(last)?;
        let a = if let Mask::Move(_) | Mask::Shift(_) = model { b } else { self.read(first)? };
        let terms = &mut *self.step.terms;
        let [a, b] = [a, b].map(|it| terms.low(it, width));
        let inverts = matches!(model, Mask::Move(true) | Mask::Logic(_, true) | Mask::Test);
        let operand = if inverts { terms.inverted(a) } else { a };
        let result = match (model, immediate) {
            (Mask::Logic(op, _), _) => terms.make(op, &[operand, b]),
            (Mask::Shift(op), Some(by)) if u32::from(by) < width => terms.with(op, b, by.into()),
            (Mask::Shift(_), _) => ZERO,
            (Mask::Move(_), _) => operand,
            (Mask::OrTest | Mask::Test, _) => {
                let (op, full) =
                    if model == Mask::Test { (Op::BitAnd, 0) } else { (Op::BitOr, ones(width)) };
                let [plain, other] = [a, operand].map(|it| terms.make(op, &[it, b]));
                let [zero, borrow] = [(plain, 0), (other, full)]
                    .map(|(it, value)| Some(terms.with(Op::Same, it, value)));
                self.step.state.flags =
                    Flags::Each { zero, borrow, sign: Some(FALSE), overflow: Some(FALSE) };
                return Ok(());
            }
        };
        let result = terms.low(result, width);
        self.write(0, result)
    }
}
