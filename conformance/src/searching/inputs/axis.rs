//! The values that one input can take. Each is held as an f64, whatever its type.

use std::sync::Arc;

use fastrand::Rng;
use qomn_interp::{Type, Value};

use super::tape::TEXTS;

/// Magnitudes at which engines go wrong.
const EXTREMES: [f64; 12] = [
    0.0,
    5e-324,
    f64::MIN_POSITIVE,
    1e-160,
    f64::EPSILON,
    0.5,
    1.0_f64.next_down(),
    1.0,
    16777217.0,
    9007199254740992.0,
    1e160,
    f64::MAX,
];

pub(super) struct Axis {
    pub ty: Type,
    pub default: Option<f64>,
    /// The constants that it is compared with.
    pub landmarks: Vec<f64>,
    /// How many strs there are.
    pub texts: usize,
}

impl Axis {
    /// The nearest value that the type has.
    pub fn snap(&self, x: f64) -> f64 {
        let x = if x.is_nan() { 0.0 } else { x };
        match self.ty {
            Type::F64 => x.clamp(f64::MIN, f64::MAX),
            Type::F32 => (x as f32).clamp(f32::MIN, f32::MAX).into(),
            Type::I64 => x.round() as i64 as f64,
            Type::Bool => f64::from(x >= 0.5),
            Type::Str => (x.round() as usize).min(self.texts - 1) as f64,
        }
    }

    /// Numbers the type's values in order, so that neighbours differ by 1.
    pub fn rank(&self, x: f64) -> i64 {
        let sign = x.signum() as i64;
        match self.ty {
            Type::F64 => sign * x.abs().to_bits() as i64,
            Type::F32 => sign * i64::from((x.abs() as f32).to_bits()),
            Type::I64 | Type::Bool | Type::Str => x as i64,
        }
    }

    pub fn at_rank(&self, rank: i64) -> f64 {
        let (sign, bits) = (rank.signum() as f64, rank.unsigned_abs());
        self.snap(match self.ty {
            Type::F64 => sign * f64::from_bits(bits),
            Type::F32 => sign * f64::from(f32::from_bits(bits as u32)),
            Type::I64 | Type::Bool | Type::Str => rank as f64,
        })
    }

    pub fn value(&self, x: f64, texts: &[Arc<str>]) -> Value {
        match self.ty {
            Type::F64 | Type::F32 => Value::Float(x),
            Type::I64 => Value::Integer(x as i64),
            Type::Bool => Value::Bool(x != 0.0),
            Type::Str => Value::Str(texts[x as usize].clone()),
        }
    }

    /// A value worth trying in place of `now`.
    pub fn draw(&self, now: f64, rng: &mut Rng) -> f64 {
        let landmarks = pick(&self.landmarks, rng).zip(pick(&self.landmarks, rng));
        let sign = if rng.u8(..4) == 0 { -1.0 } else { 1.0 };
        let x = match (rng.u8(..16), self.ty, landmarks, self.default) {
            (0..2, _, _, Some(default)) => return default,
            (_, Type::Bool, ..) => f64::from(rng.bool()),
            (2..4, _, Some((one, _)), _) | (4..12, Type::Str, Some((one, _)), _) => {
                return self.snap(one);
            }
            (_, Type::Str, ..) => rng.u8(..TEXTS.len() as u8).into(),
            (4..11, _, Some((one, other)), _) if one != other => between(one, other, rng),
            (11, ..) => sign * f64::from(rng.u8(..=12)),
            (12, ..) => sign * scale(-40, 40, rng),
            (13, ..) => now + sign * now * scale(-8, 2, rng),
            (14, ..) => now - now * scale(-8, -1, rng),
            _ => sign * scale(-4, 7, rng),
        };
        self.snap(if rng.bool() { shortened(x, rng) } else { x })
    }

    pub fn extreme(&self, rng: &mut Rng) -> f64 {
        let any = f64::from_bits(rng.u64(..=f64::MAX.to_bits()));
        let size = pick(&EXTREMES, rng).filter(|_| rng.u8(..4) > 0).unwrap_or(any);
        match self.ty {
            Type::Bool | Type::Str => self.draw(0.0, rng),
            _ => self.snap(if rng.bool() { -size } else { size }),
        }
    }
}

/// Drawn as a `u32`, so that a seed gives the same inputs whatever the width of `usize`.
pub(super) fn below(count: usize, rng: &mut Rng) -> usize {
    rng.u32(..count.max(1) as u32) as usize
}

pub(super) fn between(one: f64, other: f64, rng: &mut Rng) -> f64 {
    let share = rng.f64();
    one * share + other * (1.0 - share)
}

fn pick(choices: &[f64], rng: &mut Rng) -> Option<f64> {
    choices.get(below(choices.len(), rng)).copied()
}

/// From 2^`least` to 2^`most`, with each power of two as likely.
fn scale(least: i64, most: i64, rng: &mut Rng) -> f64 {
    f64::from_bits(rng.i64((1023 + least) << 52..(1023 + most) << 52) as u64)
}

/// As a person would write it.
fn shortened(x: f64, rng: &mut Rng) -> f64 {
    format!("{x:.*e}", 1 + below(4, rng)).parse().unwrap_or(x)
}
