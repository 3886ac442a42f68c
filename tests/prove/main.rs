//! Our own code is proved on every target, and wrong code is not.

mod aarch64;
#[cfg(all(target_arch = "x86_64", unix))]
mod holes;
mod kinds;
#[cfg(all(target_arch = "x86_64", unix))]
mod mutants;
#[cfg(all(target_arch = "x86_64", unix))]
mod native;
mod oracle;
#[path = "../sources/mod.rs"]
#[expect(dead_code, reason = "other tests use the rest")]
mod sources;
mod wasm;
mod wasm_c;
mod wasm_rules;
#[cfg(all(target_arch = "x86_64", unix))]
mod wrong;

use std::collections::BTreeSet;
use std::sync::Arc;

use qomn_conformance::generate::{Settings, Shard};
use qomn_interp::{Dialect, Plan, compile_as};
use qomn_jit::proof::{Configuration, Target, Verdict};
use qomn_prove::{Code, Module, prove_code};
use rayon::prelude::*;
use serde_json::Value as Json;

fn plan(parameters: &str, body: &str) -> Arc<Plan> {
    plans_of(&source(parameters, body)).remove(0)
}

fn source(parameters: &str, body: &str) -> String {
    let meta = r#"meta { standard: "s", source: "s", domain: "civil", version: "2.2", }"#;
    format!("plan_t({parameters}) {{ {meta} {body} }}")
}

fn plans_of(source: &str) -> Vec<Arc<Plan>> {
    compile_as(source, Dialect::Compat).unwrap().plans().to_vec()
}

/// In every configuration of every target.
#[track_caller]
fn assert_proved(plans: Vec<Arc<Plan>>) {
    assert!(!plans.is_empty());
    let native = [Target::X86_64, Target::Aarch64].into_iter().flat_map(Configuration::of);
    let configurations: Vec<_> = native.collect();
    let unproved = plans.par_iter().enumerate().flat_map_iter(|(number, plan)| {
        let native = configurations.iter().map(|it| (it.name(), it.compile(plan).unwrap().code()));
        let codes: Vec<_> =
            native.chain([("wasm", Code::Wasm(Module::emitted(qomn_wasm::emit(plan))))]).collect();
        let complaint = |code: &Code| {
            let (verdict, (name, _)) =
                (prove_code(plan, code), codes.iter().find(|it| it.1 == *code).unwrap());
            (!matches!(verdict, Verdict::Proved))
                .then(|| format!("{number}: {} in {name}: {verdict:?}", plan.name))
        };
        let distinct = Code::distinct(codes.iter().map(|it| &it.1));
        distinct.into_iter().filter_map(complaint).collect::<Vec<_>>()
    });
    let unproved: Vec<_> = unproved.collect();
    assert!(
        unproved.is_empty(),
        "{} not proved:\n{}",
        unproved.len(),
        unproved[..unproved.len().min(20)].join("\n")
    );
    println!("{} plans proved", plans.len());
}

#[test]
fn the_library_is_proved() {
    assert_proved(qomn_stdlib::SOURCES.iter().flat_map(|(_, source)| plans_of(source)).collect());
}

#[test]
fn generated_plans_are_proved() {
    let mut settings = Settings::default();
    for compat in [false, true] {
        settings.compat = compat;
        assert_proved((0..100).map(|number| settings.plan(number).1).collect());
    }
}

#[test]
fn a_plan_that_is_cut_into_functions_is_proved() {
    assert_proved(plans_of(&sources::long_plan(600)));
}

/// `QOMN_SHARD`, such as `3/20`, takes a part of them.
#[test]
#[ignore = "takes minutes"]
fn every_valid_source_of_the_corpus_is_proved() {
    let requests = qomn_conformance::corpus::builtin()
        .into_iter()
        .flat_map(|case| case.before.into_iter().map(|call| call.request).chain([case.request]));
    let source = |request: String| {
        Some(serde_json::from_str::<Json>(&request).ok()?["source"].as_str()?.to_owned())
    };
    let sources: BTreeSet<_> = requests.filter_map(source).collect();
    let shard: Shard = std::env::var("QOMN_SHARD").as_deref().unwrap_or("1/1").parse().unwrap();
    let sources: Vec<_> = sources.into_iter().collect();
    let programs = shard
        .of(sources.len() as u64)
        .map(|number| &sources[number as usize])
        .filter_map(|source| compile_as(source, Dialect::Compat).ok());
    assert_proved(programs.flat_map(|program| program.plans().to_vec()).collect());
}
