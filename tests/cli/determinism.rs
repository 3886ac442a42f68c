use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use qomn_conformance::{Engine, InProcess};
use qomn_interp::Interpreter;
use serde_json::Value as Json;

use crate::{Folder, own_engine, qomn};

#[test]
fn every_configuration_and_an_outside_engine_give_the_published_digest() {
    let result = qomn(&format!("determinism --hot 100 --json -- {}", own_engine())).exits(0).json();
    let configurations = result["configurations"].as_array().unwrap();
    assert_eq!(result["agree"], true);
    // Beside the JIT's: the interpreter, the cache, threads, WebAssembly and the engine.
    let all = qomn_jit::Configuration::ALL.len() + 5;
    assert_eq!(configurations.len() + result["not_run"].as_array().unwrap().len(), all);
    assert!(
        configurations
            .iter()
            .all(|configuration| configuration["digest"] == qomn_spec::workload_digest())
    );
}

#[test]
fn a_seed_decides_the_plans_or_the_inputs() {
    for workload in ["--plans 20", "tank.qomn"] {
        let digest = |seed| {
            qomn(&format!("determinism {workload} --seed {seed} --json")).exits(0).json()["configurations"][0]["digest"].take()
        };
        assert_eq!(digest(1), digest(1));
        assert_ne!(digest(1), digest(2));
    }
    Folder::new()
        .with("bad.qomn", "plan_")
        .qomn("determinism tank.qomn bad.qomn")
        .exits(1)
        .remarks("--> bad.qomn");
    qomn("determinism --backend jit").exits(2).remarks("unexpected argument");
}

#[test]
fn a_difference_names_both_configurations_and_leaves_a_case() {
    let url = drifting(|_, request| request.replace(" / ", " * "));
    let folder = Folder::new();
    let ran = folder.qomn(&format!("determinism tank.qomn --url {url}")).exits(1);
    ran.prints("DO NOT agree").remarks(&format!("interp and {url} differ on qomn-findings"));
    folder.qomn("conform --cases qomn-findings").exits(0);
    folder.qomn(&format!("conform --cases qomn-findings --url {url}")).exits(1);
}

/// The URL of the interpreter, with each request changed by the calls of its source so far.
fn drifting(change: fn(usize, &str) -> String) -> String {
    let mut engine = InProcess::new(Arc::new(Interpreter));
    let mut calls = HashMap::<String, usize>::new();
    crate::http::serve(move |request| {
        let source = request.split("\"plan\":").next().unwrap_or_default();
        let calls = calls.entry(source.into()).and_modify(|calls| *calls += 1).or_default();
        engine.answer(&change(*calls, request)).ok()
    })
}

#[test]
fn an_engine_that_changes_when_hot_gives_the_digest_and_still_fails() {
    let run = |hot: u32| {
        let url = drifting(|calls, request| match calls {
            ..900 => request.into(),
            _ => request.replace(" / ", " * 1.0000000000000002 / "),
        });
        qomn(&format!("determinism --plans 3 --hot {hot} --json --url {url}"))
    };
    run(10).exits(0);
    let result = run(1_000).exits(1).remarks("the check `hot` fails").remarks(" / ").json();
    let digests = result["configurations"].as_array().unwrap().iter().map(|it| &it["digest"]);
    assert_eq!((HashSet::<_>::from_iter(digests).len(), &result["agree"]), (1, &false.into()));
}

#[test]
fn an_engine_whose_odd_lanes_are_wrong_gives_the_digest_and_still_fails() {
    let url = drifting(|_, request| {
        let Ok(mut batch) = serde_json::from_str::<Json>(request) else { return request.into() };
        let Some(rows) = batch.get_mut("rows").and_then(Json::as_array_mut) else {
            return request.into();
        };
        rows.chunks_exact_mut(2).for_each(|pair| pair[1] = pair[0].clone());
        batch.to_string()
    });
    let folder = Folder::new();
    folder
        .qomn(&format!("determinism --plans 1 --hot 0 --url {url}"))
        .exits(1)
        .remarks("the check `in rows` fails")
        .remarks("row 2 of 2");
    folder.qomn("conform --cases qomn-findings").exits(0);
    folder.qomn(&format!("conform --cases qomn-findings --url {url}")).exits(1);
}

#[test]
fn a_race_behind_a_url_is_named_and_its_case_repeats_it() {
    let url = crate::http::racy();
    let folder = Folder::new();
    let ran = folder.qomn(&format!("determinism --plans 1 --hot 0 --url {url}")).exits(1);
    ran.remarks("the check `several at once` fails").remarks("looks like a race");
    folder.qomn("conform --cases qomn-findings").exits(0);
    folder
        .qomn(&format!("conform --cases qomn-findings --jobs 1 --url {url}"))
        .exits(1)
        .prints("clients at once");
}

#[test]
fn at_full_an_engine_may_have_a_math_library_of_its_own() {
    let url = drifting(|_, request| request.replace("= sin(a);", "= sin(a) * 1.0000000000000002;"));
    let plan = crate::TANK
        .replace("volume: f64,", "volume: f64, a: f64,")
        .replace("tanks * volume / flow", "sin(a)");
    let folder = Folder::new().with("sine.qomn", plan);
    let run =
        |level| folder.qomn(&format!("determinism sine.qomn --hot 10 --level {level} --url {url}"));
    run("exact").exits(1).remarks("try `--level full`");
    run("full").exits(0).prints("several at once  pass");
}

#[test]
fn an_engine_that_only_refuses_shows_nothing() {
    let url = crate::http::serve(|_| Some(r#"{"error": "parse_error"}"#.into()));
    for level in ["core", "full"] {
        qomn(&format!("determinism --plans 1 --hot 0 --level {level} --url {url}")).exits(1);
    }
}

#[cfg(unix)]
#[test]
fn an_engine_that_differs_from_process_to_process_fails() {
    let script = r#"while read -r line; do echo "{\"plan\":\"p\",\"status\":\"ok\",\"outputs\":{\"y\":$$}}"; done"#;
    Folder::new()
        .with("engine.sh", script)
        .qomn("determinism --plans 1 --level core -- sh engine.sh")
        .exits(1)
        .remarks("the check `fresh processes` fails")
        .remarks("differs from one fresh process to the next");
}

#[test]
fn shards_divide_the_calls_and_have_no_published_digest() {
    let run =
        |shard| qomn(&format!("determinism --plans 25 --shard {shard} --json")).exits(0).json();
    let parts = ["1/3", "2/3", "3/3"].map(run);
    for key in ["plans", "calls", "successes"] {
        assert_eq!(
            run("1/1")[key],
            parts.iter().map(|part| part[key].as_u64().unwrap()).sum::<u64>()
        );
    }
    assert!(qomn("determinism --shard 1/50 --json").exits(0).json()["published"].is_null());
}

/// A plan of ten inputs that each lie between `low` and 4.89.
fn narrow(name: &str, low: f64) -> String {
    let each = |form: &str, gap| {
        Vec::from_iter(('a'..='j').map(|x| form.replace('#', &format!("x{x}")))).join(gap)
    };
    format!(
        r#"{name}({}) {{
            meta {{ standard: "s", source: "s", domain: "civil", version: "2.2", }}
            let sum = {}; {} output sum label "Sum";
        }}"#,
        each("#: f64", ", "),
        each("#", " + "),
        each(&format!("assert # > {low} && # < 4.89 msg \"# is out of range\";"), "\n"),
    )
}

#[test]
fn narrow_asserts_do_not_hide_wrong_outputs() {
    let url = drifting(|_, request| request.replace("let sum = x", "let sum = 1.0 + x"));
    let folder = Folder::new().with("narrow.qomn", narrow("plan_narrow", 4.71));
    for level in ["exact", "full"] {
        let line = format!("determinism narrow.qomn --hot 0 --json --level {level} --url {url}");
        let result = folder.qomn(&line).exits(1).remarks("qomn-findings").json();
        assert!(result["successes"].as_u64().unwrap() >= 250);
        assert_eq!(result["never_succeed"], serde_json::json!([]));
    }
}

#[test]
fn a_plan_that_never_succeeds_is_named_and_fails_the_run() {
    let folder = Folder::new().with("empty.qomn", narrow("plan_empty", 4.9));
    let ran = folder.qomn("determinism tank.qomn empty.qomn").exits(1);
    ran.prints("NOT SHOWN: `plan_empty`").remarks("of empty.qomn").remarks("xa is out of range");
    let result = folder.qomn("determinism tank.qomn empty.qomn --shard 2/2 --json").exits(1).json();
    let [unreached] = &result["never_succeed"].as_array().unwrap()[..] else { panic!("{result}") };
    assert_eq!([&unreached["plan"], &unreached["file"]], ["plan_empty", "empty.qomn"]);
    assert_eq!(result["agree"], false);
}
