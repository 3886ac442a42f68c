//! The values of `start:stop:step`, in exact decimal arithmetic, so that the third step of 0.1 is the
//! f64 nearest to 0.3.

use std::ops::Range;

use bigdecimal::{BigDecimal, ToPrimitive, Zero};

use crate::text::is_plain_number;

/// Up to here, whole numbers and the differences between them are exact in an f64.
const MAX_EXACT: u128 = 1 << 52;
/// The last power of ten that is exact in an f64.
const MAX_EXACT_SCALE: usize = 22;

pub(super) struct Steps {
    start: BigDecimal,
    step: BigDecimal,
    pub count: u64,
    /// The same, if every value fits.
    scaled: Option<Scaled>,
}

/// In units of 10^-`scale`.
#[derive(Clone, Copy)]
struct Scaled {
    start: i128,
    step: i128,
    scale: usize,
    /// 10^`scale`, if it and every value are exact in an f64. One division then rounds correctly.
    divisor: Option<f64>,
}

impl Steps {
    pub fn parse(text: &str) -> Result<Self, &'static str> {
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
        Ok(Self { scaled: Scaled::new(&start, &step, count), start, step, count })
    }

    /// Appends a value, with no exponent and no zeros at the end of a fraction.
    pub fn write(&self, index: u64, text: &mut String) {
        let Some(scaled @ Scaled { scale, .. }) = self.scaled else {
            let value = &self.start + &self.step * BigDecimal::from(index);
            return text.push_str(&value.normalized().to_plain_string());
        };
        let (units, mut buffer) = (scaled.units(index), itoa::Buffer::new());
        let digits = match u64::try_from(units.unsigned_abs()) {
            Ok(short) => buffer.format(short),
            Err(_) => buffer.format(units.unsigned_abs()),
        };
        let (whole, fraction) = digits.split_at(digits.len().saturating_sub(scale));
        text.push_str(if units < 0 { "-" } else { "" });
        text.push_str(if whole.is_empty() { "0" } else { whole });
        let significant = fraction.trim_end_matches('0');
        if !significant.is_empty() {
            text.push('.');
            text.extend(std::iter::repeat_n('0', scale - fraction.len()));
            text.push_str(significant);
        }
    }

    /// Appends the f64 nearest to each of some values, which are no more than a block has rows.
    pub fn floats(&self, indices: Range<u64>, floats: &mut Vec<f64>, scratch: &mut String) {
        let Some(scaled @ Scaled { divisor: Some(divisor), .. }) = self.scaled else {
            return floats.extend(indices.map(|index| {
                scratch.clear();
                self.write(index, scratch);
                fast_float2::parse::<f64, _>(&scratch).expect("it is a number")
            }));
        };
        let (first, step) = (scaled.units(indices.start) as i64 as f64, scaled.step as f64);
        // Vectors convert an i32, and no wider integer.
        let offsets = 0..i32::try_from(indices.end - indices.start).expect("a block is short");
        floats.extend(offsets.map(|offset| (first + f64::from(offset) * step) / divisor));
    }

    /// The first value and the step, if all values are whole and not huge.
    pub fn whole(&self) -> Option<(i128, i128)> {
        self.scaled.filter(|scaled| scaled.scale == 0).map(|scaled| (scaled.start, scaled.step))
    }
}

impl Scaled {
    fn new(start: &BigDecimal, step: &BigDecimal, count: u64) -> Option<Self> {
        let places = |number: &BigDecimal| number.normalized().fractional_digit_count();
        let scale = places(start).max(places(step)).max(0);
        let units = |it: &BigDecimal| it.with_scale(scale).into_bigint_and_scale().0.to_i128();
        let (start, step, scale) = (units(start)?, units(step)?, scale as usize);
        let last = step.checked_mul((count - 1).into())?.checked_add(start)?;
        let is_exact =
            start.unsigned_abs().max(last.unsigned_abs()) <= MAX_EXACT && scale <= MAX_EXACT_SCALE;
        let divisor = is_exact.then(|| 10_u128.pow(scale as u32) as f64);
        Some(Self { start, step, scale, divisor })
    }

    fn units(self, index: u64) -> i128 {
        self.start + self.step * i128::from(index)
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
