//! Looking for inputs on which the code really differs from the interpreter.

use std::fmt;
use std::sync::Arc;

use fastrand::Rng;
use qomn_interp::{Arguments, Failure, Input, Plan, Type, Value, evaluate};

use crate::{Run, Text};

const TRIES: usize = 20_000;
/// The search starts afresh this often, in case it has climbed the wrong hill.
const TRIES_PER_START: usize = 2_000;
/// A huge plan gets fewer tries.
const MOST_WORK: usize = 1 << 24;
const EDGES: [f64; 9] = [0.0, 5e-324, 1e-300, 1e-160, 0.5, 1.0, 1e160, 1e300, f64::MAX];

/// A call on which the code was seen to differ from the interpreter.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Counterexample {
    /// The inputs of the call.
    pub arguments: Arguments,
    /// The interpreter's outputs as numbers, unless it fails.
    pub expected: Option<Vec<f64>>,
    /// Those of the code.
    pub actual: Option<Vec<f64>>,
    /// Whether an ordinary call with `arguments` shows it. One that takes infinity, NaN or the other
    /// rows of a batch does not, and its text then says what it takes.
    pub is_ordinary: bool,
}

impl Counterexample {
    fn at(arguments: &Arguments, outputs: Option<&[Value]>, run: Run<'_>) -> Option<Self> {
        let number = |value: &Value| value.number().unwrap_or(0.0);
        let expected = outputs.map(|values| values.iter().map(number).collect());
        let actual = run(arguments);
        let bits = |side: &Option<Vec<f64>>| {
            side.as_ref().map(|numbers| numbers.iter().map(|it| it.to_bits()).collect::<Vec<_>>())
        };
        (bits(&expected) != bits(&actual)).then(|| Self {
            arguments: arguments.clone(),
            expected,
            actual,
            is_ordinary: true,
        })
    }
}

impl fmt::Display for Counterexample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let plan = self.arguments.plan();
        match (&self.expected, &self.actual) {
            (Some(expected), Some(actual)) => {
                let mut rows = plan.outputs.iter().zip(expected.iter().zip(actual));
                match rows.find(|(_, (one, other))| one.to_bits() != other.to_bits()) {
                    Some((output, (expected, actual))) => {
                        let name = &plan.variable(output.variable).name;
                        write!(f, "`{name}` is {expected:?}, and the code gives {actual:?}")
                    }
                    None => write!(f, "the code gives another number of outputs"),
                }
            }
            (Some(_), None) => write!(f, "the plan succeeds, and the code fails"),
            (None, _) => write!(f, "the plan fails, and the code succeeds"),
        }
    }
}

/// Changes a few inputs at a time, and keeps a change unless it makes the plan fail sooner.
/// `constants` are those of both sides, since a fault at one value has to name that value.
pub(crate) fn search(
    plan: &Arc<Plan>,
    constants: &[f64],
    text_tests: &[[Text; 2]],
    run: Run<'_>,
) -> Option<Counterexample> {
    let mut dice = Dice { random: Rng::with_seed(0), constants, text_tests };
    let size = 1 + plan.parameters.len() + plan.bindings().count() + plan.asserts.len();
    let (mut best, mut farthest) = (Vec::new(), 0);
    for turn in 0..TRIES.min(MOST_WORK / size) {
        if turn % TRIES_PER_START == 0 {
            let fresh = plan.parameters.iter().map(|it| dice.input(it.variable.ty, &[]));
            (best, farthest) = (fresh.collect(), 0);
        }
        let mut inputs = best.clone();
        for _ in 0..dice.random.usize(1..=3).min(inputs.len()) {
            let index = dice.random.usize(..inputs.len());
            inputs[index] = dice.input(plan.parameters[index].variable.ty, &best);
        }
        let given: Vec<Input> = inputs.iter().cloned().map(Input::from).collect();
        let Ok(arguments) = Arguments::bind_in_order(plan, given.iter().map(Some)) else {
            continue;
        };
        let outcome = evaluate(&arguments);
        if let Some(found) = Counterexample::at(&arguments, outcome.as_deref().ok(), run) {
            return Some(found);
        }
        let reached = match outcome {
            Ok(_) => usize::MAX,
            Err(Failure::Assertion { assert, .. }) => assert + 1,
            Err(_) => 0,
        };
        if reached >= farthest {
            (best, farthest) = (inputs, reached);
        }
    }
    None
}

struct Dice<'a> {
    random: Rng,
    constants: &'a [f64],
    text_tests: &'a [[Text; 2]],
}

impl Dice<'_> {
    fn input(&mut self, ty: Type, others: &[Value]) -> Value {
        match ty {
            Type::F64 => Value::Float(self.number(others)),
            Type::F32 => Value::Float(self.number(others).clamp(-3e38, 3e38)),
            Type::I64 => Value::Integer(self.number(others) as i64),
            Type::Bool => Value::Bool(self.random.bool()),
            Type::Str => match self.random.choice(self.text_tests.as_flattened()) {
                Some(Text::Literal(text)) => Value::Str(text.clone()),
                _ => Value::Str(self.random.usize(..2).to_string().into()),
            },
        }
    }

    fn number(&mut self, others: &[Value]) -> f64 {
        let random = &mut self.random;
        let constant = random.choice(self.constants).copied().unwrap_or(0.0);
        let other = random.choice(others).and_then(Value::number).unwrap_or(1.0);
        let number = match random.u8(..10) {
            0 | 1 => constant,
            2 => [constant.next_down(), constant.next_up()][random.usize(..2)],
            3 => other,
            4 => other * 2.0 * random.f64(),
            5 => EDGES[random.usize(..EDGES.len())],
            6 => f64::from_bits(random.u64(..)),
            7 => constant * 2.0 * random.f64(),
            _ => 10_f64.powf(7.0 * random.f64() - 3.0),
        };
        let signed = if random.u8(..5) == 0 { -number } else { number };
        if signed.is_finite() { signed } else { 0.0 }
    }
}
