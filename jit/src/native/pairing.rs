//! Two divisions of one value by constants, as one vector instruction.
//!
//! Plans often give a quantity in two units, and the divider is what bounds a short plan. Each lane
//! is the same IEEE 754 division. Pairing any other two costs more in shuffles than it saves.

use cranelift_codegen::ir::{InstBuilder, Value, types};
use cranelift_frontend::FunctionBuilder;

use crate::bytecode::{Binary, Instruction, Op, Operand, Register};

/// How far ahead the second may stand. Its result takes up a register all that way.
const REACH: usize = 16;

pub(super) struct Pair {
    pub second: Register,
    divisors: [f64; 2],
}

impl Pair {
    /// The pair that the first instruction of `code` begins, if it begins one.
    pub fn find(code: &[Instruction]) -> Option<Self> {
        let (_, dividend, first) = by_constant(code.first()?)?;
        // No value stays in a register across a call.
        let ahead = code[1..].iter().take(REACH).take_while(|next| !next.is_call());
        let (second, _, divisor) =
            ahead.filter_map(by_constant).find(|(_, other, _)| *other == dividend)?;
        Some(Self { second, divisors: [first, divisor] })
    }

    /// Both quotients.
    pub fn emit(&self, builder: &mut FunctionBuilder<'_>, dividend: Value) -> [Value; 2] {
        let lanes = self.divisors.map(f64::to_le_bytes).concat();
        let divisors = builder.func.dfg.constants.insert(lanes.into());
        let divisors = builder.ins().vconst(types::F64X2, divisors);
        let dividends = builder.ins().splat(types::F64X2, dividend);
        let quotients = builder.ins().fdiv(dividends, divisors);
        [0, 1].map(|lane| builder.ins().extractlane(quotients, lane))
    }
}

/// The quotient, the dividend and the divisor.
fn by_constant(instruction: &Instruction) -> Option<(Register, Operand, f64)> {
    match *instruction {
        Instruction::Define(
            quotient,
            Op::Binary(
                Binary::Divide,
                dividend @ (Operand::Input(_) | Operand::Register(_)),
                Operand::Constant(divisor),
            ),
        ) => Some((quotient, dividend, divisor)),
        _ => None,
    }
}
