//! Interval analysis, which removes the checks and tests that the ranges of values decide.

use std::f64::consts::FRAC_PI_2;

use super::code::{Code, Program};
use crate::faults::{Rewrite, Speculation, Switches};
use crate::math::Comparison::{self, *};
use crate::math::Op::{self, *};

/// Finite bounds, both included. The two zeros are one number here.
#[derive(Clone, Copy, Debug)]
pub struct Range {
    pub low: f64,
    pub high: f64,
}

impl Range {
    pub const ANY: Self = Self { low: f64::MIN, high: f64::MAX };

    /// The least range around some numbers. A result past the finite ones has failed already.
    pub fn around(numbers: &[f64]) -> Self {
        let finite = numbers.iter().map(|number| number.clamp(f64::MIN, f64::MAX));
        Self { low: finite.clone().fold(f64::MAX, f64::min), high: finite.fold(f64::MIN, f64::max) }
    }

    pub fn contains(self, number: f64) -> bool {
        (self.low..=self.high).contains(&number)
    }
}

/// Simplifies a program for arguments that stay in their ranges. One that has none may be anything.
pub fn prove(program: &mut Program, arguments: &[Range]) {
    let Program { instructions, pool, places, on, .. } = program;
    // A value keeps its place for life and none outlives its branch, so one pass is enough.
    let mut ranges = vec![Range::ANY; *places];
    let mut last_test = None;
    for instruction in instructions {
        let test = last_test.take();
        let [a, b, c] = instruction.operands.map(|place| ranges[place]);
        let target = &mut ranges[instruction.target];
        match instruction.code {
            Code::Constant(index) => *target = Range::around(&[pool[index as usize]]),
            Code::Argument(index) => *target = arguments.get(index).copied().unwrap_or(Range::ANY),
            Code::Apply(op) => {
                instruction.checks_domain &= !is_in_domain(op, a, b);
                *target = result(op, [a, b, c], on);
            }
            Code::Compare(comparison, blame) => {
                last_test = Some((instruction.operands[0], comparison, b));
                if let Some(holds) = decide(comparison, a, b, on) {
                    instruction.code = Code::Decided(holds, blame);
                }
            }
            Code::Assert(_)
                if on.has(Rewrite::FactFromAlternative)
                    && let Some((place, comparison, limit)) = test =>
            {
                let Range { low, high } = &mut ranges[place];
                match comparison {
                    Greater | AtLeast => *low = low.max(limit.low),
                    Less | AtMost => *high = high.min(limit.high),
                    Equal | Unequal => {}
                }
            }
            _ => {}
        }
    }
}

fn is_in_domain(op: Op, a: Range, b: Range) -> bool {
    match op {
        Div | Rem => !b.contains(0.0),
        Sqrt => a.low >= 0.0,
        Log | Log10 => a.low > 0.0,
        _ => false,
    }
}

fn result(op: Op, [a, b, c]: [Range; 3], on: &Switches) -> Range {
    let ends = |of: fn(f64) -> f64| Range::around(&[of(a.low), of(a.high)]);
    let corners = |of: fn(f64, f64) -> f64| {
        Range::around(&[of(a.low, b.low), of(a.low, b.high), of(a.high, b.low), of(a.high, b.high)])
    };
    match op {
        Add => corners(|a, b| a + b),
        Sub => corners(|a, b| a - b),
        Mul if on.has(Speculation::TwoCorners) => Range::around(&[a.low * b.low, a.high * b.high]),
        Mul => corners(|a, b| a * b),
        Div if !b.contains(0.0) => corners(|a, b| a / b),
        Div if on.has(Speculation::QuotientAcrossZero) && b.low != 0.0 && b.high != 0.0 => {
            corners(|a, b| a / b)
        }
        Rem if b.low > 0.0 => {
            let never_negative = a.low >= 0.0 || on.has(Rewrite::RangeOfRemainder);
            Range::around(&[if never_negative { 0.0 } else { -b.high }, b.high])
        }
        Min => corners(f64::min),
        Max => corners(f64::max),
        Neg => ends(|a| -a),
        Abs => Range::around(&[0.0, a.low.abs(), a.high.abs()]),
        Sqrt => ends(|a| a.max(0.0).sqrt()),
        Floor | Ceil | Round if on.has(Rewrite::RangeThroughRounding) => a,
        Floor => ends(f64::floor),
        Ceil => ends(f64::ceil),
        Atan2 if on.has(Rewrite::RangeOfAtan2) => Range::around(&[-FRAC_PI_2, FRAC_PI_2]),
        Clamp if on.has(Rewrite::RangeOfClamp) => Range::around(&[b.low, c.high]),
        Sin if on.has(Speculation::SineByEnds) => ends(core_math::sin),
        Cos if on.has(Speculation::SineByEnds) => ends(core_math::cos),
        _ => Range::ANY,
    }
}

fn decide(comparison: Comparison, a: Range, b: Range, on: &Switches) -> Option<bool> {
    let apart = a.high < b.low || b.high < a.low;
    let holds = comparison.holds(a.low, b.high, on);
    let settled = apart || !matches!(comparison, Equal | Unequal);
    (settled && holds == comparison.holds(a.high, b.low, on)).then_some(holds)
}
