//! The clauses about each term, which are asked of the core once.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::trusted::{Clause, LEMMAS, Op, Sort, Term, Terms, Theory};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Level {
    /// What a gate means, and the facts that are not `fine`.
    Coarse,
    Fine,
    /// The circuit of a test.
    Bits,
}

#[derive(Default)]
pub(super) struct Knowledge(FxHashMap<(Term, Level), Range<u32>>);

/// Whether it is a truth of truths.
pub(super) fn is_gate(terms: &Terms, term: Term) -> bool {
    let operands = terms[term].operands();
    !operands.is_empty() && operands.iter().all(|&it| terms.sort(it) == Sort::Truth)
}

/// Whether it is a truth about words or floats.
pub(super) fn is_test(terms: &Terms, term: Term) -> bool {
    terms.sort(term) == Sort::Truth
        && terms[term].operands().iter().any(|&it| terms.sort(it) != Sort::Truth)
}

impl Knowledge {
    pub fn about(&mut self, theory: &mut Theory, term: Term, level: Level) -> Range<Clause> {
        let clauses = self.0.entry((term, level)).or_insert_with(|| {
            let start = theory.count();
            match level {
                Level::Coarse if is_gate(theory.terms(), term) => theory.define(term),
                Level::Bits if is_test(theory.terms(), term) => theory.define_by_bits(term),
                Level::Bits => {}
                _ => {
                    let facts = LEMMAS.facts_about(theory.terms()[term].0).iter();
                    let wanted = facts.filter(|fact| fact.is_fine == (level == Level::Fine));
                    wanted.for_each(|fact| theory.instantiate(fact, term));
                }
            }
            start as u32..theory.count() as u32
        });
        clauses.start as Clause..clauses.end as Clause
    }

    /// Asks for the coarse clauses about these truths, the numbers that they test, and all that those mention.
    pub fn describe(&mut self, theory: &mut Theory, mut next: Vec<Term>) {
        next.reverse();
        while let Some(term) = next.pop().map(Term::positive) {
            if self.0.contains_key(&(term, Level::Coarse)) {
                continue;
            }
            for clause in self.about(theory, term, Level::Coarse) {
                next.extend(theory.clause(clause));
            }
            if is_test(theory.terms(), term) {
                next.extend(theory.terms()[term].operands());
            }
        }
    }

    /// Takes a goal that two numbers are the same through the choices in them, which paths leave in an output.
    pub fn open_choices(&mut self, theory: &mut Theory, goal: Term) {
        const MOST_CHOICES: usize = 64;
        let mut next = vec![goal];
        for _ in 0..MOST_CHOICES {
            let Some(term) = next.pop().map(Term::positive) else { return };
            if theory.terms()[term].0 == Op::Same && !self.0.contains_key(&(term, Level::Fine)) {
                let clauses = self.about(theory, term, Level::Fine);
                let literals: Vec<_> =
                    clauses.flat_map(|clause| theory.clause(clause)).copied().collect();
                next.extend(
                    literals
                        .iter()
                        .filter(|it| it.positive() != term && theory.terms()[**it].0 == Op::Same),
                );
                self.describe(theory, literals);
            }
        }
    }
}
