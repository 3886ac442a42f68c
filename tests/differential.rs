//! Generated plans on each back end against the interpreter.
//!
//! `QOMN_PLANS` sets how many and `QOMN_SEED` which. `--nocapture` shows the reach.

#[path = "../jit/tests/configurations/mod.rs"]
mod configurations;

use std::process::ExitCode;
use std::sync::Arc;

use libtest_mimic::{Arguments, Failed, Trial};
use qomn_conformance::differential;
use qomn_conformance::generate::Reach;
use qomn_interp::Backend;
use qomn_wasm::Wasm;

/// The variants share all but a little code with the usual configurations.
const PLANS_OF_A_VARIANT: u64 = 150;

fn main() -> ExitCode {
    let mut usual = configurations::usual();
    usual.push(("wasm", Arc::new(Wasm)));
    let mut trials = Vec::new();
    for (dialect, compat) in [("strict", false), ("compat", true)] {
        for (name, backend) in usual.clone() {
            let test = move || reaches_all(&agrees(&*backend, configurations::PLANS, compat)?);
            trials.push(Trial::test(format!("{name}::{dialect}"), test));
        }
        for (name, backend) in configurations::variants() {
            let test = move || agrees(&*backend, PLANS_OF_A_VARIANT, compat).map(drop);
            trials.push(Trial::test(format!("{name}::{dialect}"), test));
        }
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

fn agrees(backend: &dyn Backend, plans: u64, compat: bool) -> Result<Reach, Failed> {
    let settings = configurations::settings(plans, compat);
    let reach = differential::run(backend, &settings)
        .map_err(|found| format!("{}\n\n{}", found.explanation, found.toml))?;
    if Arguments::from_args().nocapture {
        println!("{reach}");
    }
    assert_eq!(reach.plans, settings.plans);
    assert!(reach.successes * 2 >= reach.calls, "under half the calls succeed");
    Ok(reach)
}

fn reaches_all(reach: &Reach) -> Result<(), Failed> {
    let missed = [reach.missed(), reach.missed_shapes()].concat();
    if missed.is_empty() { Ok(()) } else { Err(format!("these never occurred: {missed:?}").into()) }
}
