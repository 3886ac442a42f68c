//! Conditions as clauses for a SAT solver, with the lemmas about every number that they mention.
//!
//! Every clause is true of the real values, whatever the inputs. What follows from them is too.

use batsat::{Lit, Var};

use super::lemmas::{Bindings, LEMMAS, Pattern};
use super::normal::{Normals, through_choice};
use super::solver::Problem;
use crate::terms::{FALSE, Node, Op, TRUE, Table, Term, Terms, mirrored, outcome, truth};

pub(super) struct Clauses<'a> {
    terms: &'a mut Terms,
    normals: &'a mut Normals,
    variables: Table<Var>,
    /// What each variable stands for.
    conditions: Vec<Term>,
    described: Table<()>,
    /// Comparisons of a choice. Their normal forms matter only if something else asks for them.
    unlinked: Vec<Term>,
    problem: Problem,
}

impl<'a> Clauses<'a> {
    pub fn new(terms: &'a mut Terms, normals: &'a mut Normals) -> Self {
        let (variables, conditions, described, unlinked, problem) = Default::default();
        Self { terms, normals, variables, conditions, described, unlinked, problem }
    }

    /// The clauses, and those of the [`Normals::steps`] that they mention.
    pub fn finish(mut self) -> (Problem, Vec<Lit>) {
        let mut defined = 0;
        while defined < self.conditions.len() {
            while let Some(&condition) = self.conditions.get(defined) {
                self.define(condition);
                defined += 1;
            }
            let asked: Vec<_> = self.unlinked.extract_if(.., |it| self.normals.has(*it)).collect();
            for comparison in asked {
                self.problem.subject = self.variables.get(comparison);
                self.link_to_normal_form(comparison);
            }
        }
        let stages = self.normals.stages(self.terms);
        self.problem.stages =
            self.conditions.iter().map(|&it| stages.get(it).unwrap_or(0)).collect();
        self.normals.steps.sort_by_key(|&(form, _)| form);
        let steps = self.normals.steps.iter().flat_map(|(_, steps)| steps);
        let steps = steps.filter_map(|&step| self.variables.get(step));
        (self.problem, steps.map(|variable| Lit::new(variable, true)).collect())
    }

    pub fn literal(&mut self, condition: Term) -> Lit {
        // A comparison and its negation must share a variable.
        if let Op::Not | Op::Compare(outcome::UNORDERED..) = self.terms[condition].0 {
            let opposite = self.terms.not(condition);
            return !self.literal(opposite);
        }
        let variable = self.variables.get(condition).unwrap_or_else(|| {
            let next = Var::unsafe_from_idx(self.conditions.len() as u32);
            self.conditions.push(condition);
            self.variables.set(condition, next);
            next
        });
        Lit::new(variable, true)
    }

    /// Adds a shallow condition that always holds.
    pub fn assert(&mut self, condition: Term) {
        match self.terms[condition] {
            Node(Op::Truth(true), _) => {}
            Node(Op::And, [a, b, _]) => [a, b].into_iter().for_each(|part| self.assert(part)),
            _ => {
                self.disjuncts(condition, true, 3);
                self.problem.end_clause();
            }
        }
    }

    /// Spells a clause out to some depth, which spares the solver a variable for each part.
    fn disjuncts(&mut self, condition: Term, holds: bool, depth: usize) {
        match (self.terms[condition], holds) {
            (Node(Op::Not, [inner, ..]), _) => self.disjuncts(inner, !holds, depth),
            (Node(Op::Or, [a, b, _]), true) | (Node(Op::And, [a, b, _]), false) if depth > 0 => {
                [a, b].into_iter().for_each(|part| self.disjuncts(part, holds, depth - 1))
            }
            _ => {
                let literal = self.literal(condition);
                self.problem.literals.push(if holds { literal } else { !literal });
            }
        }
    }

    /// The same for an instance of a fact, whose parts then need not become terms.
    fn instance(&mut self, pattern: &Pattern, holds: bool, bindings: &Bindings) {
        match (pattern, holds) {
            (Pattern::Apply(Op::Not, inner), _) => self.instance(&inner[0], !holds, bindings),
            (Pattern::Apply(Op::Or, parts), true) | (Pattern::Apply(Op::And, parts), false) => {
                parts.iter().for_each(|part| self.instance(part, holds, bindings))
            }
            _ => {
                let condition = pattern.build(self.terms, bindings);
                self.disjuncts(condition, holds, 0);
            }
        }
    }

    fn add<const N: usize>(&mut self, clause: [Lit; N]) {
        self.problem.literals.extend(clause);
        self.problem.end_clause();
    }

    fn equate(&mut self, one: Term, other: Term) {
        let [x, y] = [one, other].map(|it| self.literal(it));
        self.add([!x, y]);
        self.add([x, !y]);
    }

    fn define(&mut self, condition: Term) {
        let (it, Node(op, [a, b, c])) = (self.literal(condition), self.terms[condition]);
        self.problem.subject = Some(it.var());
        if let Some(value) = self.terms.folded(condition) {
            return self.add([if value == 1 { it } else { !it }]);
        }
        match op {
            Op::And | Op::Or => {
                let signed = |literal: Lit| if op == Op::And { literal } else { !literal };
                let [it, a, b] = [it, self.literal(a), self.literal(b)].map(signed);
                self.add([!it, a]);
                self.add([!it, b]);
                self.add([it, !a, !b]);
            }
            Op::If => {
                let [a, b, c] = [a, b, c].map(|operand| self.literal(operand));
                for (not_chosen, side) in [(!a, b), (a, c)] {
                    self.add([not_chosen, !side, it]);
                    self.add([not_chosen, side, !it]);
                }
                // They follow, but let a value pass without a guess at the condition.
                self.add([!b, !c, it]);
                self.add([b, c, !it]);
            }
            Op::Compare(outcomes) => self.comparison(condition, outcomes, a, b),
            Op::Finite | Op::Nan | Op::Zero => {
                if let Node(Op::If, [choice, yes, no]) = self.terms[a] {
                    let [yes, no] = [yes, no].map(|side| self.terms.make(op, &[side]));
                    let chosen = self.terms.make(Op::If, &[choice, yes, no]);
                    self.equate(condition, chosen);
                }
                self.describe(a);
            }
            _ => {}
        }
    }

    /// Every comparison of two numbers is defined by `<` and `==`, with the older on the left.
    fn comparison(&mut self, condition: Term, outcomes: u8, a: Term, b: Term) {
        let terms = &mut *self.terms;
        let simple = |op| matches!(op, Op::Constant(_) | Op::If);
        let by_choice = through_choice(terms, outcomes, [a, b], simple)
            .or_else(|| through_choice(terms, mirrored(outcomes), [b, a], simple));
        if let Some(by_choice) = by_choice {
            self.equate(condition, by_choice);
            return match [a, b].into_iter().any(|it| self.normals.is_sequence(self.terms, it)) {
                true => self.link_to_normal_form(condition),
                false => self.unlinked.push(condition),
            };
        }
        if a > b {
            let in_order = terms.make(Op::Compare(mirrored(outcomes)), &[b, a]);
            return self.equate(condition, in_order);
        }

        let holds = |outcome: u8| truth(outcomes & outcome != 0);
        let mut test = |outcome: u8| terms.make(Op::Compare(outcome), &[a, b]);
        let (less, equal) =
            if a == b { (FALSE, TRUE) } else { (test(outcome::LESS), test(outcome::EQUAL)) };
        let [a_is_nan, b_is_nan] = [a, b].map(|side| terms.make(Op::Nan, &[side]));
        let unordered = terms.or(a_is_nan, b_is_nan);
        let cases =
            [(equal, outcome::EQUAL), (less, outcome::LESS), (unordered, outcome::UNORDERED)];
        let by_cases = cases.into_iter().fold(holds(outcome::GREATER), |rest, (case, outcome)| {
            terms.make(Op::If, &[case, holds(outcome), rest])
        });
        self.equate(condition, by_cases);

        if condition == less || condition == equal {
            self.link_to_normal_form(condition);
        }
    }

    fn link_to_normal_form(&mut self, comparison: Term) {
        let [a, b, _] = self.terms[comparison].1;
        let [left, right, whole] = [a, b, comparison].map(|it| self.normals.of(self.terms, it));
        if (left.form, right.form) != (a, b) {
            let (kept, alike) =
                (self.terms.and(left.kept, right.kept), self.terms.iff(comparison, whole.form));
            let link = self.terms.implies(kept, alike);
            self.assert(link);
        }
    }

    fn describe(&mut self, number: Term) {
        if self.described.set(number, ()).is_some() {
            return;
        }
        for fact in &LEMMAS.facts {
            for pattern in &fact.of {
                let Some(bindings) = pattern.bind(self.terms, number) else { continue };
                for holds in &fact.holds {
                    self.instance(holds, true, &bindings);
                    self.problem.end_clause();
                }
            }
        }
        let link = self.normals.of(self.terms, number).link;
        self.assert(link);
    }
}
