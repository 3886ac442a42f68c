//! The fuzzer against engines with one known fault each.

mod allowance;
mod conditions;
mod fairness;
mod histories;
mod liberal;

use std::collections::BTreeSet;
use std::sync::Arc;

use qomn_conformance::generate::Settings;
use qomn_conformance::{Engine, Fault, InProcess, Level, check, corpus, fuzz};
use qomn_interp::Interpreter;

/// The interpreter, with its sources and its answers tampered with.
struct Tampered {
    inner: InProcess,
    source: fn(&str) -> String,
    answer: fn(String) -> String,
    requests: Vec<String>,
}

fn honest() -> Tampered {
    let inner = InProcess::new(Arc::new(Interpreter));
    Tampered { inner, source: str::to_owned, answer: |answer| answer, requests: Vec::new() }
}

impl Engine for Tampered {
    fn answer(&mut self, request: &str) -> Result<String, Fault> {
        self.requests.push(request.to_owned());
        self.inner.answer(&(self.source)(request)).map(self.answer)
    }
}

fn source_of(request: &str) -> String {
    #[derive(serde::Deserialize)]
    struct Request {
        source: String,
    }
    serde_json::from_str::<Request>(request).unwrap().source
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

            let source = source_of(&case.request);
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
    assert_eq!(
        fuzz::run(&mut fairness::Stateless(lossy()), &settings(Level::Full, 400), 1, |_| {})
            .findings
            .len(),
        0
    );
    assert_eq!(fuzz::run(&mut lossy(), &settings(Level::Exact, 400), 1, |_| {}).findings.len(), 1);
}

#[test]
fn a_seed_decides_the_run_and_shards_divide_it() {
    let requests = |seed, shard: &str| {
        let (mut engine, mut settings) = (honest(), settings(Level::Exact, 50));
        (settings.seed, settings.shard) = (seed, shard.parse().unwrap());
        let plans = fuzz::run(&mut engine, &settings, 1, |_| {}).plans;
        // The first asks what the engine offers.
        (plans, BTreeSet::from_iter(engine.requests.split_off(1)))
    };
    let (plans, whole) = requests(7, "1/1");
    assert_eq!((plans, &whole), (50, &requests(7, "1/1").1));
    assert!(whole.is_disjoint(&requests(8, "1/1").1));
    let (counts, parts): (Vec<_>, Vec<_>) =
        ["1/3", "2/3", "3/3"].map(|shard| requests(7, shard)).into_iter().unzip();
    assert_eq!((counts, parts.into_iter().flatten().collect()), (vec![17, 17, 16], whole));
}

#[test]
fn a_fault_of_size_keeps_the_size_that_it_needs() {
    let mut wrong = honest();
    wrong.source = |request| match source_of(request).matches(": f64").count() {
        17.. => request.replace("civil", ""),
        _ => request.into(),
    };
    let findings = fuzz::run(&mut wrong, &settings(Level::Full, 1_000), 1, |_| {}).findings;
    let source = source_of(&corpus::parse("finding", &findings[0].toml).unwrap()[0].request);
    assert!(source.matches(": f64").count() == 17 && source.lines().count() == 3, "{source}");
}
