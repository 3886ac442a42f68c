//! A small problem, with all the facts about its numbers and the circuits of its tests.
//!
//! The solver takes each result of arithmetic for any 64 bits. Where its model then gives one operation
//! two results, it is told that this cannot be, and asked again.

use qomn_interp::math::Operation;
use rustc_hash::{FxHashMap, FxHashSet};

use super::knowledge::{Knowledge, Level, is_gate, is_test};
use crate::trusted::{Answer, Clause, FALSE, Node, Op, SIGN, Solver, Sort, Term, Terms};

const MOST_CLAUSES: usize = 600_000;
const MOST_ROUNDS: usize = 60;
/// The solver is asked for so many steps at a time, and its work is counted in between.
const STEPS: u64 = 20_000;

/// A solver that is being filled.
pub(super) struct Part<'p, 's> {
    knowledge: &'p mut Knowledge,
    solver: &'p mut Solver<'s>,
    /// The numbers whose facts it has. Any other number of the claim is just 64 bits.
    inside: FxHashSet<Term>,
    /// Terms from this index on were made for it, and are inside too.
    pub first_own: usize,
    seen: FxHashSet<Term>,
    tests: Vec<Term>,
    /// How many of those have their circuits, once any has.
    exact: Option<usize>,
    clauses: usize,
    work: u64,
    /// Those of the last model.
    values: FxHashMap<Term, u64>,
    congruences: FxHashSet<(Term, [Term; 3])>,
}

impl<'p, 's> Part<'p, 's> {
    pub fn new(
        knowledge: &'p mut Knowledge,
        solver: &'p mut Solver<'s>,
        inside: FxHashSet<Term>,
        work: u64,
    ) -> Self {
        let (first_own, (seen, tests, exact, clauses, values, congruences)) =
            (solver.theory().terms().count(), Default::default());
        Self {
            knowledge,
            solver,
            inside,
            first_own,
            seen,
            tests,
            exact,
            clauses,
            work,
            values,
            congruences,
        }
    }

    /// From some `coarse` clauses as they are, and all that is known of the `seeds` and the numbers inside.
    pub fn prove(&mut self, coarse: &[Clause], seeds: &[Term], goal: Term) -> Answer {
        coarse.iter().for_each(|&clause| self.solver.add(clause));
        let mut roots: Vec<_> = self.inside.iter().chain(seeds).copied().collect();
        roots.sort_unstable();
        self.take_in(roots);
        let mut answer = self.solve(goal);
        for _ in 0..MOST_ROUNDS {
            if answer != Answer::HasModel {
                break;
            } else if self.exact.is_none() {
                self.exact = Some(0);
                let operands = self.arithmetic().into_iter().flat_map(|it| self.terms()[it].1);
                self.take_in(operands.collect());
            } else if !self.add_congruences() {
                break;
            }
            answer = self.solve(goal);
        }
        answer
    }

    fn terms(&self) -> &Terms {
        self.solver.theory().terms()
    }

    pub fn work_left(&self) -> u64 {
        self.work.saturating_sub(self.solver.work() + 10 * self.clauses as u64)
    }

    fn solve(&mut self, goal: Term) -> Answer {
        self.values.clear();
        while self.work_left() > 0 {
            match self.solver.prove(goal, STEPS) {
                Answer::GaveUp => {}
                answer => return answer,
            }
        }
        Answer::GaveUp
    }

    /// Adds the clauses about some terms, and about all that those mention.
    fn take_in(&mut self, mut next: Vec<Term>) {
        while self.clauses < MOST_CLAUSES {
            let (term, levels): (_, &[_]) = match (next.pop().map(Term::positive), self.exact) {
                (Some(term), _) if !self.seen.insert(term) => continue,
                (Some(term), _) if is_gate(self.terms(), term) => {
                    // The coarse clauses have what matters of one that is settled.
                    let is_old = term.index() < self.first_own;
                    if is_old && self.solver.is_settled_outside(term) {
                        continue;
                    }
                    (term, &[Level::Coarse])
                }
                (Some(term), _) if is_test(self.terms(), term) => {
                    let is_own_bit = matches!(self.terms()[term], Node(Op::Bit(place), [word, ..]) if place < 63 && self.is_opaque(word));
                    if is_own_bit {
                        continue;
                    }
                    self.tests.push(term);
                    next.extend(self.terms()[term].operands());
                    (term, &[Level::Coarse, Level::Fine])
                }
                (Some(term), _) if self.terms().sort(term) == Sort::Truth => continue,
                (Some(term), _) => {
                    if self.terms().is_transparent(term) && self.terms()[term].0 != Op::If {
                        next.extend(self.terms()[term].operands());
                    }
                    let is_old =
                        term.index() < self.first_own && self.terms().sort(term) == Sort::Float;
                    if is_old && !self.inside.contains(&term) {
                        continue;
                    }
                    self.inside.insert(term);
                    (term, &[Level::Coarse, Level::Fine])
                }
                (None, Some(done)) if done < self.tests.len() => {
                    self.exact = Some(done + 1);
                    (self.tests[done], &[Level::Bits])
                }
                (None, _) => return,
            };
            for &level in levels {
                let clauses = self.knowledge.about(self.solver.theory_mut(), term, level);
                self.add(clauses, &mut next);
            }
        }
    }

    fn add(&mut self, clauses: std::ops::Range<Clause>, mentioned: &mut Vec<Term>) {
        for clause in clauses {
            self.solver.add(clause);
            self.clauses += 1;
            mentioned.extend(self.solver.theory().clause(clause));
        }
    }

    /// Whether the bits of a word are variables of their own.
    fn is_opaque(&self, word: Term) -> bool {
        match self.terms()[word] {
            Node(Op::Raw, [number, ..]) => !self.terms().is_transparent(number),
            _ => !self.terms().is_transparent(word),
        }
    }

    /// The results of arithmetic that are inside, from the oldest on.
    fn arithmetic(&self) -> Vec<Term> {
        let is_computed =
            |&&it: &&Term| !self.terms().is_transparent(it) && self.terms()[it].0.arity() > 0;
        let mut all: Vec<_> = self.inside.iter().filter(is_computed).copied().collect();
        all.sort_unstable();
        all
    }

    /// In the model, where what the solver has not met is worked out from what it has.
    fn value(&mut self, term: Term) -> u64 {
        let is_given = |it: Term| match self.terms().sort(it) {
            Sort::Truth => {
                self.solver.in_model(it).is_some() || matches!(self.terms()[it].0, Op::Bit(_))
            }
            _ => !self.terms().is_transparent(it),
        };
        let worked_out =
            self.terms().cone(&[term], |it| !is_given(it) && !self.values.contains_key(&it));
        for inner in worked_out {
            let Node(op, operands) = self.terms()[inner];
            let value = op.apply(operands.map(|it| self.given(it)));
            self.values.insert(inner, value.unwrap_or(0));
        }
        self.given(term)
    }

    fn given(&mut self, term: Term) -> u64 {
        if let Some(value) = self.values.get(&term.positive()) {
            return value ^ u64::from(term.is_negated());
        }
        let sort = self.terms().sort(term);
        let bit =
            |solver: &Solver<'_>, truth: Term| u64::from(solver.in_model(truth) == Some(true));
        if sort == Sort::Truth {
            return bit(self.solver, term);
        }
        let bits = self.solver.theory_mut().terms_mut().bits(term);
        let word = bits.iter().rev().fold(0, |high, &it| high << 1 | bit(self.solver, it));
        let value =
            if sort == Sort::Float { Op::Float.apply([word, 0, 0]).unwrap_or(word) } else { word };
        self.values.insert(term, value);
        value
    }

    pub fn model(&mut self) -> Vec<(Term, u64)> {
        let mut values: Vec<_> =
            self.seen.iter().copied().filter(|&it| self.terms().sort(it) == Sort::Float).collect();
        values.sort_unstable();
        values.into_iter().map(|it| (it, self.value(it))).collect()
    }

    /// Where the model gives one operation two results for the same operands, says that it has one.
    /// Other operands with the same values may also make it a simpler term, or a constant.
    fn add_congruences(&mut self) -> bool {
        let (mut values, mut classes) = (FxHashMap::default(), FxHashMap::<_, Vec<_>>::default());
        let (all, mut known) = (self.arithmetic(), self.model());
        for &term in &all {
            let operands = self.terms()[term].operands().to_vec();
            known.extend(operands.into_iter().map(|it| (it, self.value(it))));
        }
        for (term, value) in known {
            if values.insert(term, value).is_none() {
                classes.entry((self.terms().sort(term), value)).or_default().push(term);
            }
        }
        let (mut wanted, mut firsts) = (Vec::new(), FxHashMap::default());
        for term in all {
            let (Node(op, operands), own) = (self.terms()[term], self.value(term));
            let mut others = operands;
            let value = |it: &Term| values.get(it).copied();
            others[..if op.commutes() { 2 } else { 0 }].sort_by_key(value);
            let &mut (theirs, their_value) =
                firsts.entry((op, others.each_ref().map(value))).or_insert((others, own));
            if their_value != own {
                wanted.push((op, others, theirs));
                continue;
            }
            let [firsts, seconds] = [0, 1].map(|place| match place < op.arity() {
                true => self.alike(operands[place], values[&operands[place]], &classes),
                false => vec![FALSE],
            });
            let pairs =
                firsts.iter().flat_map(|&a| seconds.iter().map(move |&b| [a, b, operands[2]]));
            for others in pairs.filter(|&others| others != operands) {
                let terms = self.solver.theory_mut().terms_mut();
                let other = terms.make(op, &others);
                let plain = if let Node(Op::Negate | Op::Math(Operation::Abs), [inner, ..]) =
                    terms[other]
                {
                    inner
                } else {
                    other
                };
                let is_at_hand = terms.value(other).is_some() || values.contains_key(&plain);
                let is_case = term.index() < self.first_own
                    && (0..2).any(|n| {
                        self.terms()[operands[n]].0 == Op::If
                            && self.terms().value(others[n]).is_some()
                    });
                let is_new = is_case && self.inside.len() < 64 && !values.contains_key(&plain);
                if (is_new || is_at_hand && self.value(other) != own)
                    && self.congruences.insert((term, others))
                {
                    wanted.push((op, operands, others));
                    break;
                }
            }
        }
        let (start, mut mentioned) = (self.solver.theory().count(), Vec::new());
        for &(op, ones, others) in &wanted {
            self.solver.theory_mut().congruence(op, ones, others);
        }
        self.add(start..self.solver.theory().count(), &mut mentioned);
        self.take_in(mentioned);
        !wanted.is_empty()
    }

    /// A few terms that have the value of an operand in the model, with the operand itself.
    fn alike(
        &mut self,
        operand: Term,
        value: u64,
        classes: &FxHashMap<(Sort, u64), Vec<Term>>,
    ) -> Vec<Term> {
        const MOST_ALIKE: usize = 8;
        let (sort, mut alike) = (self.terms().sort(operand), vec![operand]);
        let terms = self.solver.theory_mut().terms_mut();
        if terms.value(operand).is_some() {
            return alike;
        }
        // The constants that a choice or a bound may give.
        let is_constant_part = |it: Term| terms.sort(it) == sort && terms.value(it) == Some(value);
        alike.extend(terms[operand].operands().iter().copied().filter(|&it| is_constant_part(it)));
        let class = |value: u64| {
            classes.get(&(sort, value)).into_iter().flatten().copied().take(MOST_ALIKE)
        };
        alike.extend(class(value).filter(|&it| it != operand));
        if sort == Sort::Float {
            alike.extend(class(value ^ SIGN).map(|it| terms.make(Op::Negate, &[it])));
        }
        alike
    }
}
