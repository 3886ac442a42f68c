//! Plain text as an input.

use qomn_interp::{Input, Type, Value};

/// Text as an input for a parameter of type `ty`.
///
/// A number has a decimal point and may have a sign or an exponent. What is no number or bool stays
/// a string, so that binding it gives the `type_error`.
pub fn parse_input(text: &str, ty: Type) -> Input {
    match text.trim() {
        _ if ty == Type::Str => text.into(),
        "true" => true.into(),
        "false" => false.into(),
        number if is_plain_number(number) => match number.parse::<f64>() {
            Ok(float) if ty != Type::I64 => float.into(),
            _ => exactly(number).unwrap_or_else(|| text.into()),
        },
        _ => text.into(),
    }
}

/// What [`parse_input`] gives a parameter that is no `str`. The usual texts cost no allocation.
#[inline]
pub(crate) fn value_for(text: &str, ty: Type) -> Option<Value> {
    match ty {
        Type::F64 | Type::F32 => float_for(fast_float2::parse(text).ok()?, ty),
        Type::I64 if let Ok(integer) = without_zero_fraction(text).parse() => {
            Some(Value::Integer(integer))
        }
        _ => parse_input(text, ty).convert(ty),
    }
}

#[inline]
fn float_for(number: f64, ty: Type) -> Option<Value> {
    let number = if ty == Type::F32 { f64::from(number as f32) } else { number }; // input.f32
    number.is_finite().then_some(Value::Float(number))
}

fn without_zero_fraction(text: &str) -> &str {
    text.trim_end_matches('0').strip_suffix('.').unwrap_or(text)
}

pub(crate) fn is_plain_number(text: &str) -> bool {
    // Rust would also read `inf` and `nan`.
    text.contains(|c: char| c.is_ascii_digit()) && text.parse::<f64>().is_ok()
}

/// By way of JSON, which keeps every digit but has no `+5`, `.5`, `5.` or `007`.
fn exactly(number: &str) -> Option<Input> {
    let unsigned = number.trim_start_matches(['+', '-']);
    let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let sign = if number.starts_with('-') { "-" } else { "" };
    Input::from_json(&format!("{sign}{:0>1}.{fraction}0e{exponent}", whole.trim_start_matches('0')))
        .ok()
}
