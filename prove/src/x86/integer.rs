//! The models of instructions on general registers.

use iced_x86::Code;

use super::operands::{FRAME_POINTER, Operands, STACK_POINTER};
use crate::machine::outcome::{EQUAL, LESS, UNORDERED};
use crate::machine::{Fault, Flags, Test, ones};
use crate::trusted::{FALSE, Op, Term, ZERO};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Integer {
    Nothing,
    Move,
    MoveSigned,
    LoadAddress,
    Exchange,
    Push,
    Pop,
    Leave,
    /// `rax` with its sign extended, from so many bits.
    Extend(u32),
    /// The sign of so many bits of `rax`, in `rdx`.
    SpreadSign(u32),
    Set,
    MoveIf,
    /// Whether it subtracts, and whether it takes in the carry.
    Add(bool, bool),
    Compare,
    Negate,
    /// By 1 or by -1.
    Step(i64),
    Not,
    Multiply,
    Logic(Op),
    AndNot,
    Test,
    /// Whether it keeps the flags.
    Shift(Shift, bool),
    /// What is then done to the bit.
    TestBit(Option<Op>),
    ZeroHigh,
    Deposit,
    Extract,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Shift {
    Left,
    Right,
    Signed,
    RotateLeft,
    RotateRight,
}

const CONDITIONS: [&str; 16] =
    ["o", "no", "b", "ae", "e", "ne", "be", "a", "s", "ns", "p", "np", "l", "ge", "le", "g"];

impl Integer {
    pub fn named(name: &str) -> Option<Self> {
        let is_conditional =
            |stem| name.strip_prefix(stem).is_some_and(|it| CONDITIONS.contains(&it));
        Some(match name {
            "nop" | "endbr64" => Self::Nothing,
            "mov" | "movzx" => Self::Move,
            "movsx" | "movsxd" => Self::MoveSigned,
            "lea" => Self::LoadAddress,
            "xchg" => Self::Exchange,
            "push" => Self::Push,
            "pop" => Self::Pop,
            "leave" => Self::Leave,
            "cwde" => Self::Extend(16),
            "cdqe" => Self::Extend(32),
            "cdq" => Self::SpreadSign(32),
            "cqo" => Self::SpreadSign(64),
            "add" | "adc" | "sub" | "sbb" => {
                Self::Add(name.starts_with('s'), matches!(name, "adc" | "sbb"))
            }
            "cmp" => Self::Compare,
            "neg" => Self::Negate,
            "inc" => Self::Step(1),
            "dec" => Self::Step(-1),
            "not" => Self::Not,
            "imul" => Self::Multiply,
            "and" => Self::Logic(Op::BitAnd),
            "or" => Self::Logic(Op::BitOr),
            "xor" => Self::Logic(Op::BitXor),
            "andn" => Self::AndNot,
            "test" => Self::Test,
            "shl" | "sal" | "shlx" => Self::Shift(Shift::Left, name == "shlx"),
            "shr" | "shrx" => Self::Shift(Shift::Right, name == "shrx"),
            "sar" | "sarx" => Self::Shift(Shift::Signed, name == "sarx"),
            "rol" => Self::Shift(Shift::RotateLeft, false),
            "ror" | "rorx" => Self::Shift(Shift::RotateRight, name == "rorx"),
            "bt" => Self::TestBit(None),
            "bts" => Self::TestBit(Some(Op::BitOr)),
            "btr" => Self::TestBit(Some(Op::BitAnd)),
            "btc" => Self::TestBit(Some(Op::BitXor)),
            "bzhi" => Self::ZeroHigh,
            "pdep" => Self::Deposit,
            "pext" => Self::Extract,
            _ if is_conditional("set") => Self::Set,
            _ if is_conditional("cmov") => Self::MoveIf,
            _ => return None,
        })
    }
}

impl Operands<'_, '_, '_> {
    pub fn integer(&mut self, model: Integer) -> Result<(), Fault> {
        let (instruction, width) = (self.instruction, self.width(0));
        let moves_a_word = instruction.stack_pointer_increment().abs() == 8;
        let result = match model {
            Integer::Nothing => return Ok(()),
            Integer::Move => self.read(1)?,
            Integer::MoveSigned => {
                let (word, from) = (self.read(1)?, self.width(1));
                self.step.terms.signed(word, from)
            }
            Integer::LoadAddress => self.sum()?,
            Integer::Exchange if !self.is_memory(0) => {
                let (one, other) = (self.read(0)?, self.read(1)?);
                self.write(1, one)?;
                other
            }
            Integer::Push if moves_a_word => return self.read(0).and_then(|word| self.push(word)),
            Integer::Pop if moves_a_word && !self.is_memory(0) => self.pop()?,
            Integer::Leave if instruction.code() == Code::Leaveq => {
                let frame = self.step.get(FRAME_POINTER);
                self.set(STACK_POINTER, frame)?;
                return self.pop().and_then(|word| self.set(FRAME_POINTER, word));
            }
            Integer::Extend(from) => {
                let word = self.step.get(0);
                let extended = self.step.terms.signed(word, from);
                let word = self.step.terms.low(extended, 2 * from);
                return self.set(0, word);
            }
            Integer::SpreadSign(width) => {
                let word = self.step.get(0);
                let sign = self.step.terms.bit(word, width - 1);
                let word = self.step.terms.value_if(sign, ones(width));
                return self.set(2, word);
            }
            Integer::Set => self.condition().map(|holds| self.step.terms.value_if(holds, 1))?,
            Integer::MoveIf => {
                let (holds, new, old) = (self.condition()?, self.read(1)?, self.read(0)?);
                self.step.terms.choose(holds, new, old)
            }
            Integer::Not => self.read(0).map(|word| self.step.terms.inverted(word))?,
            Integer::Multiply if instruction.op_count() == 1 => return Err(Fault::NotModelled),
            Integer::TestBit(_) if self.is_memory(0) && self.immediate().is_none() => {
                return Err(Fault::NotModelled);
            }
            Integer::Exchange | Integer::Push | Integer::Pop | Integer::Leave => {
                return Err(Fault::NotModelled);
            }
            _ => {
                let last = instruction.op_count() - 1;
                let (a, b) = (self.read(last.saturating_sub(1))?, self.read(last)?);
                let (result, flags) = self.arithmetic(model, [a, b], width)?;
                self.step.state.flags = flags;
                if matches!(model, Integer::Compare | Integer::Test | Integer::TestBit(None)) {
                    return Ok(());
                }
                result
            }
        };
        self.write(0, result)
    }

    fn arithmetic(
        &mut self,
        model: Integer,
        [a, b]: [Term; 2],
        width: u32,
    ) -> Result<(Term, Flags), Fault> {
        let carry = match model {
            Integer::Add(_, true) | Integer::Step(_) => self.flag(Test::Borrow, LESS | UNORDERED),
            _ => Some(FALSE),
        };
        let kept = self.step.state.flags.clone();
        let terms = &mut *self.step.terms;
        let (result, others) = match model {
            Integer::Compare => return Ok((a, Flags::Difference { a, b, width })),
            Integer::Add(true, false) => {
                return Ok((terms.make(Op::Minus, &[a, b]), Flags::Difference { a, b, width }));
            }
            Integer::Negate => {
                return Ok((
                    terms.make(Op::Minus, &[ZERO, a]),
                    Flags::Difference { a: ZERO, b: a, width },
                ));
            }
            Integer::Add(subtracts, _) => {
                let carry = carry.ok_or(Fault::NotModelled)?.negated_if(subtracts);
                // `sbb` of a register and itself spreads the carry, whatever the register holds.
                let [a, b] = if subtracts && a == b { [ZERO; 2] } else { [a, b] };
                let b = if subtracts { terms.inverted(b) } else { b };
                let [sum, carries, overflows] = terms.added(a, b, carry, width);
                (sum, [Some(carries.negated_if(subtracts)), Some(overflows)])
            }
            Integer::Step(by) => {
                let by = terms.word(by as u64);
                let [sum, _, overflows] = terms.added(a, by, FALSE, width);
                (sum, [carry, Some(overflows)])
            }
            Integer::Multiply => return Ok((terms.make(Op::Times, &[a, b]), Flags::Unknown)),
            Integer::Logic(Op::BitAnd) | Integer::Test => {
                (self.step.masked(a, b), [Some(FALSE); 2])
            }
            Integer::Logic(op) => (terms.make(op, &[a, b]), [Some(FALSE); 2]),
            Integer::AndNot => {
                let inverted = terms.inverted(a);
                (terms.make(Op::BitAnd, &[inverted, b]), [Some(FALSE); 2])
            }
            Integer::Shift(shift, keeps_flags) => {
                return Ok(self.shifted(shift, [a, b], width, keeps_flags));
            }
            Integer::TestBit(change) => {
                let (place, one) = (terms.with(Op::BitAnd, b, u64::from(width - 1)), terms.word(1));
                let (moved, bit) = (
                    terms.make(Op::ShiftRight, &[a, place]),
                    terms.make(Op::ShiftLeft, &[one, place]),
                );
                let operand = if change == Some(Op::BitAnd) { terms.inverted(bit) } else { bit };
                let result = change.map_or(a, |op| terms.make(op, &[a, operand]));
                let (zero, borrow) =
                    (kept.test(terms, Test::Zero, EQUAL | UNORDERED), terms.bit(moved, 0));
                return Ok((
                    result,
                    Flags::Each { zero, sign: None, borrow: Some(borrow), overflow: None },
                ));
            }
            Integer::ZeroHigh => {
                let (place, all) = (terms.low(b, 8), terms.word(u64::MAX));
                let (is_inside, high) = (
                    terms.with(Op::Below, place, width.into()),
                    terms.make(Op::ShiftLeft, &[all, place]),
                );
                let low = terms.inverted(high);
                let mask = terms.choose(is_inside, low, all);
                (terms.make(Op::BitAnd, &[a, mask]), [Some(!is_inside), Some(FALSE)])
            }
            _ => {
                let mask = terms.value(b).ok_or(Fault::NotModelled)?;
                let mut bits = [FALSE; 64];
                for (packed, spread) in (0..).zip((0..width).filter(|place| mask >> place & 1 == 1))
                {
                    let [to, from] =
                        if model == Integer::Deposit { [spread, packed] } else { [packed, spread] };
                    bits[to as usize] = terms.bit(a, from);
                }
                return Ok((terms.of_bits(&bits), kept));
            }
        };
        Ok((result, Flags::of(self.step.terms, result, width, others)))
    }

    fn shifted(
        &mut self,
        shift: Shift,
        [word, by]: [Term; 2],
        width: u32,
        keeps_flags: bool,
    ) -> (Term, Flags) {
        let (terms, kept) = (&mut *self.step.terms, self.step.state.flags.clone());
        let by = terms.with(Op::BitAnd, by, if width == 64 { 63 } else { 31 });
        let result = match shift {
            Shift::Left => terms.make(Op::ShiftLeft, &[word, by]),
            Shift::Right => terms.make(Op::ShiftRight, &[word, by]),
            Shift::Signed => {
                let word = terms.signed(word, width);
                terms.shifted_by_sign(word, by)
            }
            Shift::RotateRight => terms.rotated_right(word, by, width),
            Shift::RotateLeft => {
                let back = terms.make(Op::Minus, &[ZERO, by]);
                terms.rotated_right(word, back, width)
            }
        };
        let flags = match (shift, terms.value(by).map(|by| by as u32)) {
            _ if keeps_flags => kept,
            (_, Some(0)) => kept,
            (Shift::Left | Shift::Right | Shift::Signed, Some(by)) if by < width => {
                let last_out =
                    terms.bit(word, if shift == Shift::Left { width - by } else { by - 1 });
                Flags::of(terms, result, width, [Some(last_out), None])
            }
            _ => Flags::Unknown,
        };
        (result, flags)
    }
}
