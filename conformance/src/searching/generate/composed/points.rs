//! Values for the parameters of one pair.

use std::f64::consts::FRAC_PI_2;

use qomn_interp::Type;
use serde_json::Value as Json;

use crate::Level;
use crate::generate::dice::Dice;
use crate::generate::model::{Call, Parameter};

const NEAR: &[f64] = &[0.0, 0.0, 1.0, 1.0, 2.0, 3.0, 7.0, 0.5, 2.5, 0.1, 0.75, 4.35];
#[rustfmt::skip]
const FAR: &[f64] = &[
    5e-324, 1e-200, 1e-30, 0.49999999999999994, FRAC_PI_2, 64.0, 1100.0, 65537.0, 16777217.0,
    2147483647.0, 2147483648.0, 4294967297.0, 4503599627370495.5, 9007199254740992.0, 1e19, 1e200,
    f64::MAX,
];

/// A value for each parameter.
pub(super) type Point = Vec<f64>;

/// Such as an engine is warmed on: small whole numbers, or else positive ones.
pub(super) fn ordinary(dice: &mut Dice, parameters: &[Parameter]) -> Point {
    let is_whole = dice.percent(50);
    let value = |Parameter { ty, .. }: &Parameter| {
        let most = *dice.pick(&[9, 60]);
        let x = match ty {
            Type::Bool => dice.within(0..=1) as f64,
            _ if is_whole || *ty == Type::I64 => dice.within(1..=most) as f64,
            _ => dice.within(1..=most * 1_000) as f64 / 1_000.0,
        };
        fitted(x, *ty, Level::Core)
    };
    parameters.iter().map(value).collect()
}

/// At the edges of every number, or at one of the pair's `literals` or next to it.
pub(super) fn edgy(dice: &mut Dice, of: &[Parameter], literals: &[f64], level: Level) -> Point {
    let value = |Parameter { name, ty, .. }: &Parameter| {
        let magnitude = match dice.within(0..=9) {
            _ if name.starts_with('k') => return *dice.pick(&[-1.0, -2.0]),
            _ if *ty == Type::Bool => return dice.within(0..=1) as f64,
            0..=2 if level > Level::Core => *dice.pick(FAR),
            3 | 4 if level > Level::Core && !literals.is_empty() => {
                let x = *dice.pick(literals);
                *dice.pick(&[x, x, x.next_down(), x.next_up(), x - 1.0, x + 1.0])
            }
            _ => *dice.pick(NEAR),
        };
        fitted(if dice.percent(50) { -magnitude } else { magnitude }, *ty, level)
    };
    of.iter().map(value).collect()
}

pub(super) fn inputs(parameters: &[Parameter], point: &Point) -> Call {
    let input = |(Parameter { name, ty, .. }, &x): (&Parameter, &f64)| match ty {
        Type::Bool => (name.clone(), (x != 0.0).to_string()),
        Type::I64 => (name.clone(), (x as i64).to_string()),
        _ => (name.clone(), Json::from(x).to_string()),
    };
    parameters.iter().zip(point).map(input).collect()
}

/// A number near `x` that the type holds.
fn fitted(x: f64, ty: Type, level: Level) -> f64 {
    let most = if level >= Level::Exact { i64::MAX } else { 1 << 53 };
    match ty {
        Type::I64 => (x as i64).clamp(-most, most) as f64,
        Type::F32 => f64::from((x as f32).clamp(f32::MIN, f32::MAX)),
        _ => x,
    }
}
