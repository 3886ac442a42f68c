//! The corpus catches every fault of the zoo's first round.

use qomn_conformance::{Level, check};

use crate::{CASES, Wrong, each, first_round};

#[test]
fn the_engine_without_a_fault_passes() {
    let mut engine = Wrong::new(&[]);
    for case in CASES.iter() {
        check(&mut engine, case, Level::Exact).unwrap_or_else(|why| panic!("{}\n{why}", case.id));
    }
}

/// Each case gets a fresh engine, so that no catch is an accident of the order of the cases.
#[test]
fn some_case_catches_each_fault_by_itself() {
    let faults = first_round();
    let missed = each(&faults, |fault| {
        let (likely, others): (Vec<_>, Vec<_>) =
            CASES.iter().partition(|case| case.tests(fault.rule));
        let fails = |case| check(&mut Wrong::new(&[fault.name]), case, Level::Exact).is_err();
        (!likely.into_iter().chain(others).any(fails)).then_some(fault.name)
    });
    let missed: Vec<_> = missed.into_iter().flatten().collect();
    println!("the corpus catches {} of {}", faults.len() - missed.len(), faults.len());
    assert_eq!(missed, [""; 0]);
}

#[test]
fn the_zoo_is_large() {
    assert!(qomn_zoo::faults().len() >= 150);
}
