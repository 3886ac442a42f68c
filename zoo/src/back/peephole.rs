//! Rewrites one operation by the shapes of its operands.
//!
//! A rewrite builds its result with `Graph::apply`, which does not rewrite again, so none can loop.

use std::f64::consts::E;

use super::code::Code;
use super::graph::Shape::{Number, Of, Opaque};
use super::graph::{Graph, Id, Shape, padded};
use crate::faults::{Rewrite, State};
use crate::math::Op::{self, *};

/// An operation, its first two operands and their shapes.
#[derive(Clone, Copy)]
struct Window {
    op: Op,
    a: Id,
    b: Id,
    left: Shape,
    right: Shape,
}

pub fn apply(graph: &mut Graph, op: Op, operands: &[Id]) -> Id {
    if let Some(constant) = graph.fold(op, operands) {
        return constant;
    }
    let [a, b, _] = padded(operands);
    let shape = |index| operands.get(index).map_or(Opaque, |&id| graph.shape(id));
    let window = Window { op, a, b, left: shape(0), right: shape(1) };
    let rewritten = algebra(graph, window)
        .or_else(|| functions(graph, window))
        .or_else(|| roundings(graph, window));
    if let Some(rewritten) = rewritten {
        for &operand in operands.iter().filter(|&&operand| operand != rewritten) {
            graph.release(operand);
        }
        return rewritten;
    }
    zeros(graph, window)
        .or_else(|| sound(graph, window))
        .unwrap_or_else(|| graph.shared(Code::Apply(op), operands))
}

/// The rewrites that no input can tell.
fn sound(graph: &mut Graph, Window { op, a, b, left, right }: Window) -> Option<Id> {
    Some(match (op, left, right) {
        (Mul | Div, _, Number(1.0)) | (Abs, Of(Abs, ..), _) => a,
        (Mul, Number(1.0), _) => b,
        (Neg, Of(Neg, x, _), _) => x,
        (Pow, _, Number(2.0)) => graph.apply(Mul, &[a, a]),
        _ => return None,
    })
}

/// Identities that hold for every number but a zero.
fn zeros(graph: &mut Graph, Window { op, a, b, left, right }: Window) -> Option<Id> {
    let on = graph.on;
    Some(match (op, left, right) {
        (Add, _, Number(0.0)) if on.has(Rewrite::AddZero) => a,
        (Add, Number(0.0), _) if on.has(Rewrite::AddZero) => b,
        (Sub, Number(0.0), _) if on.has(Rewrite::ZeroMinus) => graph.apply(Neg, &[b]),
        (Mul, _, Number(0.0)) if on.has(Rewrite::TimesZero) => b,
        (Mul, Number(0.0), _) if on.has(Rewrite::TimesZero) => a,
        (Neg, Of(Sub, x, y), _) if on.has(Rewrite::NegateDifference) => graph.apply(Sub, &[y, x]),
        (Abs, Of(Sqrt, ..), _) if on.has(Rewrite::AbsOfRoot) => a,
        _ => return None,
    })
}

/// Identities of the four operators over the real numbers.
fn algebra(graph: &mut Graph, Window { op, a, b, left, right }: Window) -> Option<Id> {
    let on = graph.on;
    let fuses = on.has(Rewrite::FuseAdd) || on.has(State::HotFuses);
    Some(match (op, left, right) {
        (Add, Of(Mul, x, y), _) if fuses => graph.apply(Fma, &[x, y, b]),
        (Add, _, Of(Mul, x, y)) if fuses => graph.apply(Fma, &[x, y, a]),
        (Sub, _, Of(Mul, x, y)) if on.has(Rewrite::FuseSubtract) => {
            let negated = graph.apply(Neg, &[x]);
            graph.apply(Fma, &[negated, y, a])
        }
        (Add, ..)
            if on.has(Rewrite::FuseAcrossLets)
                && let Some([x, y, z]) = named_product(graph, a, b) =>
        {
            graph.apply(Fma, &[x, y, z])
        }
        (Add, Of(Add, x, y), Number(_)) if on.has(Rewrite::GatherAddends) => {
            let (x, constant) = with_constant(graph, x, y)?;
            nest(graph, Add, x, Add, [constant, b])
        }
        (Mul, Of(Mul, x, y), Number(_)) if on.has(Rewrite::GatherFactors) => {
            let (x, constant) = with_constant(graph, x, y)?;
            nest(graph, Mul, x, Mul, [constant, b])
        }
        (Add, Of(Add, x, y), _)
            if on.has(Rewrite::BalanceSums) && matches!(graph.shape(x), Of(Add, ..)) =>
        {
            nest(graph, Add, x, Add, [y, b])
        }
        (Add | Sub, Of(Mul, x, y), Of(Mul, z, w)) if x == z && on.has(Rewrite::Factor) => {
            nest(graph, Mul, x, op, [y, w])
        }
        (Mul, Of(Add, x, y), Number(_)) if on.has(Rewrite::Distribute) => {
            let (x, constant) = with_constant(graph, x, y)?;
            let scaled = graph.apply(Mul, &[x, b]);
            nest(graph, Add, scaled, Mul, [constant, b])
        }
        (Div, _, Number(divisor))
            if (on.has(Rewrite::Reciprocal) || on.has(State::HotReciprocal))
                && divisor.is_normal() =>
        {
            let reciprocal = graph.constant(divisor.recip());
            graph.apply(Mul, &[a, reciprocal])
        }
        (Div, Of(Div, x, y), _) if on.has(Rewrite::ChainDivisions) => {
            nest(graph, Div, x, Mul, [y, b])
        }
        (Add | Sub, Of(Div, x, y), Of(Div, z, w))
            if y == w && on.has(Rewrite::CommonDenominator) =>
        {
            let numerator = graph.apply(op, &[x, z]);
            graph.apply(Div, &[numerator, y])
        }
        (Sub, Of(Add, x, y), _) if on.has(Rewrite::CancelAddend) => other(b, x, y)?,
        (Div, Of(Mul, x, y), _) if on.has(Rewrite::CancelFactor) => other(b, x, y)?,
        (Mul, Number(_), _) if on.has(Rewrite::ConstantToTheRight) => graph.apply(Mul, &[b, a]),
        (Mul | Div, Of(Neg, x, _), Of(Neg, y, _)) if on.has(Rewrite::CancelNegations) => {
            graph.apply(op, &[x, y])
        }
        (Mul, _, Number(factor))
            if on.has(Rewrite::ScaleByExponent)
                && factor > 1.0
                && factor.to_bits().trailing_zeros() >= 52 =>
        {
            graph.apply(Scale, &[a, b])
        }
        (Div, ..) if a == b && on.has(Rewrite::SelfDivide) => graph.constant(1.0),
        (Sub, ..) if a == b && on.has(Rewrite::SelfSubtract) => graph.constant(0.0),
        _ => return None,
    })
}

/// Identities of powers and built-in functions over the real numbers.
fn functions(graph: &mut Graph, Window { op, a, b, left, right }: Window) -> Option<Id> {
    let on = graph.on;
    Some(match (op, left, right) {
        (Pow, _, Number(0.0)) if on.has(Rewrite::ZerothPower) => graph.constant(1.0),
        (Pow, _, Number(3.0)) if on.has(Rewrite::Cube) => nest(graph, Mul, a, Mul, [a, a]),
        (Pow, _, Number(0.5)) if on.has(Rewrite::HalfPower) => graph.apply(Sqrt, &[a]),
        (Pow, _, Number(-2.0)) if on.has(Rewrite::InverseSquare) => {
            let one = graph.constant(1.0);
            nest(graph, Div, one, Mul, [a, a])
        }
        (Pow, Of(Pow, x, y), _) if on.has(Rewrite::PowerOfPower) => {
            nest(graph, Pow, x, Mul, [y, b])
        }
        (Pow, Number(E), _) if on.has(Rewrite::PowerOfE) => graph.apply(Exp, &[b]),
        (Pow, Of(Sqrt, x, _), Number(2.0)) if on.has(Rewrite::SquareOfRoot) => x,
        (Mul, Of(Sqrt, x, _), _) if a == b && on.has(Rewrite::SquareOfRoot) => x,
        (Sqrt, Of(Mul, x, y), _) if x == y && on.has(Rewrite::RootOfSquare) => {
            graph.apply(Abs, &[x])
        }
        (Sqrt, Of(Add, x, y), _) if on.has(Rewrite::Hypot) => {
            let legs = [squared(graph, x)?, squared(graph, y)?];
            graph.release(x);
            graph.release(y);
            graph.apply(Hypot, &legs)
        }
        (Mul, Of(Sqrt, x, _), Of(Sqrt, y, _)) if on.has(Rewrite::ProductOfRoots) => {
            let product = graph.apply(Mul, &[x, y]);
            graph.apply(Sqrt, &[product])
        }
        (Add, Of(Log, x, _), Of(Log, y, _)) if on.has(Rewrite::SumOfLogs) => {
            let product = graph.apply(Mul, &[x, y]);
            graph.apply(Log, &[product])
        }
        (Log, Of(Add, x, y), _)
            if on.has(Rewrite::LogOnePlus)
                && let Some((x, constant)) = with_constant(graph, x, y)
                && graph.number(constant) == Some(1.0) =>
        {
            graph.apply(Log1p, &[x])
        }
        (Log | Log10, Of(Pow, x, y), _) if on.has(Rewrite::LogOfPower) => {
            nest(graph, Mul, y, op, [x])
        }
        (Div, Of(Sin, x, _), Of(Cos, y, _)) if x == y && on.has(Rewrite::SineOverCosine) => {
            graph.apply(Tan, &[x])
        }
        (Sin, Of(Asin, x, _), _) | (Cos, Of(Acos, x, _), _) | (Tan, Of(Atan, x, _), _)
            if on.has(Rewrite::CancelInverse) =>
        {
            x
        }
        (Min, Of(Max, x, low), _) if on.has(Rewrite::MinMaxToClamp) => {
            graph.apply(Clamp, &[x, low, b])
        }
        _ => return None,
    })
}

/// Shortcuts around the operations that cut digits off.
fn roundings(graph: &mut Graph, Window { op, a, b, left, right }: Window) -> Option<Id> {
    let on = graph.on;
    Some(match (op, left, right) {
        (Rem, _, Number(modulus))
            if on.has(Rewrite::RemainderByMask)
                && modulus.fract() == 0.0
                && (modulus as u64).is_power_of_two() =>
        {
            let quotient = graph.apply(Div, &[a, b]);
            let whole = graph.apply(Floor, &[quotient]);
            nest(graph, Sub, a, Mul, [whole, b])
        }
        (Round, Of(Round, x, places), _) if on.has(Rewrite::RoundOfRound) => {
            nest(graph, Round, x, Min, [places, b])
        }
        (Round, Of(Floor | Ceil, ..), _) if on.has(Rewrite::RoundOfWhole) => a,
        (Sub, _, Of(Mul, x, y)) if on.has(Rewrite::RemainderIdiom) => {
            let divisor = [(x, y), (y, x)].into_iter().find_map(|(whole, divisor)| {
                (floored_quotient(graph, whole)? == [a, divisor]).then_some(divisor)
            })?;
            graph.apply(Rem, &[a, divisor])
        }
        (Floor | Ceil, Of(Add, x, y), _) if on.has(Rewrite::WholeOutOfFloor) => {
            let (x, constant) = with_constant(graph, x, y)?;
            graph.number(constant).filter(|number| number.fract() == 0.0)?;
            nest(graph, Add, constant, op, [x])
        }
        _ => return None,
    })
}

/// `outer(first, inner(operands))`.
fn nest<const N: usize>(
    graph: &mut Graph,
    outer: Op,
    first: Id,
    inner: Op,
    operands: [Id; N],
) -> Id {
    let second = graph.apply(inner, &operands);
    graph.apply(outer, &[first, second])
}

/// Two operands with a constant one last, if there is one.
pub fn with_constant(graph: &Graph, x: Id, y: Id) -> Option<(Id, Id)> {
    [(x, y), (y, x)].into_iter().find(|&(_, last)| graph.number(last).is_some())
}

/// What is left of `x` and `y` when one of them is `cancelled`.
fn other(cancelled: Id, x: Id, y: Id) -> Option<Id> {
    [(x, y), (y, x)].into_iter().find(|&(_, last)| last == cancelled).map(|(left, _)| left)
}

/// The dividend and divisor of `floor(a / b)`.
fn floored_quotient(graph: &Graph, id: Id) -> Option<[Id; 2]> {
    let Of(Floor, quotient, _) = graph.shape(id) else { return None };
    let Of(Div, dividend, divisor) = graph.shape(quotient) else { return None };
    Some([dividend, divisor])
}

fn squared(graph: &Graph, id: Id) -> Option<Id> {
    match graph.shape(id) {
        Of(Mul, x, y) if x == y => Some(x),
        _ => None,
    }
}

/// The factors of whichever addend is a product with a name, and the other addend.
fn named_product(graph: &Graph, a: Id, b: Id) -> Option<[Id; 3]> {
    [(a, b), (b, a)].into_iter().find_map(|(product, addend)| {
        let node = &graph.nodes[product];
        let [x, y, _] = node.operands;
        (node.named && node.code == Code::Apply(Mul)).then_some([x, y, addend])
    })
}
