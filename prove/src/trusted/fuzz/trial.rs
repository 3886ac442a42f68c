//! A case as terms, with the values that it has on some inputs.

use std::array::from_fn;

use super::generator::{Case, Step};
use crate::trusted::op::NAN;
use crate::trusted::{Node, Op, Sort, Term, Terms, Theory};

pub const INPUTS: usize = 24;
pub type Values = [u64; INPUTS];

pub struct Trial {
    pub seed: u64,
    pub case: Case,
    pub theory: Theory,
    /// The term of each step.
    pub made: Vec<Term>,
    /// The values of each step as it is written.
    pub written: Vec<Values>,
    pub valuation: Valuation,
}

/// By [`Term::index`].
#[derive(Default)]
pub struct Valuation(Vec<Option<Values>>);

impl Trial {
    pub fn new(seed: u64, mut case: Case) -> Self {
        let (mut terms, mut valuation) = (Terms::new(), Valuation::default());
        let (mut made, mut written) = (Vec::<Term>::new(), Vec::<Values>::new());
        for step in case.steps.clone() {
            let (term, values) = match step {
                Step::Not(inner) => (!made[inner], written[inner].map(|it| it ^ 1)),
                Step::Apply(Op::Unknown(sort, _), _) => {
                    let unknown = terms.unknown(sort);
                    (unknown, valuation.of(&terms, unknown, &mut case))
                }
                Step::Apply(Op::Constant(Sort::Float, NAN), _) => {
                    (terms.constant(Sort::Float, NAN | case.random.u64(..)), [NAN; INPUTS])
                }
                Step::Apply(Op::Constant(sort, value), _) => {
                    (terms.constant(sort, value), [value; INPUTS])
                }
                Step::Apply(op, operands) => (
                    terms.make(op, &operands.map(|it| made[it])),
                    applied(op, operands.map(|it| written[it])),
                ),
            };
            made.push(term);
            written.push(values);
        }
        Self { seed, case, theory: Theory::new(terms), made, written, valuation }
    }

    pub fn values(&mut self, term: Term) -> Values {
        self.valuation.of(self.theory.terms(), term, &mut self.case)
    }

    /// The term of some step.
    pub fn any(&mut self, sort: Sort) -> Term {
        let steps = (0..self.made.len()).filter(|&it| self.case.sorts[it] == sort);
        let steps: Vec<_> = steps.collect();
        let term = self.made[steps[self.case.random.usize(..steps.len())]];
        term.negated_if(sort == Sort::Truth && self.case.random.bool())
    }

    /// Checks the clauses from `first` on, which `source` has added.
    pub fn assert_clauses_hold(&mut self, first: usize, source: &str) {
        for clause in first..self.theory.count() {
            let literals = self.theory.clause(clause).to_vec();
            let values: Vec<_> = literals.iter().map(|&it| self.values(it)).collect();
            assert!(
                (0..INPUTS).all(|input| values.iter().any(|it| it[input] == 1)),
                "seed {}: {source} gives the false clause {:?}",
                self.seed,
                literals.iter().map(|&it| self.show(it, 5)).collect::<Vec<_>>()
            );
        }
    }

    pub fn show(&self, term: Term, depth: usize) -> String {
        let node = self.theory.terms()[term];
        let inner = node.operands().iter().map(|&it| format!(" {}", self.show(it, depth - 1)));
        let text = match node.0 {
            Op::Unknown(_, number) => format!("u{number}"),
            Op::Constant(..) => node.0.name(),
            _ if depth == 0 => "…".into(),
            op => format!("({}{})", op.name(), inner.collect::<String>()),
        };
        if term.is_negated() { format!("(not {text})") } else { text }
    }
}

impl Valuation {
    pub fn set(&mut self, term: Term, values: Values) {
        self.0.resize(self.0.len().max(term.index() + 1), None);
        self.0[term.index()] = Some(values);
    }

    /// An unknown that has no values yet gets some.
    pub fn of(&mut self, terms: &Terms, term: Term, case: &mut Case) -> Values {
        for new in terms.cone(&[term], |it| self.known(it).is_none()) {
            let values = match terms[new] {
                Node(Op::Unknown(Sort::Truth, _), _) => from_fn(|_| case.random.u64(..2)),
                Node(Op::Unknown(..), _) => from_fn(|_| case.telling_word()),
                Node(op, operands) => {
                    applied(op, operands.map(|it| self.known(it).unwrap_or([0; INPUTS])))
                }
            };
            self.set(new, values);
        }
        self.known(term).unwrap()
    }

    fn known(&self, term: Term) -> Option<Values> {
        Some((*self.0.get(term.index())?)?.map(|it| it ^ u64::from(term.is_negated())))
    }
}

pub fn applied(op: Op, [a, b, c]: [Values; 3]) -> Values {
    from_fn(|input| op.apply([a[input], b[input], c[input]]).unwrap())
}
