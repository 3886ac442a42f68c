//! Operations and comparisons, for the constant folder and the machine alike.

use std::cmp;
use std::f64::consts::{E, LN_10, PI};

use crate::faults::{Calls, Host, Numbers, State, Switches};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Neg,
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    Pow,
    Sqrt,
    Abs,
    Min,
    Max,
    Clamp,
    Log,
    Log10,
    Round,
    Floor,
    Ceil,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Atan2,
    Pi,
    Euler,
    // Only unsound rewrites make the rest.
    Fma,
    Hypot,
    Exp,
    Log1p,
    ToSingle,
    /// Multiplies by a power of two through the exponent field.
    Scale,
    /// The first operand, unless the second is the least i64.
    KeepLeast,
}

use Op::*;

impl Op {
    pub fn function(name: &str) -> Option<Self> {
        Some(match name {
            "sqrt" => Sqrt,
            "pow" => Pow,
            "abs" => Abs,
            "min" => Min,
            "max" => Max,
            "clamp" => Clamp,
            "log" => Log,
            "log10" => Log10,
            "round" => Round,
            "floor" => Floor,
            "ceil" => Ceil,
            "sin" => Sin,
            "cos" => Cos,
            "tan" => Tan,
            "asin" => Asin,
            "acos" => Acos,
            "atan" => Atan,
            "atan2" => Atan2,
            "pi" => Pi,
            "e" => Euler,
            _ => return None,
        })
    }

    pub fn arity(self) -> usize {
        match self {
            Pi | Euler => 0,
            Add | Sub | Mul | Div | Rem | Pow | Min | Max | Round | Atan2 | Hypot => 2,
            Scale | KeepLeast => 2,
            Clamp | Fma => 3,
            _ => 1,
        }
    }

    pub fn can_fail(self) -> bool {
        !matches!(self, Neg | Abs | Min | Max | Clamp | Floor | Ceil | Sin | Cos | Atan | Atan2)
    }

    /// Whether native code would call the math library, and lose its caller-saved registers.
    pub fn calls_library(self) -> bool {
        matches!(self, Rem | Pow | Log | Log10 | Round | Hypot | Exp | Log1p)
            || matches!(self, Sin | Cos | Tan | Asin | Acos | Atan | Atan2)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Less,
    AtMost,
    Greater,
    AtLeast,
    Equal,
    Unequal,
}

impl Comparison {
    pub fn holds(self, a: f64, b: f64, on: &Switches) -> bool {
        let equal = a == b || on.has(Numbers::EqualWithinEpsilon) && (a - b).abs() < f64::EPSILON;
        match self {
            Self::Less => a < b,
            Self::AtMost => a <= b,
            Self::Greater => a > b,
            Self::AtLeast => a >= b,
            Self::Equal => equal,
            Self::Unequal => !equal,
        }
    }
}

/// The result, or the reason and value of a domain error. Testing for overflow is left to the caller.
pub fn apply(op: Op, [a, b, c]: [f64; 3], on: &Switches) -> Result<f64, (&'static str, f64)> {
    let divisor = if on.has(Calls::DivisorUnsigned) { 0.0 } else { b };
    match op {
        Div if b == 0.0 => Err(("division by zero", divisor)),
        Rem if b == 0.0 => Err(("modulo by zero", divisor)),
        Sqrt if a < 0.0 => Err(("sqrt of negative number", a)),
        Log if a <= 0.0 => Err(("log of non-positive number", a)),
        Log10 if a <= 0.0 => Err(("log10 of non-positive number", a)),
        Asin if a.abs() > 1.0 => Err(("asin argument outside [-1, 1]", a)),
        Acos if a.abs() > 1.0 => Err(("acos argument outside [-1, 1]", a)),
        Pow if a == 0.0 && b < 0.0 => Err(("zero to a negative power", a)),
        Pow if a < 0.0 && b.fract() != 0.0 => Err(("negative base with fractional exponent", a)),
        _ => {
            let result = mistaken(op, a, b, c, on).unwrap_or_else(|| exact(op, a, b, c));
            let flushed = on.has(Numbers::FlushToZero) && result.is_subnormal();
            Ok(if flushed { result * 0.0 } else { result })
        }
    }
}

fn exact(op: Op, a: f64, b: f64, c: f64) -> f64 {
    let min = |a, b| cmp::min_by(a, b, f64::total_cmp);
    let max = |a, b| cmp::max_by(a, b, f64::total_cmp);
    match op {
        Neg => -a,
        Add => a + b,
        Sub => a - b,
        Mul => a * b,
        Div => a / b,
        Rem => a % b,
        Pow => core_math::pow(a, b),
        Sqrt => a.sqrt(),
        Abs => a.abs(),
        Min => min(a, b),
        Max => max(a, b),
        Clamp => max(b, min(a, c)),
        Log => core_math::log(a),
        Log10 => core_math::log10(a),
        Round => round_decimal(a, b),
        Floor => a.floor(),
        Ceil => a.ceil(),
        Sin => core_math::sin(a),
        Cos => core_math::cos(a),
        Tan => core_math::tan(a),
        Asin => core_math::asin(a),
        Acos => core_math::acos(a),
        Atan => core_math::atan(a),
        Atan2 => core_math::atan2(a, b),
        Pi => PI,
        Euler => E,
        Fma => a.mul_add(b, c),
        Hypot => core_math::hypot(a, b),
        Exp => core_math::exp(a),
        Log1p => core_math::log1p(a),
        ToSingle => f64::from(a as f32),
        Scale if a.is_subnormal() && b > 1.0 => {
            f64::from_bits(a.to_bits() + (b.to_bits() - 1.0_f64.to_bits()))
        }
        Scale => a * b,
        KeepLeast if b == i64::MIN as f64 => b,
        KeepLeast => a,
    }
}

/// The result according to a fault, if one that is on has a say.
fn mistaken(op: Op, a: f64, b: f64, c: f64, on: &Switches) -> Option<f64> {
    Some(match op {
        Rem if on.has(Numbers::RemainderByDividing) => (a - b * (a / b).trunc()).copysign(a),
        Min | Max if a == b && on.has(Numbers::MinMaxByComparing) => a,
        Clamp if b > c && on.has(Numbers::ClampLowFirst) => c,
        Ceil if on.has(Numbers::CeilLosesSign) => a.ceil() + 0.0,
        Log10 if on.has(Numbers::Log10ByQuotient) => core_math::log(a) / LN_10,
        Atan2 if a == 0.0 && b == 0.0 && on.has(Numbers::Atan2Origin) => 0.0,
        Pi | Euler if on.has(Numbers::ShortConstants) => {
            format!("{:.20}", exact(op, a, b, c))[..16].parse().ok()?
        }
        Floor if on.has(Numbers::FloorByBias) => {
            let bias = f64::EPSILON.recip().copysign(a);
            let nearest = (a + bias - bias).copysign(a);
            nearest - f64::from(nearest > a)
        }
        Round if on.has(Numbers::RoundGivesUp) && b > 15.0 => a,
        Round if on.has(Numbers::RoundByScaling) => {
            let scale = core_math::pow(10.0, b);
            Some((a * scale).round() / scale).filter(|rounded| rounded.is_finite())?
        }
        Round if on.has(Host::PythonRound) && (0.0..400.0).contains(&b) => {
            format!("{a:.*}", b as usize).parse().ok()?
        }
        Round if on.has(Numbers::RoundFromFifteen) => {
            let shown = format!("{a:.14e}").parse().ok().filter(|shown: &f64| shown.is_finite())?;
            round_decimal(shown, b)
        }
        Round if on.has(Host::PlacesAsInt) => round_decimal(a, f64::from(b as i64 as i32)),
        Round if on.has(Numbers::RoundCarry) && a.abs() >= core_math::pow(10.0, -b) => {
            let rounded = round_decimal(a, b);
            let carried =
                rounded.abs() > a.abs() && format!("{:e}", rounded.abs()).starts_with("1e");
            carried.then_some(rounded / 10.0)?
        }
        Pow if on.has(Numbers::PowerByReciprocal)
            && b < 0.0
            && [a.fract(), b.fract()] == [0.0; 2] =>
        {
            Some(core_math::pow(a, -b)).filter(|power| power.is_finite())?.recip()
        }
        Pow if on.has(Numbers::ParityBySaturating) && b as i64 == i64::MAX => {
            core_math::pow(a, b).copysign(a)
        }
        _ if on.has(Numbers::HostLibm) || on.has(State::HotHostLibm) => host_libm(op, a, b)?,
        _ => return None,
    })
}

pub fn host_libm(op: Op, a: f64, b: f64) -> Option<f64> {
    Some(match op {
        Pow => a.powf(b),
        Log => a.ln(),
        Log10 => a.log10(),
        Sin => a.sin(),
        Cos => a.cos(),
        Tan => a.tan(),
        Asin => a.asin(),
        Acos => a.acos(),
        Atan => a.atan(),
        Atan2 => a.atan2(b),
        _ => return None,
    })
}

fn round_decimal(x: f64, places: f64) -> f64 {
    let shortest = format!("{:e}", x.abs());
    // Only a fault lets through a value that is not finite, and so has no exponent.
    let Some((mantissa, exponent)) = shortest.split_once('e') else { return x };
    let digits: Vec<u64> = mantissa.chars().filter_map(|c| c.to_digit(10)).map(u64::from).collect();
    let places = places.clamp(-400.0, 400.0) as i32;
    let exponent: i32 = exponent.parse().expect("an exponent is an integer");
    let Ok(kept) = usize::try_from(exponent + 1 + places) else { return 0.0_f64.copysign(x) };
    let Some(&next) = digits.get(kept) else { return x };
    let whole = digits[..kept].iter().fold(0, |sum, digit| sum * 10 + digit) + u64::from(next >= 5);
    format!("{whole}e{}", -places).parse::<f64>().expect("digits and an exponent").copysign(x)
}
