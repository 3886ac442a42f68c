//! An engine that takes every liberty that a level leaves it.

use std::time::Duration;

use qomn_conformance::{Engine, Fault, Level};
use qomn_interp::math::{self, MathError, Operation, Reason};
use qomn_interp::plan::{Comparison, Condition, Expr, Relation, Span, VariableId};
use qomn_interp::{Arguments, Failure, Inputs, Outcome, Plan, Value, compile, to_json};
use serde_json::value::RawValue;

use crate::honest;

pub struct Liberal(pub Level);

impl Engine for Liberal {
    fn answer(&mut self, line: &str) -> Result<String, Fault> {
        #[derive(serde::Deserialize)]
        struct Request {
            source: String,
            plan: String,
            inputs: Box<RawValue>,
        }
        let Request { source, plan, inputs } = serde_json::from_str(line).unwrap();
        let plan = compile(&source).ok().map(|program| program.plan(&plan).unwrap().clone());
        let inputs = serde_json::from_str::<Inputs>(inputs.get()).unwrap();
        let Some(arguments) = plan.and_then(|plan| Arguments::bind(&plan, &inputs).ok()) else {
            return honest().answer(line);
        };
        let is_core = self.0 == Level::Core;
        let outcome = Call { is_core, source: &source, plan: arguments.plan(), values: Vec::new() }
            .run(&arguments);
        let text = to_json(&arguments.plan().respond(outcome, Duration::ZERO));
        let mut answer: serde_json::Value = serde_json::from_str(&text).unwrap();
        if let Some(meta) = answer.get_mut("meta").filter(|_| is_core) {
            let is_required =
                |key: &str| ["standard", "source", "domain", "version"].contains(&key);
            meta.as_object_mut().unwrap().retain(|key, _| is_required(key));
        }
        Ok(answer.to_string())
    }
}

struct Call<'a> {
    is_core: bool,
    source: &'a str,
    plan: &'a Plan,
    values: Vec<Value>,
}

impl Call<'_> {
    fn run(mut self, arguments: &Arguments) -> Outcome {
        let plan = self.plan;
        self.values = arguments.values().to_vec();
        for binding in plan.bindings() {
            self.values.push(self.value(&binding.expr)?);
        }
        for (assert, declared) in plan.asserts.iter().enumerate() {
            if let (false, blame) = self.condition(&declared.condition)? {
                let blamed = blame.map(|id| (id, self.values[id.0].clone()));
                return Err(Failure::Assertion { assert, blamed });
            }
        }
        Ok(plan.outputs.iter().map(|output| self.values[output.variable.0].clone()).collect())
    }

    fn value(&self, expr: &Expr) -> Result<Value, Failure> {
        let number = match expr {
            Expr::Literal(Value::Float(x)) if self.is_core => format!("{x:.14e}").parse().unwrap(),
            Expr::Literal(value) => return Ok(value.clone()),
            Expr::Variable(id) if self.is_core && self.values[id.0].number().is_some() => {
                self.values[id.0].number().unwrap()
            }
            Expr::Variable(id) => return Ok(self.values[id.0].clone()),
            Expr::Negate(operand) => match &**operand {
                // As the table of the 2.2 text has it, `-a ^ b` is `(-a) ^ b`.
                Expr::Apply { operation: Operation::Pow, operands, span }
                    if self.is_core && self.follows_a_minus(*span) =>
                {
                    (-self.number(&operands[0])?).powf(self.number(&operands[1])?)
                }
                _ => -self.number(operand)?,
            },
            Expr::Apply { operation: Operation::Add, operands, .. }
                if self.is_core
                    && let Expr::Apply {
                        operation: Operation::Multiply,
                        operands: factors,
                        ..
                    } = &operands[0] =>
            {
                let addend = self.number(&operands[1])?;
                self.number(&factors[0])?.mul_add(self.number(&factors[1])?, addend)
            }
            Expr::Apply { operation, operands, span } => {
                let x: Vec<_> = operands.iter().map(|operand| self.number(operand)).collect();
                if self.is_core {
                    x.iter().rev().try_for_each(|operand| operand.clone().map(drop))?;
                }
                let x = x.into_iter().collect::<Result<Vec<_>, _>>()?;
                self.apply(*operation, &x).map_err(|error| Failure::Math { span: *span, error })?
            }
            Expr::Condition(_) => unreachable!("the fuzzer keeps to the strict dialect"),
        };
        // Adding zero loses the sign of one.
        Ok(Value::Float(number + 0.0))
    }

    fn follows_a_minus(&self, power: Span) -> bool {
        let text = self.plan.expression(power);
        text.contains(" ^ ")
            && !text.starts_with("pow(")
            && self.source.contains(&format!("-{text}"))
    }

    fn number(&self, expr: &Expr) -> Result<f64, Failure> {
        Ok(self.value(expr)?.number().unwrap() + 0.0)
    }

    fn apply(&self, operation: Operation, x: &[f64]) -> Result<f64, MathError> {
        use Operation::*;
        let right = math::apply(operation, x);
        let is_left_open = |error: &MathError| {
            error.reason == Reason::Overflow || matches!(operation, Pow | Remainder)
        };
        Ok(match (operation, right) {
            (_, Err(error)) if self.is_core && is_left_open(&error) => f64::NAN,
            (_, Err(error)) => return Err(error),
            (_, Ok(right)) if operation.is_transcendental() && right.is_normal() => {
                let bits = right.to_bits();
                f64::from_bits(if x[0].to_bits().is_multiple_of(3) { bits + 4 } else { bits - 4 })
            }
            (_, Ok(right)) if !self.is_core => right,
            (Remainder, _) => x[0] - x[1] * (x[0] / x[1]).floor(),
            (Divide, _) => x[0] * (1.0 / x[1]),
            (Round, _) => (x[0] * 10_f64.powf(x[1])).round_ties_even() * 10_f64.powf(-x[1]),
            (Pi | E, Ok(right)) => format!("{right:.14}").parse().unwrap(),
            (_, Ok(right)) if right.is_subnormal() => 0.0,
            (_, Ok(right)) => right,
        })
    }

    /// At `core` it evaluates both sides, and blames the leftmost variable of all.
    fn condition(&self, condition: &Condition) -> Result<(bool, Option<VariableId>), Failure> {
        match condition {
            Condition::Not(inner) => self.condition(inner).map(|(holds, blame)| (!holds, blame)),
            Condition::And(left, right) | Condition::Or(left, right) => {
                let (holds, blame) = self.condition(left)?;
                let decides = holds == matches!(condition, Condition::Or(..));
                if !self.is_core {
                    return if decides { Ok((holds, blame)) } else { self.condition(right) };
                }
                let (other_holds, other_blame) = self.condition(right)?;
                Ok((if decides { holds } else { other_holds }, blame.or(other_blame)))
            }
            Condition::Test(test) => {
                let (left, right) = (self.value(&test.left)?, self.value(&test.right)?);
                let (a, b) = (left.number(), right.number());
                let holds = match test.relation {
                    Relation::SameText => left == right,
                    Relation::DifferentText => left != right,
                    Relation::Numbers(Comparison::Less) => a < b,
                    Relation::Numbers(Comparison::LessOrEqual) => a <= b,
                    Relation::Numbers(Comparison::Greater) => a > b,
                    Relation::Numbers(Comparison::GreaterOrEqual) => a >= b,
                    Relation::Numbers(Comparison::Equal) => a == b,
                    Relation::Numbers(Comparison::NotEqual) => a != b,
                };
                Ok((holds, test.blame))
            }
        }
    }
}
