//! Rewrites a comparison by the shapes of its sides.

use super::graph::Shape::{Number, Of};
use super::graph::{Graph, Id};
use super::peephole::with_constant;
use crate::faults::{Rewrite, Switches};
use crate::front::plan::Expr;
use crate::math::Comparison::{self, AtLeast, AtMost, Greater, Less};
use crate::math::Op::{Add, Div, Mul, Sqrt, Sub};

/// What a comparison comes to, for its sides as written, once a literal is moved to the right.
pub fn mirrored(comparison: Comparison, [left, _]: &[Expr; 2], on: &Switches) -> Comparison {
    match comparison {
        _ if !(on.has(Rewrite::MirrorByNegating) && matches!(left, Expr::Number(_))) => comparison,
        Less => AtMost,
        AtMost => Less,
        Greater => AtLeast,
        AtLeast => Greater,
        _ => comparison,
    }
}

/// The sides of a comparison, rearranged as if they were real numbers.
pub fn sides(graph: &mut Graph, [a, b]: [Id; 2]) -> [Id; 2] {
    let on = graph.on;
    match (graph.shape(a), graph.shape(b)) {
        (Of(Div, x, y), _) if on.has(Rewrite::CrossMultiply) => {
            graph.site = graph.nodes[a].site;
            graph.release(a);
            [x, graph.apply(Mul, &[b, y])]
        }
        (Of(Add, x, y), Number(_))
            if on.has(Rewrite::MoveAddend)
                && let Some((x, constant)) = with_constant(graph, x, y) =>
        {
            [x, graph.apply(Sub, &[b, constant])]
        }
        (Of(Sub, x, y), Number(0.0)) if on.has(Rewrite::CompareDifference) => {
            graph.release(a);
            [x, y]
        }
        (Of(Sqrt, x, _), Number(0.0..)) if on.has(Rewrite::SquareBothSides) => {
            [x, graph.apply(Mul, &[b, b])]
        }
        _ => [a, b],
    }
}
