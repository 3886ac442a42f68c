//! Pairs of points that lie on the two sides of a bound, and are as near as their type allows.

use super::axis::below;
use super::solver::{Goal, Point, Solver};
use super::tape::Mask;

/// Points to start from, for a bound that does not decide the call at the first.
const STARTS: usize = 8;
const INPUTS_PER_START: usize = 3;
const LEAP: f64 = 1e20;
/// In least steps of an input.
const CLEARANCE: i64 = 64;

/// Pairs that differ in one input. If it finds any of which just one side succeeds, it gives those.
pub(super) fn across(
    solver: &mut Solver,
    bound: usize,
    starts: &[Point],
    depth: u32,
) -> Vec<[Point; 2]> {
    let mut idle = Vec::new();
    for attempt in 0..STARTS {
        let mut start = starts[below(starts.len(), &mut solver.rng)].clone();
        let holds = solver.shortfall(&start, Goal { node: bound, holds: true }) > 0.0;
        let goal = Goal { node: bound, holds };
        if attempt % 4 == 1 {
            // It may take several inputs to get there.
            let scope = solver.scope(Mask::MAX, if attempt == 1 { 0 } else { depth });
            solver.reach(&mut start, goal, scope);
        }
        let mut rng = solver.rng.fork();
        let mut decisive = Vec::new();
        for input in solver.inputs(bound, Mask::MAX, &mut rng).into_iter().take(INPUTS_PER_START) {
            for upward in [true, false] {
                let Some(mut pair) = cross(solver, &start, bound, input, upward) else { continue };
                match mend(solver, &mut pair, bound, input, depth) {
                    true => decisive.push(pair),
                    false => idle.push(pair),
                }
            }
        }
        if !decisive.is_empty() {
            return decisive;
        }
    }
    idle.truncate(1);
    idle
}

/// Finds where one input takes a point over the bound, by bisection.
fn cross(
    solver: &mut Solver,
    start: &Point,
    node: usize,
    input: usize,
    upward: bool,
) -> Option<[Point; 2]> {
    let goal = Goal { node, holds: solver.shortfall(start, Goal { node, holds: true }) > 0.0 };
    let mut point = start.clone();
    // A leap finds the far end of a range, where the margin grows before it shrinks.
    let leap = (start[input].abs() + 1.0) * if upward { LEAP } else { -LEAP };
    point[input] = solver.axes[input].snap(start[input] + leap);
    if solver.shortfall(&point, goal) > 0.0 {
        point[input] = start[input];
    }
    let left = solver.slide(&mut point, input, &mut |solver, trial| {
        let is_behind = trial[input] != start[input] && (trial[input] > start[input]) != upward;
        if is_behind { f64::INFINITY } else { solver.shortfall(trial, goal) }
    });
    (left == 0.0).then(|| solver.bisect(point, input, start[input], goal))
}

/// Moves the inputs that the bound does not read until one side succeeds, and tells whether the
/// other then fails.
fn mend(
    solver: &mut Solver,
    pair: &mut [Point; 2],
    bound: usize,
    input: usize,
    depth: u32,
) -> bool {
    if !pair.iter().any(|side| solver.succeeds(side)) {
        let scope = solver.scope(!solver.tape.masks[bound], depth);
        let mended = pair
            .clone()
            .into_iter()
            .find_map(|mut it| solver.satisfy(&mut it, scope).then_some(it));
        let Some(mut mended) = mended else { return false };
        // A search stops at the very edge of another bound, which the pair would then cross too.
        for moved in (0..mended.len()).filter(|it| *it != input) {
            let [from, to] = [pair[0][moved], mended[moved]].map(|x| solver.axes[moved].rank(x));
            if from != to {
                let further = to.saturating_add(if to > from { CLEARANCE } else { -CLEARANCE });
                let mut trial = mended.clone();
                trial[moved] = solver.axes[moved].at_rank(further);
                if solver.succeeds(&trial) {
                    mended = trial;
                }
            }
        }
        for side in &mut *pair {
            let own = side[input];
            side.clone_from(&mended);
            side[input] = own;
        }
    }
    solver.succeeds(&pair[0]) != solver.succeeds(&pair[1])
}
