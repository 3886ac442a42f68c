//! Generated plans on each back end against the interpreter.
//!
//! `QOMN_PLANS` sets how many and `QOMN_SEED` which. `--nocapture` shows the reach.

mod backends;

use std::process::ExitCode;

use libtest_mimic::{Arguments, Failed, Trial};
use qomn_conformance::differential;
use qomn_conformance::generate::Settings;
use qomn_interp::Backend;

fn main() -> ExitCode {
    let mut trials = Vec::new();
    for (name, backend) in backends::all().into_iter().skip(1) {
        for (dialect, compat) in [("strict", false), ("compat", true)] {
            let backend = backend.clone();
            trials
                .push(Trial::test(format!("{name}::{dialect}"), move || agrees(&*backend, compat)));
        }
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

fn agrees(backend: &dyn Backend, compat: bool) -> Result<(), Failed> {
    let mut settings = Settings::default();
    (settings.plans, settings.seed) = (setting("QOMN_PLANS", 1_500), setting("QOMN_SEED", 0));
    // More calls than two vectors hold, so that batches have mixed lanes and ragged tails.
    (settings.compat, settings.calls) = (compat, 19);
    let reach = differential::run(backend, &settings)
        .map_err(|found| format!("{}\n\n{}", found.explanation, found.toml))?;
    if Arguments::from_args().nocapture {
        println!("{reach}");
    }
    assert_eq!(reach.plans, settings.plans);
    assert!(reach.successes * 2 >= reach.calls, "under half the calls succeed");
    assert_eq!(reach.missed(), [""; 0], "these never occurred");
    Ok(())
}

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| {
        text.parse().unwrap_or_else(|_| panic!("{name} must be a whole number"))
    })
}
