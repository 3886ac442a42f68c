//! Moving a point, one input at a time, until its margins are above 0.
//!
//! Demands are met in order, and none is given up again. Where the earlier ones pin an input, as
//! an equality does, each step of it is followed by a search that mends them with the other inputs.
//! The `depth` of a search is how far that may nest.

use fastrand::Rng;
use qomn_interp::Plan;

use super::axis::{Axis, below};
use super::tape::{Mask, Tape, bit};

/// Steps of one input in a row that may each gain less than a tenth.
const PATIENCE: u32 = 20;

/// A number for each input.
pub(super) type Point = Vec<f64>;

pub(super) struct Solver {
    pub tape: Tape,
    pub axes: Vec<Axis>,
    pub rng: Rng,
    /// Evaluations that are left. Work is counted and not timed, so that a seed decides the result.
    pub fuel: usize,
    values: Vec<f64>,
}

/// What a search may do.
#[derive(Clone, Copy)]
pub(super) struct Scope {
    /// How many of the first demands must hold.
    pub demands: usize,
    /// The inputs that may move.
    pub free: Mask,
    pub depth: u32,
    /// Whether it may [`Solver::push`].
    pub pushes: bool,
    /// Decides the order of the inputs, so that nested searches mend each step in the same way.
    pub seed: u64,
}

/// That a margin be above 0, or below.
#[derive(Clone, Copy)]
pub(super) struct Goal {
    pub node: usize,
    pub holds: bool,
}

impl Solver {
    pub fn new(plan: &Plan, seed: u64) -> Self {
        let mut tape = Tape::new(plan);
        let defaults = plan.parameters.iter().map(|it| Some(tape.number(it.default.as_ref()?)));
        let defaults: Vec<_> = defaults.collect();
        let mut axes: Vec<_> = (plan.parameters.iter().zip(defaults))
            .map(|(parameter, default)| Axis {
                ty: parameter.variable.ty,
                default,
                landmarks: Vec::new(),
                texts: tape.texts.len(),
            })
            .collect();
        let mut values = Vec::new();
        tape.evaluate(&vec![0.0; axes.len()], 0, &mut values);
        tape.landmarks().for_each(|(input, constant)| axes[input].landmarks.push(values[constant]));
        Self { tape, axes, rng: Rng::with_seed(seed), fuel: 0, values }
    }

    /// A search in which every demand must hold.
    pub fn scope(&mut self, free: Mask, depth: u32) -> Scope {
        let pushes = depth > 0 && self.rng.bool();
        Scope { demands: self.tape.demands.len(), free, depth, pushes, seed: self.rng.u64(..) }
    }

    /// How many of the first demands a point meets.
    pub fn met(&mut self, point: &[f64]) -> usize {
        self.evaluate(point, 0)
    }

    pub fn succeeds(&mut self, point: &[f64]) -> bool {
        self.met(point) == self.tape.demands.len()
    }

    /// 0 if a point reaches the goal, and else how far it is from that.
    pub fn shortfall(&mut self, point: &[f64], goal: Goal) -> f64 {
        self.cost(point, goal, 0, 0)
    }

    /// The inputs among `free` that a node depends on, from a random one on.
    pub fn inputs(&self, node: usize, free: Mask, rng: &mut Rng) -> Vec<usize> {
        let mask = self.tape.masks[node] & free;
        let mut inputs: Vec<_> = (0..self.axes.len()).filter(|it| mask & bit(*it) != 0).collect();
        let first = below(inputs.len(), rng);
        inputs.rotate_left(first);
        inputs
    }

    /// Moves a point until it meets the demands, and tells whether it does.
    pub fn satisfy(&mut self, point: &mut Point, scope: Scope) -> bool {
        loop {
            let demands = self.met(point);
            if demands >= scope.demands {
                return true;
            }
            let goal = Goal { node: self.tape.demands[demands], holds: true };
            let at = |depth| Scope { demands, depth, ..scope };
            let is_met = self.reach(point, goal, at(0))
                || (scope.pushes && self.push(point, goal, at(0)))
                || (1..=scope.depth).any(|depth| self.reach(point, goal, at(depth)));
            if !is_met {
                return false;
            }
        }
    }

    /// Meets the next demand by the least move of one input, which then stays while the others
    /// make way. So a chain such as `a < b < c` moves as a whole.
    fn push(&mut self, point: &mut Point, goal: Goal, scope: Scope) -> bool {
        let Tape { demands, masks, .. } = &self.tape;
        let ranges = demands[..scope.demands].partition_point(|it| masks[*it].count_ones() <= 1);
        let mut rng = Rng::with_seed(scope.seed);
        self.inputs(goal.node, scope.free, &mut rng).into_iter().any(|input| {
            let mut trial = point.clone();
            if self.slide(&mut trial, input, &mut |it, at| it.cost(at, goal, ranges, 0)) > 0.0 {
                return false;
            }
            let [_, mut trial] = self.bisect(trial, input, point[input], goal);
            let (demands, free) = (scope.demands + 1, scope.free & !bit(input));
            let is_met = self.satisfy(&mut trial, Scope { demands, free, ..scope });
            if is_met {
                *point = trial;
            }
            is_met
        })
    }

    /// Neighbours that miss and reach a goal, from a point that reaches it and would not if this
    /// input were `missing`.
    pub fn bisect(
        &mut self,
        mut point: Point,
        input: usize,
        missing: f64,
        goal: Goal,
    ) -> [Point; 2] {
        let mut ranks = [missing, point[input]].map(|x| self.axes[input].rank(x));
        while ranks[0].abs_diff(ranks[1]) > 1 {
            let middle = ranks[0].midpoint(ranks[1]);
            point[input] = self.axes[input].at_rank(middle);
            ranks[usize::from(self.shortfall(&point, goal) == 0.0)] = middle;
        }
        ranks.map(|rank| {
            point[input] = self.axes[input].at_rank(rank);
            point.clone()
        })
    }

    /// Moves a point that meets the demands as near to a goal as they allow.
    pub fn reach(&mut self, point: &mut Point, goal: Goal, scope: Scope) -> bool {
        let mut rng = Rng::with_seed(scope.seed ^ goal.node as u64);
        let inputs = self.inputs(goal.node, scope.free, &mut rng);
        let mut idle_rounds = 0;
        while idle_rounds < 2 && self.fuel > 0 && !inputs.is_empty() {
            let (leaning, seed) = (rng.u64(..), rng.u64(..));
            let before = self.cost(point, goal, scope.demands, leaning);
            let mut after = before;
            for &input in &inputs {
                let free = scope.free & !bit(input);
                after = self.slide(point, input, &mut |solver, trial| {
                    if let Some(depth) = scope.depth.checked_sub(1) {
                        solver.satisfy(trial, Scope { free, depth, seed, pushes: false, ..scope });
                    }
                    solver.cost(trial, goal, scope.demands, leaning)
                });
                if after == 0.0 {
                    return true;
                }
            }
            idle_rounds += u32::from(after >= before / 2.0);
        }
        false
    }

    /// Moves one input to lessen a cost, and returns what is left of it. Secants find a root
    /// quickly, shrinking steps creep up to a wall, and random draws get off a plateau.
    pub fn slide(
        &mut self,
        point: &mut Point,
        input: usize,
        cost: &mut dyn FnMut(&mut Self, &mut Point) -> f64,
    ) -> f64 {
        let mut least = cost(self, point);
        let mut step = if point[input] == 0.0 { 1.0 } else { point[input].abs() };
        let (mut idle, mut mark) = (0, least);
        while least > 0.0 && idle < PATIENCE && self.fuel > 0 {
            let (from, before) = (point[input], least);
            let axis = &self.axes[input];
            let rank = axis.rank(from);
            let neighbours = [1, -1].map(|by| axis.at_rank(rank.saturating_add(by)));
            let strides = [step, -step].map(|by| axis.snap(from + by));
            let drawn = match idle % 8 {
                7 => axis.extreme(&mut self.rng),
                _ => axis.draw(from, &mut self.rng),
            };
            let mut attempt = |to: f64| {
                let mut trial = point.clone();
                trial[input] = self.axes[input].snap(to);
                let is_new = least > 0.0 && trial[input] != from && !to.is_nan();
                let there = if is_new { cost(self, &mut trial) } else { f64::INFINITY };
                if there < least {
                    (*point, least) = (trial, there);
                }
                there
            };
            for to in strides {
                let there = attempt(to);
                if there.is_finite() && there != before {
                    attempt(from + (to - from) * (before / (before - there)));
                }
            }
            if idle == 1 {
                neighbours.into_iter().for_each(|to| _ = attempt(to));
            }
            attempt(drawn);
            step = if least < before { 2.0 * (point[input] - from).abs() } else { step / 4.0 };
            (idle, mark) = if least < 0.9 * mark { (0, least) } else { (idle + 1, mark) };
        }
        least
    }

    /// The shortfall, or infinity if one of the first `demands` is not met.
    fn cost(&mut self, point: &[f64], goal: Goal, demands: usize, leaning: u64) -> f64 {
        let met = self.evaluate(point, leaning);
        match self.values[goal.node] {
            margin if met < demands || margin.is_nan() => f64::INFINITY,
            margin if (margin > 0.0) == goal.holds => 0.0,
            margin => margin.abs(),
        }
    }

    fn evaluate(&mut self, point: &[f64], leaning: u64) -> usize {
        self.fuel = self.fuel.saturating_sub(1);
        self.tape.evaluate(point, leaning, &mut self.values);
        self.tape.demands.iter().take_while(|demand| self.values[**demand] > 0.0).count()
    }
}
