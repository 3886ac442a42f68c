//! A grid of inputs, from ranges and lists.

use std::sync::Arc;

use bigdecimal::{BigDecimal, ToPrimitive, Zero};
use qomn_interp::{Plan, Type};

use crate::number::readings;
use crate::text::is_plain_number;
use crate::{ReadError, Reader, Row, Table, columns, parse_input};

enum Axis {
    List(Vec<String>),
    /// In exact decimal arithmetic, so that the third step of 0.1 is the f64 nearest to 0.3.
    Range {
        start: BigDecimal,
        step: BigDecimal,
        count: u64,
    },
}

/// Every combination of the values of the named parameters, with the last varying fastest.
///
/// Each text is one value, a list `a,b,c`, or a range `start:stop:step`, which includes `stop` if a
/// step lands on it.
pub fn sweep(plan: &Arc<Plan>, texts: &[(&str, &str)]) -> Result<Table<'static>, ReadError> {
    let (mut axes, mut warnings, mut length) = (Vec::new(), Vec::new(), 1_u64);
    for &(name, text) in texts {
        let unfit = |cause: &str| ReadError::Unfit(format!("`{name}={text}`: {cause}"));
        let index = plan.parameters.iter().position(|parameter| parameter.variable.name == name);
        let index = index.ok_or_else(|| unfit("the plan has no such parameter"))?;
        let ty = plan.parameters[index].variable.ty;
        let axis = Axis::parse(text, ty).map_err(unfit)?;
        warnings.extend(meant_as_one(name, text).filter(|_| ty != Type::Str));
        length =
            length.checked_mul(axis.len()).ok_or_else(|| unfit("the grid has too many rows"))?;
        axes.push((index, ty, axis));
    }

    let reader = Reader::new(plan);
    let row = move |number: u64| {
        let mut span = length;
        let value = |(_, _, axis): &(_, _, Axis)| {
            span /= axis.len();
            axis.value(number / span % axis.len())
        };
        let cells: Vec<_> = axes.iter().map(value).collect();
        let inputs =
            axes.iter().zip(&cells).map(|((index, ty, _), cell)| (*index, parse_input(cell, *ty)));
        Ok(Row {
            line: number + 1,
            arguments: columns::bind(&reader, inputs),
            cells,
            warnings: Vec::new(),
        })
    };
    let header = texts.iter().map(|(name, _)| (*name).to_owned()).collect();
    Ok(Table { header, warnings, length: Some(length), rows: Box::new((0..length).map(row)) })
}

/// A warning for a list such as `0,75` or `1,000`. Nobody writes two values with that zero.
fn meant_as_one(name: &str, text: &str) -> Option<String> {
    let has_telling_zero = text.trim_start_matches('-').starts_with("0,")
        || text.split(',').skip(1).any(|value| value.starts_with('0') && value.len() > 1);
    let meant: Vec<_> = readings(text).iter().map(|number| format!("`{name}={number}`")).collect();
    (has_telling_zero && !meant.is_empty()).then(|| {
        format!("`{name}={text}` is a list of values; for one number write {}", meant.join(" or "))
    })
}

impl Axis {
    fn parse(text: &str, ty: Type) -> Result<Self, &'static str> {
        if ty == Type::Str || !text.contains(':') {
            return Ok(Self::List(text.split(',').map(str::to_owned).collect()));
        }
        let numbers: Option<Vec<_>> = text.split(':').map(|part| decimal(part.trim())).collect();
        let Some([start, stop, step]) =
            numbers.and_then(|numbers| <[_; 3]>::try_from(numbers).ok())
        else {
            return Err(
                "a range is three numbers, `start:stop:step`, each with a decimal point if it needs one",
            );
        };
        if step.is_zero() {
            return Err("the step is zero");
        }
        let distance = stop - &start;
        if !distance.is_zero() && distance.sign() != step.sign() {
            return Err("the step leads away from the stop");
        }
        let scale = distance.fractional_digit_count().max(step.fractional_digit_count());
        let whole = |number: &BigDecimal| number.with_scale(scale).into_bigint_and_scale().0;
        let count = (whole(&distance) / whole(&step) + 1_u8)
            .to_u64()
            .ok_or("the range has too many steps")?;
        Ok(Self::Range { start, step, count })
    }

    fn len(&self) -> u64 {
        match self {
            Self::List(values) => values.len() as u64,
            Self::Range { count, .. } => *count,
        }
    }

    fn value(&self, index: u64) -> String {
        match self {
            Self::List(values) => values[index as usize].clone(),
            Self::Range { start, step, .. } => {
                (start + step * BigDecimal::from(index)).normalized().to_plain_string()
            }
        }
    }
}

/// A number within the range of f64, which keeps its exponent, and so its digits, in bounds.
fn decimal(text: &str) -> Option<BigDecimal> {
    let number: BigDecimal = text.parse().ok().filter(|_| is_plain_number(text))?;
    let nearest: f64 = text.parse().ok()?;
    if number.is_zero() {
        Some(BigDecimal::zero())
    } else {
        (nearest.is_finite() && nearest != 0.0).then_some(number)
    }
}
