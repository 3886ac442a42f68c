//! What tests against constants say about a variable, for the faults that reason with it.

use std::collections::HashMap;

use crate::faults::{Rewrite, Switches};
use crate::front::plan::{Condition, Expr, Origin, Parameter};
use crate::math::Comparison::{self, *};
use crate::value::Type;

/// A test of a variable, on the left, against a literal.
#[derive(Clone, Copy)]
pub struct Bound {
    pub variable: Origin,
    pub comparison: Comparison,
    pub limit: f64,
    pub blame: Option<usize>,
}

impl Bound {
    fn of(condition: &Condition) -> Option<Self> {
        match *condition {
            Condition::Numbers {
                comparison,
                sides: [Expr::Read(variable), Expr::Number(limit)],
                blame,
            } => Some(Self { variable, comparison, limit, blame }),
            _ => None,
        }
    }
}

/// Two tests as the lower and upper bound of one variable, both strict or neither.
pub fn range([left, right]: &[Condition; 2]) -> Option<[Bound; 2]> {
    let (low, high) = (Bound::of(left)?, Bound::of(right)?);
    let paired = matches!((low.comparison, high.comparison), (AtLeast, AtMost) | (Greater, Less));
    (paired && low.variable == high.variable).then_some([low, high])
}

/// Two tests that each want a variable off zero.
pub fn both_off_zero([left, right]: &[Condition; 2]) -> Option<[Bound; 2]> {
    let tests = [Bound::of(left)?, Bound::of(right)?];
    tests.iter().all(|test| test.comparison == Unequal && test.limit == 0.0).then_some(tests)
}

/// A test of a parameter, if a fault restates it for the parameter's own type.
pub fn in_declared_type(
    condition: &Condition,
    parameters: &[Parameter],
    on: &Switches,
) -> Option<Bound> {
    let bound = Bound::of(condition)?;
    let Origin::Argument(index) = bound.variable else { return None };
    let closes = on.has(Rewrite::CloseIntegerBound);
    let (comparison, limit) = match (parameters[index].ty, bound.comparison) {
        (Type::F32, same) if on.has(Rewrite::NarrowBound) => (same, f64::from(bound.limit as f32)),
        (Type::I64, Greater) if closes => (AtLeast, bound.limit + 1.0),
        (Type::I64, Less) if closes => (AtMost, bound.limit - 1.0),
        _ => return None,
    };
    Some(Bound { comparison, limit, ..bound })
}

/// The limits of the asserts that have passed.
#[derive(Default)]
pub struct Facts(HashMap<(Origin, Comparison), f64>);

impl Facts {
    pub fn learn(&mut self, condition: &Condition, on: &Switches) {
        if (on.has(Rewrite::PropagateEquality) || on.has(Rewrite::ImpliedBound))
            && let Some(Bound { variable, comparison, limit, .. }) = Bound::of(condition)
        {
            self.0.insert((variable, inclusive(comparison)), limit);
        }
    }

    pub fn value(&self, variable: Origin) -> Option<f64> {
        self.0.get(&(variable, Equal)).copied()
    }

    pub fn imply(&self, condition: &Condition) -> bool {
        let Some(Bound { variable, comparison, limit, .. }) = Bound::of(condition) else {
            return false;
        };
        let side = inclusive(comparison);
        self.0.get(&(variable, side)).is_some_and(|&known| match side {
            AtLeast => known >= limit,
            AtMost => known <= limit,
            _ => false,
        })
    }
}

fn inclusive(comparison: Comparison) -> Comparison {
    match comparison {
        Greater => AtLeast,
        Less => AtMost,
        other => other,
    }
}
