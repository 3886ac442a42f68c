//! An engine that takes every liberty that a level leaves it.

use std::cell::RefCell;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::time::Duration;

use qomn_conformance::{Engine, Fault, Level};
use qomn_interp::math::{self, MathError, Operation, Reason};
use qomn_interp::plan::{Comparison, Condition, Expr, Relation, Span, VariableId};
use qomn_interp::{Arguments, Failure, Inputs, Outcome, Plan, Program, Value, compile, to_json};

use crate::honest;

thread_local! {
    /// Many engines get each source in turn.
    static LAST: RefCell<(String, Option<Program>)> = RefCell::default();
}

#[derive(Clone, Copy, Debug)]
pub struct Liberal {
    pub level: Level,
    pub off: Off,
    /// What becomes of a zero whose sign is open.
    pub zero: Zero,
}

/// How many ulps a transcendental is off.
#[derive(Clone, Copy, Debug)]
pub enum Off {
    /// Away from zero.
    Outward(i64),
    /// Towards +∞.
    Upward(i64),
    /// So many one way or the other, as the operands and this seed decide.
    Either(i64, u64),
}

#[derive(Clone, Copy, Debug)]
pub enum Zero {
    Kept,
    Positive,
    Flipped,
}

impl Liberal {
    pub fn at(level: Level) -> Self {
        Self { level, off: Off::Either(4, 0), zero: Zero::Positive }
    }

    fn shifted(self, operation: Operation, x: &[f64], right: f64) -> f64 {
        let outward = match self.off {
            Off::Outward(ulps) => ulps,
            Off::Upward(ulps) => ulps * right.signum() as i64,
            Off::Either(ulps, seed) => {
                let operands = Vec::from_iter(x.iter().map(|x| x.to_bits()));
                let hash = BuildHasherDefault::<DefaultHasher>::new().hash_one((
                    seed,
                    operation.name(),
                    operands,
                ));
                if hash.is_multiple_of(2) { ulps } else { -ulps }
            }
        };
        let underflows =
            matches!(operation, Operation::Pow | Operation::Atan2) && x[0] != 0.0 && x[1] != 0.0;
        if right == 0.0 && !underflows {
            return right;
        }
        let bits = right.abs().to_bits().saturating_add_signed(outward).min(f64::MAX.to_bits());
        f64::from_bits(bits).copysign(right)
    }

    fn signed(self, x: f64) -> f64 {
        match self.zero {
            Zero::Positive if x == 0.0 => 0.0,
            Zero::Flipped if x == 0.0 => -x,
            _ => x,
        }
    }
}

impl Engine for Liberal {
    fn answer(&mut self, line: &str) -> Result<String, Fault> {
        #[derive(serde::Deserialize)]
        struct Request {
            source: String,
            plan: String,
            #[serde(default)]
            inputs: Inputs,
        }
        let request =
            serde_json::from_str(line).ok().filter(|_| line.trim_start().starts_with('{'));
        let arguments = request.and_then(|Request { source, plan, inputs }| {
            LAST.with_borrow_mut(|(last, program)| {
                if *last != source {
                    (*last, *program) = (source.clone(), compile(&source).ok());
                }
                Some((Arguments::bind(program.as_ref()?.plan(&plan).ok()?, &inputs).ok()?, source))
            })
        });
        let Some((arguments, source)) = arguments else { return honest().answer(line) };
        let is_core = self.level == Level::Core;
        let call = Call {
            engine: *self,
            is_core,
            source: &source,
            plan: arguments.plan(),
            values: Vec::new(),
        };
        let outcome = call.run(&arguments);
        let text = to_json(&arguments.plan().respond(outcome, Duration::ZERO));
        if !is_core {
            return Ok(text);
        }
        let mut answer: serde_json::Value = serde_json::from_str(&text).unwrap();
        if let Some(meta) = answer.get_mut("meta") {
            let is_required =
                |key: &str| ["standard", "source", "domain", "version"].contains(&key);
            meta.as_object_mut().unwrap().retain(|key, _| is_required(key));
        }
        Ok(answer.to_string())
    }
}

struct Call<'a> {
    engine: Liberal,
    is_core: bool,
    source: &'a str,
    plan: &'a Plan,
    values: Vec<Value>,
}

impl Call<'_> {
    fn run(mut self, arguments: &Arguments) -> Outcome {
        let plan = self.plan;
        let read = |value: &Value| match value {
            Value::Float(x) if x.is_sign_negative() => Value::Float(self.engine.signed(*x)),
            _ => value.clone(),
        };
        self.values = arguments.values().iter().map(read).collect();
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
            Expr::Literal(Value::Float(x)) if self.is_core => {
                return Ok(Value::Float(format!("{x:.14e}").parse().unwrap()));
            }
            Expr::Literal(value) => return Ok(value.clone()),
            Expr::Variable(id) if self.is_core && self.values[id.0].number().is_some() => {
                return Ok(Value::Float(self.values[id.0].number().unwrap()));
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
        Ok(Value::Float(self.engine.signed(number)))
    }

    fn follows_a_minus(&self, power: Span) -> bool {
        let text = self.plan.expression(power);
        text.contains(" ^ ")
            && !text.starts_with("pow(")
            && self.source.contains(&format!("-{text}"))
    }

    fn number(&self, expr: &Expr) -> Result<f64, Failure> {
        Ok(self.value(expr)?.number().unwrap())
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
            (_, Ok(right)) if operation.is_transcendental() => {
                self.engine.shifted(operation, x, right)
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
