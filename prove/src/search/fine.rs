//! Choosing the part of a plan in which a goal gets all the facts and the circuits.

use rustc_hash::FxHashSet;

use super::Search;
use super::knowledge::is_gate;
use super::nearby::Nearby;
use super::part::Part;
use crate::trusted::{Answer, Solver, Sort, Term};

/// For one proof, in the solver's propagations. It takes some seconds.
pub(super) const MOST_WORK: u64 = 60_000_000;
/// At each try: how many steps of arithmetic below the goal are looked into, and how many values at most.
const REACHES: [(usize, usize); 5] = [(0, 16), (1, 24), (2, 48), (4, 120), (usize::MAX, 600)];
/// How many of the terms that read one number are taken in.
const MOST_READERS: usize = 100;

impl Search {
    pub(super) fn finely(&mut self, solver: &mut Solver<'_>, goal: Term, is_needed: bool) -> bool {
        let mut last = 0;
        for &(depth, size) in &REACHES[..if is_needed { REACHES.len() } else { 3 }] {
            if self.work == 0 {
                break;
            }
            let coarse = self.coarse.clone();
            let nearby = self.nearby.get_or_insert_with(|| Nearby::new(solver.theory(), coarse));
            let (mut inside, edge) = below(solver, goal, depth, size / 2);
            if depth == usize::MAX {
                let all = nearby.numbers(solver.theory());
                inside = if all.len() <= size { all } else { inside };
            }
            // The other side's terms for the same numbers lie above what both sides share.
            let (mut seeds, mut reached) = (vec![goal], [&inside[..], &edge].concat());
            let (mut seen, mut done): (FxHashSet<_>, _) = (reached.iter().copied().collect(), 0);
            while let Some(&number) = reached.get(done) {
                let readers = nearby.readers(solver.theory(), number).iter().take(MOST_READERS);
                for &reader in readers.filter(|&&it| seen.insert(it)) {
                    if solver.theory().terms().sort(reader) == Sort::Truth {
                        seeds.push(reader);
                    } else if depth > 0 && inside.len() < size {
                        inside.push(reader);
                        reached.push(reader);
                    }
                }
                done += 1;
            }
            let is_small = self.coarse.len() <= 64 * size;
            let clauses = if is_small {
                self.coarse.clone().collect()
            } else {
                nearby.clauses(solver, &seeds, 64 * size)
            };
            if std::mem::replace(&mut last, inside.len() + seeds.len() + clauses.len()) == last {
                continue;
            }
            let is_proved = solver.prove_in_part(goal, |solver| {
                let mut part =
                    Part::new(&mut self.knowledge, solver, inside.into_iter().collect(), self.work);
                part.first_own = nearby.terms();
                if part.prove(&clauses, &seeds, goal) == Answer::HasModel {
                    self.model = part.model();
                }
                self.work = part.work_left();
            });
            if is_proved {
                return true;
            }
        }
        false
    }
}

/// The values under a goal, from the nearest on, and those at the edge of them.
fn below(solver: &Solver<'_>, goal: Term, depth: usize, size: usize) -> (Vec<Term>, Vec<Term>) {
    let terms = solver.theory().terms();
    let (mut inside, mut edge, mut seen) = (Vec::new(), Vec::new(), FxHashSet::default());
    let mut queue = std::collections::VecDeque::from([(goal.positive(), 0)]);
    while let Some((term, steps)) = queue.pop_front() {
        let is_settled =
            terms.sort(term) == Sort::Truth && (solver.knows(term) || solver.knows(!term));
        if !seen.insert(term) || terms.value(term).is_some() || is_settled && is_gate(terms, term) {
            continue;
        }
        let is_arithmetic = terms.sort(term) != Sort::Truth && !terms.is_transparent(term);
        if inside.len() >= size || seen.len() > 16 * size || is_arithmetic && steps > depth {
            edge.extend((terms.sort(term) != Sort::Truth).then_some(term));
            continue;
        }
        inside.extend((terms.sort(term) == Sort::Float).then_some(term));
        queue.extend(
            terms[term]
                .operands()
                .iter()
                .map(|it| (it.positive(), steps + usize::from(is_arithmetic))),
        );
    }
    (inside, edge)
}
