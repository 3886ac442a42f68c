//! From many failures to their few causes, by evidence: the shape of each difference, what the
//! failing cases share and the passing ones lack, and whether they fail alone.

mod alone;
mod describe;
mod evidence;
mod groups;
mod suspects;
mod tokens;
mod traits;

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashSet};
use std::ptr;

pub(crate) use self::evidence::Outcome;
use self::evidence::{Clue, Evidence};
use crate::grading::symptom::Shape;
use crate::report::Cause;
use crate::{Engine, Level};

/// Fewer failures than this say nothing of "nearly everything".
const FEW_CASES: usize = 10;
const ROUNDS: usize = 3;

/// The causes of the failures among `outcomes`, with most cases first.
///
/// `engine` gets a sample of them again. It is `None` if the run ended for want of answers.
pub(crate) fn diagnose(
    outcomes: &[Outcome<'_>],
    level: Level,
    engine: Option<&mut dyn Engine>,
) -> Vec<Cause> {
    if outcomes.iter().all(|(_, verdict)| verdict.is_none()) {
        return Vec::new();
    }
    let evidence = Evidence::gather(outcomes, level);
    let has_ended_early = engine.is_none();
    let vanishing =
        engine.map(|engine| alone::vanishing(&evidence, engine, level)).unwrap_or_default();
    let of_state: HashSet<_> = vanishing.clues.iter().map(|clue| ptr::from_ref(*clue)).collect();
    let clues: Vec<_> =
        evidence.clues.iter().filter(|it| !of_state.contains(&ptr::from_ref(*it))).collect();

    if let Some(clues) = blocking(&evidence, &clues, has_ended_early) {
        return vec![describe::blocking(&evidence, &clues)];
    }
    let mut causes: Vec<_> = describe::state(&evidence, &vanishing).into_iter().collect();
    causes.extend(separate(&evidence, clues));
    causes.sort_by_key(|cause| Reverse(cause.cases));
    causes
}

/// A cause for each group. What a group would hide is shared out again, among its own kind.
fn separate<'c>(evidence: &Evidence<'_>, mut clues: Vec<&'c Clue<'c>>) -> Vec<Cause> {
    let mut causes = Vec::new();
    for round in 1..=ROUNDS {
        for mut group in groups::share(evidence, std::mem::take(&mut clues)) {
            if round < ROUNDS {
                clues.extend(group.take_hidden(&describe::group(evidence, &group).rules));
            }
            causes.push(describe::group(evidence, &group));
        }
        clues.sort_by_key(|clue| clue.trial);
    }
    causes
}

/// The clues of the one way in which nearly every valid call fails before any value is compared.
fn blocking<'c>(
    evidence: &Evidence<'_>,
    clues: &[&'c Clue<'c>],
    has_ended_early: bool,
) -> Option<Vec<&'c Clue<'c>>> {
    let mut by_shape: BTreeMap<&Shape, Vec<&Clue<'_>>> = BTreeMap::new();
    for clue in clues {
        by_shape.entry(clue.shape()).or_default().push(clue);
    }
    let succeeds = |trial: usize| evidence.trials[trial].case.expected.get("error").is_none();
    let successes = (0..evidence.trials.len()).filter(|trial| succeeds(*trial)).count();
    let blocks = |shape: &Shape, clues: &[&Clue<'_>]| {
        let (failed, of) = match shape {
            // A stray line fails every other request.
            Shape::Chatter => (3 * clues.len(), evidence.trials.len()),
            Shape::NoAnswer(_) | Shape::BadJson => (clues.len(), evidence.trials.len()),
            Shape::Envelope | Shape::UnknownError | Shape::Outcome(None, _) => {
                (clues.iter().filter(|clue| succeeds(clue.trial)).count(), successes)
            }
            _ => return false,
        };
        (has_ended_early || of >= FEW_CASES) && failed > 0 && 10 * failed >= 9 * of
    };
    by_shape.into_iter().find(|(shape, clues)| blocks(shape, clues)).map(|(_, clues)| clues)
}
