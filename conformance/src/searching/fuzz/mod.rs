//! Generated plans against any engine, with the reference interpreter as the oracle.

mod examiner;
mod reduce;
mod reported;

use std::collections::HashSet;

use self::examiner::{Difference, Examiner};
use self::reduce::reduce;
use crate::corpus::written::Written;
use crate::generate::Settings;
use crate::searching::finding::to_toml;
use crate::{Engine, Finding};

/// A history is kept in case it has to be replayed, so a long run starts the engine afresh this often.
const MAX_HISTORY: usize = 100_000;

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
    /// One per cause: a difference that looks like one already found is passed over.
    pub findings: Vec<Finding>,
    /// Why the run ended early, if the engine stopped answering.
    pub aborted: Option<String>,
}

/// Puts generated plans to `engine`, until they run out or `max_findings` differences are found.
///
/// `progress` is called after each plan, with the difference that it showed, if any. It is called once
/// more if the engine crashes as it ends.
pub fn run(
    engine: &mut dyn Engine,
    settings: &Settings,
    max_findings: usize,
    mut progress: impl FnMut(Option<&Finding>),
) -> Summary {
    let mut examiner = Examiner::new(engine, settings.level);
    let (mut summary, mut seen) = (Summary::default(), HashSet::new());
    let mut finding = |examiner: &mut Examiner<'_>, place: &str, difference: Box<Difference>| {
        let (case, explanation) = reduce(examiner, *difference);
        let is_new = examiner.note_as_reported();
        // An engine that has never answered has shown nothing about this plan.
        let is_mute = examiner.patience.exhausted.is_some() && !examiner.patience.has_answered;
        let id = format!("fuzz.seed-{}.{place}", settings.seed);
        (is_new && !is_mute && seen.insert(to_toml(case.clone()))).then(|| Finding {
            toml: to_toml(Written { id: id.clone(), ..case }),
            id,
            explanation,
        })
    };

    for (number, model) in (Settings { compat: false, ..settings.clone() }).models() {
        summary.plans += 1;
        summary.invalid += u64::from(model.fault.is_some());
        let mut outcome = examiner.examine(model);
        if outcome.is_ok() && examiner.history.len() > MAX_HISTORY {
            outcome = examiner.finish().map(|()| examiner.start_afresh());
        }
        let found =
            outcome.err().and_then(|it| finding(&mut examiner, &format!("plan-{number}"), it));
        progress(found.as_ref());
        summary.findings.extend(found);
        if examiner.patience.exhausted.is_some() || summary.findings.len() >= max_findings {
            break;
        }
    }
    summary.requests = examiner.requests;
    summary.aborted = examiner.patience.exhausted.clone();
    if let Some(found) = examiner.finish().err().and_then(|it| finding(&mut examiner, "exit", it)) {
        progress(Some(&found));
        summary.findings.push(found);
    }
    summary
}
