//! Checked plan to bytecode.

use std::collections::HashMap;

use qomn_interp::math::{self, Operation};
use qomn_interp::plan::{Comparison, Condition, Expr, Relation, Span, Test};
use qomn_interp::{Plan, Type, Value};

use super::{
    Binary, Bytecode, Event, Given, Instruction, Op, Operand, Origin, Register, TextTest, Unary,
};
use super::{checks, opposite, shortcut};

const ZERO: Operand = Operand::Constant(0.0);
const ONE: Operand = Operand::Constant(1.0);

pub(super) fn lower(plan: &Plan) -> Bytecode {
    let bytecode = Bytecode {
        code: Vec::new(),
        registers: 0,
        events: Vec::new(),
        text_tests: Vec::new(),
        parameters: plan.parameters.len(),
        outputs: Vec::new(),
        variables: Vec::new(),
    };
    let output_of =
        plan.outputs.iter().enumerate().map(|(index, output)| (output.variable.0, index)).collect();
    let mut lowering = Lowering { bytecode, output_of, guard: None, guards: Vec::new() };

    for (index, parameter) in plan.parameters.iter().enumerate() {
        lowering.bind(match parameter.variable.ty {
            Type::F64 | Type::F32 => Origin::Float(Operand::Input(index)),
            Type::Bool => Origin::Bool(Operand::Input(index)),
            Type::I64 | Type::Str => Origin::Given(Given::Argument(index)),
        });
    }
    for binding in plan.bindings() {
        let origin = lowering.value(&binding.expr);
        lowering.bind(origin);
    }
    for (index, assert) in plan.asserts.iter().enumerate() {
        lowering.require(&assert.condition, true, index);
    }

    let Lowering { mut bytecode, guards, .. } = lowering;
    bytecode.outputs =
        plan.outputs.iter().map(|output| bytecode.variables[output.variable.0].clone()).collect();
    checks::insert(&mut bytecode, &guards, plan);
    bytecode
}

struct Lowering {
    bytecode: Bytecode,
    output_of: HashMap<usize, usize>,
    /// The mask that says whether short-circuiting lets evaluation reach the current place.
    guard: Option<Register>,
    /// The guard under which each register was defined.
    guards: Vec<Option<Register>>,
}

impl Lowering {
    /// Gives the next variable its value. An output is stored at once, to free its register early.
    fn bind(&mut self, origin: Origin) {
        if let Some(&output) = self.output_of.get(&self.bytecode.variables.len()) {
            self.bytecode.code.push(Instruction::Store(output, origin.number()));
        }
        self.bytecode.variables.push(origin);
    }

    fn value(&mut self, expr: &Expr) -> Origin {
        match expr {
            Expr::Literal(Value::Bool(flag)) => Origin::Bool(Operand::Constant(f64::from(*flag))),
            Expr::Literal(Value::Float(float)) => Origin::Float(Operand::Constant(*float)),
            Expr::Literal(text) => Origin::Given(Given::Literal(text.clone())),
            Expr::Variable(id) => self.bytecode.variables[id.0].clone(),
            Expr::Negate(operand) => Origin::Float(match self.number(operand) {
                Operand::Constant(constant) => Operand::Constant(-constant),
                operand => self.define(Op::Negate(operand)).into(),
            }),
            Expr::Apply { operation, operands, span } => {
                let mut numbers = [ZERO; 3];
                for (number, operand) in numbers.iter_mut().zip(operands) {
                    *number = self.number(operand);
                }
                Origin::Float(self.apply(*operation, numbers, *span))
            }
            Expr::Condition(condition) => {
                let mask = self.mask(condition);
                Origin::Bool(self.define(Op::Select(mask, ONE)).into())
            }
        }
    }

    fn number(&mut self, expr: &Expr) -> Operand {
        self.value(expr).number()
    }

    fn apply(&mut self, operation: Operation, [a, b, c]: [Operand; 3], span: Span) -> Operand {
        use Operand::Constant;
        // A constant operation that fails stays in the code, to fail in its turn (`eval.const-errors`).
        if let (Constant(a), Constant(b), Constant(c)) = (a, b, c)
            && let Ok(folded) = math::apply(operation, &[a, b, c])
        {
            return Constant(folded);
        }
        let op = match operation {
            Operation::Add => Op::Binary(Binary::Add, a, b),
            Operation::Subtract => Op::Binary(Binary::Subtract, a, b),
            Operation::Multiply => Op::Binary(Binary::Multiply, a, b),
            Operation::Divide => shortcut::divide(a, b),
            Operation::Min => Op::Binary(Binary::Min, a, b),
            Operation::Max => Op::Binary(Binary::Max, a, b),
            Operation::Clamp => {
                Op::Binary(Binary::Max, b, self.define(Op::Binary(Binary::Min, a, c)).into())
            }
            Operation::Sqrt => Op::Unary(Unary::Sqrt, a),
            Operation::Abs => Op::Unary(Unary::Abs, a),
            Operation::Floor => Op::Unary(Unary::Floor, a),
            Operation::Ceil => Op::Unary(Unary::Ceil, a),
            Operation::Pow => shortcut::power(a, b, |op| self.define(op)),
            Operation::Remainder
            | Operation::Round
            | Operation::Log
            | Operation::Log10
            | Operation::Sin
            | Operation::Cos
            | Operation::Tan
            | Operation::Asin
            | Operation::Acos
            | Operation::Atan
            | Operation::Atan2 => Op::Call(operation, a, b),
            Operation::Pi | Operation::E => unreachable!("a function of nothing always folds"),
        };
        let result = self.define(op);
        if checks::can_fail(operation) {
            self.bytecode.events.push(Event::Math {
                operation,
                operands: [a, b],
                result,
                guard: self.guard,
                span,
            });
        }
        result.into()
    }

    /// Fails the call unless `condition` is `wanted`.
    ///
    /// Each comparison that could be the last one evaluated gets its own event, so the variable to
    /// blame is known here and not at run time.
    fn require(&mut self, condition: &Condition, wanted: bool, assert: usize) {
        match (condition, wanted) {
            (Condition::Test(test), _) => self.require_test(test, wanted, assert),
            (Condition::Not(operand), _) => self.require(operand, !wanted, assert),
            // The right side needs no guard: where the source would skip it, the call has failed.
            (Condition::And(left, right), true) | (Condition::Or(left, right), false) => {
                self.require(left, wanted, assert);
                self.require(right, wanted, assert);
            }
            (Condition::And(left, right), false) | (Condition::Or(left, right), true) => {
                let left = self.mask(left);
                let outer = self.enter(left, !wanted);
                self.require(right, wanted, assert);
                self.guard = outer;
            }
        }
    }

    fn require_test(&mut self, test: &Test, wanted: bool, assert: usize) {
        let (comparison, a, b) = self.sides(test);
        let comparison = if wanted { comparison } else { opposite(comparison) };
        let (comparison, a, b) = match self.guard {
            None => (comparison, a, b),
            Some(guard) => {
                let violated = self.define(Op::Compare(opposite(comparison), a, b));
                let matters = self.define(Op::And(guard, violated));
                (Comparison::Equal, self.define(Op::Select(matters, ONE)).into(), ZERO)
            }
        };
        self.bytecode.code.push(Instruction::Require(comparison, a, b));
        self.bytecode.events.push(Event::Assert {
            test: (comparison, a, b),
            assert,
            blame: test.blame,
        });
    }

    fn mask(&mut self, condition: &Condition) -> Register {
        let op = match condition {
            Condition::Test(test) => {
                let (comparison, a, b) = self.sides(test);
                Op::Compare(comparison, a, b)
            }
            Condition::Not(operand) => Op::Not(self.mask(operand)),
            Condition::And(left, right) | Condition::Or(left, right) => {
                let is_and = matches!(condition, Condition::And(..));
                let left = self.mask(left);
                let outer = self.enter(left, is_and);
                let right = self.mask(right);
                self.guard = outer;
                if is_and { Op::And(left, right) } else { Op::Or(left, right) }
            }
        };
        self.define(op)
    }

    /// Narrows the guard to where `mask` is `value`, and returns the guard to restore.
    fn enter(&mut self, mask: Register, value: bool) -> Option<Register> {
        let mask = if value { mask } else { self.define(Op::Not(mask)) };
        let guard = self.guard.map_or(mask, |outer| self.define(Op::And(outer, mask)));
        self.guard.replace(guard)
    }

    fn sides(&mut self, test: &Test) -> (Comparison, Operand, Operand) {
        match (test.relation, self.value(&test.left), self.value(&test.right)) {
            (Relation::Numbers(comparison), left, right) => {
                (comparison, left.number(), right.number())
            }
            (relation, Origin::Given(left), Origin::Given(right)) => {
                let same = Operand::Input(self.bytecode.inputs());
                self.bytecode.text_tests.push(TextTest(left, right));
                (Comparison::Equal, same, if relation == Relation::SameText { ONE } else { ZERO })
            }
            _ => unreachable!("a str is an argument or a literal"),
        }
    }

    fn define(&mut self, op: Op) -> Register {
        let op = shortcut::constant_last(op);
        let register = Register(self.bytecode.registers);
        self.bytecode.registers += 1;
        self.guards.push(self.guard);
        self.bytecode.code.push(Instruction::Define(register, op));
        register
    }
}
