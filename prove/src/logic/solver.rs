//! Proving goals from clauses, one after another.
//!
//! On a long plan, a SAT solver spends its time on choices that have nothing to do with the goal. So
//! a goal is first put to the clauses near it. What follows from some clauses follows from all.

use std::cell::Cell;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

use batsat::{BasicSolver, Lit, SolverInterface, Var, lbool};
use rustc_hash::{FxHashMap, FxHashSet};

/// How often a solver may ask whether to go on. It is no clock, so a verdict is repeatable.
const MOST_STEPS: u64 = 20_000_000;
/// How many clauses are near, at each try.
const NEIGHBOURHOODS: [usize; 4] = [128, 512, 2_048, 8_192];
/// A problem with fewer variables is solved whole.
const LARGE: usize = 4_000;
/// A variable that is in more clauses, such as one about an input, leads only to its definition.
const MOST_NEIGHBOURS: usize = 64;

/// Clauses, in one list.
#[derive(Default)]
pub(super) struct Problem {
    /// For each variable, how far into the plan it lies. That bears on speed only.
    pub stages: Vec<u32>,
    pub literals: Vec<Lit>,
    /// The variable that new clauses define.
    pub subject: Option<Var>,
    /// Where each clause ends, and its subject.
    ends: Vec<(u32, Option<Var>)>,
}

pub(super) struct Solver<'a> {
    problem: &'a Problem,
    whole: BasicSolver,
    /// For each variable of a large problem, open clauses that it is in.
    neighbours: Vec<Vec<u32>>,
}

impl Problem {
    /// Makes a clause of the literals since the last.
    pub fn end_clause(&mut self) {
        self.ends.push((self.literals.len() as u32, self.subject));
    }

    fn clause(&self, index: usize) -> &[Lit] {
        let end = |index: usize| self.ends[index].0 as usize;
        &self.literals[index.checked_sub(1).map_or(0, end)..end(index)]
    }
}

impl<'a> Solver<'a> {
    pub fn new(problem: &'a Problem, premises: &[Lit]) -> Self {
        let (mut whole, mut clause) = (empty(problem.stages.len()), Vec::new());
        let clauses = (0..problem.ends.len()).map(|index| problem.clause(index));
        for literals in premises.chunks(1).chain(clauses) {
            literals.clone_into(&mut clause);
            whole.add_clause_reuse(&mut clause);
        }
        whole.simplify();
        Self { problem, whole, neighbours: Vec::new() }
    }

    /// A goal that is proved becomes a premise, so most of the later ones need no search.
    pub fn proves(&mut self, goal: Lit) -> bool {
        self.try_nearby(goal, &NEIGHBOURHOODS)
            || follows(&mut self.whole, goal, MOST_STEPS) && self.learn(goal)
    }

    /// Proves something that may help later, if that is quick.
    pub fn try_step(&mut self, step: Lit) {
        self.try_nearby(step, &NEIGHBOURHOODS[..3]);
    }

    fn try_nearby(&mut self, goal: Lit, sizes: &[usize]) -> bool {
        match self.whole.value_lvl_0(goal) {
            known if known != lbool::UNDEF => known == lbool::TRUE,
            _ if self.problem.stages.len() < LARGE => false,
            _ if self.follows_without_choices(goal) => self.learn(goal),
            _ => sizes.iter().any(|&size| self.follows_nearby(goal, size)) && self.learn(goal),
        }
    }

    /// Under a short circuit, a value may be far from the check that covers it.
    fn follows_without_choices(&mut self, goal: Lit) -> bool {
        loop {
            let conflicts = self.whole.num_conflicts();
            let follows = follows(&mut self.whole, goal, 1);
            if follows || self.whole.num_conflicts() == conflicts {
                return follows;
            }
        }
    }

    fn learn(&mut self, goal: Lit) -> bool {
        self.whole.add_clause_reuse(&mut vec![goal]);
        // Adding a clause does not draw its consequences.
        self.whole.simplify();
        true
    }

    fn follows_nearby(&mut self, goal: Lit, size: usize) -> bool {
        if self.neighbours.is_empty() {
            self.find_neighbours();
        }
        let mut near = empty(1);
        let mut local = FxHashMap::from_iter([(goal.var(), Var::unsafe_from_idx(0))]);
        let stage = |variable: Var| self.problem.stages[variable.idx() as usize];
        // What comes later in the plan is seldom needed, so it is the last to be looked at.
        let mut queue = BinaryHeap::from([Reverse((0, 0, goal.var()))]);
        let (mut taken, mut clause) = (FxHashSet::default(), Vec::new());
        while let Some(Reverse((_, _, next))) = queue.pop().filter(|_| taken.len() < size) {
            for &index in &self.neighbours[next.idx() as usize] {
                let Some(open) = self.open(index as usize).filter(|_| taken.insert(index)) else {
                    continue;
                };
                clause.clear();
                for literal in open {
                    let variable = *local.entry(literal.var()).or_insert_with(|| {
                        let later = stage(literal.var()).saturating_sub(stage(goal.var()));
                        queue.push(Reverse((later, near.num_vars(), literal.var())));
                        near.new_var_default()
                    });
                    clause.push(Lit::new(variable, literal.sign()));
                }
                near.add_clause_reuse(&mut clause);
            }
        }
        follows(&mut near, Lit::new(local[&goal.var()], goal.sign()), MOST_STEPS)
    }

    fn find_neighbours(&mut self) {
        let mut neighbours = vec![Vec::new(); self.problem.stages.len()];
        for index in 0..self.problem.ends.len() {
            for literal in self.open(index).into_iter().flatten() {
                neighbours[literal.var().idx() as usize].push(index as u32);
            }
        }
        for (variable, clauses) in (0..).map(Var::unsafe_from_idx).zip(&mut neighbours) {
            if clauses.len() > MOST_NEIGHBOURS {
                clauses.retain(|&index| self.problem.ends[index as usize].1 == Some(variable));
            }
        }
        self.neighbours = neighbours;
    }

    /// The literals of a clause that are not known to be false, unless one is known to be true.
    fn open(&self, index: usize) -> Option<impl Iterator<Item = Lit>> {
        let literals = self.problem.clause(index).iter().copied();
        let is_true = literals.clone().any(|it| self.whole.value_lvl_0(it) == lbool::TRUE);
        (!is_true).then(|| literals.filter(|&it| self.whole.value_lvl_0(it) == lbool::UNDEF))
    }
}

fn empty(variables: usize) -> BasicSolver {
    let mut solver = BasicSolver::default();
    (0..variables).for_each(|_| _ = solver.new_var_default());
    solver
}

fn follows(solver: &mut BasicSolver, goal: Lit, most_steps: u64) -> bool {
    let steps = Cell::new(0);
    solver.cb_mut().set_stop(move || steps.replace(steps.get() + 1) > most_steps);
    solver.solve_limited(&[!goal]) == lbool::FALSE
}
