//! The report on a wrong engine is short, and opens with the rule that it breaks.

use qomn_conformance::{Case, Engine, Level, Report, Runner, corpus};

use crate::tiered::{Tier, Tiered};
use crate::{CASES, Wrong, each, first_round};

/// A whole run takes a few seconds, so the scores are held on every so many faults and triples.
const FAULTS_APART: usize = 6;
const TRIPLES_APART: usize = 8;

fn report(faults: &[&'static str]) -> Report {
    graded(&CASES, Wrong::new(faults))
}

fn graded(cases: &[Case], engine: impl Engine + Send + 'static) -> Report {
    let report = Runner::new("zoo", Level::Exact).run(cases, vec![Box::new(engine)]);
    let text = report.to_text(false);
    assert!(text.lines().count() <= 150, "{text}");
    report
}

/// `QOMN_FAULTS` asks for each that it lists, and `QOMN_EVERY_FAULT` for all.
fn step(apart: usize) -> usize {
    let is_set = |name| std::env::var_os(name).is_some();
    if is_set("QOMN_FAULTS") || is_set("QOMN_EVERY_FAULT") { 1 } else { apart }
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

/// The case cites neither rule, and its `%` is one operation among several.
#[test]
fn a_fault_of_one_tier_is_laid_to_the_tier_and_to_the_operation() {
    let text = r#"
        [[case]]
        id = "a"
        rules = ["expr.precedence"]
        level = "full"
        under = ["hot whole 200", "respelled names 1", "batched tails 5", "threads 2 1"]
        params = "x: f64, k: f64"
        expr = "abs(k) + x % 4.0 * max(k, 1.0)"
        inputs = { x = -7.0, k = 2.0 }
        value = -4.0
    "#;
    let unbatched = text.replace(r#", "batched tails 5", "threads 2 1""#, "");
    for (tier, text, rule, when) in [
        (Tier::Hot, &*unbatched, "eval.deterministic", "`%`, only when hot"),
        (Tier::Batch, text, "protocol.rows", "`%`, only in a batch"),
        (Tier::Threads, text, "protocol.threads", "`%`, only on several threads"),
    ] {
        let cases = corpus::parse("a", text).unwrap();
        let report = graded(&cases, Tiered::new(tier, "remainder-by-mask"));
        let [cause] = &report.causes[..] else { panic!("{}", outline(&report)) };
        assert_eq!(cause.rules[..2], [rule, "op.remainder-exact"], "{}", outline(&report));
        assert!(cause.summary.ends_with(when), "{}", outline(&report));
    }
}

#[test]
fn a_plain_fault_is_not_laid_to_the_conditions_that_it_was_met_under() {
    let mut cases = CASES.clone();
    cases.retain(|case| case.tests("eval.deterministic"));
    let report = graded(&cases, Wrong::new(&["null-takes-default"]));
    assert!(!report.causes.is_empty());
    for cause in &report.causes {
        assert_eq!(cause.rules[0], "input.no-conversion", "{}", outline(&report));
        assert!(!cause.summary.contains("only"), "{}", outline(&report));
    }
}

#[test]
#[ignore = "takes minutes; CI runs it"]
fn the_first_cause_names_the_planted_rule() {
    let faults: Vec<_> = first_round().into_iter().step_by(step(FAULTS_APART)).collect();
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
    let faults = first_round();
    let third = faults.len() / 3;
    let triples: Vec<_> = (0..third)
        .step_by(step(TRIPLES_APART).max(2))
        .map(|at| [0, 1, 2].map(|part| faults[at + part * third]))
        .collect();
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
