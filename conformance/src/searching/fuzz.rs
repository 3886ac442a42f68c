//! Generated plans against any engine, with the reference interpreter as the oracle.

use std::collections::HashSet;
use std::sync::Arc;

use qomn_interp::protocol::Responder;
use qomn_interp::{Dialect, Interpreter};

use crate::corpus::expand;
use crate::corpus::request::compose;
use crate::corpus::written::Written;
use crate::generate::Settings;
use crate::generate::model::{Model, PLAN, inputs_json};
use crate::generate::shrink::shrink;
use crate::grading::judge::Verdict;
use crate::grading::patience::Patience;
use crate::searching::finding::{self, to_toml};
use crate::{Case, Engine, Finding, Level};

/// What a fuzzing run did.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Summary {
    /// Plans that were generated.
    pub plans: u64,
    /// How many of them had a static fault.
    pub invalid: u64,
    /// Requests that were compared, not counting those made to shrink.
    pub requests: u64,
    /// One per difference. Plans that shrink to the same case count once.
    pub findings: Vec<Finding>,
    /// Why the run ended early, if the engine stopped answering.
    pub aborted: Option<String>,
}

/// Puts generated plans to `engine`, until they run out or `max_findings` differences are found.
///
/// `progress` is called after each plan, with the difference that it showed, if any.
pub fn run(
    engine: &mut dyn Engine,
    settings: &Settings,
    max_findings: usize,
    mut progress: impl FnMut(Option<&Finding>),
) -> Summary {
    let level = settings.level;
    let mut fuzzer = Fuzzer {
        engine,
        level,
        oracle: Responder::new(Arc::new(Interpreter), Dialect::Strict),
        patience: Patience::default(),
        requests: 0,
    };
    let (mut summary, mut seen) = (Summary::default(), HashSet::new());

    for (number, model) in (Settings { compat: false, ..settings.clone() }).models() {
        let id = format!("fuzz.seed-{}.plan-{number}", settings.seed);
        let mut smallest = fuzzer.first_difference(&id, &model);
        summary.plans += 1;
        summary.invalid += u64::from(model.fault.is_some());
        summary.requests += std::mem::take(&mut fuzzer.requests);

        if smallest.is_some() {
            shrink(model, level, Dialect::Strict, |candidate| {
                fuzzer
                    .first_difference(&id, candidate)
                    .map(|difference| smallest = Some(difference))
                    .is_some()
            });
            fuzzer.requests = 0;
        }
        if let Some(why) = fuzzer.patience.exhausted.take() {
            summary.aborted = Some(why);
            // An engine that has never answered has shown nothing about this plan.
            smallest = smallest.filter(|_| fuzzer.patience.has_answered);
        }
        let is_new = |(case, _): &(Written, String)| {
            seen.insert((case.source.clone(), case.inputs_json.clone()))
        };
        let finding = smallest.filter(is_new).map(|(case, explanation)| Finding {
            id,
            toml: to_toml(case),
            explanation,
        });
        progress(finding.as_ref());
        summary.findings.extend(finding);
        if summary.aborted.is_some() || summary.findings.len() >= max_findings {
            break;
        }
    }
    summary
}

struct Fuzzer<'e> {
    engine: &'e mut dyn Engine,
    level: Level,
    oracle: Responder,
    patience: Patience,
    requests: u64,
}

impl Fuzzer<'_> {
    /// The first call of `model` that the engine gets wrong, as a case, and how.
    fn first_difference(&mut self, id: &str, model: &Model) -> Option<(Written, String)> {
        let source = model.source();
        for inputs in model.calls.iter().map(inputs_json) {
            let response = self.oracle.answer(compose(&source, PLAN, &inputs).as_bytes());
            let written = finding::case(id, self.level, model, inputs, &response);
            let case = expand::case(&written).expect("a generated case is well formed");
            if self.patience.exhausted.is_some() || !is_fair(&case) {
                continue;
            }
            self.requests += 1;
            let verdict = Verdict::ask(self.engine, &case);
            self.patience.record(&verdict);
            if let Some(failure) = verdict.failure(&case, self.level) {
                return Some((written, failure.to_string()));
            }
        }
        None
    }
}

/// A `core` plan keeps within each function's domain, but can still overflow, and the 2.2 text does
/// not call that an error.
fn is_fair(case: &Case) -> bool {
    case.level > Level::Core
        || case.expected.get("reason").is_none_or(|reason| reason == "division by zero")
}
