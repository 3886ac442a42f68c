//! Inputs for a plan that someone wrote, whose asserts refuse nearly all random ones.
//!
//! A [`Search`] finds calls that succeed, and calls on both sides of each bound. It is no proof: a
//! plan for which it finds no success may still have one.

mod axis;
mod bounds;
mod solver;
mod tape;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use qomn_interp::Plan;

use self::axis::{Axis, below, between};
use self::solver::{Point, Solver};
use self::tape::{Mask, bit};

/// Operations that one stage of a search may evaluate, which bounds the time for a large plan.
const OPERATIONS: usize = 200_000_000;
/// How deep the searches for a first success nest, and the evaluations that those get.
const STAGES: [(u32, usize); 3] = [(0, 100_000), (1, 400_000), (2, 400_000)];
const FUEL_PER_SUCCESS: usize = 2_000;
const FUEL_PER_BOUND: usize = 20_000;
/// How often a new value that is refused is drawn nearer to the old one.
const RETREATS: usize = 16;

/// `count` calls as JSON. If any succeeds, then each at an even place does. The rest lie at bounds,
/// or have extreme inputs. If none does, the first is the one that came nearest.
pub(crate) fn calls(plan: &Arc<Plan>, seed: u64, count: usize) -> Vec<String> {
    let mut search = Search::new(plan, seed);
    let mut calls = search.successes(count);
    let mut special: Vec<_> = search.bounds(count * 2 / 5).into_iter().flatten().collect();
    if calls.is_empty() {
        calls.extend([search.nearest()].into_iter().chain(special));
        calls.resize_with(count, || search.extreme());
    } else {
        special.extend((0..count / 8).map(|_| search.extreme()));
        let (inside, outside): (Vec<_>, Vec<_>) = special.into_iter().partition(|it| it.succeeds);
        // Successes at bounds fill in from the end, so that the first calls are ordinary.
        calls.iter_mut().skip(1).step_by(2).zip(outside).for_each(|(call, new)| *call = new);
        let places = calls.iter_mut().rev().filter(|call| call.succeeds);
        places.zip(inside).for_each(|(call, new)| *call = new);
    }
    calls.into_iter().map(|call| call.inputs).collect()
}

/// One call of a plan.
#[derive(Clone, Debug)]
pub(crate) struct Found {
    /// A JSON object, which leaves out an input that is at its default.
    pub inputs: String,
    pub succeeds: bool,
}

/// The search for one plan's inputs. A seed decides all that it finds.
pub(crate) struct Search<'p> {
    plan: &'p Plan,
    solver: Solver,
    /// The successes so far, or else the one point that came nearest.
    points: Vec<Point>,
    /// The depth that the first success took, if there is one.
    depth: Option<u32>,
}

impl<'p> Search<'p> {
    /// Looks for a first success.
    pub fn new(plan: &'p Plan, seed: u64) -> Self {
        let mut solver = Solver::new(plan, seed);
        let mut nearest = (0, vec![0.0; plan.parameters.len()]);
        for (depth, fuel) in STAGES {
            let whole = affordable(&solver, fuel, 1);
            let mut left = whole;
            while left > 0 {
                let Solver { axes, rng, .. } = &mut solver;
                let start = |axis: &Axis| match axis.default {
                    Some(default) if left == whole => default,
                    _ => axis.draw(1.0, rng),
                };
                let mut point: Point = axes.iter().map(start).collect();
                // A nested search can spend any amount on a bad start.
                let share = if depth == 0 { left } else { left.min(whole.div_ceil(8)) };
                solver.fuel = share;
                let scope = solver.scope(Mask::MAX, depth);
                if solver.satisfy(&mut point, scope) {
                    return Self { plan, solver, points: vec![point], depth: Some(depth) };
                }
                left -= share - solver.fuel;
                let met = solver.met(&point);
                if met >= nearest.0 {
                    nearest = (met, point);
                }
            }
        }
        Self { plan, solver, points: vec![nearest.1], depth: None }
    }

    /// `count` calls that succeed, varied in each input that can vary. None if there was no first.
    pub fn successes(&mut self, count: usize) -> Vec<Found> {
        let Some(depth) = self.depth else { return Vec::new() };
        let inputs = self.plan.parameters.len();
        let fuel = affordable(&self.solver, FUEL_PER_SUCCESS, count);
        let next = |_| {
            let mut point = self.points[self.points.len() - 1].clone();
            let first = below(inputs, &mut self.solver.rng);
            for input in (first..inputs).chain(0..first) {
                // One new value is followed by a search, which is dear. That may move the input
                // itself too, as its values may be sparse. Then the rest move where they can.
                if input == first {
                    self.solver.fuel = fuel;
                    let free = if self.solver.rng.bool() { Mask::MAX } else { !bit(input) };
                    self.redraw(&mut point, input, free, depth);
                    self.solver.fuel = fuel;
                } else {
                    self.redraw(&mut point, input, 0, 0);
                }
            }
            self.points.push(point.clone());
            self.found(&point)
        };
        (0..count).map(next).collect()
    }

    /// At most `count` pairs of calls that differ by the least step of one input, across a
    /// comparison or the edge of an operation's domain. Each bound gets a pair before any gets two.
    pub fn bounds(&mut self, count: usize) -> Vec<[Found; 2]> {
        // The last are those of the asserts.
        let bounds: Vec<_> = self.solver.tape.bounds.iter().rev().take(count).copied().collect();
        let fuel = affordable(&self.solver, FUEL_PER_BOUND, bounds.len());
        let mut pairs = Vec::new();
        for bound in bounds {
            self.solver.fuel = fuel;
            let depth = self.depth.unwrap_or(0);
            let own = bounds::across(&mut self.solver, bound, &self.points, depth);
            pairs.extend(own.into_iter().enumerate());
        }
        pairs.sort_by_key(|(turn, _)| *turn);
        pairs.into_iter().take(count).map(|(_, pair)| pair.map(|it| self.found(&it))).collect()
    }

    /// The first success, or else the call that came nearest to one.
    pub fn nearest(&mut self) -> Found {
        self.found(&self.points[0].clone())
    }

    /// A call in which some inputs are zero, tiny or huge.
    pub fn extreme(&mut self) -> Found {
        let Solver { axes, rng, .. } = &mut self.solver;
        let mut point = self.points[below(self.points.len(), rng)].clone();
        for _ in 0..axes.len().min(1 + below(3, rng)) {
            let input = below(axes.len(), rng);
            point[input] = axes[input].extreme(rng);
        }
        self.found(&point)
    }

    /// Gives one input of a success a new value, if the `free` ones can keep it a success.
    fn redraw(&mut self, point: &mut Point, input: usize, free: Mask, depth: u32) {
        let solver = &mut self.solver;
        let mut to = solver.axes[input].draw(point[input], &mut solver.rng);
        for _ in 0..RETREATS {
            if to == point[input] || solver.fuel == 0 {
                return;
            }
            let mut trial = point.clone();
            trial[input] = to;
            let scope = solver.scope(free, depth);
            if solver.satisfy(&mut trial, scope) {
                *point = trial;
                return;
            }
            // To either side, since the old value may lie at a bound.
            let mirrored = point[input] - (to - point[input]);
            to = solver.axes[input].snap(between(mirrored, to, &mut solver.rng));
        }
    }

    fn found(&mut self, point: &[f64]) -> Found {
        let Solver { axes, tape, .. } = &self.solver;
        let given = (self.plan.parameters.iter().zip(axes).zip(point))
            .map(|((parameter, axis), x)| (parameter, axis.value(*x, &tape.texts)))
            .filter(|(parameter, value)| parameter.default.as_ref() != Some(value))
            .map(|(parameter, value)| format!("\"{}\": {value}", parameter.variable.name));
        let inputs = format!("{{{}}}", given.collect::<Vec<_>>().join(", "));
        Found { inputs, succeeds: self.solver.succeeds(point) }
    }
}

/// The evaluations that each of `jobs` gets: `wanted`, or less if the plan is large.
fn affordable(solver: &Solver, wanted: usize, jobs: usize) -> usize {
    (OPERATIONS / solver.tape.masks.len().max(1) / jobs.max(1)).clamp(1, wanted)
}
