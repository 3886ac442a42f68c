//! The determinism check can fail: it catches and shrinks each kind of wrong back end.

mod wrong;

use std::sync::Arc;

use qomn_conformance::determinism::{self, Configuration, Summary, Workload};
use qomn_conformance::{InProcess, Level, check, corpus};
use qomn_interp::{Interpreter, compile};

use crate::wrong::Wrong;

fn run(workload: &Workload, wrong: Wrong) -> Summary {
    let configurations = [
        Configuration::backend("right", Arc::new(Interpreter)),
        Configuration::backend("wrong", Arc::new(wrong)),
    ];
    determinism::run(workload, &configurations, || {}).unwrap()
}

#[track_caller]
fn assert_caught(workload: &Workload, wrong: Wrong, culprit: &str) {
    let summary = run(workload, wrong);
    assert!(!summary.agree(), "{wrong:?} was not caught");
    let differences: Vec<_> = summary.configurations.iter().map(|c| &c.difference).collect();
    let [None, Some(finding)] = differences[..] else { panic!("{summary:?}") };

    let case = &corpus::parse("finding", &finding.toml).unwrap()[0];
    assert!(
        check(&mut InProcess::new(Arc::new(Interpreter)), case, Level::Exact).is_ok(),
        "{}",
        finding.toml
    );
    assert!(
        check(&mut InProcess::new(Arc::new(wrong)), case, Level::Exact).is_err(),
        "{}",
        finding.toml
    );
    let request: serde_json::Value = serde_json::from_str(&case.request).unwrap();
    let source = request["source"].as_str().unwrap();
    assert!(
        source.contains(culprit) && source.lines().count() <= 7,
        "{wrong:?} was not shrunk:\n{source}"
    );
}

#[test]
fn the_frozen_workload_catches_each_wrong_back_end() {
    let frozen = Workload::frozen();
    assert!(run(&frozen, Wrong::InNoWay).agree());
    assert_caught(&frozen, Wrong::FusedMultiplyAdd, " + ");
    assert_caught(&frozen, Wrong::Reciprocal, " / ");
    assert_caught(&frozen, Wrong::SwappedMin, "min(");
    assert_caught(&frozen, Wrong::DroppedOverflowCheck, " * ");
    assert_caught(&frozen, Wrong::HostPow, "pow(");
}

#[test]
fn generated_plans_and_given_files_catch_one_too() {
    assert_caught(&Workload::generated(1, 300), Wrong::Reciprocal, " / ");
    let given = Workload::of_programs(&[compile(qomn_stdlib::SOURCES[0].1).unwrap()], 0);
    assert_caught(&given, Wrong::Reciprocal, " / ");
}

#[test]
fn half_the_calls_of_each_library_plan_succeed() {
    let programs: Vec<_> = qomn_stdlib::SOURCES.iter().map(|it| compile(it.1).unwrap()).collect();
    let mut library = Workload::of_programs(&programs, 0);
    let plans = library.plan_count();
    for number in 1..=plans {
        library = library.shard(format!("{number}/{plans}").parse().unwrap());
        let interpreter = [Configuration::backend("interp", Arc::new(Interpreter))];
        let summary = determinism::run(&library, &interpreter, || {}).unwrap();
        assert!(summary.successes >= 250 && summary.calls == 500, "plan {number}: {summary:?}");
    }
}

#[test]
fn back_ends_that_are_wrong_alike_still_miss_the_published_digest() {
    let both =
        ["one", "other"].map(|name| Configuration::backend(name, Arc::new(Wrong::Reciprocal)));
    let summary = determinism::run(&Workload::frozen(), &both, || {}).unwrap();
    assert!(summary.configurations[1].difference.is_none() && !summary.agree());
}

#[cfg(target_arch = "x86_64")]
#[test]
#[allow(unsafe_code)]
fn a_changed_floating_point_environment_is_detected() {
    const DEFAULT: u32 = 0x1f80;
    let set = |mxcsr: u32| {
        // SAFETY: between the two calls, the only arithmetic is the probe that is under test.
        unsafe { std::arch::asm!("ldmxcsr [{}]", in(reg) &mxcsr) }
    };
    let workload = Workload::generated(0, 1);
    for (mode, bits) in [
        ("flush to zero", 0x8000),
        ("denormals are zero", 0x40),
        ("down", 0x2000),
        ("up", 0x4000),
        ("to zero", 0x6000),
    ] {
        set(DEFAULT | bits);
        let result = determinism::run(&workload, &[], || {});
        set(DEFAULT);
        assert!(matches!(result, Err(determinism::Stopped::Environment)), "{mode}");
    }
}
