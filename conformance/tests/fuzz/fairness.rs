//! A level asks only for what it may, and a generated case keeps the promises of a written one.

use std::collections::{BTreeSet, HashSet};
use std::slice;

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
pub struct Stateless<E>(pub E);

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
        let (mut sources, mut rejected, mut last) = (HashSet::new(), 0, String::new());
        for request in std::mem::take(&mut engine.0.requests) {
            let answer = engine.answer(&request).unwrap();
            let [sent, answer] =
                [&request, &answer].map(|text| serde_json::from_str::<Json>(text).unwrap());
            let responses =
                answer["responses"].as_array().map_or(slice::from_ref(&answer), Vec::as_slice);
            for (json, schema) in
                responses.iter().map(|it| (it, of_response)).chain([(&sent, of_request)])
            {
                schemas.validate(json, schema).unwrap_or_else(|error| panic!("{error:#}"));
                assert!(json.to_string().len() <= 1 << 20 && request.len() <= 1 << 20);
            }
            let source = source_of(&request);
            match compile(&source) {
                Err(CompileError::Invalid(errors)) => {
                    assert_eq!(errors.iter().count(), 1, "{source}");
                    // Lines of several lengths may carry one source.
                    rejected += u64::from(source != last);
                }
                _ if sources.insert(source.clone()) => assert_within_capacities(&source, level),
                _ => {}
            }
            last = source;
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

    let (mut code, mut rest) = (String::new(), source);
    while let Some(at) = rest
        .match_indices(['"', '/'])
        .map(|it| it.0)
        .find(|at| !rest[*at..].starts_with('/') || rest[*at..].starts_with("//"))
    {
        code += &rest[..at];
        rest = &rest[at..];
        let mut is_escaped = true;
        let closes = |c: char| {
            let closes = c == '"' && !is_escaped;
            is_escaped = c == '\\' && !is_escaped;
            closes
        };
        let end = if rest.starts_with('"') { rest.find(closes) } else { rest.find(['\n', '\r']) };
        let length = end.map_or(rest.len(), |end| end + 1);
        assert!(length <= 80_002);
        rest = &rest[length..];
        code.push(' ');
    }
    code += rest;
    let is_in_token = |c: char| c.is_ascii_alphanumeric() || c == '_' || c == '.';
    assert!(code.split(|c| !is_in_token(c)).all(|token| token.len() <= 300), "{source}");
    let mut depth = 0;
    for c in code.chars() {
        depth += i32::from(c == '(') - i32::from(c == ')');
        assert!(depth <= 72, "{source}");
    }
}
