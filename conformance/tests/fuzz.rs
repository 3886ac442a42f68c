//! The fuzzer against engines with one known fault each.

use std::collections::BTreeSet;
use std::sync::Arc;

use qomn_conformance::generate::Settings;
use qomn_conformance::{Engine, Fault, InProcess, Level, check, corpus, fuzz};
use qomn_interp::{CompileError, Interpreter, compile};
use serde_json::Value as Json;

/// The interpreter, with its sources and its answers tampered with.
struct Tampered {
    inner: InProcess,
    source: fn(&str) -> String,
    answer: fn(String) -> String,
    sources_seen: Vec<String>,
}

fn honest() -> Tampered {
    let inner = InProcess::new(Arc::new(Interpreter));
    Tampered { inner, source: str::to_owned, answer: |answer| answer, sources_seen: Vec::new() }
}

impl Engine for Tampered {
    fn answer(&mut self, request: &str) -> Result<String, Fault> {
        self.sources_seen.push(
            serde_json::from_str::<Json>(request).unwrap()["source"].as_str().unwrap().to_owned(),
        );
        self.inner.answer(&(self.source)(request)).map(self.answer)
    }
}

fn settings(level: Level, plans: u64) -> Settings {
    let mut settings = Settings::default();
    (settings.level, settings.plans, settings.invalid_percent) = (level, plans, 20);
    settings
}

#[test]
fn a_difference_is_shrunk_to_a_short_case_that_only_the_wrong_engine_fails() {
    for level in [Level::Core, Level::Full, Level::Exact] {
        for (source, culprit) in [
            ((|request| request.replace("floor", "ceil")) as fn(&str) -> String, "floor("),
            (|request| request.replace("1_000", "1000"), "1_000"),
        ] {
            let mut wrong = Tampered { source, ..honest() };
            let findings = fuzz::run(&mut wrong, &settings(level, 3_000), 1, |_| {}).findings;
            let case = &corpus::parse("finding", &findings[0].toml).unwrap()[0];
            assert!(
                check(&mut wrong, case, level).is_err()
                    && check(&mut honest(), case, Level::Reference).is_ok()
            );

            let request: Json = serde_json::from_str(&case.request).unwrap();
            let source = request["source"].as_str().unwrap();
            assert!(
                source.contains(culprit) && source.lines().count() <= 6 && source.len() < 200,
                "{level}:\n{source}"
            );
        }
    }
}

#[test]
fn the_sign_of_zero_counts_only_at_exact() {
    let lossy = || Tampered { answer: |answer| answer.replace(":-0.0,", ":0.0,"), ..honest() };
    assert_eq!(fuzz::run(&mut lossy(), &settings(Level::Full, 400), 1, |_| {}).findings.len(), 0);
    assert_eq!(fuzz::run(&mut lossy(), &settings(Level::Exact, 400), 1, |_| {}).findings.len(), 1);
}

#[test]
fn a_seed_decides_the_run_and_shards_divide_it() {
    let sources = |seed, shard: &str| {
        let (mut engine, mut settings) = (honest(), settings(Level::Exact, 50));
        (settings.seed, settings.shard) = (seed, shard.parse().unwrap());
        let plans = fuzz::run(&mut engine, &settings, 1, |_| {}).plans;
        (plans, BTreeSet::from_iter(engine.sources_seen))
    };
    let (plans, whole) = sources(7, "1/1");
    assert_eq!((plans, &whole), (50, &sources(7, "1/1").1));
    assert!(whole.is_disjoint(&sources(8, "1/1").1));
    let (counts, parts): (Vec<_>, Vec<_>) =
        ["1/3", "2/3", "3/3"].map(|shard| sources(7, shard)).into_iter().unzip();
    assert_eq!((counts, parts.into_iter().flatten().collect()), (vec![17, 17, 16], whole));
}

#[test]
fn a_plan_is_invalid_only_when_meant_to_be_and_then_has_one_fault() {
    for level in [Level::Core, Level::Full, Level::Exact] {
        let mut engine = honest();
        let summary = fuzz::run(&mut engine, &settings(level, 500), 1, |_| {});
        let rejected = engine.sources_seen.iter().filter_map(|source| match compile(source) {
            Err(CompileError::Invalid(errors)) => Some((source, errors.iter().count())),
            _ => None,
        });
        let rejected: Vec<_> = rejected.collect();
        assert!(summary.invalid > 50 && rejected.len() as u64 == summary.invalid, "{level}");
        rejected.iter().for_each(|(source, errors)| assert_eq!(*errors, 1, "{source}"));
    }
}
