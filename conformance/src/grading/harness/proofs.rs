//! Proofs of an engine's code as tests, one for each plan.

use std::sync::Arc;

use libtest_mimic::Failed;
use qomn_interp::internal::printable;

use super::subject::as_case;
use super::{Harness, Test};
use crate::generate::Settings;
use crate::prove::{Attempt, Candidate, Plans, attempt};

impl Harness {
    /// Adds a test for each of `plans`, which does what `qomn prove` does with an engine.
    ///
    /// The tests are `prove.library.PLAN`, `prove.NAME.PLAN` and `prove.seed-SEED.plan-NUMBER`. A
    /// plan that is not proved fails, unless the [known failures](Self::known_failures) list that id.
    pub fn prove(mut self, plans: Plans<'_>) -> Self {
        let listed = |group: &str, candidates: Vec<Candidate>| -> Vec<_> {
            let id = |candidate: &Candidate| format!("prove.{group}.{}", candidate.plan.name);
            candidates.into_iter().map(|it| test(id(&it), move || it.clone())).collect()
        };
        self.proofs.extend(match plans {
            Plans::Library => listed("library", Candidate::library()),
            Plans::Source { name, text } => match qomn_interp::compile(text) {
                Ok(program) => listed(name, Candidate::all_of(&program)),
                Err(error) => {
                    let failed = Failed::from(format!("the source is rejected: {error}"));
                    vec![(
                        format!("prove.{name}"),
                        Arc::new(move |_: &_, _: &_| Err(failed.clone())) as _,
                    )]
                }
            },
            Plans::Generated { seed, plans } => {
                // cargo-nextest lists every test in each process, so a plan is made only when it is run.
                let generated = |number| {
                    test(format!("prove.seed-{seed}.plan-{number}"), move || {
                        Candidate::generated(&Settings { seed, ..Settings::default() }, number)
                    })
                };
                (0..plans).map(generated).collect()
            }
        });
        self
    }
}

fn test(id: String, candidate: impl Fn() -> Candidate + Send + Sync + 'static) -> (String, Test) {
    let name = id.clone();
    let test: Test = Arc::new(move |subject, terms| {
        let Attempt { verdict, reason, finding, .. } =
            subject.with_kept_engine(|engine| attempt(engine, &id, &candidate()));
        match (reason, terms.known.contains(&id)) {
            (None, false) | (Some(_), true) => Ok(()),
            (None, true) => {
                Err(format!("{id} is now proved: remove it from the known failures").into())
            }
            (Some(reason), false) => {
                let case = finding.as_ref().map(as_case).unwrap_or_default();
                Err(format!("{}: {}\n{case}", verdict.name(), printable(&reason)).into())
            }
        }
    });
    (name, test)
}
