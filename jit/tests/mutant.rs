//! The differential test as `scripts/mutants-jit.sh` runs it: it links little, and says only yes or no.
//!
//! `QOMN_CONFIGURATIONS` names those that can see the mutant, with spaces between them.

mod configurations;

use std::process::ExitCode;

use qomn_conformance::differential;

fn main() -> ExitCode {
    let wanted = std::env::var("QOMN_CONFIGURATIONS").expect("QOMN_CONFIGURATIONS is set");
    let all = [configurations::usual(), configurations::variants()].concat();
    let find = |wanted| {
        let found = all.iter().find(|(name, _)| *name == wanted);
        &*found.unwrap_or_else(|| panic!("there is no configuration `{wanted}` on this CPU")).1
    };
    let backends: Vec<_> = wanted.split_whitespace().map(find).collect();
    let agree = |compat| {
        differential::all_agree(&backends, &configurations::settings(configurations::PLANS, compat))
    };
    if agree(true) && agree(false) { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
