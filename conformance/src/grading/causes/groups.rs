//! Sharing clues out among causes: the best suspect takes its own and those that follow from them.

use std::collections::{BTreeMap, HashSet};
use std::ptr;

use super::evidence::{Clue, Evidence};
use super::suspects::{self, Grounds, STATE_RULE, Suspect};
use super::symptom::Shape;
use super::traits::{Fact, Traits};

/// Past so many, what is left is one last group.
const MAX_GROUPS: usize = 25;

pub(super) struct Group<'r, 'c> {
    pub clues: Vec<&'c Clue<'c>>,
    /// The likeliest first. There is none if only histories fail, and each call fails alone too.
    pub suspects: Vec<Suspect<'r, 'c>>,
}

pub(super) fn share<'r, 'c>(
    evidence: &Evidence<'r>,
    mut left: Vec<&'c Clue<'c>>,
) -> Vec<Group<'r, 'c>> {
    let mut groups = Vec::new();
    while !left.is_empty() {
        let best = suspects::ranked(evidence, &left).into_iter().next();
        let Some(best) = best.filter(|_| groups.len() < MAX_GROUPS) else {
            groups.push(Group { suspects: suspects::ranked(evidence, &left), clues: left });
            break;
        };
        let mut taken: HashSet<_> = best.clues.iter().map(|clue| ptr::from_ref(*clue)).collect();
        let others: Vec<_> =
            left.iter().copied().filter(|it| !taken.contains(&ptr::from_ref(*it))).collect();
        taken.extend(consequences(evidence, &best, &others).into_iter().map(ptr::from_ref));
        let clues: Vec<_> =
            left.extract_if(.., |clue| taken.contains(&ptr::from_ref(*clue))).collect();
        groups.push(Group { suspects: suspects::ranked(evidence, &clues), clues });
    }
    groups
}

/// The traits that nine in ten of the clues have.
pub(super) fn common_traits(clues: &[&Clue<'_>]) -> Traits {
    let is_common = |one: &Traits| {
        10 * clues.iter().filter(|clue| clue.traits.include(*one)).count() >= 9 * clues.len()
    };
    Traits::OF_REQUEST.each().filter(is_common).fold(Fact::Any.into(), |all, one| all | one)
}

/// Failures under other rules that are only the same fault again: a wrong `%` also fails the large
/// plans that have a `%` somewhere. They look like the suspect's own, their sources have what those
/// have in common, and having it makes a case of their rule likely to fail.
fn consequences<'c>(
    evidence: &Evidence<'_>,
    suspect: &Suspect<'_, 'c>,
    others: &[&'c Clue<'c>],
) -> Vec<&'c Clue<'c>> {
    let shapes: HashSet<&Shape> = suspect.clues.iter().map(|clue| clue.shape()).collect();
    let is_computed = match suspect.grounds {
        Grounds::Described(Fact::Transcendental, _) | Grounds::Cited => {
            shapes.iter().any(|it| it.is_computed())
        }
        Grounds::Described(..) => return Vec::new(),
    };
    let common = common_traits(&suspect.clues);
    let own_rate = evidence.weight(suspect.clues.iter().copied())
        / evidence
            .weight_where(|trial| suspect.is_tested_by(trial) && trial.traits.include(common));

    let mut by_rule: BTreeMap<&str, Vec<&Clue<'_>>> = BTreeMap::new();
    for clue in others {
        if shapes.contains(clue.shape()) || (is_computed && clue.shape().is_computed()) {
            by_rule.entry(&evidence.case(clue).rules[0]).or_default().push(clue);
        }
    }
    let follow = |(rule, clues): (&str, Vec<&'c Clue<'c>>)| {
        let alike: Vec<_> = clues.iter().copied().filter(|it| it.traits.include(common)).collect();
        let exposed =
            evidence.weight_where(|it| it.case.rules[0] == rule && it.traits.include(common));
        let rate = evidence.weight(alike.iter().copied()) / exposed;
        let follows = rule == STATE_RULE
            || (5 * alike.len() >= 4 * clues.len()
                && rate >= own_rate.min(1.0) / 8.0
                && common != Fact::Any.into());
        if follows { alike } else { Vec::new() }
    };
    by_rule.into_iter().flat_map(follow).collect()
}
