//! The coarse clauses that lie near some truths.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::knowledge::is_test;
use crate::trusted::{Clause, Solver, Sort, Term, Theory};

/// A truth that is in more open clauses, such as one about an input, leads only to its definition.
const MOST_NEIGHBOURS: usize = 64;

pub(super) struct Nearby {
    /// For each truth, the clauses that it is in.
    clauses: Vec<Vec<u32>>,
    /// For each value, the tests that read it, at first hand or through steps on its bits.
    tests: Option<FxHashMap<Term, Vec<Term>>>,
    truths: Vec<Term>,
}

impl Nearby {
    pub fn new(theory: &Theory, coarse: Clause) -> Self {
        let (mut clauses, mut truths) = (vec![Vec::new(); theory.terms().count()], Vec::new());
        for clause in 0..coarse {
            for literal in theory.clause(clause) {
                truths.extend(clauses[literal.index()].is_empty().then(|| literal.positive()));
                clauses[literal.index()].push(clause as u32);
            }
        }
        Self { clauses, tests: None, truths }
    }

    /// How many terms there were when it was made.
    pub fn terms(&self) -> usize {
        self.clauses.len()
    }

    /// About `size` clauses that are not settled, from the nearest on.
    pub fn clauses(&self, solver: &Solver<'_>, seeds: &[Term], size: usize) -> Vec<Clause> {
        let mut queue: VecDeque<_> = seeds.iter().map(|it| it.positive()).collect();
        let mut seen: FxHashSet<_> = queue.iter().copied().collect();
        let (mut found, mut taken) = (Vec::new(), FxHashSet::default());
        while let Some(truth) = queue.pop_front().filter(|_| found.len() < size) {
            let all = self.clauses.get(truth.index()).map_or(&[][..], Vec::as_slice);
            // A term's own clauses have no literal that is much younger.
            let is_own = |&&clause: &&u32| {
                let mut literals = solver.theory().clause(clause as Clause).iter();
                literals.all(|it| it.index() <= truth.index())
            };
            let is_hub = all.len() > MOST_NEIGHBOURS;
            let own = all.iter().take(4 * MOST_NEIGHBOURS).filter(|it| !is_hub || is_own(it));
            for clause in own.map(|&it| it as Clause).filter(|&it| taken.insert(it)) {
                let literals = solver.theory().clause(clause);
                if !literals.iter().any(|&it| solver.knows(it)) {
                    found.push(clause);
                    let open =
                        literals.iter().filter(|&&it| !solver.knows(!it)).map(|it| it.positive());
                    queue.extend(open.filter(|&it| seen.insert(it)));
                }
            }
        }
        found
    }

    pub fn tests_of(&mut self, theory: &Theory, value: Term) -> &[Term] {
        const MOST_STEPS: usize = 24;
        let terms = theory.terms();
        let tests = self.tests.get_or_insert_with(|| {
            let mut tests = FxHashMap::<_, Vec<_>>::default();
            for &test in self.truths.iter().filter(|&&it| is_test(terms, it)) {
                let mut next = terms[test].operands().to_vec();
                for _ in 0..MOST_STEPS {
                    let Some(value) = next.pop() else { break };
                    if terms.sort(value) != Sort::Truth && terms.value(value).is_none() {
                        tests.entry(value).or_default().push(test);
                        next.extend(
                            terms[value].operands().iter().filter(|_| terms.is_transparent(value)),
                        );
                    }
                }
            }
            tests
        });
        tests.get(&value).map_or(&[], Vec::as_slice)
    }
}
