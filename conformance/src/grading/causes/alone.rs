//! Trying failures again in a fresh process, to tell which of them hang on earlier calls.

use std::collections::BTreeMap;

use super::evidence::{Clue, Evidence};
use crate::grading::judge::Verdict;
use crate::grading::symptom::{Shape, Symptom};
use crate::{Engine, Fault, Level};

/// Each try starts a process. A kind of failure gets a few, and more if they disagree.
const FIRST_TRIES: usize = 4;
const MORE_TRIES: usize = 30;
const KINDS: usize = 12;

/// The clues that are taken to vanish in a fresh process.
#[derive(Default)]
pub(super) struct Vanishing<'c> {
    pub clues: Vec<&'c Clue<'c>>,
    pub tried: usize,
    pub vanished: usize,
}

pub(super) fn vanishing<'c>(
    evidence: &'c Evidence<'c>,
    engine: &mut dyn Engine,
    level: Level,
) -> Vanishing<'c> {
    let mut kinds: BTreeMap<_, Vec<&Clue<'_>>> = BTreeMap::new();
    // A stray line fails the request after it, but that is a matter of the protocol.
    for clue in evidence.clues.iter().filter(|clue| *clue.shape() != Shape::Chatter) {
        let is_history = !evidence.case(clue).before.is_empty();
        kinds.entry((is_history, clue.shape())).or_default().push(clue);
    }
    let mut kinds: Vec<_> = kinds.into_iter().collect();
    kinds.sort_by_key(|((is_history, _), clues)| std::cmp::Reverse((*is_history, clues.len())));

    let mut found = Vanishing::default();
    let (mut tried_kinds, mut vanishing_kinds) = (0, 0);
    for (_, clues) in kinds {
        let mut tries = BTreeMap::new();
        let is_slow = matches!(clues[0].verdict.result, Err(Fault::Timeout(_)));
        let rounds = if tried_kinds < KINDS {
            [if is_slow { 1 } else { FIRST_TRIES }, MORE_TRIES]
        } else {
            [0; 2]
        };
        for count in rounds {
            for index in spread(clues.len(), count) {
                tries
                    .entry(index)
                    .or_insert_with(|| vanishes(evidence, clues[index], engine, level));
            }
            if tries.values().all(|it| *it) || tries.values().all(|it| !it) {
                break;
            }
        }
        let vanished = tries.values().filter(|it| **it).count();
        let mostly = match tries.len() {
            0 => 2 * vanishing_kinds > tried_kinds,
            tried => 2 * vanished > tried,
        };
        if !tries.is_empty() {
            (tried_kinds, vanishing_kinds) =
                (tried_kinds + 1, vanishing_kinds + usize::from(mostly));
        }
        if vanished > 0 {
            (found.tried, found.vanished) = (found.tried + tries.len(), found.vanished + vanished);
        }
        let is_vanishing = |index: &usize| tries.get(index).copied().unwrap_or(mostly);
        found.clues.extend((0..clues.len()).filter(is_vanishing).map(|index| clues[index]));
    }
    found.clues.sort_by_key(|clue| clue.trial);
    found
}

/// Up to `count` indices below `length`, evenly apart.
fn spread(length: usize, count: usize) -> impl Iterator<Item = usize> {
    let count = count.min(length);
    (0..count).map(move |index| index * length / count)
}

fn vanishes(
    evidence: &Evidence<'_>,
    clue: &Clue<'_>,
    engine: &mut dyn Engine,
    level: Level,
) -> bool {
    engine.restart();
    let again = Verdict::of_call(engine, evidence.case(clue), clue.verdict.call.clone(), 1);
    // Another fault may still spoil other outputs of the same call.
    let is_mended = |alone: &Symptom<'_>| {
        let is_still_wrong = |path: &Vec<_>| alone.mismatches.iter().any(|it| it.path == *path);
        let mut paths = clue.symptom.mismatches.iter().map(|mismatch| &mismatch.path);
        alone.shape != *clue.shape() || (alone.shape == Shape::Number && !paths.all(is_still_wrong))
    };
    // A crash on the way out is as much a crash alone.
    engine.finish().is_ok() && again.result.is_ok() && again.symptoms(level).iter().all(is_mended)
}
