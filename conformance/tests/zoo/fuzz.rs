//! Fuzzing spends one finding on each fault, however many plans show it.

use qomn_conformance::generate::Settings;
use qomn_conformance::{Level, check, corpus, fuzz};

use crate::Wrong;

#[test]
fn a_fault_that_every_plan_shows_hides_no_other() {
    let faults = ["unit-null", "clamp-low-first", "minus-binds-tightest", "divisor-unsigned"];
    let mut settings = Settings::default();
    (settings.plans, settings.invalid_percent) = (400, 15);
    let findings = fuzz::run(&mut Wrong::new(&faults), &settings, 10, |_| {}).findings;
    let cases: Vec<_> =
        findings.iter().flat_map(|it| corpus::parse("found", &it.toml).unwrap()).collect();
    let all: String = findings.iter().map(|it| it.explanation.as_str()).collect();
    for fault in faults {
        let shown =
            cases.iter().any(|it| check(&mut Wrong::new(&[fault]), it, Level::Exact).is_err());
        assert!(shown, "{fault} is not among:\n{all}");
    }
    assert!(findings.len() <= faults.len() + 1, "{all}");
}
