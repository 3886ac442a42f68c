//! The failures of a run, and how well each rule that they cite accounts for them.

use std::collections::{BTreeMap, HashMap, HashSet};

use qomn_interp::math::Operation;

use crate::grading::judge::Verdict;
use crate::grading::likeness::Likeness;
use crate::grading::symptom::{Shape, Symptom};
use crate::{Case, Fault, Level};

/// A case that ran and is no known failure, with its verdict if it failed.
pub(crate) type Outcome<'r> = (&'r Case, Option<&'r Verdict>);

pub(super) struct Run<'r> {
    pub level: Level,
    pub outcomes: &'r [Outcome<'r>],
    pub clues: Vec<Clue<'r>>,
    /// How many tests cite a rule, among the plain ones or among the others.
    citing: HashMap<(&'r str, bool), usize>,
}

/// One symptom of one call of a failing case.
pub(super) struct Clue<'r> {
    /// Of the case, among the outcomes.
    pub index: usize,
    pub case: &'r Case,
    pub verdict: &'r Verdict,
    pub symptom: Symptom<'r>,
    /// How its numbers are wrong, if all are in a way that the writing of numbers could explain.
    pub writing: Option<Likeness>,
}

pub(super) struct Suspect<'c> {
    pub rule: &'c str,
    /// Whether most of the failing tests cite it.
    pub is_common: bool,
}

impl<'r> Run<'r> {
    pub fn new(outcomes: &'r [Outcome<'r>], level: Level) -> Self {
        let mut clues = Vec::new();
        for (index, &(case, verdict)) in outcomes.iter().enumerate() {
            for verdict in verdict.into_iter().flat_map(Verdict::and_others) {
                clues.extend(verdict.symptoms(level).into_iter().map(|symptom| {
                    let writing = Likeness::OF_WRITING.into_iter().find(|it| symptom.is_all(*it));
                    Clue { index, case, verdict, symptom, writing }
                }));
            }
        }
        let mut citing = HashMap::new();
        for case in tests(outcomes.iter().map(|(case, _)| *case)) {
            for rule in &case.rules {
                *citing.entry((rule.as_str(), is_plain(case))).or_default() += 1;
            }
        }
        Self { level, outcomes, clues, citing }
    }

    /// The rules that `clues` cite, by their Ochiai score. Of equals, a case's main rule comes first.
    pub fn suspects<'c>(&self, clues: &[&'c Clue<'c>]) -> Vec<Suspect<'c>> {
        let failed: Vec<_> = tests(clues.iter().map(|clue| clue.case)).collect();
        let mut counts: BTreeMap<&str, (usize, usize)> = BTreeMap::new();
        for (place, rule) in failed.iter().flat_map(|case| case.rules.iter().enumerate()) {
            let (count, places) = counts.entry(rule).or_default();
            (*count, *places) = (*count + 1, *places + place);
        }
        // A plain case that passes says nothing of a fault that needs a condition.
        let kinds: HashSet<_> = failed.iter().map(|case| is_plain(case)).collect();
        let scored = |(rule, (count, places)): (&'c str, (usize, usize))| {
            let citing: usize = kinds.iter().filter_map(|it| self.citing.get(&(rule, *it))).sum();
            let ochiai = count as f64 / ((failed.len() * citing.max(count)) as f64).sqrt();
            (ochiai, places, Suspect { rule, is_common: 2 * count >= failed.len() })
        };
        let mut scored: Vec<_> = counts.into_iter().map(scored).collect();
        scored.sort_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        scored.into_iter().map(|(.., suspect)| suspect).collect()
    }
}

impl Clue<'_> {
    pub fn shape(&self) -> &Shape {
        &self.symptom.shape
    }

    /// Its symptom, with those that one wrong value could have by turns taken as one.
    pub fn look(&self) -> (Option<&Shape>, Option<Likeness>) {
        (Some(self.shape()).filter(|shape| !shape.is_computed()), self.writing)
    }

    pub fn is_late(&self) -> bool {
        matches!(self.verdict.result, Err(Fault::Timeout(_)))
    }

    pub fn has(&self, operations: &[Operation]) -> bool {
        let request = &self.verdict.call.request;
        operations.iter().all(|it| {
            request.contains(it.name()) || (*it == Operation::Pow && request.contains('^'))
        })
    }

    pub fn cites(&self, rule: &str) -> bool {
        self.case.rules.iter().any(|cited| cited == rule)
    }
}

pub(super) fn grouped<'c, K: Ord>(
    clues: impl IntoIterator<Item = &'c Clue<'c>>,
    key: impl Fn(&'c Clue<'c>) -> K,
) -> impl Iterator<Item = Vec<&'c Clue<'c>>> {
    let mut groups: BTreeMap<K, Vec<_>> = BTreeMap::new();
    clues.into_iter().for_each(|clue| groups.entry(key(clue)).or_default().push(clue));
    groups.into_values()
}

/// The clues of the commonest shape.
pub(super) fn usual<'c>(clues: &[&'c Clue<'c>]) -> Vec<&'c Clue<'c>> {
    grouped(clues.iter().copied(), Clue::shape).max_by_key(Vec::len).unwrap_or_default()
}

/// The least of the usual ones: to read, and to run again.
pub(super) fn smallest<'c>(clues: &[&'c Clue<'c>]) -> &'c Clue<'c> {
    let size = |clue: &&Clue<'_>| {
        let calls = clue.verdict.number + clue.case.rows.len() as u64;
        (clue.case.conditions.len(), calls.max(1).ilog2(), clue.verdict.call.request.len())
    };
    usual(clues).into_iter().min_by_key(size).expect("a group has a clue")
}

/// How many cases `clues` are about.
pub(super) fn cases(clues: &[&Clue<'_>]) -> usize {
    clues.iter().map(|clue| clue.index).collect::<HashSet<_>>().len()
}

pub(super) fn is_plain(case: &Case) -> bool {
    case.before.is_empty() && case.conditions.is_empty()
}

/// The rows of a table are far from independent, so one stands for all.
fn tests<'c>(cases: impl Iterator<Item = &'c Case>) -> impl Iterator<Item = &'c Case> {
    let mut seen = HashSet::new();
    cases.filter(move |case| seen.insert(case.table().unwrap_or(&case.id)))
}
