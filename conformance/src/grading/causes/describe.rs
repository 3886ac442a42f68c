//! A cause in words, with its smallest example.

use std::cmp::Reverse;

use super::clues::{Clue, Run, cases, smallest, usual};
use super::{Group, rules};
use crate::Level;
use crate::grading::compare::problems;
use crate::grading::excerpt;
use crate::grading::likeness::Likeness;
use crate::grading::symptom::Shape;
use crate::report::{Cause, clip, thousands};

const MAX_PROBLEMS: usize = 3;

pub(super) fn cause(run: &Run<'_>, mut groups: Vec<Group<'_>>) -> Cause {
    groups.sort_by_key(|it| Reverse((it.finding.operations.is_some(), it.clues.len())));
    let clues: Vec<_> = groups.iter().flat_map(|group| group.clues.iter().copied()).collect();
    let rules = rules::ranked(run, &clues, &Vec::from_iter(&groups));

    let mut evidence = groups[0].finding.remark.clone();
    let rule = rules.first().copied().unwrap_or_default();
    let citing = run.outcomes.iter().filter(|(case, _)| case.rules.iter().any(|it| it == rule));
    let failed = cases(&Vec::from_iter(clues.iter().copied().filter(|it| it.cites(rule))));
    if failed > 0 {
        let [failed, all] = [failed, citing.count()].map(thousands);
        evidence += &format!("{failed} of the {all} cases that cite the rule fail so. ");
    }
    let passes_full = clues.iter().all(|it| it.verdict.fails_at(it.case) >= Some(Level::Exact));
    if passes_full && rules.contains(&"num.correct-rounding") && groups[0].needs.is_empty() {
        evidence += "A host's math library does that, and `--level full` allows it.";
    }
    Cause {
        summary: summary(&clues, &groups[0], rule),
        rules: rules.into_iter().map(str::to_owned).collect(),
        evidence: evidence.trim_end().into(),
        ..shown(run.level, &clues, smallest(&groups[0].clues))
    }
}

pub(super) fn blocking(level: Level, clues: &[&Clue<'_>]) -> Cause {
    let has_output =
        |it: &&Clue<'_>| it.case.expected["outputs"].as_object().is_some_and(|it| !it.is_empty());
    let valid: Vec<_> = clues.iter().copied().filter(has_output).collect();
    let example = smallest(if valid.is_empty() { clues } else { &valid });
    let rule = rules::of_symptom(example.verdict, &example.symptom).unwrap_or("protocol.request");
    let remark = "Nearly everything fails in this one way, so nothing else can be judged yet. An engine \
        reads one JSON request per line and writes one response per line, and nothing else, to its \
        standard output. For one with its own command line or JSON, start from examples/adapter/adapter.py.";
    Cause { rules: vec![rule.into()], evidence: remark.into(), ..shown(level, clues, example) }
}

fn shown(level: Level, clues: &[&Clue<'_>], example: &Clue<'_>) -> Cause {
    let Clue { case, verdict, symptom, .. } = example;
    let mut problems: Vec<_> = match (&verdict.result, example.shape()) {
        (Err(fault), _) => vec![fault.to_string()],
        (_, Shape::Envelope) => Vec::new(),
        _ => problems(&symptom.mismatches, MAX_PROBLEMS),
    };
    problems.iter_mut().take(1).for_each(|first| *first = verdict.placed(case, first));
    let expected = verdict.expected_at(level).map(|it| it.to_string());
    Cause {
        summary: example.shape().words(),
        rules: Vec::new(),
        cases: cases(clues),
        example: case.id.clone(),
        evidence: String::new(),
        problems,
        call: excerpt::brief(&verdict.call.request, symptom.mismatches.first().copied()),
        expected: clip(&expected.unwrap_or_default(), 400),
        answer: verdict.result.as_ref().map(|answer| clip(&answer.text, 400)).unwrap_or_default(),
    }
}

/// What is wrong, where and when.
fn summary(clues: &[&Clue<'_>], group: &Group<'_>, rule: &str) -> String {
    let usual = usual(clues);
    let is_usual = |likeness: &Likeness| {
        // A number that is an ulp off often looks cut by chance.
        let may_be = *likeness != Likeness::DigitsCut || rule == "response.digits";
        may_be && nearly_all(&usual, |it| it.symptom.shows(*likeness))
    };
    let likeness = Likeness::ALL.into_iter().find(is_usual);
    let mut words = likeness.map_or_else(|| usual[0].shape().words(), |it| it.words().into());
    if 4 * usual.len() < 3 * clues.len() {
        words += ", among other differences";
    }
    let operations = group.finding.operations.as_deref().unwrap_or_default();
    if !operations.is_empty() && nearly_all(clues, |it| it.has(operations)) {
        let names: Vec<_> = operations.iter().map(|it| format!("`{}`", it.name())).collect();
        words += &format!(", in sources with {}", names.join(" and "));
    }
    let phrases: Vec<_> = group.needs.iter().map(|need| need.phrase).collect();
    if phrases.is_empty() { words } else { format!("{words}, only {}", phrases.join(" and ")) }
}

fn nearly_all(clues: &[&Clue<'_>], test: impl Fn(&Clue<'_>) -> bool) -> bool {
    10 * clues.iter().filter(|clue| test(clue)).count() >= 9 * clues.len()
}
