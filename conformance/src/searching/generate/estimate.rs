//! What an engine that is right at some level may get for an expression.
//!
//! Below `exact` that is a range, by the allowance of `spec/conformance.md`. At `core` it is wider, for
//! `round`, `pi()`, `e()` and arithmetic, which only a clarified rule forbids to fuse. The ranges steer
//! the generator and decide which calls and cases are fair. No expected value comes from here.

use std::cmp::{max_by, min_by};
use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};

use qomn_interp::Type;
use qomn_interp::math::{self, MathError, Operation, Reason};

use super::model::{Call, Declaration, Node, Parameter};
pub(super) use super::range::Estimate;
use super::range::{compare, corners, has_extremes_at_corners};
use crate::Level;
use crate::corpus::request::TRANSCENDENTAL_ULPS;
use crate::grading::compare::ulps_apart;

/// What 15 digits allow.
const CONSTANT_ULPS: u64 = 16;
/// Enough for a fused product, or a product with a reciprocal.
const REWRITTEN_ULPS: u64 = 2;
/// Over so narrow a range, every operation has its extremes at the ends.
const WIDEST_ULPS: u64 = 1 << 20;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Stop {
    /// Every right engine gives the same `math_error`, with its `value` within so many ulps.
    Fails(u64),
    /// Right engines may differ.
    Open,
}

/// The variables of one call.
pub(super) struct Estimator {
    level: Level,
    /// Whether it gives up at an underflow, a wide range and the like, though they may be fair.
    is_wary: bool,
    variables: HashMap<String, Estimate>,
}

impl Estimator {
    pub fn new(level: Level, parameters: &[Parameter], call: &Call) -> Self {
        let inputs: HashMap<_, _> = call.iter().map(|(name, json)| (name, json)).collect();
        let bind = |Parameter { name, ty, default }: &Parameter| {
            let value = inputs.get(name).copied().or(default.as_ref()).map_or(0.0, |it| read(it));
            let value = if *ty == Type::F32 { f64::from(value as f32) } else { value };
            (name.clone(), Estimate::exact(value))
        };
        let variables = parameters.iter().map(bind).collect();
        Self { level, is_wary: level == Level::Core, variables }
    }

    /// For building plans that stay fair on other calls than this one.
    pub fn wary(self) -> Self {
        Self { is_wary: true, ..self }
    }

    /// Binds a const or a let, and says whether the call goes on: not after an assert that fails.
    pub fn declare(&mut self, declaration: &Declaration) -> Result<bool, Stop> {
        match declaration {
            Declaration::Const(name, node) | Declaration::Let(name, node) => {
                self.of(node).map(|estimate| self.bind(name, estimate)).map(|()| true)
            }
            Declaration::Assert(condition, _) => self.holds(condition),
            _ => Ok(true),
        }
    }

    pub fn ulps_of(&self, variable: &str) -> u64 {
        self.variables.get(variable).map_or(0, |estimate| estimate.ulps())
    }

    pub fn bind(&mut self, name: &str, estimate: Estimate) {
        match self.variables.get_mut(name) {
            Some(bound) => *bound = estimate,
            None => _ = self.variables.insert(name.into(), estimate),
        }
    }

    pub fn holds(&self, condition: &Node) -> Result<bool, Stop> {
        compare("!=", self.of(condition)?, Estimate::exact(0.0)).ok_or(Stop::Open)
    }

    /// A condition is 1 or 0.
    pub fn of(&self, node: &Node) -> Result<Estimate, Stop> {
        let truth = |holds: bool| Estimate::exact(f64::from(holds));
        match node {
            Node::Literal(text) => Ok(Estimate::exact(read(text))),
            Node::Variable(name) => Ok(self.variables[name]),
            Node::Faulty => Err(Stop::Open),
            Node::Group(inner) => self.of(inner),
            Node::Prefix("!", inner) => self.holds(inner).map(|holds| truth(!holds)),
            Node::Prefix(_, inner) => self.of(inner).map(|x| Estimate {
                value: -x.value,
                low: -x.high,
                high: -x.low,
                is_written_zero: false,
            }),
            Node::Infix(symbol @ ("&&" | "||"), sides) => {
                let left = self.holds(&sides[0])?;
                if left != (*symbol == "||") {
                    return self.holds(&sides[1]).map(truth);
                }
                // Only `cond.short-circuit` says that the right side is left out.
                let is_open = self.level == Level::Core && self.holds(&sides[1]).is_err();
                if is_open { Err(Stop::Open) } else { Ok(truth(left)) }
            }
            Node::Infix(symbol, sides) if node.is_comparison() => {
                let x = self.operands(&**sides)?;
                compare(symbol, x[0], x[1]).map(truth).ok_or(Stop::Open)
            }
            Node::Infix(..) | Node::Call(..) => {
                let operation = node.operation().expect("any other infix is arithmetic");
                self.apply(operation, &self.operands(node.children())?)
            }
        }
    }

    /// At `core` they may be evaluated in any order.
    fn operands(&self, nodes: &[Node]) -> Result<Vec<Estimate>, Stop> {
        let all: Vec<_> = nodes.iter().map(|node| self.of(node)).collect();
        let is_open = self.level == Level::Core && all.iter().any(|x| matches!(x, Err(Stop::Open)));
        if is_open { Err(Stop::Open) } else { all.into_iter().collect() }
    }

    fn apply(&self, operation: Operation, operands: &[Estimate]) -> Result<Estimate, Stop> {
        let x: Vec<f64> = operands.iter().map(|operand| operand.value).collect();
        let value =
            math::apply(operation, &x).map_err(|error| self.stop(operation, operands, error))?;
        let mut estimate = Estimate { is_written_zero: false, ..Estimate::exact(value) };
        if self.level >= Level::Exact {
            return Ok(estimate);
        }
        let ulps = self.leeway(operation, operands, &x, value).ok_or(Stop::Open)?;
        let Estimate { low, high, .. } = &mut estimate;
        let mut may_underflow = can_vanish(operation, &x);
        for corner in corners(operands) {
            let result = math::apply(operation, &corner).map_err(|_| Stop::Open)?;
            self.leeway(operation, operands, &corner, result).ok_or(Stop::Open)?;
            *low = min_by(*low, result, f64::total_cmp);
            *high = max_by(*high, result, f64::total_cmp);
            may_underflow |= can_vanish(operation, &corner);
        }
        // An end keeps its sign, and one that is truly zero stays so.
        let step = |end: f64, next: f64| match end == 0.0 {
            true if !may_underflow || next.signum() != end.signum() => end,
            _ if next.is_infinite() && !self.is_wary => end,
            _ => next,
        };
        for _ in 0..ulps {
            (*low, *high) = (step(*low, low.next_down()), step(*high, high.next_up()));
        }
        let is_narrow = || {
            let is_finite = (estimate.low - estimate.high).is_finite();
            !estimate.may_be_zero() && is_finite && estimate.ulps() <= WIDEST_ULPS
        };
        let is_known = match self.is_wary {
            true => estimate.is_exact() || is_narrow(),
            false => has_extremes_at_corners(operation, operands, estimate),
        };
        if is_known { Ok(estimate) } else { Err(Stop::Open) }
    }

    /// Where the operation fails on the right operands.
    fn stop(&self, operation: Operation, operands: &[Estimate], error: MathError) -> Stop {
        // Between two exponents that are not whole, there may be one that is.
        let may_be_whole = |y: Estimate| !y.is_exact() && y.low.ceil() <= y.high;
        let is_inexact = operands.iter().any(|operand| !operand.is_exact());
        if (self.level == Level::Core && (is_inexact || !is_stated(error.reason)))
            || (operation == Operation::Pow && operands[0].low < 0.0 && may_be_whole(operands[1]))
        {
            return Stop::Open;
        }
        let widest = corners(operands).try_fold(0, |ulps, corner| {
            let other = math::apply(operation, &corner).err()?;
            (other.reason == error.reason).then(|| ulps_apart(other.value, error.value).max(ulps))
        });
        widest.map_or(Stop::Open, Stop::Fails)
    }

    /// How many ulps off an operation may be at the point `x` of its operands' ranges, or `None` if
    /// it may be anything.
    fn leeway(&self, operation: Operation, of: &[Estimate], x: &[f64], value: f64) -> Option<u64> {
        use Operation::*;
        let underflows = value.is_subnormal() || (value == 0.0 && can_vanish(operation, x));
        let is_signed = |at: usize| x[at] != 0.0 || (of[at].is_written_zero && !self.is_wary);
        match operation {
            // The sign of a zero decides between π and -π, or between π and 0.
            Atan2 if x[0] == 0.0 && x[1] <= 0.0 && !(is_signed(0) && is_signed(1)) => None,
            Remainder if self.is_wary && of.iter().any(|operand| !operand.is_exact()) => None,
            Pow if self.level == Level::Core && x == [0.0, 0.0] => None,
            _ if operation.is_transcendental() => {
                (!(underflows && self.is_wary)).then_some(TRANSCENDENTAL_ULPS)
            }
            _ if self.level > Level::Core => Some(0),
            _ if underflows => None,
            Pi | E => Some(CONSTANT_ULPS),
            // `a - b * floor(a / b)` and its like are exact on these.
            Remainder => x.iter().all(|&x| x >= 0.0 && is_short(x)).then_some(0),
            Round => {
                let scaled = x[0].abs() * math::unchecked(Pow, &[10.0, x[1]]);
                let is_clear = scaled < 1e9 && (scaled.fract() - 0.5).abs() > 1e-3;
                ((0.0..=9.0).contains(&x[1]) && is_clear).then_some(TRANSCENDENTAL_ULPS)
            }
            Add | Subtract | Multiply if x.iter().all(|&x| is_short(x)) => Some(0),
            Add | Subtract | Multiply | Divide => Some(REWRITTEN_ULPS),
            _ => Some(0),
        }
    }
}

/// Whether a zero result would be an underflow.
fn can_vanish(operation: Operation, x: &[f64]) -> bool {
    use Operation::*;
    matches!(operation, Multiply | Divide | Pow | Atan2) && !x.contains(&0.0)
}

/// Whether the 2.2 text makes it an error, and compares nothing but that. Of `sqrt` it shows the
/// `expression` too, but only for the simplest of calls.
fn is_stated(reason: Reason) -> bool {
    use Reason::*;
    matches!(
        reason,
        DivisionByZero | LogOfNonPositive | Log10OfNonPositive | AsinOutOfRange | AcosOutOfRange
    )
}

/// Whether it has so few bits that a sum or a product of two such is exact.
fn is_short(x: f64) -> bool {
    x.abs() < 65_536.0 && (x * 1_024.0).fract() == 0.0
}

/// A literal or an input. Strs are only ever tested for equality, so a hash stands for one.
fn read(text: &str) -> f64 {
    text.parse().unwrap_or_else(|_| match text {
        "true" => 1.0,
        "false" => 0.0,
        _ => {
            let mut hasher = DefaultHasher::new();
            text.hash(&mut hasher);
            (hasher.finish() >> 11) as f64
        }
    })
}
