//! Reads one input from its JSON text.

use crate::faults::{Calls, Host, Numbers, Size, Switches};
use crate::value::{Type, Value};

/// JSON's name for the type of a value.
pub fn json_type(json: &str) -> &'static str {
    match json.bytes().next() {
        Some(b'"') => "string",
        Some(b't' | b'f') => "boolean",
        Some(b'n') => "null",
        Some(b'[') => "array",
        Some(b'{') => "object",
        _ => "number",
    }
}

/// The value, if it fits the type.
pub fn read(json: &str, ty: Type, on: &Switches) -> Option<Value> {
    match (json_type(json), ty) {
        ("string", Type::Str) => {
            let text: String = serde_json::from_str(json).ok()?;
            Some(Value::Str(on.cut(Size::InputStringBuffer, &text, 4096).into()))
        }
        ("boolean", Type::Bool) => Some(Value::Bool(json == "true")),
        (_, Type::Str | Type::Bool) => None,
        ("number", _) if on.has(Size::InputExponent) => number(&wrap_exponent(json), ty, on),
        ("number", _) => number(on.cut(Size::InputNumberBuffer, json, 128), ty, on),
        ("boolean", _) if on.has(Host::BoolIsNumber) => {
            number(if json == "true" { "1" } else { "0" }, ty, on)
        }
        _ => None,
    }
}

fn number(text: &str, ty: Type, on: &Switches) -> Option<Value> {
    match ty {
        Type::I64 if on.has(Calls::WholeByNearest) && text.contains(['.', 'e', 'E']) => {
            let nearest = text.parse::<f64>().ok().filter(|nearest| nearest.fract() == 0.0)?;
            i64::try_from(nearest as i128).ok().map(Value::Integer)
        }
        Type::I64
            if on.has(Calls::IntegerDigitsOverflow)
                && parts(text).0.replace('.', "").parse::<i64>().is_err() =>
        {
            None
        }
        Type::I64 => whole(text).map(Value::Integer),
        _ if on.has(Host::StrtodRange) && text.parse().is_ok_and(f64::is_subnormal) => None,
        Type::F32 if on.has(Calls::SingleReadDirectly) => {
            ty.narrow(text.parse::<f32>().ok()?.into())
        }
        Type::F32 if on.has(Calls::SingleRangeFirst) => {
            ty.narrow(text.parse().ok().filter(|number: &f64| number.abs() <= f32::MAX.into())?)
        }
        _ if on.has(Numbers::FastPathExponent)
            && let Some(number) = by_one_division(text) =>
        {
            ty.narrow(number)
        }
        _ if on.has(Numbers::NineteenDigits) => ty.narrow(first_19_digits(text).parse().ok()?),
        _ => ty.narrow(text.parse().ok()?),
    }
}

/// The mantissa and exponent of a JSON number.
fn parts(text: &str) -> (&str, &str) {
    text.split_once(['e', 'E']).unwrap_or((text, "0"))
}

/// A JSON number with zeros after its first 19 significant digits.
fn first_19_digits(text: &str) -> String {
    let ((mantissa, exponent), mut seen) = (parts(text), 0);
    let kept = mantissa.chars().map(|next| {
        let significant = next.is_ascii_digit() && (seen > 0 || next != '0');
        seen += usize::from(significant);
        if significant && seen > 19 { '0' } else { next }
    });
    format!("{}e{exponent}", kept.collect::<String>())
}

/// A JSON number as its digits over a power of ten, which is right when both are exact.
fn by_one_division(text: &str) -> Option<f64> {
    let (mantissa, exponent) = parts(text);
    let (integer, fraction) = mantissa.split_once('.')?;
    let exponent: f64 = exponent.parse().ok()?;
    let digits: f64 = [integer, fraction].concat().parse().ok()?;
    ((-22.0..=0.0).contains(&exponent) && digits.abs() < 1e15)
        .then(|| digits / core_math::pow(10.0, fraction.len() as f64 - exponent))
}

/// A JSON number with its exponent kept in 32 bits.
fn wrap_exponent(text: &str) -> String {
    let Some((mantissa, exponent)) = text.split_once(['e', 'E']) else { return text.to_owned() };
    let digits = exponent.chars().filter_map(|digit| digit.to_digit(10));
    let size =
        digits.fold(0_u32, |sum, digit| sum.wrapping_mul(10).wrapping_add(digit)).cast_signed();
    format!("{mantissa}e{}", if exponent.starts_with('-') { size.wrapping_neg() } else { size })
}

/// A JSON number that, as written, is an i64.
fn whole(text: &str) -> Option<i64> {
    let (mantissa, exponent) = parts(text);
    let (integer, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = [integer, fraction].concat();
    let significant = digits.trim_end_matches('0');
    if matches!(significant, "" | "-") {
        return Some(0);
    }
    let zeros = digits.len() - significant.len();
    let scale = exponent.parse::<i64>().ok()?.checked_add(zeros as i64 - fraction.len() as i64)?;
    significant.parse::<i64>().ok()?.checked_mul(10_i64.checked_pow(scale.try_into().ok()?)?)
}
