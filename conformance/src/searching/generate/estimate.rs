//! What an engine that is right at some level may get for an expression.
//!
//! Below `exact` that is a range: a transcendental may be a few ulps off, and at `core` so may `round`,
//! `pi()`, `e()` and arithmetic, which only a clarified rule forbids to fuse. The ranges steer the
//! generator and decide which calls are fair. No expected value comes from here.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};

use qomn_interp::Type;
use qomn_interp::math::{self, Operation, Reason};

use super::model::{Call, Node, Parameter};
use crate::Level;

const TRANSCENDENTAL_ULPS: u64 = 4;
/// What 15 digits allow.
const CONSTANT_ULPS: u64 = 16;
/// Enough for a fused product, or a product with a reciprocal.
const REWRITTEN_ULPS: u64 = 2;
/// Over so narrow a range, an operation has its extremes at the ends.
const WIDEST_ULPS: u64 = 1 << 20;

/// The right value, and a range that has its sign throughout.
#[derive(Clone, Copy, Debug)]
pub(super) struct Estimate {
    pub value: f64,
    low: f64,
    high: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Stop {
    /// Every right engine gives the same `math_error`.
    Fails,
    /// Right engines may differ.
    Open,
}

impl Estimate {
    pub fn exact(value: f64) -> Self {
        Self { value, low: value, high: value }
    }

    /// How far from the value the range goes.
    pub fn ulps(self) -> u64 {
        let apart = |end: f64| end.abs().to_bits().abs_diff(self.value.abs().to_bits());
        apart(self.low).max(apart(self.high))
    }

    fn is_exact(self) -> bool {
        self.low == self.high
    }
}

/// The variables of one call.
pub(super) struct Estimator {
    level: Level,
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
        Self { level, variables: parameters.iter().map(bind).collect() }
    }

    pub fn bind(&mut self, name: &str, estimate: Estimate) {
        match self.variables.get_mut(name) {
            Some(bound) => *bound = estimate,
            None => _ = self.variables.insert(name.into(), estimate),
        }
    }

    pub fn holds(&self, condition: &Node) -> Result<bool, Stop> {
        self.of(condition).map(|estimate| estimate.value != 0.0)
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
            Node::Prefix(_, inner) => {
                self.of(inner).map(|x| Estimate { value: -x.value, low: -x.high, high: -x.low })
            }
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
                compare(symbol, x[0], x[1]).map(truth)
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
        let are_exact = operands.iter().all(|operand| operand.is_exact());
        let value = math::apply(operation, &x).map_err(|error| {
            let is_settled = are_exact && (self.level > Level::Core || is_stated(error.reason));
            if is_settled { Stop::Fails } else { Stop::Open }
        })?;
        if self.level >= Level::Exact {
            return Ok(Estimate::exact(value));
        }
        let ulps = self.leeway(operation, &x, value, are_exact).ok_or(Stop::Open)?;

        let (mut low, mut high) = (value, value);
        for corner in (0..1 << x.len()).filter(|_| !are_exact) {
            let end = |(at, x): (usize, &Estimate)| [x.low, x.high][corner >> at & 1];
            let ends: Vec<f64> = operands.iter().enumerate().map(end).collect();
            let result = math::apply(operation, &ends).map_err(|_| Stop::Open)?;
            self.leeway(operation, &ends, result, are_exact).ok_or(Stop::Open)?;
            (low, high) = (low.min(result), high.max(result));
        }
        for _ in (0..ulps).filter(|_| value != 0.0) {
            (low, high) = (low.next_down(), high.next_up());
        }
        let estimate = Estimate { value, low, high };
        let has_one_sign = low > 0.0 || high < 0.0;
        let is_narrow = has_one_sign && (low - high).is_finite() && estimate.ulps() <= WIDEST_ULPS;
        if estimate.is_exact() || is_narrow { Ok(estimate) } else { Err(Stop::Open) }
    }

    /// How many ulps off one operation may be, or `None` if it may be anything.
    fn leeway(&self, operation: Operation, x: &[f64], value: f64, are_exact: bool) -> Option<u64> {
        use Operation::*;
        let can_vanish = matches!(operation, Multiply | Divide | Pow | Atan2) && !x.contains(&0.0);
        let underflows = value.is_subnormal() || (value == 0.0 && can_vanish);
        match operation {
            // The sign of a zero decides between π and -π.
            Atan2 if x[0] == 0.0 && x[1] <= 0.0 => None,
            // It has no extremes at the ends of a range.
            Remainder if !are_exact => None,
            Pow if self.level == Level::Core && x == [0.0, 0.0] => None,
            _ if operation.is_transcendental() => (!underflows).then_some(TRANSCENDENTAL_ULPS),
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

fn compare(symbol: &str, a: Estimate, b: Estimate) -> Result<bool, Stop> {
    let overlap = a.low <= b.high && b.low <= a.high;
    if overlap && !(a.is_exact() && b.is_exact()) {
        return Err(Stop::Open);
    }
    Ok(match symbol {
        "<" => a.value < b.value,
        "<=" => a.value <= b.value,
        ">" => a.value > b.value,
        ">=" => a.value >= b.value,
        "==" => a.value == b.value,
        _ => a.value != b.value,
    })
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
