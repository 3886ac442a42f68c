//! Saying what could not be shown.

use qomn_interp::Plan;

use crate::claim::{Claim, Doubt};
use crate::inputs::Inputs;
use crate::machine::Behaviour;
use crate::meaning::Meaning;
use crate::trusted::{Node, Op, Term, Terms};

const SHOWN_DEPTH: usize = 5;

pub(crate) struct Wording<'a, 'f> {
    pub terms: &'a mut Terms,
    pub plan: &'a Plan,
    pub inputs: &'a Inputs<'f>,
}

impl Wording<'_, '_> {
    pub fn of(
        &mut self,
        doubt: Doubt,
        claim: &Claim,
        meaning: &Meaning,
        behaviour: &Behaviour,
    ) -> String {
        let missing = "no fact shows that";
        match doubt {
            Doubt::Objection(index) => behaviour.objections[index].text.clone(),
            Doubt::OfPlan(index) => {
                format!(
                    "{missing} the code fails without {}",
                    self.show(claim.of_plan[index], SHOWN_DEPTH)
                )
            }
            Doubt::OfCode(index) => {
                format!(
                    "{missing} the plan fails without {}",
                    self.show(claim.of_code[index], SHOWN_DEPTH)
                )
            }
            Doubt::Output(index) => {
                let name = &self.plan.variable(self.plan.outputs[index].variable).name;
                let written =
                    behaviour.outputs.get(index).map(|&word| self.terms.decoded(word, 64));
                let meant = meaning.outputs[index].number(self.terms);
                let (meant, written) = self.parting(meant, written.unwrap_or(meant));
                let [meant, written] = [meant, written].map(|it| self.show(it, SHOWN_DEPTH));
                format!(
                    "for the output `{name}`, {missing} the plan's {meant} is the code's {written}"
                )
            }
        }
    }

    /// Where two terms first differ in more than one operand.
    fn parting(&self, mut one: Term, mut other: Term) -> (Term, Term) {
        loop {
            let (Node(op, ones), Node(other_op, others)) = (self.terms[one], self.terms[other]);
            let only_in = |own: [Term; 3], theirs: [Term; 3]| {
                own.into_iter().filter(|it| !theirs.contains(it)).collect::<Vec<_>>()
            };
            match (&only_in(ones, others)[..], &only_in(others, ones)[..]) {
                (&[a], &[b]) if op == other_op && matches!(op, Op::Math(_) | Op::Negate) => {
                    (one, other) = (a, b)
                }
                _ => return (one, other),
            }
        }
    }

    /// As `lemmas.toml` would write it, with `…` below `depth`.
    pub fn show(&self, term: Term, depth: usize) -> String {
        let node @ Node(op, [first, ..]) = self.terms[term];
        let name = |unknown: Term| {
            let index = self.inputs.unknowns.iter().position(|&it| it == unknown)?;
            Some(self.plan.parameters[index].variable.name.clone())
        };
        match node.operands() {
            _ if term.is_negated() => format!("(not {})", self.show(!term, depth)),
            [] if self.inputs.text_tests.values().any(|&it| it == term) => "same-text".into(),
            [] => name(term).unwrap_or_else(|| op.name()),
            _ if let (Op::Float | Op::FromInteger, Some(name)) = (op, name(first)) => name,
            _ if depth == 0 => "…".into(),
            operands => {
                let shown = operands.iter().take(if op == Op::Bits { 1 } else { 3 });
                let operands: Vec<_> = shown.map(|&it| self.show(it, depth - 1)).collect();
                format!("({} {})", op.name(), operands.join(" "))
            }
        }
    }
}
