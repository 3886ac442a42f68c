//! From a plan and its code to a verdict. The cheap tries come first, on both sides.

use std::sync::Arc;

use qomn_interp::Plan;

use crate::claim::Claim;
use crate::doubt::Wording;
use crate::inputs::Inputs;
use crate::machine::Behaviour;
use crate::machine::kernel::MOST_LANES;
use crate::meaning::Meaning;
use crate::refute::Refuter;
use crate::search::Search;
use crate::subject::{Rows, Subject};
use crate::trusted::{TRUE, Term, Terms, Theory};
use crate::{Code, Counterexample, Run, Verdict};

/// How many inputs are tried before the thorough search for a proof, and after it.
const TRIES: [usize; 2] = [200, 20_000];
/// The same for code that cannot be proved whatever it computes.
const TRIES_PAST_A_FAULT: usize = 3_000;

struct Attempt<'a> {
    plan: &'a Arc<Plan>,
    subject: &'a Subject<'a>,
    inputs: Inputs<'a>,
    meaning: Meaning,
    /// All the plan's terms.
    stated: Vec<Term>,
    run: Option<Run<'a>>,
}

pub(crate) fn verdict(plan: &Arc<Plan>, code: &Code, run: Option<Run<'_>>) -> Verdict {
    let subject = match Subject::new(code, plan) {
        Ok(subject) => subject,
        Err(reason) => return Verdict::Unknown(reason),
    };
    let mut terms = Terms::new();
    let mut inputs = Inputs::new(&mut terms, plan, subject.form());
    let meaning = Meaning::of(plan, &mut terms, &mut inputs);
    let outputs = meaning.outputs.iter().map(|output| output.number(&mut terms));
    let stated = outputs
        .chain(
            [&meaning.finite_inputs, &meaning.conditions, &meaning.results]
                .into_iter()
                .flatten()
                .copied(),
        )
        .collect();
    let Some(words) = inputs.words(&mut terms, plan) else {
        return Verdict::Unknown("a text test reads something that is no str".into());
    };
    let behaviours = subject.behaviours(&mut terms, Rows::Any(&words), plan.outputs.len());
    let (mut attempt, mut theory) =
        (Attempt { plan, subject: &subject, inputs, meaning, stated, run }, Theory::new(terms));
    let unproved =
        behaviours.iter().find_map(|behaviour| attempt.prove(&mut theory, behaviour).err());
    unproved.unwrap_or(Verdict::Proved)
}

impl Attempt<'_> {
    fn prove(&mut self, theory: &mut Theory, behaviour: &Behaviour) -> Result<(), Verdict> {
        if let Some(certain) = behaviour.objections.iter().find(|it| it.reached == TRUE) {
            let found = self.refute(theory.terms_mut(), behaviour, TRIES_PAST_A_FAULT, &[]);
            return Err(
                found.map_or_else(|| Verdict::Unknown(certain.text.clone()), Verdict::Refuted)
            );
        }
        let of_plan = (&**self.plan, &self.meaning, &mut self.inputs);
        let claim =
            Claim::new(theory.terms_mut(), of_plan, behaviour, self.subject.inputs_finite());
        let of_code = [&claim.of_code[..], &claim.outputs, &claim.is_safe].concat();
        let mut last = None;
        for (tries, is_thorough) in TRIES.into_iter().zip([false, true]) {
            let mut search =
                Search::new(theory, [&self.stated, &of_code, &claim.terms()], is_thorough);
            let Err(doubt) = claim.check(theory, |solver, goals| search.run(solver, goals)) else {
                return Ok(());
            };
            if let Some(found) = self.refute(theory.terms_mut(), behaviour, tries, &search.model) {
                return Err(Verdict::Refuted(found));
            }
            last = Some(doubt);
        }
        let mut wording =
            Wording { terms: theory.terms_mut(), plan: self.plan, inputs: &self.inputs };
        Err(Verdict::Unknown(wording.of(
            last.expect("it has been tried"),
            &claim,
            &self.meaning,
            behaviour,
        )))
    }

    fn refute(
        &self,
        terms: &mut Terms,
        behaviour: &Behaviour,
        tries: usize,
        hints: &[(Term, u64)],
    ) -> Option<Counterexample> {
        let (plan, form) = (self.plan, self.subject.form());
        let (run, given) = (
            self.run.filter(|_| behaviour.objections.is_empty()),
            (self.subject.inputs_finite(), &self.stated[..]),
        );
        if !self.subject.is_batch() || behaviour.objections.is_empty() {
            return Refuter::new(terms, plan, vec![(&self.inputs, behaviour)], given, run)
                .search(tries, hints);
        }
        // No one row stands for all, so the kernels are run on enough for two turns of any loop.
        let mut rows: Vec<_> =
            (0..2 * MOST_LANES).map(|_| Inputs::new(terms, plan, form)).collect();
        let words: Option<Vec<_>> = rows.iter_mut().map(|row| row.words(terms, plan)).collect();
        let behaviours = self.subject.behaviours(terms, Rows::These(&words?), plan.outputs.len());
        Refuter::new(terms, plan, rows.iter().zip(&behaviours).collect(), given, None)
            .search(tries, &[])
    }
}
