//! A group of clues in words, with its smallest example.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::alone::Vanishing;
use super::evidence::{Clue, Evidence, cases, common_traits};
use super::groups::Group;
use super::suspects::{self, Grounds, STATE_RULE, Suspect};
use super::traits::Fact;
use crate::grading::compare::problems;
use crate::grading::excerpt;
use crate::grading::likeness::Likeness;
use crate::grading::symptom::{Shape, has};
use crate::report::{Cause, clip, thousands};

const MAX_RULES: usize = 3;
/// Another rule is named if it scores this share of the best, and is a rival at the second.
const WORTH_NAMING: f64 = 0.05;
const RIVAL: f64 = 0.75;
/// So many cases of one shape cite all sorts of rules, to no purpose.
const MANY_CASES: usize = 100;
const MAX_PROBLEMS: usize = 3;

pub(super) fn group(evidence: &Evidence<'_>, group: &Group<'_, '_>) -> Cause {
    let suspects = suspects::of_one_cause(evidence, &group.clues);
    let Some(best) = suspects.first() else {
        let rules = evidence.case(group.clues[0]).rules.iter().take(MAX_RULES).cloned().collect();
        let remark =
            "The evidence is mixed: these cite only this rule, but fail in a fresh process too.";
        let summary = summary(evidence, &group.clues, None);
        return Cause {
            evidence: remark.into(),
            ..cause(evidence, summary, rules, &group.clues, &group.clues, None)
        };
    };
    let mut rules: Vec<String> = Vec::new();
    // If several faults were joined after all, each share's own suspect is the way to them.
    let leads = group.leads.iter().filter(|lead| suspects.iter().any(|it| it.rule == lead.rule));
    let is_settled = best.is_pervasive() && cases(&best.clues) > MANY_CASES;
    let least = best.score * if is_settled { RIVAL } else { WORTH_NAMING };
    let others = suspects.iter().filter(|it| it.score >= least);
    for suspect in [best].into_iter().chain(leads).chain(others) {
        if rules.len() < MAX_RULES && rules.iter().all(|rule| rule != suspect.rule) {
            rules.push(suspect.rule.into());
        }
    }
    let likeness = match best.grounds {
        Grounds::Described(_, likeness) => likeness,
        Grounds::Cited | Grounds::Shared(_) => None,
    };
    let summary = summary(evidence, &group.clues, likeness);
    let cause = cause(evidence, summary, rules, &group.clues, &best.clues, likeness);
    Cause { evidence: grounds(evidence, &suspects, &cause.rules), ..cause }
}

pub(super) fn state(evidence: &Evidence<'_>, found: &Vanishing<'_>) -> Option<Cause> {
    let Vanishing { clues, tried, vanished } = found;
    let summary = format!("an answer depends on earlier calls ({})", commonest(clues)?.0.words());
    let is_history = |clue: &&Clue<'_>| clue.verdict.number > 1;
    let histories: Vec<_> = clues.iter().copied().filter(is_history).collect();
    let mut remark =
        format!("Of {tried} such calls that were put to a fresh process, {vanished} passed there.");
    if histories.is_empty() {
        remark += " So the example may pass by itself; `qomn determinism` looks for the calls that it needs.";
    }
    let examples = if histories.is_empty() { clues } else { &histories };
    let cause = cause(evidence, summary, vec![STATE_RULE.into()], clues, examples, None);
    Some(Cause { evidence: remark, ..cause })
}

pub(super) fn blocking(evidence: &Evidence<'_>, clues: &[&Clue<'_>]) -> Cause {
    let suspects = suspects::ranked(evidence, clues);
    let best = suspects.iter().find(|it| matches!(it.grounds, Grounds::Described(..)));
    let rules = best.map(|it| it.rule.to_owned()).into_iter().collect();
    let succeeds = |clue: &&Clue<'_>| clue.traits.include(Fact::HasOutput.into());
    let valid: Vec<_> = clues.iter().copied().filter(succeeds).collect();
    let examples = if valid.is_empty() { clues } else { &valid };
    let remark = "Nearly everything fails in this one way, so nothing else can be judged yet. An engine \
        reads one JSON request per line and writes one response per line, and nothing else, to its \
        standard output. For one with its own command line or JSON, start from examples/adapter/adapter.py.";
    let cause = cause(evidence, clues[0].shape().words(), rules, clues, examples, None);
    Cause { evidence: remark.into(), ..cause }
}

fn cause(
    evidence: &Evidence<'_>,
    summary: String,
    rules: Vec<String>,
    clues: &[&Clue<'_>],
    examples: &[&Clue<'_>],
    likeness: Option<Likeness>,
) -> Cause {
    let usual = commonest(examples).map(|(shape, _)| shape);
    let size = |clue: &&&Clue<'_>| {
        let case = evidence.case(clue);
        (Some(clue.shape()) != usual, case.requests().ilog2(), clue.verdict.call.request.len())
    };
    let clue = examples.iter().min_by_key(size).expect("a cause has a clue");
    let (case, verdict) = (evidence.case(clue), clue.verdict);
    let mut mismatches = clue.symptom.mismatches.clone();
    mismatches.retain(|it| likeness.is_none_or(|likeness| has(it, likeness)));
    let mut problems: Vec<_> = match (&verdict.result, clue.shape()) {
        (Err(fault), _) => vec![fault.to_string()],
        (_, Shape::Envelope) => Vec::new(),
        _ => problems(&mismatches, MAX_PROBLEMS),
    };
    problems.iter_mut().take(1).for_each(|first| *first = verdict.placed(case, first));
    Cause {
        summary,
        rules,
        cases: cases(clues),
        example: case.id.clone(),
        evidence: String::new(),
        problems,
        call: excerpt::brief(&verdict.call.request, mismatches.first().copied()),
        expected: verdict
            .expected_at(evidence.level)
            .map(|it| clip(&it.to_string(), 400))
            .unwrap_or_default(),
        answer: verdict.result.as_ref().map(|answer| clip(&answer.text, 400)).unwrap_or_default(),
    }
}

/// What is wrong, and in which sources.
fn summary(evidence: &Evidence<'_>, clues: &[&Clue<'_>], likeness: Option<Likeness>) -> String {
    let (shape, count) = commonest(clues).expect("a cause has a clue");
    let numbers = || clues.iter().filter(|clue| *clue.shape() == Shape::Number);
    let is_usual = |likeness: &Likeness| {
        10 * numbers().filter(|clue| clue.likenesses.contains(likeness)).count() >= 9 * count
    };
    let usual = Likeness::ALL.into_iter().find(is_usual).filter(|_| *shape == Shape::Number);
    let likeness = if usual == Some(Likeness::OneUlp) { usual } else { likeness.or(usual) };
    let mut words = likeness.map_or_else(|| shape.words(), |likeness| likeness.words().into());
    if let Some(wording) = same_wording(clues) {
        words = format!("{words} ({wording})");
    }
    if 4 * count < 3 * clues.len() {
        words += ", among other differences";
    }

    // The rarest trait that they share says most, if most sources lack it.
    let shared = common_traits(clues).each().map(|one| (one, evidence.part_with(one)));
    let rarest = shared.min_by(|a, b| a.1.total_cmp(&b.1));
    let telling = rarest.filter(|(_, part)| cases(clues) > 2 && *part < 0.4);
    match telling.and_then(|(one, _)| one.meaning()) {
        Some((with, _)) => format!("{words}, in sources with {with}"),
        None => words,
    }
}

/// The two texts, if every clue has one in place of the other.
fn same_wording(clues: &[&Clue<'_>]) -> Option<String> {
    let texts = |clue: &&'_ Clue<'_>| {
        let first = clue
            .symptom
            .mismatches
            .first()
            .filter(|_| matches!(clue.shape(), Shape::Differs(_)))?;
        Some((first.actual.as_ref()?.to_string(), first.expected.as_ref()?.to_string()))
    };
    let (got, wanted) = texts(&clues[0]).filter(|(got, wanted)| got.len() + wanted.len() < 100)?;
    let pair = Some((got.clone(), wanted.clone()));
    clues.iter().all(|clue| texts(clue) == pair).then(|| format!("{got} for {wanted}"))
}

fn commonest<'c>(clues: &[&'c Clue<'_>]) -> Option<(&'c Shape, usize)> {
    let mut counts: BTreeMap<&Shape, usize> = BTreeMap::new();
    clues.iter().for_each(|clue| *counts.entry(clue.shape()).or_default() += 1);
    counts.into_iter().min_by_key(|(_, count)| Reverse(*count))
}

/// Why the first rule is suspected, and whether another is as likely.
fn grounds(evidence: &Evidence<'_>, suspects: &[Suspect<'_, '_>], named: &[String]) -> String {
    let best = &suspects[0];
    let failed = cases(&best.clues);
    let tested =
        evidence.trials.iter().filter(|trial| best.is_tested_by(trial)).count().max(failed);
    let which = match best.grounds {
        Grounds::Cited => "that cite the rule".into(),
        Grounds::Described(..) => "that could show it".into(),
        Grounds::Shared(one) => format!("with {}", one.meaning().unwrap_or_default().0),
    };
    let mut remark =
        format!("{} of the {} cases {which} fail so.", thousands(failed), thousands(tested));
    let is_named = |suspect: &&Suspect<'_, '_>| named[1..].iter().any(|rule| rule == suspect.rule);
    let rival = suspects.iter().filter(is_named).find(|it| it.score >= RIVAL * best.score);
    if let Some(rival) = rival {
        remark += &format!(" The evidence is mixed: `{}` fits about as well.", rival.rule);
    }
    let is_of_library = matches!(best.grounds, Grounds::Described(Fact::Transcendental, _));
    if is_of_library
        && best
            .clues
            .iter()
            .all(|it| it.verdict.fails_at(evidence.case(it)) >= Some(crate::Level::Exact))
    {
        remark += " A host's math library does that, and `--level full` allows it.";
    }
    remark
}
