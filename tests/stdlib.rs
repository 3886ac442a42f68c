//! The standard library against values from outside it, on every back end.

mod backends;

use std::collections::BTreeMap;

use qomn_interp::internal::DOMAINS;
use qomn_interp::{Input, Inputs, Value, compile};
use qomn_stdlib::{SOURCES, entries, find};
use serde::Deserialize;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Reference {
    plan: String,
    origin: String,
    inputs: toml::Table,
    outputs: BTreeMap<String, f64>,
    /// Relative, or absolute where the expected value is zero.
    tolerance: f64,
}

fn references() -> Vec<Reference> {
    let of_domain = |domain| {
        let text = std::fs::read_to_string(format!(
            "{}/stdlib/references/{domain}.toml",
            env!("CARGO_MANIFEST_DIR")
        ));
        toml::from_str::<BTreeMap<String, Vec<Reference>>>(&text.unwrap())
            .unwrap()
            .remove("reference")
            .unwrap()
    };
    DOMAINS.into_iter().flat_map(of_domain).collect()
}

#[test]
fn every_reference_value_holds_on_every_back_end() {
    let references = references();
    for (backend_name, backend) in backends::all() {
        for Reference { plan, origin, inputs, outputs, tolerance } in &references {
            let input = |value| Input::from_json(&serde_json::to_string(value).unwrap()).unwrap();
            let inputs: Inputs = inputs.iter().map(|(name, value)| (name, input(value))).collect();
            let response = backend.prepare(&find(plan).unwrap().plan).unwrap().call(&inputs);
            let success = response
                .unwrap_or_else(|error| panic!("{plan} on {backend_name}: {error} ({origin})"));
            for (name, expected) in outputs {
                let actual = success.value(name).and_then(Value::number).unwrap();
                let allowed = tolerance * if *expected == 0.0 { 1.0 } else { expected.abs() };
                assert!(
                    (actual - expected).abs() <= allowed,
                    "{plan} on {backend_name}: {name} is {actual}, not {expected} ({origin})"
                );
            }
        }
    }
}

#[test]
fn every_plan_has_three_references_that_cover_its_outputs() {
    let references = references();
    for entry in entries() {
        let own: Vec<_> =
            references.iter().filter(|reference| reference.plan == entry.plan.name).collect();
        assert!(own.len() >= 3, "{}", entry.plan.name);
        for output in &entry.plan.outputs {
            let name = &entry.plan.variable(output.variable).name;
            assert!(
                own.iter().any(|reference| reference.outputs.contains_key(name)),
                "{}: {name}",
                entry.plan.name
            );
        }
    }
}

#[test]
fn every_domain_has_four_plans_and_no_warning() {
    assert_eq!(SOURCES.iter().map(|(domain, _)| *domain).collect::<Vec<_>>(), DOMAINS);
    for (domain, source) in SOURCES {
        let program = compile(source).unwrap();
        assert!(program.plans().len() >= 4, "{domain}");
        assert!(program.lint().is_empty(), "{}", program.lint().render(domain, false));
    }
}

#[test]
fn every_plan_is_described_and_has_units() {
    for entry in entries() {
        let plan = &entry.plan;
        assert!(std::ptr::eq(find(&plan.name).unwrap(), entry), "{} is repeated", plan.name);
        assert_eq!(plan.meta_field("domain"), Some(entry.domain));
        assert!(
            !entry.description.is_empty() && !entry.parameter_notes.contains(&""),
            "{}",
            plan.name
        );
        assert!(plan.outputs.iter().all(|output| output.unit.is_some()), "{}", plan.name);
        let note = plan.meta_field("note").unwrap_or_default();
        assert!(entry.domain != "medical" || note.contains("clinical advice"), "{}", plan.name);
    }
}
