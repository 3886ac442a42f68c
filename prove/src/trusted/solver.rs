//! Drawing conclusions from premises and a theory's clauses, with a SAT solver.

use std::cell::Cell;

use batsat::{BasicSolver, Lit, SolverInterface, Var, lbool};
use rustc_hash::FxHashMap;

use super::terms::{FALSE, TRUE, Term};
use super::theory::{Clause, Theory};

/// All that it holds follows from the premises and the theory.
pub(crate) struct Solver<'a> {
    theory: &'a mut Theory,
    sat: &'a mut Sat,
    /// Those that it is a part of.
    wholes: Vec<&'a Sat>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Answer {
    Follows,
    /// The clauses have a model in which it is false. There may be no such inputs.
    HasModel,
    GaveUp,
}

#[derive(Default)]
pub(super) struct Sat {
    solver: BasicSolver,
    variables: FxHashMap<Term, Var>,
    clause: Vec<Lit>,
}

impl<'a> Solver<'a> {
    pub(super) fn new(theory: &'a mut Theory, sat: &'a mut Sat) -> Self {
        Self { theory, sat, wholes: Vec::new() }
    }

    pub fn theory(&self) -> &Theory {
        self.theory
    }

    pub fn theory_mut(&mut self) -> &mut Theory {
        self.theory
    }

    pub fn add(&mut self, clause: Clause) {
        let (literals, wholes) = (self.theory.clause(clause), &self.wholes);
        let is_settled = |literal: Term| wholes.iter().any(|whole| whole.knows(literal));
        if !literals.iter().any(|&it| is_settled(it)) {
            self.sat.add(literals.iter().copied().filter(|&it| !is_settled(!it)));
        }
    }

    /// Draws what follows without a guess, which adding a clause does not.
    pub fn propagate(&mut self) {
        self.sat.solver.simplify();
    }

    pub fn knows(&self, literal: Term) -> bool {
        self.sat.knows(literal) || self.wholes.iter().any(|whole| whole.knows(literal))
    }

    /// Whether a solver that this is a part of knows its value.
    pub fn is_settled_outside(&self, truth: Term) -> bool {
        self.wholes.iter().any(|whole| whole.knows(truth) || whole.knows(!truth))
    }

    /// If the goal follows, it is known from now on. `effort` is how often the solver may ask
    /// whether to go on. That is no clock, so an answer is repeatable.
    pub fn prove(&mut self, goal: Term, effort: u64) -> Answer {
        if self.knows(goal) {
            return Answer::Follows;
        }
        let (steps, denied) = (Cell::new(0), self.sat.literal(!goal));
        self.sat.solver.cb_mut().set_stop(move || steps.replace(steps.get() + 1) > effort);
        match self.sat.solver.solve_limited(&[denied]) {
            found if found == lbool::TRUE => Answer::HasModel,
            found if found == lbool::FALSE => {
                self.sat.learn(goal);
                Answer::Follows
            }
            _ => Answer::GaveUp,
        }
    }

    /// Lets `search` prove the goal in a new solver, which starts with no clause and knows what this does.
    pub fn prove_in_part(&mut self, goal: Term, search: impl FnOnce(&mut Solver<'_>)) -> bool {
        let mut sat = Sat::assuming(&[]);
        let wholes = self.wholes.iter().copied().chain([&*self.sat]).collect();
        search(&mut Solver { theory: self.theory, sat: &mut sat, wholes });
        if sat.knows(goal) {
            self.sat.learn(goal);
        }
        self.knows(goal)
    }

    /// The value of a truth in the last model, if it has one.
    pub fn in_model(&self, truth: Term) -> Option<bool> {
        let known = [true, false].into_iter().find(|&holds| self.knows(truth.negated_if(!holds)));
        known.or_else(|| {
            let variable = self.sat.variables.get(&truth.positive())?;
            let value = self.sat.solver.get_model().get(variable.idx() as usize)?;
            Some((*value == lbool::TRUE) != truth.is_negated())
        })
    }

    /// How much the solver has done so far.
    pub fn work(&self) -> u64 {
        self.sat.solver.num_propagations()
    }

    pub fn conflicts(&self) -> u64 {
        self.sat.solver.num_conflicts()
    }
}

impl Sat {
    pub fn assuming(premises: &[Term]) -> Self {
        let mut sat = Self::default();
        premises.iter().chain([&TRUE]).for_each(|&premise| sat.add([premise]));
        sat
    }

    /// Anything follows from premises that contradict one another.
    pub fn knows(&self, literal: Term) -> bool {
        let is_true = |&variable: &Var| {
            self.solver.value_lvl_0(Lit::new(variable, !literal.is_negated())) == lbool::TRUE
        };
        !self.solver.is_ok()
            || literal != FALSE && self.variables.get(&literal.positive()).is_some_and(is_true)
    }

    fn learn(&mut self, literal: Term) {
        self.add([literal]);
        self.solver.simplify();
    }

    fn add(&mut self, literals: impl IntoIterator<Item = Term>) {
        self.clause.clear();
        for literal in literals {
            let literal = self.literal(literal);
            self.clause.push(literal);
        }
        self.solver.add_clause_reuse(&mut self.clause);
    }

    fn literal(&mut self, truth: Term) -> Lit {
        let variable = self.variables.entry(truth.positive());
        Lit::new(*variable.or_insert_with(|| self.solver.new_var_default()), !truth.is_negated())
    }
}
