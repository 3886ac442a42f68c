//! The corpus against the specification, and against its own promises.

use std::collections::{BTreeMap, HashSet};
use std::sync::LazyLock;

use qomn_conformance::{Case, Level, corpus};
use qomn_interp::math::Reason;
use qomn_interp::{CompileError, compile};
use qomn_spec::Basis;
use serde_json::Value as Json;
use sha2::{Digest, Sha256};

static CASES: LazyLock<Vec<Case>> = LazyLock::new(corpus::builtin);

#[test]
fn every_rule_has_a_case_at_the_lowest_level_that_can_ask_for_it() {
    for rule in qomn_spec::rules() {
        let lowest = CASES
            .iter()
            .filter(|case| case.rules.iter().any(|id| id == rule.id))
            .map(|case| case.level)
            .min();
        let allowed = match rule.basis {
            Basis::Stated => Level::Core..=Level::Core,
            Basis::Clarified => Level::Full..=Level::Exact,
            Basis::ReferenceOnly => Level::Reference..=Level::Reference,
            other => panic!("which level asks for a rule that is {other:?}?"),
        };
        assert!(
            lowest.is_some_and(|level| allowed.contains(&level)),
            "{} is first tested at {lowest:?}",
            rule.id
        );
    }
}

#[test]
fn a_core_case_asks_only_for_what_is_stated() {
    for case in CASES.iter().filter(|case| case.level == Level::Core) {
        for id in &case.rules {
            assert_eq!(qomn_spec::rule(id).unwrap().basis, Basis::Stated, "{}: {id}", case.id);
        }
        let earlier = case.before.iter().filter_map(|call| call.expected.as_ref());
        for meta in earlier.chain([&case.expected]).filter_map(|it| it["meta"].as_object()) {
            assert_eq!(meta.len(), 4, "{} expects a meta field that is not required", case.id);
        }
    }
}

#[test]
fn a_request_line_holds_what_the_protocol_allows() {
    for case in CASES.iter().filter(|case| case.level < Level::Reference) {
        let batches = batches(case);
        for request in
            case.before.iter().map(|call| &call.request).chain([&case.request]).chain(&batches)
        {
            assert!(request.bytes().all(|byte| byte >= b' ' || byte == b'\t'), "{}", case.id);
            assert!(request.len() <= 1 << 20 || case.tests("capacity.beyond"), "{}", case.id);
        }
    }
}

#[test]
fn only_a_case_past_the_capacities_has_a_second_response() {
    for case in CASES.iter() {
        assert_eq!(case.or_expected.is_some(), case.tests("capacity.beyond"), "{}", case.id);
        if let Some(other) = &case.or_expected {
            let refusals = [&case.expected, other].map(|it| it["error"] == "limit_exceeded");
            assert_ne!(refusals[0], refusals[1], "{}", case.id);
        }
    }
}

#[test]
fn every_error_and_reason_has_a_case() {
    let has = |key: &str, text: &str| CASES.iter().any(|case| case.expected[key] == text);
    for (_, schema) in qomn_spec::SCHEMAS {
        let schema: Json = serde_json::from_str(schema).unwrap();
        if let Some(error) = schema.pointer("/properties/error/const").and_then(Json::as_str) {
            let with_plan = schema.pointer("/properties/plan").is_some();
            let fits = |case: &Case| {
                case.expected["error"] == error && case.expected.get("plan").is_some() == with_plan
            };
            assert!(CASES.iter().any(fits), "no case expects {}", schema["title"]);
        }
    }
    for reason in Reason::ALL {
        assert!(has("reason", reason.text()), "no case expects {reason}");
    }
}

#[test]
fn ids_are_unique_and_the_corpus_is_large() {
    let mut ids = HashSet::new();
    CASES.iter().for_each(|case| assert!(ids.insert(&case.id), "{} is repeated", case.id));
    assert!(CASES.iter().filter(|case| !case.id.contains('/')).count() >= 800);
    assert!(CASES.iter().filter(|case| case.table().is_some()).count() >= 10_000);
}

/// After a syntax error the parser may stumble again on the same fault, so those count as one.
#[test]
fn a_rejected_source_has_one_kind_of_fault() {
    for case in CASES.iter().filter(|case| case.expected.get("plan").is_none()) {
        let Ok(request) = serde_json::from_str::<Json>(&case.request) else { continue };
        if let Some(Err(CompileError::Invalid(errors))) = request["source"].as_str().map(compile) {
            let first = errors.first_error().unwrap().code;
            let codes: HashSet<_> =
                errors.iter().map(|error| error.code).filter(|code| *code != first).collect();
            assert!(
                codes.iter().all(|code| code.name() == "unexpected-token"),
                "{}: {first} and {codes:?}",
                case.id
            );
        }
    }
}

/// The ledger holds each id with its number of rows and a digest of what it asks and expects.
#[test]
fn an_id_never_changes_meaning() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/ledger.txt");
    let mut groups: BTreeMap<&str, Vec<&Case>> = BTreeMap::new();
    CASES
        .iter()
        .for_each(|case| groups.entry(case.table().unwrap_or(&case.id)).or_default().push(case));

    let ledger = std::fs::read_to_string(path).unwrap();
    for line in ledger.lines() {
        let [id, rows, _] = line.split(' ').collect::<Vec<_>>()[..] else { panic!("{line}") };
        let cases = groups.get(id).and_then(|cases| cases.get(..rows.parse().unwrap()));
        assert_eq!(
            entry(id, cases.unwrap_or_else(|| panic!("{id} was removed or cut short"))),
            line
        );
    }

    let current: Vec<_> = groups.iter().map(|(id, cases)| entry(id, cases)).collect();
    if std::env::var_os("QOMN_EXTEND_LEDGER").is_some() {
        std::fs::write(path, current.join("\n") + "\n").unwrap();
    } else {
        assert!(
            ledger.lines().eq(&current),
            "there are new cases: run this test with QOMN_EXTEND_LEDGER=1"
        );
    }
}

fn entry(id: &str, cases: &[&Case]) -> String {
    let mut digest = Sha256::new();
    for case in cases {
        absorb(
            &mut digest,
            &serde_json::from_str(&case.request).unwrap_or_else(|_| case.request.as_str().into()),
        );
        absorb(&mut digest, &case.expected);
        case.or_expected.iter().for_each(|other| absorb(&mut digest, other));
        batches(case).iter().for_each(|line| digest.update(line));
        for call in &case.before {
            digest.update(format!("{} {}", call.times, call.request));
            call.expected.iter().for_each(|expected| absorb(&mut digest, expected));
        }
    }
    let hex: String = digest.finalize()[..6].iter().map(|byte| format!("{byte:02x}")).collect();
    format!("{id} {} {hex}", cases.len())
}

/// Its lines with `rows`.
fn batches(case: &Case) -> Vec<String> {
    #[derive(serde::Deserialize)]
    struct Exported {
        batch_text: Option<String>,
        #[serde(default)]
        before: Vec<Exported>,
    }
    if !case.tests("protocol.rows") {
        return Vec::new();
    }
    let case: Exported = serde_json::from_str(&case.to_json_line(Level::Exact)).unwrap();
    case.before.into_iter().filter_map(|call| call.batch_text).chain(case.batch_text).collect()
}

/// Floats go in as bits, since their spelling may change with a library.
fn absorb(digest: &mut Sha256, json: &Json) {
    match json {
        Json::Number(number) if number.is_f64() => {
            digest.update(number.as_f64().unwrap().to_le_bytes())
        }
        Json::String(text) => digest.update(text),
        Json::Object(object) => object.iter().for_each(|(key, value)| {
            digest.update(key);
            absorb(digest, value);
        }),
        other => digest.update(other.to_string()),
    }
    digest.update([0]);
}
