//! Sharing clues out among causes: each suspect in turn takes its own, and then the shares that are
//! one fault seen under several rules are joined.

use std::collections::HashSet;
use std::ptr;

use super::evidence::{Clue, Evidence, common_traits};
use super::suspects::{self, Suspect};
use super::traits::Traits;
use crate::grading::symptom::Shape;

/// Past so many shares, what is left is one more.
const MAX_SHARES: usize = 25;
/// A trait that this part of all cases has is rare, and one that the second has is very rare.
const RARE: f64 = 0.25;
const VERY_RARE: f64 = 0.08;
/// A rule is weakly suspected if this part of its cases fails.
const WEAK: f64 = 0.25;
/// A request longer than this exercises much that its case does not cite.
const BROAD_BYTES: usize = 500;

pub(super) struct Group<'r, 'c> {
    pub clues: Vec<&'c Clue<'c>>,
    /// The suspect of each share, in the order taken. There is none for histories that fail alone.
    pub leads: Vec<Suspect<'r, 'c>>,
    /// Of the first share.
    common: Traits,
    looks: HashSet<Look<'c>>,
}

/// Shapes that one fault could have by turns.
#[derive(PartialEq, Eq, Hash)]
enum Look<'c> {
    Computed,
    Refused,
    Other(&'c Shape),
}

pub(super) fn share<'r, 'c>(
    evidence: &Evidence<'r>,
    mut left: Vec<&'c Clue<'c>>,
) -> Vec<Group<'r, 'c>> {
    let mut groups: Vec<Group<'_, '_>> = Vec::new();
    for count in 1.. {
        if left.is_empty() {
            break;
        }
        let lead = suspects::ranked(evidence, &left).into_iter().next();
        let taken = lead.as_ref().filter(|_| count <= MAX_SHARES).map_or(&left, |it| &it.clues);
        let taken: HashSet<_> = taken.iter().map(|clue| ptr::from_ref(*clue)).collect();
        let clues: Vec<_> =
            left.extract_if(.., |clue| taken.contains(&ptr::from_ref(*clue))).collect();
        let (common, looks) =
            (common_traits(&clues), clues.iter().map(|clue| look(clue)).collect());
        let share = Group { clues, leads: lead.into_iter().collect(), common, looks };
        match groups.iter_mut().find(|group| group.explains(evidence, &share)) {
            Some(group) => {
                group.clues.extend(share.clues);
                group.leads.extend(share.leads);
                group.looks.extend(share.looks);
            }
            None => groups.push(share),
        }
    }
    groups.iter_mut().for_each(|group| group.clues.sort_by_key(|clue| clue.trial));
    groups
}

impl<'c> Group<'_, 'c> {
    /// Takes out the shares that may be another fault: their rule is not `named`, and they lack
    /// something that the sources of the first share have in common.
    pub fn take_hidden(&mut self, named: &[String]) -> Vec<&'c Clue<'c>> {
        let is_hidden = |lead: &mut Suspect<'_, '_>| {
            let unlike = lead.clues.iter().filter(|clue| !clue.traits.include(self.common));
            named.iter().all(|rule| rule != lead.rule) && 2 * unlike.count() > lead.clues.len()
        };
        let later = self.leads.len().min(1)..;
        let hidden = self.leads.extract_if(later, is_hidden).flat_map(|lead| lead.clues);
        let hidden: HashSet<_> = hidden.map(ptr::from_ref).collect();
        self.clues.extract_if(.., |clue| hidden.contains(&ptr::from_ref(*clue))).collect()
    }

    /// Whether `share` is only this fault again. A wrong `%` also fails the large plans that have a
    /// `%` somewhere, whatever they cite.
    fn explains(&self, evidence: &Evidence<'_>, share: &Self) -> bool {
        if let Some(own) = self.leads.first().filter(|lead| lead.is_pervasive()) {
            return share
                .leads
                .first()
                .is_some_and(|lead| lead.rule == own.rule && lead.is_pervasive());
        }
        let alike = share.clues.iter().filter(|clue| self.looks.contains(&look(clue))).count();
        let is_alike = 2 * alike >= share.clues.len();
        let rarest = (self.common & share.common).each().map(|one| evidence.part_with(one));
        if rarest.fold(1.0, f64::min) < if is_alike { RARE } else { VERY_RARE } {
            return true;
        }
        let Some(lead) = share.leads.first().filter(|_| is_alike) else { return is_alike };
        let citing = self.clues.iter().filter(|clue| evidence.case(clue).tests(lead.rule)).count();
        let is_broad = share.clues.iter().all(|clue| clue.verdict.call.request.len() > BROAD_BYTES);
        10 * citing >= 3 * self.clues.len()
            || (lead.rate < WEAK && (is_broad || !share.looks.contains(&Look::Computed)))
    }
}

fn look<'c>(clue: &'c Clue<'_>) -> Look<'c> {
    match clue.shape() {
        shape if shape.is_computed() => Look::Computed,
        Shape::Differs(key) if key == "expression" || key == "input" => Look::Computed,
        Shape::Outcome(_, Some(got)) if got == "parse_error" => Look::Refused,
        shape => Look::Other(shape),
    }
}
