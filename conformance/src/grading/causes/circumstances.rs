//! Experiments that take a failure's circumstances away: earlier calls, other clients and conditions.

use std::cmp::Reverse;

use super::clues::{Clue, Outcome, grouped, is_plain, smallest};
use super::lab::Lab;
use super::{Finding, Group, calculation};
use crate::conditions::Condition;
use crate::grading::judge::Verdict;
use crate::grading::symptom::{Shape, Symptom};
use crate::{Call, Case};

/// Each try starts a process. A kind of failure gets a few, and more if they disagree.
const FIRST_TRIES: usize = 4;
const MORE_TRIES: usize = 30;

/// The search for a race takes so many failures, and has so many clients make so many calls each.
const RACERS: usize = 16;
const RACER_BYTES: usize = 4_096;
const CLIENTS: u32 = 4;
/// A prime, so that the clients start at different calls.
const CALLS: u32 = 499;

const EARLIER: Need = Need { rule: "eval.deterministic", phrase: "after earlier calls" };
/// The rules that are about when a call is made, and not what it is. A later one explains more.
pub(super) const OF_CIRCUMSTANCES: [&str; 3] = [EARLIER.rule, "protocol.rows", "protocol.threads"];

/// A circumstance, as [`Condition`] has it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Need {
    pub rule: &'static str,
    pub phrase: &'static str,
}

impl From<Condition> for Need {
    fn from(condition: Condition) -> Self {
        Self { rule: condition.rule(), phrase: condition.phrase() }
    }
}

/// The clues whose call fails by itself in a fresh process, and those whose call passes there.
/// Of each kind a sample is tried, and the rest go with most of the sample.
pub(super) fn split_by_trying_alone<'c>(
    lab: &mut Lab<'_>,
    clues: &'c [Clue<'c>],
) -> [Vec<&'c Clue<'c>>; 2] {
    let kind = |it: &'c Clue<'c>| (is_plain(it.case), it.verdict.row.is_some(), it.look());
    let mut kinds: Vec<_> = grouped(clues, kind).collect();
    kinds.sort_by_key(|clues| Reverse(clues.len()));
    let mut split = [Vec::new(), Vec::new()];
    for clues in kinds {
        let mut passes = vec![None; clues.len()];
        let count = |passes: &[Option<bool>], it| passes.iter().filter(|p| **p == Some(it)).count();
        for tries in [FIRST_TRIES, MORE_TRIES] {
            for index in (0..clues.len()).step_by(clues.len().div_ceil(tries)) {
                passes[index] = passes[index].or_else(|| passes_alone(lab, clues[index]));
            }
            if count(&passes, true) == 0 || count(&passes, false) == 0 {
                break;
            }
        }
        let mostly = count(&passes, true) > count(&passes, false);
        for (clue, passes) in clues.into_iter().zip(passes) {
            split[usize::from(passes.unwrap_or(mostly))].push(clue);
        }
    }
    split
}

fn passes_alone(lab: &mut Lab<'_>, clue: &Clue<'_>) -> Option<bool> {
    // A stray line fails the request after it, and a busy machine may fail any.
    if *clue.shape() == Shape::Chatter || clue.is_late() {
        return None;
    }
    let mut call = clue.verdict.call.clone();
    // A call of a warm-up can only have got no answer, so any expected response will do.
    call.expected.get_or_insert_with(|| clue.case.expected.clone());
    let Case { rules, ulps, or_expected, .. } = clue.case;
    let case = Case::of_calls(rules.clone(), call.ulps.unwrap_or(*ulps), vec![call]).ok()?;
    let again = lab.ask_afresh(&Case { or_expected: or_expected.clone(), ..case })?;
    // Another fault may still spoil other outputs of the same call.
    let is_mended = |alone: &Symptom<'_>| {
        let is_still_wrong = |path: &Vec<_>| alone.mismatches.iter().any(|it| it.path == *path);
        let mut paths = clue.symptom.mismatches.iter().map(|mismatch| &mismatch.path);
        alone.shape != *clue.shape() || (alone.shape == Shape::Number && !paths.all(is_still_wrong))
    };
    Some(again.result.is_ok() && again.symptoms(lab.level).iter().all(is_mended))
}

/// Why calls that pass alone failed in the run. It is a race if they and the cases that ran beside them
/// pass one after another, and fail when several clients make as many calls at once.
pub(super) fn race_or_state(lab: &mut Lab<'_>, all: &[Outcome<'_>], clues: &[&Clue<'_>]) -> Need {
    let mut calls = Vec::new();
    for clue in clues.iter().take(RACERS).filter(|_| lab.has_clients) {
        let beside = all[clue.index.saturating_sub(1)..].iter().take(3).filter(|it| it.1.is_none());
        let beside = beside.map(|(case, _)| (*case, case.last_call()));
        for (case, call) in beside.chain([(clue.case, clue.verdict.call.clone())]) {
            let is_fit = case.or_expected.is_none() && call.request.len() < RACER_BYTES;
            calls.extend(is_fit.then(|| Call { ulps: call.ulps.or(Some(case.ulps)), ..call }));
        }
    }
    let crowd = Condition::AtOnce(CLIENTS, CALLS);
    let calls: Vec<_> = calls.into_iter().cycle().take((CLIENTS * CALLS) as usize).collect();
    let case = (!calls.is_empty()).then(|| Case::of_calls(Vec::new(), 0, calls).ok()).flatten();
    let verdict = case.and_then(|case| lab.ask_afresh(&Case { conditions: vec![crowd], ..case }));
    if verdict.is_some_and(|it| it.clients.is_some()) { crowd.into() } else { EARLIER }
}

/// Experiments on the smallest of `clues`. If they pass alone, `unrepeatable` is the need to fall back on.
pub(super) fn examine<'c>(
    lab: &mut Lab<'_>,
    clues: Vec<&'c Clue<'c>>,
    unrepeatable: Option<Need>,
) -> Group<'c> {
    let clue = smallest(&clues);
    if clue.is_late() {
        return Group { clues, needs: Vec::new(), finding: Finding::default() };
    }
    let (mut case, shape) = (clue.case.clone(), clue.shape());
    let is_repeated = !is_plain(&case) && clue.verdict.clients.is_none();
    let mut again = is_repeated.then(|| lab.failure(&case, shape)).flatten();
    // The last go first, since threads bring a batch with them.
    for at in (0..if again.is_some() { case.conditions.len() } else { 0 }).rev() {
        let fewer = case.under(&[&case.conditions[..at], &case.conditions[at + 1..]].concat());
        if let Some(verdict) = lab.failure(&fewer, shape) {
            (case, again) = (fewer, Some(verdict));
        }
    }

    let rank = |need: &Need| OF_CIRCUMSTANCES.iter().position(|rule| *rule == need.rule);
    let mut needs: Vec<_> = case.conditions.iter().map(|it| Need::from(*it)).collect();
    if again.is_none() {
        // It did not fail again, so only a batch or a crowd that it was seen in is taken to matter.
        let Verdict { call, row, clients, .. } = clue.verdict;
        let is_row = row.is_some() && unrepeatable == Some(EARLIER);
        let was_seen = is_row || clients.is_some() || !call.rows.is_empty();
        needs.retain(|need| was_seen && rank(need) > rank(&EARLIER));
    }
    needs.extend(unrepeatable.filter(|_| needs.iter().all(|need| rank(need).is_none())));
    needs.sort_by_key(|need| Reverse(rank(need)));
    needs.dedup_by_key(|need| need.rule);

    let verdict = again.as_ref().unwrap_or(clue.verdict);
    let echoed = unrepeatable.is_none().then(|| calculation::echo(lab, verdict, shape)).flatten();
    // A plan that needs to be buried or respelled has passed without that, so it is not at fault itself.
    let can_shrink =
        needs.iter().all(|it| rank(it).is_some()) && (again.is_some() || unrepeatable.is_none());
    let calls = if needs.is_empty() { Vec::new() } else { case.calls() };
    let shrunk = || can_shrink.then(|| calculation::shrink(lab, &calls, verdict, shape)).flatten();
    let mut finding = echoed.or_else(shrunk).unwrap_or_default();
    if again.is_none() && needs == [EARLIER] {
        finding.remark +=
            "So the example may pass too; `qomn determinism` looks for the calls that it needs. ";
    }
    if unrepeatable.is_some() {
        finding.remark.insert_str(0, "Such a call passes by itself in a fresh process. ");
    }
    Group { clues, needs, finding }
}
