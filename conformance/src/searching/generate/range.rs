//! The range of values that right engines may give for one number.

use qomn_interp::math::Operation;

use crate::grading::compare::ulps_apart;

/// A peak of a sine within so short an arc is not an ulp above the ends.
const FLAT_ARC: f64 = 1e-8;

/// The right value, and the range of those that are allowed.
#[derive(Clone, Copy, Debug)]
pub(super) struct Estimate {
    pub value: f64,
    pub low: f64,
    pub high: f64,
    /// Whether it is a +0 that no operation has touched. Any other zero may have either sign.
    pub is_written_zero: bool,
}

impl Estimate {
    /// Of a literal or an input.
    pub fn exact(value: f64) -> Self {
        Self { value, low: value, high: value, is_written_zero: value.to_bits() == 0 }
    }

    /// How far from the value the range goes.
    pub fn ulps(self) -> u64 {
        ulps_apart(self.low, self.value).max(ulps_apart(self.high, self.value))
    }

    pub fn is_exact(self) -> bool {
        self.low == self.high
    }

    pub fn may_be_zero(self) -> bool {
        self.low <= 0.0 && self.high >= 0.0
    }
}

/// Each choice of an end of every operand, or of a zero between its ends. Exact operands have none.
pub(super) fn corners(operands: &[Estimate]) -> impl Iterator<Item = Vec<f64>> {
    let choices = |x: &Estimate| match () {
        () if x.is_exact() => 1,
        () => 2 + usize::from(x.low < 0.0 && x.high > 0.0),
    };
    let count: usize = operands.iter().map(choices).product();
    (0..if count > 1 { count } else { 0 }).map(move |mut corner| {
        let choose = |x: &Estimate| {
            let choice = corner % choices(x);
            corner /= choices(x);
            [x.low, x.high, 0.0][choice]
        };
        operands.iter().map(choose).collect()
    })
}

/// Whether `result`, which spans what the operation gives at the [`corners`], spans all that it gives.
pub(super) fn has_extremes_at_corners(
    operation: Operation,
    x: &[Estimate],
    result: Estimate,
) -> bool {
    use Operation::*;
    match operation {
        _ if x.iter().all(|operand| operand.is_exact()) => true,
        Sin | Cos => x[0].high - x[0].low < FLAT_ARC,
        Tan => x[0].high - x[0].low < FLAT_ARC && result.may_be_zero() == x[0].may_be_zero(),
        Pow => x[0].low >= 0.0 || x[1].is_exact(),
        Remainder => {
            let quotient = (x[0].value / x[1].value).trunc();
            let is_unbroken = corners(x).all(|at| (at[0] / at[1]).trunc() == quotient);
            is_unbroken
                && quotient.abs() < 1e12
                && result.high - result.low < x[1].value.abs() / 2.0
        }
        _ => true,
    }
}

/// `None` if it holds in one part of the ranges only.
pub(super) fn compare(symbol: &str, a: Estimate, b: Estimate) -> Option<bool> {
    let holds = |a: f64, b: f64| match symbol {
        "<" => a < b,
        "<=" => a <= b,
        ">" => a > b,
        ">=" => a >= b,
        "==" => a == b,
        _ => a != b,
    };
    let overlap = a.low <= b.high && b.low <= a.high;
    (!overlap || (a.is_exact() && b.is_exact())).then(|| holds(a.value, b.value))
}
