//! The three commands at their defaults, on the faults of speculation, batches and threads and those
//! written beside them. `QOMN_ROUND` runs a whole round of those, in place of a fifth of round 2.

use qomn_conformance::determinism::{SelfCheck, Workload};
use qomn_conformance::generate::Settings;
use qomn_conformance::{Case, Engine, Finding, Level, Runner, check, corpus, fuzz};
use qomn_zoo::Fault;

use crate::{CASES, Wrong, each, faults};

const COMMANDS: [&str; 3] = ["conform", "fuzz", "determinism"];

/// The first command that fails the engine, and whether the first cause names the planted rule. For
/// `fuzz` and `determinism`, that is the cause that `conform` gives for the case that they save.
fn first_catch(fault: &Fault) -> Option<(&'static str, bool)> {
    let new_engine = || Wrong::new(&[fault.name]);
    let names_the_rule = |cases: &[Case]| {
        let report = Runner::new("zoo", Level::Exact).run(cases, vec![Box::new(new_engine())]);
        let first = report.causes.first();
        (!report.ok).then(|| first.is_some_and(|it| it.rules.iter().any(|rule| rule == fault.rule)))
    };
    let of_finding = |finding: Finding| {
        let cases = corpus::parse("finding", &finding.toml).unwrap();
        check(&mut Wrong::new(&[]), &cases[0], Level::Exact).expect("a finding is a right case");
        names_the_rule(&cases).unwrap_or(false)
    };
    let by_command = |command| match command {
        "conform" => names_the_rule(&CASES),
        "fuzz" => {
            let mut settings = Settings::default();
            settings.invalid_percent = 15;
            fuzz::run(&mut new_engine(), &settings, 1, |_| {}).findings.pop().map(of_finding)
        }
        _ => {
            let boxed = || Ok(Box::new(new_engine()) as Box<dyn Engine>);
            let checks = SelfCheck::new("zoo", Level::Exact).run(&Workload::frozen(), &boxed);
            checks.unwrap().into_iter().find_map(|check| check.difference).map(of_finding)
        }
    };
    let catch = COMMANDS.into_iter().find_map(|command| Some((command, by_command(command)?)));
    println!("{} {catch:?}", fault.name);
    catch
}

#[test]
#[ignore = "runs three commands on each engine, which takes minutes; CI runs it"]
fn nine_in_ten_later_faults_are_caught() {
    let round: Option<u8> = std::env::var("QOMN_ROUND").ok().map(|round| round.parse().unwrap());
    let mut faults = faults();
    faults.retain(|fault| fault.round == round.unwrap_or(2));
    let faults: Vec<_> = faults.into_iter().step_by(if round.is_some() { 1 } else { 5 }).collect();
    let caught: Vec<_> = each(&faults, |fault| first_catch(fault)).into_iter().flatten().collect();
    let counts =
        COMMANDS.map(|command| (command, caught.iter().filter(|it| it.0 == command).count()));
    let named = caught.iter().filter(|(_, is_named)| *is_named).count();
    println!(
        "{} of {} are caught, first by {counts:?}; the first cause names {named}",
        caught.len(),
        faults.len()
    );
    assert!(!faults.is_empty() && 10 * caught.len() >= 9 * faults.len());
}
