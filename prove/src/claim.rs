//! What `proved` means, as three entailments that the core must confirm.

use qomn_interp::Plan;

use crate::inputs::Inputs;
use crate::machine::Behaviour;
use crate::meaning::Meaning;
use crate::trusted::{FALSE, Node, Op, Solver, Term, Terms, Theory};

pub(crate) struct Claim {
    /// What the caller sees to.
    givens: Vec<Term>,
    /// The plan succeeds if and only if all of these hold.
    pub of_plan: Vec<Term>,
    /// The same for the code.
    pub of_code: Vec<Term>,
    /// That each output is right.
    pub outputs: Vec<Term>,
    /// That each objection does not apply.
    pub is_safe: Vec<Term>,
}

/// The first thing that has not been shown, by its index in a list of the claim.
#[derive(Clone, Copy)]
pub(crate) enum Doubt {
    Objection(usize),
    Output(usize),
    OfCode(usize),
    OfPlan(usize),
}

impl Claim {
    pub fn new(
        terms: &mut Terms,
        (plan, meaning, inputs): (&Plan, &Meaning, &mut Inputs<'_>),
        behaviour: &Behaviour,
        inputs_finite: bool,
    ) -> Self {
        let (givens, mut of_plan) = match inputs_finite {
            true => (meaning.finite_inputs.clone(), Vec::new()),
            false => (Vec::new(), meaning.finite_inputs.clone()),
        };
        of_plan.extend(&meaning.conditions);
        let is_right = |(index, output): (usize, &qomn_interp::plan::Output)| {
            let (ty, written) = (plan.variable(output.variable).ty, behaviour.outputs.get(index));
            written.map_or(FALSE, |&word| inputs.holds(terms, word, &meaning.outputs[index], ty))
        };
        let outputs = plan.outputs.iter().enumerate().map(is_right).collect();
        let is_safe = behaviour.objections.iter().map(|it| !it.reached).collect();
        Self { givens, of_plan, of_code: conjuncts(terms, behaviour.succeeds), outputs, is_safe }
    }

    /// `search` is given a solver with the premises of each part, and the goals of that.
    pub fn check(
        &self,
        theory: &mut Theory,
        mut search: impl FnMut(&mut Solver<'_>, &[Term]),
    ) -> Result<(), Doubt> {
        let mut entails = |premises: &[Term], goals: &[Term]| {
            theory
                .entails(&[&self.givens, premises].concat(), goals, |solver| search(solver, goals))
        };
        entails(&[], &self.is_safe).map_err(Doubt::Objection)?;
        entails(&self.of_plan, &[&self.of_code[..], &self.outputs].concat()).map_err(|index| {
            index.checked_sub(self.of_code.len()).map_or(Doubt::OfCode(index), Doubt::Output)
        })?;
        entails(&self.of_code, &self.of_plan).map_err(Doubt::OfPlan)
    }

    pub fn terms(&self) -> Vec<Term> {
        [&self.givens, &self.of_plan, &self.of_code, &self.outputs, &self.is_safe]
            .map(|it| &it[..])
            .concat()
    }
}

/// From the oldest on.
fn conjuncts(terms: &Terms, all: Term) -> Vec<Term> {
    let (mut found, mut next, mut seen) = (Vec::new(), vec![all], rustc_hash::FxHashSet::default());
    while let Some(term) = next.pop() {
        match terms[term] {
            _ if !seen.insert(term) => {}
            Node(Op::And, [left, right, _]) if !term.is_negated() => next.extend([left, right]),
            _ => found.push(term),
        }
    }
    found.sort_unstable();
    found
}
