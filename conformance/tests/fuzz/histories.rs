//! Faults that show only after earlier calls, or only at the end.

use std::collections::HashMap;

use qomn_conformance::{Case, Engine, Fault, Level, check, corpus, fuzz};
use serde_json::Value as Json;

use crate::{Tampered, honest, settings, source_of};

/// What an engine remembers, until it is restarted.
#[derive(Default)]
struct Memory {
    requests: HashMap<String, String>,
    counts: HashMap<String, u32>,
}

impl Memory {
    /// The first request that had this key.
    fn cached(&mut self, key: String, request: &str) -> String {
        self.requests.entry(key).or_insert_with(|| request.into()).clone()
    }

    fn count(&mut self, key: String) -> u32 {
        *self.counts.entry(key).and_modify(|count| *count += 1).or_insert(1)
    }
}

/// The interpreter, on the request that its memory makes of each.
struct Forgetful {
    inner: Tampered,
    memory: Memory,
    recall: fn(&mut Memory, &str) -> String,
    crashes_at_exit: fn(&Memory) -> bool,
    keeps_state: bool,
}

fn with_memory(recall: fn(&mut Memory, &str) -> String) -> Forgetful {
    let memory = Memory::default();
    Forgetful { inner: honest(), memory, recall, crashes_at_exit: |_| false, keeps_state: true }
}

impl Engine for Forgetful {
    fn answer(&mut self, request: &str) -> Result<String, Fault> {
        self.inner.answer(&(self.recall)(&mut self.memory, request))
    }

    fn restart(&mut self) {
        self.memory = Memory::default();
    }

    fn keeps_state(&self) -> bool {
        self.keeps_state
    }

    fn finish(&mut self) -> Result<(), Fault> {
        let crashes = (self.crashes_at_exit)(&std::mem::take(&mut self.memory));
        if crashes { Err(Fault::Other("it crashed".into())) } else { Ok(()) }
    }
}

/// The first finding, which must be a history of a short plan that only the wrong engine fails.
#[track_caller]
fn history_found(recall: fn(&mut Memory, &str) -> String) -> Case {
    let mut wrong = with_memory(recall);
    let findings = fuzz::run(&mut wrong, &settings(Level::Exact, 1_000), 1, |_| {}).findings;
    let toml = &findings.first().expect("the fault is found").toml;
    let case = corpus::parse("finding", toml).unwrap().remove(0);
    assert!(check(&mut with_memory(recall), &case, Level::Exact).is_err(), "{toml}");
    assert!(check(&mut honest(), &case, Level::Exact).is_ok(), "{toml}");
    assert!(!case.before.is_empty() && source_of(&case.request).lines().count() <= 9, "{toml}");
    case
}

#[test]
fn a_tier_that_is_wrong_from_its_500th_call_is_found_with_499_before_it() {
    let case = history_found(|memory, request| match memory.count(source_of(request)) {
        500.. => request.replace(" label \\\"", " label \\\"hot"),
        _ => request.into(),
    });
    assert_eq!(case.requests(), 500);
}

#[test]
fn a_cache_that_confuses_two_requests_is_found_with_two_calls() {
    fn is_plain(request: &str) -> bool {
        request.starts_with(r#"{"source":""#) && !request.contains("\\u")
    }
    let of_both_zeros: fn(&mut Memory, &str) -> String =
        |memory, request| memory.cached(request.replace(": -0.0", ": 0.0"), request);
    let of_the_same_bytes = |memory: &mut Memory, request: &str| {
        let Some(at) = request.rfind(r#","plan":"#).filter(|_| is_plain(request)) else {
            return request.into();
        };
        let (source, rest) = request.split_at(at);
        let sum: u64 = source.bytes().map(|byte| u64::from(byte).pow(3)).sum();
        memory.cached(format!("{sum}"), source) + rest
    };
    let of_any_plan_of_a_source = |memory: &mut Memory, request: &str| {
        let Some(at) = request.rfind(r#","inputs":"#).filter(|_| is_plain(request)) else {
            return request.into();
        };
        let (plan, rest) = request.split_at(at);
        memory.cached(source_of(request), plan) + rest
    };
    for recall in [of_both_zeros, of_the_same_bytes, of_any_plan_of_a_source] {
        assert_eq!(history_found(recall).requests(), 2);
    }
}

#[test]
fn a_fault_that_takes_other_plans_keeps_their_calls() {
    let case = history_found(|memory, request| {
        memory.count(source_of(request));
        if memory.counts.len() > 5 { request.replace("civil", "") } else { request.into() }
    });
    assert_eq!(case.requests(), 6);
}

#[test]
fn a_crash_at_the_end_is_a_finding() {
    let mut wrong = with_memory(|memory, request| memory.cached(request.into(), request));
    wrong.crashes_at_exit = |memory| memory.requests.len() > 2;
    let mut shown = 0;
    let count = |finding: Option<&_>| shown += usize::from(finding.is_some());
    let findings = fuzz::run(&mut wrong, &settings(Level::Exact, 8), 5, count).findings;
    assert!(shown == 1 && findings[0].explanation.contains("it crashed"), "{findings:?}");

    let case = &corpus::parse("finding", &findings[0].toml).unwrap()[0];
    assert_eq!(case.requests(), 3);
    assert!(check(&mut wrong, case, Level::Exact).is_ok() && wrong.finish().is_err());
}

#[test]
fn an_engine_without_state_is_spared_the_repeats() {
    let most_calls = |keeps_state| {
        let mut engine = with_memory(|memory, request| {
            memory.count(source_of(request));
            request.into()
        });
        engine.keeps_state = keeps_state;
        fuzz::run(&mut engine, &settings(Level::Core, 60), 1, |_| {});
        let mut counts = HashMap::<_, usize>::new();
        for request in &engine.inner.requests {
            let plan = serde_json::from_str::<Json>(request).unwrap()["plan"].to_string();
            *counts.entry((source_of(request), plan)).or_default() += 1;
        }
        counts.into_values().max().unwrap()
    };
    assert!(most_calls(false) <= 8 && most_calls(true) > 20);
}
