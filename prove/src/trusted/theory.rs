//! Clauses that hold for all values of the unknowns. The search says which it wants, and each way of
//! getting one is right whatever it asks.

use super::lemmas::{Fact, VARIABLES};
use super::op::{Op, Sort};
use super::solver::{Sat, Solver};
use super::terms::{FALSE, Node, TRUE, Term, Terms};

pub(crate) struct Theory {
    terms: Terms,
    literals: Vec<Term>,
    ends: Vec<u32>,
}

/// A clause's number in its theory.
pub(crate) type Clause = usize;

/// A clause that has been proved, in terms of its own.
pub(crate) struct Theorem {
    terms: Terms,
    /// The unknowns that an instance may choose.
    variables: Vec<Term>,
    clause: Vec<Term>,
}

impl Theory {
    pub fn new(terms: Terms) -> Self {
        Self { terms, literals: Vec::new(), ends: vec![0] }
    }

    pub fn terms(&self) -> &Terms {
        &self.terms
    }

    pub fn terms_mut(&mut self) -> &mut Terms {
        &mut self.terms
    }

    /// The number that the next clause will get.
    pub fn count(&self) -> Clause {
        self.ends.len() - 1
    }

    pub fn clause(&self, clause: Clause) -> &[Term] {
        &self.literals[self.ends[clause] as usize..self.ends[clause + 1] as usize]
    }

    /// The first of the `goals` that is not known to follow from the `premises` once `search` is done.
    pub fn entails(
        &mut self,
        premises: &[Term],
        goals: &[Term],
        search: impl FnOnce(&mut Solver<'_>),
    ) -> Result<(), usize> {
        let mut sat = Sat::assuming(premises);
        search(&mut Solver::new(self, &mut sat));
        goals.iter().position(|&goal| !sat.knows(goal)).map_or(Ok(()), Err)
    }

    /// That `goal` follows from the `premises`, for any values of the `variables`.
    pub fn theorem(
        &mut self,
        variables: &[Term],
        (premises, goal): (&[Term], Term),
        search: impl FnOnce(&mut Solver<'_>),
    ) -> Option<Theorem> {
        self.entails(premises, &[goal], search).ok()?;
        let (mut terms, denied) = (Terms::new(), premises.iter().map(|&it| !it));
        let roots: Vec<_> = variables.iter().copied().chain(denied).chain([goal]).collect();
        let mut variables_then_clause = terms.import(&self.terms, &roots, |_| None);
        let clause = variables_then_clause.split_off(variables.len());
        Some(Theorem { terms, variables: variables_then_clause, clause })
    }

    /// Adds a theorem, with `values` for its variables.
    pub fn apply(&mut self, theorem: &Theorem, values: &[Term]) {
        let value = |unknown| Some(values[theorem.variables.iter().position(|&it| it == unknown)?]);
        let clause = self.terms.import(&theorem.terms, &theorem.clause, value);
        self.add(&clause);
    }

    /// Adds what a gate means. Any other term adds nothing.
    pub fn define(&mut self, gate: Term) {
        let (it, Node(op, [a, b, c])) = (gate.positive(), self.terms[gate]);
        match op {
            _ if self.terms.sort(b) != Sort::Truth => {}
            Op::And => self.add_all(&[&[!it, a], &[!it, b], &[it, !a, !b]]),
            Op::Same => self.add_all(&[&[!it, !a, b], &[!it, a, !b], &[it, a, b], &[it, !a, !b]]),
            Op::If => {
                self.add_all(&[&[!a, !b, it], &[!a, b, !it], &[a, !c, it], &[a, c, !it]]);
                // These follow, but let a value pass without a guess at the condition.
                self.add_all(&[&[!b, !c, it], &[b, c, !it]]);
            }
            _ => {}
        }
    }

    /// Adds that a test of words or floats has the value of its circuit.
    pub fn define_by_bits(&mut self, test: Term) {
        if let Some(circuit) = self.terms.circuit(self.terms[test]) {
            self.add_all(&[&[!test.positive(), circuit], &[test.positive(), !circuit]]);
        }
    }

    /// Adds a fact of `lemmas.toml`, if the term matches it.
    pub fn instantiate(&mut self, fact: &Fact, term: Term) {
        let Some(mut bindings) = fact.of.bind(&self.terms, self.terms[term]) else { return };
        bindings[VARIABLES.len() - 1] = Some(term.positive());
        for clause in &fact.clauses {
            let clause: Vec<_> =
                clause.iter().map(|it| it.build(&mut self.terms, &bindings)).collect();
            self.add(&clause);
        }
    }

    /// Adds that `op` has one value on two lists of operands, if they are the same.
    pub fn congruence(&mut self, op: Op, ones: [Term; 3], others: [Term; 3]) {
        let [one, other] = [ones, others].map(|operands| self.terms.make(op, &operands));
        let [a, b, c] = [0, 1, 2].map(|place| !self.terms.same(ones[place], others[place]));
        let same = self.terms.same(one, other);
        match op {
            // The side that is not chosen does not matter.
            Op::If => {
                self.add_all(&[&[a, !ones[0], b, same], &[a, ones[0], c, same], &[a, b, c, same]])
            }
            _ => self.add(&[a, b, c, same]),
        }
    }

    fn add_all(&mut self, clauses: &[&[Term]]) {
        clauses.iter().for_each(|clause| self.add(clause));
    }

    fn add(&mut self, clause: &[Term]) {
        if !clause.contains(&TRUE) {
            self.literals.extend(clause.iter().filter(|&&literal| literal != FALSE));
            self.ends.push(u32::try_from(self.literals.len()).expect("memory ends before that"));
        }
    }
}
