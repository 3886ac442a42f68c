//! A level asks only for what it may, and a generated case keeps the promises of a written one.

use std::collections::{BTreeSet, HashSet};

use boon::{Compiler, Schemas};
use qomn_conformance::{Engine, Level, check, corpus, fuzz};
use qomn_interp::{CompileError, compile};
use qomn_spec::Basis;
use serde_json::Value as Json;

use crate::liberal::Liberal;
use crate::{Tampered, honest, settings, source_of};

/// `QOMN_PLANS` asks for a longer search.
fn plans(usual: u64) -> u64 {
    std::env::var("QOMN_PLANS").map_or(usual, |plans| plans.parse().unwrap())
}

/// Repeats add nothing to what these tests look for.
struct Stateless<E>(E);

impl<E: Engine> Engine for Stateless<E> {
    fn answer(&mut self, request: &str) -> Result<String, qomn_conformance::Fault> {
        self.0.answer(request)
    }

    fn keeps_state(&self) -> bool {
        false
    }
}

#[test]
fn an_engine_that_takes_every_liberty_of_a_level_passes_it_and_fails_the_next() {
    for (level, next) in [(Level::Core, Level::Full), (Level::Full, Level::Exact)] {
        let run = |asked, plans| {
            fuzz::run(&mut Stateless(Liberal::at(level)), &settings(asked, plans), 1, |_| {})
        };
        let summary = run(level, plans(600));
        if let Some(found) = summary.findings.first() {
            panic!("{level}: {}{}", found.explanation, found.toml);
        }
        assert!(summary.requests > 2 * summary.plans, "few calls are fair at {level}");
        assert_eq!(run(next, 100).findings.len(), 1, "{next}");
    }
}

#[test]
fn a_core_finding_cites_stated_rules_and_needs_no_others() {
    let faults: [fn(&str) -> String; 5] = [
        |request| request.replace(" % ", " + "),
        |request| request.replace("round(", "max("),
        |request| request.replace("pi()", "3.14"),
        |request| request.replace(" / ", " / 1.0 * "),
        |request| request.replace(" msg \\\"", " msg \\\"x"),
    ];
    let mut cited = BTreeSet::new();
    for source in faults {
        let mut wrong = Stateless(Tampered { source, ..honest() });
        for finding in fuzz::run(&mut wrong, &settings(Level::Core, 1_000), 3, |_| {}).findings {
            let case = corpus::parse("finding", &finding.toml).unwrap().remove(0);
            assert!(
                check(&mut Liberal::at(Level::Core), &case, Level::Core).is_ok(),
                "{}",
                finding.toml
            );
            cited.extend(case.rules);
        }
    }
    for rule in &cited {
        assert_eq!(qomn_spec::rule(rule).unwrap().basis, Basis::Stated, "{rule}");
    }
    for rule in ["op.remainder", "fn.round", "fn.pi", "num.ieee", "eval.assert"] {
        assert!(cited.contains(rule), "no finding cites {rule}");
    }
}

#[test]
fn every_request_fits_the_schemas_and_the_capacities_and_has_at_most_one_fault() {
    let (mut schemas, mut compiler) = (Schemas::new(), Compiler::new());
    for (name, text) in qomn_spec::SCHEMAS {
        let schema = serde_json::from_str(text).unwrap();
        compiler.add_resource(&format!("file:///{name}"), schema).unwrap();
    }
    let [of_request, of_response] = ["request", "response"]
        .map(|name| compiler.compile(&format!("file:///{name}.json"), &mut schemas).unwrap());

    for level in [Level::Core, Level::Full, Level::Exact] {
        let (mut engine, mut settings) = (Stateless(honest()), settings(level, plans(400)));
        settings.calls = 2;
        let summary = fuzz::run(&mut engine, &settings, 1, |_| {});
        let (mut sources, mut rejected) = (HashSet::new(), 0);
        for request in std::mem::take(&mut engine.0.requests) {
            let answer = engine.answer(&request).unwrap();
            for (text, schema) in [(&request, of_request), (&answer, of_response)] {
                let json: Json = serde_json::from_str(text).unwrap();
                schemas.validate(&json, schema).unwrap_or_else(|error| panic!("{error:#}"));
                assert!(text.len() <= 1 << 20);
            }
            let source = source_of(&request);
            match compile(&source) {
                Err(CompileError::Invalid(errors)) => {
                    assert_eq!(errors.iter().count(), 1, "{source}");
                    rejected += 1;
                }
                _ if sources.insert(source.clone()) => assert_within_capacities(&source, level),
                _ => {}
            }
        }
        assert!(summary.invalid > 50 && rejected == summary.invalid, "{level}");
    }
}

fn assert_within_capacities(source: &str, level: Level) {
    let most = if level == Level::Core { 20 } else { 300 };
    let program = compile(source).unwrap();
    for plan in program.plans() {
        let variables = [plan.parameters.len(), plan.consts.len(), plan.lets.len()];
        let others = [plan.outputs.len(), plan.asserts.len(), plan.formulas.len(), plan.meta.len()];
        let mut counts = variables.into_iter().chain(others).chain([program.plans().len()]);
        assert!(counts.all(|count| count <= most), "{source}");
    }

    // Between the quotes that are left, code and strings take turns.
    let unescaped = source.replace("\\\\", "..").replace("\\\"", "..");
    let lines = unescaped.lines().filter(|line| !line.starts_with("//"));
    let text = lines.collect::<Vec<_>>().join("\n");
    assert!(text.split('"').skip(1).step_by(2).all(|string| string.len() <= 80_000));
    let code: String = text.split('"').step_by(2).collect();
    let is_in_token = |c: char| c.is_ascii_alphanumeric() || c == '_' || c == '.';
    assert!(code.split(|c| !is_in_token(c)).all(|token| token.len() <= 300), "{source}");
    let mut depth = 0;
    for c in code.chars() {
        depth += i32::from(c == '(') - i32::from(c == ')');
        assert!(depth <= 72, "{source}");
    }
}
