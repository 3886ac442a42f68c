//! The search for a proof. Nothing here is trusted: it only chooses what to ask the core for.
//!
//! Most goals follow from the coarse facts, with each comparison as one variable. Where the code
//! computes a number in its own way, `twins` finds the plan's term for it. What is still open then is
//! put to the solver bit by bit, in a small part of the plan.

mod fine;
mod knowledge;
mod nearby;
mod part;
mod samples;
mod shapes;
mod twins;

use std::ops::Range;

use self::knowledge::Knowledge;
use self::nearby::Nearby;
use crate::trusted::{Answer, Clause, Solver, Term, Theory};

/// How many clauses are near a goal, at each try.
const NEIGHBOURHOODS: [usize; 4] = [128, 512, 2_048, 8_192];
/// A problem with fewer clauses is solved whole.
const LARGE: usize = 8_000;
const EFFORT: u64 = 2_000_000;

pub(crate) struct Search {
    knowledge: Knowledge,
    coarse: Range<Clause>,
    nearby: Option<Nearby>,
    /// What is likely to hold and to help, each with the term of the plan that it is about.
    steps: Vec<(Term, Term)>,
    /// What is left for fine tries. With none, a goal gets only the coarse ones.
    work: u64,
    /// From the last fine try that failed: the value of each unknown and each number.
    pub model: Vec<(Term, u64)>,
}

impl Search {
    /// `plan` and `code` are the terms of each side, and `claimed` all the truths of the claim.
    /// Only a thorough search looks deep into twins, and gives a goal fine tries.
    pub fn new(
        theory: &mut Theory,
        [plan, code, claimed]: [&[Term]; 3],
        is_thorough: bool,
    ) -> Self {
        let first = theory.count();
        let steps = twins::link(theory, plan, code, is_thorough);
        let mut knowledge = Knowledge::default();
        let linked = (first..theory.count()).flat_map(|clause| theory.clause(clause));
        let roots: Vec<_> =
            claimed.iter().chain(linked).chain(steps.iter().map(|it| &it.1)).copied().collect();
        knowledge.describe(theory, roots);
        claimed.iter().for_each(|&goal| knowledge.open_choices(theory, goal));
        let work = if is_thorough { fine::MOST_WORK } else { 0 };
        Self {
            knowledge,
            coarse: first..theory.count(),
            nearby: None,
            steps,
            work,
            model: Vec::new(),
        }
    }

    /// A goal that is proved becomes a premise, so most of the later ones need no search.
    pub fn run(&mut self, solver: &mut Solver<'_>, goals: &[Term]) {
        if goals.is_empty() {
            return;
        }
        self.coarse.clone().for_each(|clause| solver.add(clause));
        solver.propagate();
        let mut steps = self.steps.clone().into_iter().peekable();
        for &goal in goals {
            if solver.knows(goal) {
                continue;
            }
            while let Some((_, step)) = steps.next_if(|&(about, _)| about <= goal) {
                if !self.coarsely(solver, step, false) {
                    self.finely(solver, step, false);
                }
            }
            if !self.coarsely(solver, goal, true) && !self.finely(solver, goal, true) {
                return;
            }
        }
    }

    /// On a long plan, a solver spends its time on choices that have nothing to do with the goal. So a
    /// goal is first put to the clauses near it.
    fn coarsely(&mut self, solver: &mut Solver<'_>, goal: Term, is_needed: bool) -> bool {
        if solver.knows(goal) || self.coarse.len() < LARGE {
            return solver.prove(goal, EFFORT) == Answer::Follows;
        }
        // Under a short circuit, a value may be far from the check that covers it.
        loop {
            let conflicts = solver.conflicts();
            if solver.prove(goal, 1) == Answer::Follows {
                return true;
            } else if solver.conflicts() == conflicts {
                break;
            }
        }
        let coarse = self.coarse.clone();
        let nearby = self.nearby.get_or_insert_with(|| Nearby::new(solver.theory(), coarse));
        let follows_nearby = |&size: &usize| {
            let clauses = nearby.clauses(solver, &[goal], size);
            solver.prove_in_part(goal, |part| {
                clauses.into_iter().for_each(|clause| part.add(clause));
                part.prove(goal, EFFORT);
            })
        };
        NEIGHBOURHOODS[..if is_needed { 4 } else { 3 }].iter().any(follows_nearby)
            || is_needed && solver.prove(goal, 10 * EFFORT) == Answer::Follows
    }
}
