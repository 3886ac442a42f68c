//! From many failures to their few causes. Failures are grouped by symptom and by the rules that they
//! cite, and the engine is then asked about the smallest of each group.

mod calculation;
mod circumstances;
mod clues;
mod describe;
mod lab;
mod plans;
mod rules;

use std::cmp::Reverse;

use qomn_interp::math::Operation;

use self::circumstances::{Need, OF_CIRCUMSTANCES};
pub(crate) use self::clues::Outcome;
use self::clues::{Clue, Run, cases};
use self::lab::Lab;
use crate::grading::symptom::Shape;
use crate::report::Cause;
use crate::{Engine, Level};

/// Fewer failures than this say nothing of "nearly everything".
const FEW_CASES: usize = 10;
/// A longer request may fail for its size.
const LARGE_BYTES: usize = 1_000;
/// Past so many groups of one symptom, what is left is one more.
const MAX_GROUPS: usize = 30;

/// Failures that are taken to have one cause, and what experiments on one of them found.
struct Group<'c> {
    clues: Vec<&'c Clue<'c>>,
    /// The circumstances without which it passes.
    needs: Vec<Need>,
    finding: Finding,
}

#[derive(Default)]
struct Finding {
    /// Those that the experiments point to, the likeliest first.
    rules: Vec<&'static str>,
    /// The operations of the example, if it was cut down to a small plan.
    operations: Option<Vec<Operation>>,
    /// What was tried and what came of it.
    remark: String,
}

/// The causes of the failures among `outcomes`, with most cases first.
///
/// `engine` is for experiments. It is `None` if the run ended for want of answers.
pub(crate) fn diagnose(
    outcomes: &[Outcome<'_>],
    level: Level,
    engine: Option<&mut dyn Engine>,
) -> Vec<Cause> {
    if outcomes.iter().all(|(_, verdict)| verdict.is_none()) {
        return Vec::new();
    }
    let (run, has_ended_early) = (Run::new(outcomes, level), engine.is_none());
    let mut lab = Lab::new(engine, level);
    let [failing, passing] = circumstances::split_by_trying_alone(&mut lab, &run.clues);
    if let Some(clues) = blocking(outcomes, &failing, has_ended_early) {
        return vec![describe::blocking(level, &clues)];
    }

    let mut symptoms = Vec::new();
    let unrepeatable = circumstances::race_or_state(&mut lab, outcomes, &passing);
    for (clues, unrepeatable) in [(failing, None), (passing, Some(unrepeatable))] {
        symptoms.extend(clues::grouped(clues, Clue::look).map(|clues| (clues, unrepeatable)));
    }
    symptoms.sort_by_key(|(clues, _)| Reverse(clues.len()));

    lab.renew_time();
    let mut causes: Vec<Vec<Group<'_>>> = Vec::new();
    for (clues, unrepeatable) in symptoms {
        for clues in by_cited_rule(&run, clues) {
            let group = circumstances::examine(&mut lab, clues, unrepeatable);
            match causes.iter_mut().find(|cause| cause[0].explains(&run, &group)) {
                Some(cause) => cause.push(group),
                None => causes.push(vec![group]),
            }
        }
    }
    let mut causes: Vec<_> = causes.into_iter().map(|it| describe::cause(&run, it)).collect();
    causes.sort_by_key(|cause| Reverse(cause.cases));
    causes
}

/// The rule with the best score takes the clues that cite it, then the best of the rest, and so on.
fn by_cited_rule<'c>(run: &Run<'_>, mut left: Vec<&'c Clue<'c>>) -> Vec<Vec<&'c Clue<'c>>> {
    let mut groups = Vec::new();
    let is_general = left[0].shape().is_of_form() || left[0].is_late();
    while groups.len() < MAX_GROUPS && !is_general {
        let mut rules = run.suspects(&left).into_iter().map(|it| it.rule);
        let Some(best) = rules.find(|rule| !OF_CIRCUMSTANCES.contains(rule)) else { break };
        groups.push(left.extract_if(.., |clue| clue.cites(best)).collect());
    }
    groups.extend((!left.is_empty()).then_some(left));
    groups
}

impl Group<'_> {
    /// Whether `other` is only this fault again.
    fn explains(&self, run: &Run<'_>, other: &Self) -> bool {
        if !self.needs.is_empty() || !other.needs.is_empty() {
            return self.needs.first().map(|it| it.rule) == other.needs.first().map(|it| it.rule);
        }
        let [one, another] = [self, other].map(|group| clues::smallest(&group.clues));
        let are_computed = one.shape().is_computed() && another.shape().is_computed();
        let are_large = [one, another].iter().all(|it| it.verdict.call.request.len() > LARGE_BYTES);
        let is_joined = match (&self.finding.operations, &other.finding.operations) {
            (None, None) => are_computed || are_large,
            // A wrong `%` also fails plans that have one and are too large to cut down.
            (Some(own), None) => are_computed && !own.is_empty() && another.has(own),
            (own, theirs) => are_computed && own == theirs && *own != Some(Vec::new()),
        };
        let first = |group: &Self| rules::ranked(run, &group.clues, &[group]).into_iter().next();
        let differ = one.shape() != another.shape();
        let is_of_form = one.shape().is_of_form() || another.shape().is_of_form();
        is_joined || (!(differ && is_of_form) && first(self) == first(other))
    }
}

/// The clues of the one way in which nearly every valid call fails before any value is compared.
fn blocking<'c>(
    outcomes: &[Outcome<'_>],
    clues: &[&'c Clue<'c>],
    has_ended_early: bool,
) -> Option<Vec<&'c Clue<'c>>> {
    let succeeds = |case: &crate::Case| case.expected.get("error").is_none();
    let successes = outcomes.iter().filter(|(case, _)| succeeds(case)).count();
    clues::grouped(clues.iter().copied(), Clue::shape).find(|clues| {
        let (failed, of) = match clues[0].shape() {
            // A stray line fails every other request.
            Shape::Chatter => (3 * cases(clues), outcomes.len()),
            Shape::NoAnswer(_) | Shape::BadJson => (cases(clues), outcomes.len()),
            Shape::Envelope | Shape::UnknownError | Shape::Outcome(None, _) => {
                (clues.iter().filter(|clue| succeeds(clue.case)).count(), successes)
            }
            _ => return false,
        };
        (has_ended_early || of >= FEW_CASES) && failed > 0 && 10 * failed >= 9 * of
    })
}
