//! An engine whose answers depend on earlier calls does not pass against itself.

use qomn_conformance::determinism::{SelfCheck, Workload};
use qomn_conformance::{Engine, Finding, Level, check, corpus};
use qomn_zoo::Kind;

use crate::{Wrong, each, faults};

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

/// At `core` nothing is held to the interpreter, so each is caught by the engine's own answers.
#[test]
fn each_fault_of_state_is_caught_and_leaves_a_case_that_shows_it() {
    let faults: Vec<_> = faults().into_iter().filter(|fault| fault.kind == Kind::State).collect();
    let missed = each(&faults, |fault| {
        let Some(finding) = first_difference(&[fault.name], Level::Core) else {
            return Some(format!("{} passes", fault.name));
        };
        let case = &corpus::parse("finding", &finding.toml).unwrap()[0];
        check(&mut Wrong::new(&[]), case, Level::Exact).unwrap();
        let passes = check(&mut Wrong::new(&[fault.name]), case, Level::Exact).is_ok();
        passes.then(|| format!("{} passes its case", fault.name))
    });
    let missed: Vec<_> = missed.into_iter().flatten().collect();
    println!("the self-check catches {} of {}", faults.len() - missed.len(), faults.len());
    assert!(missed.is_empty(), "{}", missed.join("\n"));
}
