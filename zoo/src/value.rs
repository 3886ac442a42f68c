//! The five types and their values.

use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    F64,
    F32,
    I64,
    Bool,
    Str,
}

impl Type {
    pub fn named(name: &str) -> Option<Self> {
        [Self::F64, Self::F32, Self::I64, Self::Bool, Self::Str]
            .into_iter()
            .find(|ty| ty.name() == name)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::F64 => "f64",
            Self::F32 => "f32",
            Self::I64 => "i64",
            Self::Bool => "bool",
            Self::Str => "str",
        }
    }

    /// What memory that was never written holds.
    pub fn zero(self) -> Value {
        match self {
            Self::F64 | Self::F32 => Value::Number(0.0),
            Self::I64 => Value::Integer(0),
            Self::Bool => Value::Bool(false),
            Self::Str => Value::Str("".into()),
        }
    }

    /// `number` as a value of this floating-point type, if it stays finite.
    pub fn narrow(self, number: f64) -> Option<Value> {
        let number = if self == Self::F32 { f64::from(number as f32) } else { number };
        number.is_finite().then_some(Value::Number(number))
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Number(f64),
    Integer(i64),
    Bool(bool),
    Str(Arc<str>),
}

impl Value {
    /// The value in arithmetic, which the checker keeps a str out of.
    pub fn promoted(&self) -> f64 {
        match *self {
            Self::Number(number) => number,
            Self::Integer(integer) => integer as f64,
            Self::Bool(flag) => f64::from(flag),
            Self::Str(_) => 0.0,
        }
    }
}
