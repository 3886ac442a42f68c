//! An engine whose answers depend on earlier calls does not pass against itself.

use qomn_conformance::determinism::{SelfCheck, Workload};
use qomn_conformance::{Engine, Finding, Level, check, corpus};
use qomn_zoo::Kind;

use crate::{Wrong, each, first_round};

fn first_difference(faults: &[&'static str], level: Level) -> Option<Finding> {
    let new_engine = || Ok(Box::new(Wrong::new(faults)) as Box<dyn Engine>);
    let checks = SelfCheck::new("zoo", level).run(&Workload::frozen(), &new_engine).unwrap();
    checks.into_iter().find_map(|check| check.difference)
}

#[test]
fn the_hosts_math_library_is_no_drift() {
    assert_eq!(first_difference(&["host-libm"], Level::Full).map(|it| it.explanation), None);
}

#[test]
fn from_full_on_an_engine_cannot_pass_by_always_being_wrong() {
    assert!(first_difference(&["unit-null"], Level::Core).is_none());
    let finding = first_difference(&["unit-null"], Level::Full).unwrap();
    assert!(finding.explanation.contains("A fresh process does the same"));
}

/// Whether it is caught. At `core` nothing is held to the interpreter, so that is by the engine's
/// own answers. The case that it leaves must show the fault, and no fault in a right engine.
fn is_caught(fault: &'static str) -> bool {
    let Some(finding) = first_difference(&[fault], Level::Core) else { return false };
    let case = &corpus::parse("finding", &finding.toml).unwrap()[0];
    check(&mut Wrong::new(&[]), case, Level::Exact).unwrap();
    let fails = check(&mut Wrong::new(&[fault]), case, Level::Exact).is_err();
    assert!(fails, "{fault} passes its own case:\n{}", finding.explanation);
    true
}

#[test]
fn a_drift_is_shrunk_to_one_output_and_the_calls_that_make_it_hot() {
    let finding = first_difference(&["hot-fuses"], Level::Full).unwrap();
    let case = &corpus::parse("finding", &finding.toml).unwrap()[0];
    assert_eq!(case.expected["outputs"].as_object().unwrap().len(), 1, "{}", finding.toml);
    assert!(case.requests() < 1_100 && is_caught("hot-fuses"), "{}", finding.toml);
}

#[test]
#[ignore = "makes plans hot on each engine, which takes minutes; CI runs it"]
fn faults_of_state_are_caught() {
    /// Each needs a source or a sequence that only the corpus has.
    const LEFT_TO_THE_CORPUS: &[&str] = &["stamp-wraps", "deopt-rebuilds-integers"];
    let faults: Vec<_> =
        first_round().into_iter().filter(|fault| fault.kind == Kind::State).collect();
    let missed = each(&faults, |fault| (!is_caught(fault.name)).then_some(fault.name));
    let mut missed: Vec<_> = missed.into_iter().flatten().collect();
    println!("the self-check catches {} of {}", faults.len() - missed.len(), faults.len());
    missed.retain(|name| !LEFT_TO_THE_CORPUS.contains(name));
    assert_eq!(missed, [""; 0]);
}
