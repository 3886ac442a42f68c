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
    readers: Option<FxHashMap<Term, Vec<Term>>>,
    truths: Vec<Term>,
}

impl Nearby {
    pub fn new(theory: &Theory, coarse: std::ops::Range<Clause>) -> Self {
        let (mut clauses, mut truths) = (vec![Vec::new(); theory.terms().count()], Vec::new());
        for clause in coarse {
            for literal in theory.clause(clause) {
                truths.extend(clauses[literal.index()].is_empty().then(|| literal.positive()));
                clauses[literal.index()].push(clause as u32);
            }
        }
        Self { clauses, readers: None, truths }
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

    pub fn numbers(&self, theory: &Theory) -> Vec<Term> {
        let (terms, mut all) = (theory.terms(), theory.terms().cone(&self.truths, |_| true));
        all.retain(|&it| terms.sort(it) == Sort::Float && terms.value(it).is_none());
        all
    }

    /// The numbers and tests that read a number, at first hand or through steps on its bits.
    pub fn readers(&mut self, theory: &Theory, number: Term) -> &[Term] {
        const MOST_STEPS: usize = 24;
        let terms = theory.terms();
        let readers = self.readers.get_or_insert_with(|| {
            let mut readers = FxHashMap::<_, Vec<_>>::default();
            let all = terms.cone(&self.truths, |_| true).into_iter();
            for reader in all.filter(|&it| is_test(terms, it) || terms.sort(it) == Sort::Float) {
                let mut next = terms[reader].operands().to_vec();
                for _ in 0..MOST_STEPS {
                    let Some(read) = next.pop() else { break };
                    if terms.sort(read) != Sort::Truth && terms.value(read).is_none() {
                        readers.entry(read).or_default().push(reader);
                        let goes_on = terms.sort(read) == Sort::Word
                            || is_test(terms, reader) && terms.is_transparent(read);
                        next.extend(terms[read].operands().iter().filter(|_| goes_on));
                    }
                }
            }
            readers
        });
        readers.get(&number).map_or(&[], Vec::as_slice)
    }
}
