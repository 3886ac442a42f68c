//! What to type in place of a cell that does not fit its parameter.

use bigdecimal::BigDecimal;
use qomn_interp::plan::Parameter;
use qomn_interp::{Error, Input, Type};

use crate::number::{CURRENCIES, readings};
use crate::{Reader, columns, parse_input, units};

/// What stands for a formula that was saved without its value.
pub(crate) const NOT_CALCULATED: &str = "#NOT CALCULATED";
pub(crate) const CALCULATE: &str = "its formula was saved without a value: \
    open the workbook in a spreadsheet, recalculate it and save it, or write values in place of formulas";

const MAX_QUOTED_CHARS: usize = 40;

/// How the cells of a table are written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Notation {
    Sheet,
    Json,
    Sweep,
}

/// The error of a row that does not bind, and advice if a cell is the cause. Each of `given` is a
/// parameter's index, its input and its cell.
pub(crate) fn fault(
    reader: &Reader,
    given: &[(usize, Input, &str)],
    notation: Notation,
) -> (Error, Option<String>) {
    let inputs = given.iter().map(|(parameter, input, _)| (*parameter, input.clone()));
    let error = columns::bind(reader, inputs).expect_err("a cell did not fit");
    let advice = given.iter().rev().find_map(|&(index, _, cell)| {
        let parameter = &reader.plan.parameters[index];
        let (name, ty) = (&parameter.variable.name, parameter.variable.ty);
        matches!(&error, Error::InputType { parameter, .. } if parameter == name).then(|| {
            let (cell, instead) = (cell.trim(), instead(parameter, cell.trim(), notation));
            format!("`{name}` has type {ty}, and cannot take `{}`; {instead}", shortened(cell))
        })
    });
    (error, advice)
}

/// What a parameter of this type takes.
pub fn wanted(ty: Type) -> &'static str {
    match ty {
        Type::F64 => "a plain number such as 0.75 or 1.5e3, below about 1.8e308 and with no unit",
        Type::F32 => "a plain number below about 3.4e38, with no unit",
        Type::I64 => "a whole number",
        Type::Bool => "`true` or `false`",
        Type::Str => "text",
    }
}

fn instead(parameter: &Parameter, cell: &str, notation: Notation) -> String {
    let ty = parameter.variable.ty;
    let fits = |text: &str| parse_input(text, ty).convert(ty).is_some();
    let text = if notation == Notation::Json { cell.trim_matches('"').trim() } else { cell };
    let one_number = |text: &str| match &readings(text)[..] {
        [only] if only.len() <= MAX_QUOTED_CHARS && fits(only) => Some(only.clone()),
        _ => None,
    };

    if cell == NOT_CALCULATED {
        return CALCULATE.into();
    }
    if ty == Type::Str {
        return "write text, in double quotes".into();
    }
    if notation == Notation::Json && fits(text) {
        return format!("write `{}`, without quotes", shortened(text));
    }
    if let Some(percent) = text.strip_suffix('%').and_then(one_number) {
        return match as_ratio(&percent).filter(|ratio| fits(ratio)) {
            Some(ratio) => format!("write `{ratio}` for a ratio, or `{percent}` for a percentage"),
            None => format!("write `{percent}`"),
        };
    }
    if let Some(number) = without_unit(text).and_then(one_number) {
        return format!("write `{number}`, if that is in the unit that the plan takes");
    }
    match (&parameter.default, notation) {
        (Some(_), Notation::Sheet) => format!("write {}, or leave it empty", wanted(ty)),
        (Some(_), Notation::Json) => format!("write {}, or leave the key out", wanted(ty)),
        _ => format!("write {}", wanted(ty)),
    }
}

fn as_ratio(percent: &str) -> Option<String> {
    // An exponent could make it any length.
    let exact: BigDecimal = percent.parse().ok().filter(|_| !percent.contains(['e', 'E']))?;
    let (digits, scale) = exact.into_bigint_and_scale();
    Some(BigDecimal::new(digits, scale + 2).normalized().to_plain_string())
}

/// The number of `12 m` or of `$5`.
fn without_unit(text: &str) -> Option<&str> {
    let is_unit_at = |at: &usize| units::is_unit(&text[*at..]);
    let starts = text.char_indices().map(|(at, _)| at).take(MAX_QUOTED_CHARS);
    let unit = starts.skip(1).filter(|_| text.len() <= 4 * MAX_QUOTED_CHARS).find(is_unit_at);
    text.strip_prefix(CURRENCIES).or(unit.map(|at| &text[..at]))
}

fn shortened(cell: &str) -> String {
    match cell.char_indices().nth(MAX_QUOTED_CHARS) {
        Some((end, _)) => format!("{}…", &cell[..end]),
        None => cell.into(),
    }
}
