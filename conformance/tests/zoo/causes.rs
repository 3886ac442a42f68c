//! The report on a wrong engine is short, and opens with the rule that it breaks.

use qomn_conformance::{Level, Report, Runner};

use crate::{CASES, Wrong, each, faults};

fn report(faults: &[&'static str]) -> Report {
    let report = Runner::new("zoo", Level::Exact).run(&CASES, vec![Box::new(Wrong::new(faults))]);
    let text = report.to_text(false);
    assert!(text.lines().count() <= 150, "{faults:?}\n{text}");
    report
}

fn outline(report: &Report) -> String {
    let line = |it: &qomn_conformance::report::Cause| {
        format!("\n  {} {:?} {}", it.cases, it.rules, it.summary)
    };
    report.causes.iter().take(5).map(line).collect()
}

#[test]
fn three_plain_faults_are_three_causes() {
    let report = report(&["unit-null", "fifteen-digits", "clamp-low-first"]);
    let first: Vec<_> = report.causes.iter().take(3).map(|cause| cause.rules[0].as_str()).collect();
    assert_eq!(first, ["response.empty", "response.digits", "fn.clamp"], "{}", outline(&report));
}

#[test]
fn a_failure_that_passes_alone_is_laid_to_earlier_calls() {
    let report = report(&["unit-null", "depth-survives-error"]);
    let cause = report.causes.iter().find(|cause| cause.rules == ["eval.deterministic"]);
    assert!(cause.is_some_and(|it| it.evidence.contains("fresh process")), "{}", outline(&report));
}

#[test]
fn a_drift_shows_in_a_call_that_another_fault_spoils_too() {
    let report = report(&["clamp-low-first", "hot-fuses"]);
    let first: Vec<_> = report.causes.iter().map(|cause| cause.rules[0].as_str()).collect();
    assert_eq!(first, ["fn.clamp", "eval.deterministic"], "{}", outline(&report));
}

#[test]
#[ignore = "grades each engine on the whole corpus, which takes a quarter of an hour"]
fn the_first_cause_names_the_planted_rule() {
    let faults = faults();
    let places = each(&faults, |fault| {
        let report = report(&[fault.name]);
        let rules = report.causes.first().map_or(&[][..], |cause| &cause.rules);
        let place = rules.iter().position(|rule| rule == fault.rule);
        if place != Some(0) {
            println!("{} breaks {}:{}", fault.name, fault.rule, outline(&report));
        }
        place
    });
    let (all, named) = (faults.len(), places.iter().flatten().count());
    let first = places.iter().filter(|place| **place == Some(0)).count();
    println!(
        "of {all}, the first cause names the rule for {named}, and as the likeliest for {first}"
    );
    assert!(10 * named >= 9 * all);
}

/// A triple is a fault with those a third and two thirds further on in the catalogue.
#[test]
#[ignore = "takes minutes; CI runs it"]
fn three_faults_at_once_all_appear() {
    let faults = faults();
    let third = faults.len() / 3;
    let triples: Vec<_> =
        (0..third).step_by(2).map(|at| [0, 1, 2].map(|part| faults[at + part * third])).collect();
    let appear = each(&triples, |triple| {
        let report = report(&triple.map(|fault| fault.name));
        let is_named = |rule| report.causes.iter().any(|it| it.rules.iter().any(|it| it == rule));
        let all_appear = triple.iter().all(|fault| is_named(fault.rule));
        if !all_appear {
            println!("{:?}:{}", triple.map(|fault| (fault.name, fault.rule)), outline(&report));
        }
        all_appear
    });
    let count = appear.iter().filter(|it| **it).count();
    println!("all three rules are named for {count} of {} triples", triples.len());
    // The aim is all. This holds what has been reached.
    assert!(3 * count >= 2 * triples.len());
}
