//! A run, as the facts that causes are drawn from.

use std::collections::{BTreeMap, HashMap};

use super::traits::{Fact, Traits};
use crate::grading::judge::Verdict;
use crate::grading::likeness::Likeness;
use crate::grading::symptom::{Shape, Symptom};
use crate::{Case, Level};

/// The length of a request that exercises little but what its case cites.
const FOCUSED_BYTES: f64 = 250.0;

/// A case that ran and is no known failure, with its verdict if it failed.
pub(crate) type Outcome<'r> = (&'r Case, Option<&'r Verdict>);

pub(super) struct Evidence<'r> {
    pub level: Level,
    pub trials: Vec<Trial<'r>>,
    /// The weight of the cases that cite each rule.
    pub citing: HashMap<&'r str, f64>,
    /// The weight of the cases that have each trait.
    having: HashMap<Traits, f64>,
    pub clues: Vec<Clue<'r>>,
}

/// One case, passed or failed.
pub(super) struct Trial<'r> {
    pub case: &'r Case,
    pub traits: Traits,
    /// The rows of a table are far from independent.
    pub weight: f64,
}

/// One symptom of one call of a failing case.
pub(super) struct Clue<'r> {
    /// An index into the trials.
    pub trial: usize,
    pub verdict: &'r Verdict,
    pub symptom: Symptom<'r>,
    /// Those of the call, which in a history need not be the last.
    pub traits: Traits,
    pub likenesses: Vec<Likeness>,
}

impl<'r> Evidence<'r> {
    pub fn gather(outcomes: &[Outcome<'r>], level: Level) -> Self {
        let mut rows: HashMap<&str, f64> = HashMap::new();
        for table in outcomes.iter().filter_map(|(case, _)| case.table()) {
            *rows.entry(table).or_default() += 1.0;
        }
        let (mut trials, mut clues) = (Vec::new(), Vec::new());
        for (trial, &(case, verdict)) in outcomes.iter().enumerate() {
            let traits = Traits::of(&case.request, &case.expected);
            let weight = case.table().map_or(1.0, |table| rows[table].powf(-0.75));
            trials.push(Trial { case, traits, weight });

            for verdict in verdict.into_iter().flat_map(Verdict::and_others) {
                let traits = match &verdict.call.expected {
                    Some(expected) if !case.before.is_empty() => {
                        Traits::of(&verdict.call.request, expected)
                    }
                    _ => traits,
                };
                for symptom in verdict.symptoms(level) {
                    let likenesses =
                        Likeness::ALL.into_iter().filter(|it| symptom.shows(*it)).collect();
                    clues.push(Clue { trial, verdict, symptom, traits, likenesses });
                }
            }
        }
        let mut citing = HashMap::new();
        for Trial { case, weight, .. } in &trials {
            case.rules.iter().for_each(|rule| *citing.entry(rule.as_str()).or_default() += weight);
        }
        let mut alike: BTreeMap<Traits, f64> = BTreeMap::new();
        trials.iter().for_each(|trial| *alike.entry(trial.traits).or_default() += trial.weight);
        let mut having = HashMap::new();
        for (traits, weight) in alike {
            traits.each().for_each(|one| *having.entry(one).or_default() += weight);
        }
        Self { level, trials, citing, having, clues }
    }

    pub fn case(&self, clue: &Clue<'_>) -> &'r Case {
        self.trials[clue.trial].case
    }

    /// The weight of the cases that `clues` are about. Clues of one case are adjacent.
    pub fn weight<'c>(&self, clues: impl IntoIterator<Item = &'c Clue<'c>>) -> f64 {
        self.sum(clues, |_| 1.0)
    }

    /// As [`Self::weight`], with less for a large case, which could fail for many reasons.
    pub fn focused_weight<'c>(&self, clues: impl IntoIterator<Item = &'c Clue<'c>>) -> f64 {
        self.sum(clues, |clue| {
            1.0 / (1.0 + clue.verdict.call.request.len() as f64 / FOCUSED_BYTES).powf(0.8)
        })
    }

    fn sum<'c>(
        &self,
        clues: impl IntoIterator<Item = &'c Clue<'c>>,
        factor: impl Fn(&Clue<'_>) -> f64,
    ) -> f64 {
        let mut last = None;
        let firsts = clues.into_iter().filter(|clue| last.replace(clue.trial) != Some(clue.trial));
        firsts.map(|clue| self.trials[clue.trial].weight * factor(clue)).sum()
    }

    /// The weight of the cases, passed or failed, that have one trait.
    pub fn weight_with(&self, one: Traits) -> f64 {
        self.having.get(&one).copied().unwrap_or_default()
    }

    /// The same, as a part of all cases.
    pub fn part_with(&self, one: Traits) -> f64 {
        self.weight_with(one) / self.weight_with(Fact::Any.into())
    }
}

impl Clue<'_> {
    pub fn shape(&self) -> &Shape {
        &self.symptom.shape
    }
}

/// How many cases `clues` are about.
pub(super) fn cases(clues: &[&Clue<'_>]) -> usize {
    clues.chunk_by(|a, b| a.trial == b.trial).count()
}

/// The traits of their requests that nine in ten of the clues have.
pub(super) fn common_traits(clues: &[&Clue<'_>]) -> Traits {
    let is_common = |one: &Traits| {
        10 * clues.iter().filter(|clue| clue.traits.include(*one)).count() >= 9 * clues.len()
    };
    Traits::OF_REQUEST.each().filter(is_common).fold(Fact::Any.into(), |all, one| all | one)
}
