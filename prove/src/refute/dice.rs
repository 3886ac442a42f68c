//! Inputs that are likely to tell code from its plan.

use std::sync::Arc;

use fastrand::Rng;
use qomn_interp::{Type, Value};

const EDGES: [f64; 12] = [
    0.0,
    0.0,
    5e-324,
    1e-300,
    1e-160,
    0.5,
    1.0,
    9223372036854775808.0,
    1e160,
    1e300,
    1e308,
    f64::MAX,
];

pub(super) struct Dice {
    pub random: Rng,
    /// Those of both sides, since a fault at one value has to name that value.
    pub constants: Vec<f64>,
    pub texts: Vec<Arc<str>>,
    /// Whether the code may be given infinity and NaN.
    pub is_wild: bool,
}

impl Dice {
    /// One to stand beside `others`, in place of `old`.
    pub fn input(&mut self, ty: Type, old: Option<&Value>, others: &[Value]) -> Value {
        let wild = [
            f64::INFINITY,
            f64::NEG_INFINITY,
            f64::NAN,
            -f64::NAN,
            f64::from_bits(0x7ff0 << 48 | 1),
        ];
        let old = old.and_then(Value::number);
        match ty {
            Type::F64 | Type::F32 if self.is_wild && self.random.u8(..8) == 0 => {
                Value::Float(wild[self.random.usize(..wild.len())])
            }
            Type::F64 => Value::Float(self.number(old, others)),
            Type::F32 => Value::Float((self.number(old, others).clamp(-3e38, 3e38) as f32).into()),
            Type::I64 => Value::Integer(
                self.number(old, others) as i64 ^ i64::from(self.random.u8(..8) == 0),
            ),
            Type::Bool => Value::Bool(self.random.bool()),
            Type::Str => {
                match self.random.choice(&self.texts).filter(|_| self.random.u8(..4) > 0) {
                    Some(text) => Value::Str(text.clone()),
                    None => Value::Str(self.random.usize(..2).to_string().into()),
                }
            }
        }
    }

    fn number(&mut self, old: Option<f64>, others: &[Value]) -> f64 {
        let random = &mut self.random;
        let constant = random.choice(&self.constants).copied().unwrap_or(0.0);
        let other = random.choice(others).and_then(Value::number).unwrap_or(1.0);
        let number = match random.u8(..15) {
            0 | 1 => constant,
            2 => [constant.next_down(), constant.next_up()][random.usize(..2)],
            3 => other,
            4 => other * 2.0 * random.f64(),
            5 | 6 => EDGES[random.usize(..EDGES.len())],
            7 => f64::from_bits(random.u64(..)),
            8 => constant * 2.0 * random.f64(),
            9 => {
                constant
                    + (random.choice(&self.constants).unwrap_or(&1.0) - constant) * random.f64()
            }
            10 => f64::from(random.u8(..24)) / 2.0,
            11 => old.unwrap_or(1.0) * (0.5 + random.f64()),
            _ => 10_f64.powf(7.0 * random.f64() - 3.0),
        };
        let signed = if random.u8(..5) == 0 { -number } else { number };
        if signed.is_finite() { signed } else { 0.0 }
    }
}
