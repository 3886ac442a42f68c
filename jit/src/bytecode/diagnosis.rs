//! Bytecode that says why a call fails, so that a batch can sort its failures in vectors.
//!
//! Each way to fail has a rank, and an earlier one has a higher rank. The one output is the highest
//! rank whose condition holds, or 0. After the first failure the other conditions mean nothing, but
//! their ranks are lower.

use std::collections::HashMap;

use qomn_interp::math::Operation;
use qomn_interp::plan::Comparison::{Equal, Less, NotEqual};
use qomn_interp::{Plan, Type};

use super::{Binary, Bytecode, Event, Instruction, Op, Operand, Origin, Register, Unary, opposite};

const ZERO: Operand = Operand::Constant(0.0);
/// The most reasons that one operation has: `pow` overflows, or is of zero, or of a negative.
const RANKS_PER_EVENT: usize = 3;

pub(crate) fn of(plan: &Plan, bytecode: &Bytecode) -> Bytecode {
    let mut code = Ranking { code: Vec::new(), registers: bytecode.registers, highest: ZERO };
    let events = || bytecode.events.iter().zip((0..bytecode.events.len()).rev());
    let rank = |from_last: usize| 1 + from_last * RANKS_PER_EVENT;

    for (input, parameter) in plan.parameters.iter().enumerate() {
        if matches!(parameter.variable.ty, Type::F64 | Type::F32) {
            let unfit = code.is_not_finite(Operand::Input(input));
            code.offer(unfit, None, rank(bytecode.events.len() + plan.parameters.len() - input));
        }
    }

    // Each event is tested where its values arise, so that they need not stay in registers.
    let mut by_result = HashMap::new();
    let mut asserts = Vec::new();
    for (event, from_last) in events() {
        match *event {
            Event::Math { operation, operands, result, guard, .. } => {
                by_result.insert(result, (operation, operands, guard, rank(from_last)));
            }
            Event::Assert { .. } => asserts.push(rank(from_last)),
        }
    }
    let mut asserts = asserts.into_iter();
    for &instruction in &bytecode.code {
        match instruction {
            Instruction::Define(result, _) => {
                code.code.push(instruction);
                if let Some(&(operation, operands, guard, rank)) = by_result.get(&result) {
                    code.math(operation, operands, result.into(), guard, rank);
                }
            }
            Instruction::Require(comparison, a, b) => {
                let violated = code.define(Op::Compare(opposite(comparison), a, b));
                code.offer(violated, None, asserts.next().expect("each has its event"));
            }
            Instruction::Finite(_) | Instruction::Store(..) => {}
        }
    }

    code.code.push(Instruction::Store(0, code.highest));
    Bytecode {
        code: code.code,
        registers: code.registers,
        events: Vec::new(),
        text_tests: bytecode.text_tests.clone(),
        parameters: bytecode.parameters,
        outputs: vec![Origin::Float(code.highest)],
        variables: Vec::new(),
    }
}

struct Ranking {
    code: Vec<Instruction>,
    registers: usize,
    highest: Operand,
}

impl Ranking {
    fn math(
        &mut self,
        operation: Operation,
        [a, b]: [Operand; 2],
        result: Operand,
        guard: Option<Register>,
        rank: usize,
    ) {
        let fails = self.is_not_finite(result);
        self.offer(fails, guard, rank);
        match operation {
            // With a constant divisor, every row that fails here has the same reason.
            Operation::Divide if !matches!(b, Operand::Constant(_)) => {
                let by_zero = self.define(Op::Compare(Equal, b, ZERO));
                self.offer(by_zero, guard, rank + 1);
            }
            Operation::Pow => {
                let is_zero = self.define(Op::Compare(Equal, a, ZERO));
                let of_zero = self.define(Op::And(fails, is_zero));
                self.offer(of_zero, guard, rank + 1);
                // Not by NaN: a vector function gives infinity for every failure.
                let is_negative = self.define(Op::Compare(Less, a, ZERO));
                let whole = self.define(Op::Unary(Unary::Floor, b)).into();
                let is_fraction = self.define(Op::Compare(NotEqual, whole, b));
                let of_negative = self.define(Op::And(is_negative, is_fraction));
                self.offer(of_negative, guard, rank + 2);
            }
            _ => {}
        }
    }

    fn is_not_finite(&mut self, value: Operand) -> Register {
        let zero_or_nan = self.define(Op::Binary(Binary::Subtract, value, value)).into();
        self.define(Op::Compare(NotEqual, zero_or_nan, zero_or_nan))
    }

    /// Raises the output to `rank` where `fails` and `guard` hold.
    fn offer(&mut self, fails: Register, guard: Option<Register>, rank: usize) {
        let reached = guard.map_or(fails, |guard| self.define(Op::And(guard, fails)));
        let ranked = self.define(Op::Select(reached, Operand::Constant(rank as f64)));
        self.highest = self.define(Op::Binary(Binary::Max, ranked.into(), self.highest)).into();
    }

    fn define(&mut self, op: Op) -> Register {
        let register = Register(self.registers);
        self.registers += 1;
        self.code.push(Instruction::Define(register, op));
        register
    }
}
