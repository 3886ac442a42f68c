//! Rewrites a comparison by the shapes of its sides.

use super::graph::Shape::{Number, Of};
use super::graph::{Graph, Id};
use super::peephole::with_constant;
use crate::faults::Rewrite;
use crate::math::Op::{Add, Div, Mul, Sub};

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
        _ => [a, b],
    }
}
