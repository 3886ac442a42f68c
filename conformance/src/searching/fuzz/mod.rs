//! Generated plans against any engine, with the reference interpreter as the oracle.

mod examiner;
mod reduce;
mod reported;
mod trial;

use std::collections::HashSet;
use std::time::Instant;

use self::examiner::{Difference, Examiner};
use self::reduce::reduce;
use self::trial::Trial;
use crate::conditions::Abilities;
use crate::corpus::written::Written;
use crate::generate::Settings;
use crate::grading::batch;
use crate::report::Offered;
use crate::searching::finding::to_toml;
use crate::searching::history;
use crate::{Engine, Finding, Level};

/// A history is kept in case it has to be replayed, so a long run starts the engine afresh after so many
/// requests, or bytes that it keeps of them.
const MAX_HISTORY: u64 = 150_000;
const MAX_HISTORY_BYTES: usize = 256 << 20;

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
    /// What it makes of rows and threads, which level `core` does not ask for.
    pub offered: Option<Offered>,
}

/// Puts generated plans to `engine` under drawn conditions, until they or the time run out, or
/// `max_findings` differences are found.
///
/// `progress` is called after each plan, with the difference that it showed, if any. It is called once
/// more if the engine crashes as it ends.
pub fn run(
    engine: &mut dyn Engine,
    settings: &Settings,
    max_findings: usize,
    mut progress: impl FnMut(Option<&Finding>),
) -> Summary {
    let (start, level) = (Instant::now(), settings.level);
    let offered = (level > Level::Core).then(|| batch::offered(engine));
    let has_clients = engine.another_client().is_some();
    // A history that is replayed must hold every request that the engine got.
    offered.inspect(|_| engine.restart());
    let mut examiner = Examiner::new(engine, level);
    let (mut summary, mut seen) = (Summary { offered, ..Summary::default() }, HashSet::new());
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

        let (keeps_state, offers_rows) =
            (examiner.engine.keeps_state(), offered > Some(Offered::Nothing));
        let can = Abilities { level, keeps_state, offers_rows, has_clients };
        summary.invalid += u64::from(model.fault.is_some());
        let mut trials = Trial::all(model, settings, number, can);
        let mut outcome = trials.try_for_each(|trial| examiner.examine(&trial, true));
        let bytes: usize = examiner.history.iter().map(|call| call.request.len()).sum();
        if outcome.is_ok()
            && (history::requests(&examiner.history) > MAX_HISTORY || bytes > MAX_HISTORY_BYTES)
        {
            outcome = examiner.finish().map(|()| examiner.start_afresh());
        }
        let found =
            outcome.err().and_then(|it| finding(&mut examiner, &format!("plan-{number}"), it));
        progress(found.as_ref());
        summary.findings.extend(found);
        let is_late = settings.time.is_some_and(|time| start.elapsed() >= time);
        if examiner.patience.exhausted.is_some()
            || is_late
            || summary.findings.len() >= max_findings
        {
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
