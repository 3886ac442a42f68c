//! What users stored or scripted with a release keeps working. `tests/stored` has the files.

use serde_json::{Value as Json, json};

use crate::{Folder, qomn};

fn stored(name: &str) -> String {
    let path = format!("{}/tests/stored/{name}", env!("CARGO_MANIFEST_DIR"));
    std::fs::read_to_string(path).unwrap()
}

fn folder_with(names: &[&str]) -> Folder {
    names.iter().fold(Folder::new(), |folder, name| folder.with(name, stored(&format!("1/{name}"))))
}

/// Whether `now` has all that `then` had. Objects may gain keys, and arrays items at their end.
fn keeps(now: &Json, then: &Json) -> bool {
    match then {
        Json::Object(then) => {
            then.iter().all(|(key, then)| now.get(key).is_some_and(|now| keeps(now, then)))
        }
        Json::Array(then) => (0..)
            .zip(then)
            .all(|(index, then)| now.get(index as usize).is_some_and(|now| keeps(now, then))),
        _ => now == then,
    }
}

#[test]
fn a_plan_runs() {
    let response = folder_with(&["plan.qomn"]).qomn("run plan.qomn x=4 --json").exits(0).json();
    // 8.5 / 4 is 2.125, which rounds to 2.13.
    assert_eq!(response["outputs"]["y"], json!({ "value": 2.13 + 3.0, "label": "Y", "unit": "m" }));
}

#[test]
fn cases_and_known_failures_are_read() {
    folder_with(&["cases.toml", "known-failures.txt"])
        .qomn("conform --cases cases.toml --known-failures known-failures.txt")
        .exits(0)
        .prints("8 passed, 0 failed, 1 known to fail");
}

#[test]
fn a_report_opens_whole() {
    let folder = folder_with(&["report.json"]);
    let reread = folder.qomn("report report.json --format json").exits(0).json();
    assert!(keeps(&reread, &serde_json::from_str(&stored("1/report.json")).unwrap()));
    folder.qomn("report report.json").exits(0).prints("stored.wrong");
}

#[test]
fn offers_are_proved() {
    for offer in stored("1/offers.jsonl").lines().map(str::to_owned) {
        assert!(crate::offers::fits("code.json", &serde_json::from_str(&offer).unwrap()));
        let url = crate::http::serve(move |_| Some(offer.clone()));
        folder_with(&["plan.qomn"]).qomn(&format!("prove plan.qomn --url {url}")).exits(0);
    }
}

#[test]
fn no_command_or_flag_is_gone() {
    for line in stored("flags.txt").lines() {
        let (command, flags) = line.split_once(':').unwrap();
        let help = qomn(&format!("{command} -h")).exits(0).stdout;
        let offered = help.lines().filter(|line| line.trim_start().starts_with('-'));
        let offered: Vec<_> =
            offered.flat_map(|line| line.trim().split([' ', ',']).take(3)).collect();
        for flag in flags.split_whitespace() {
            assert!(offered.contains(&flag), "`qomn {command}` has lost {flag}");
        }
    }
}

#[test]
fn no_library_plan_has_lost_a_name_a_type_or_a_unit() {
    let listed = qomn("list --json").exits(0).json();
    for line in stored("library.jsonl").lines() {
        let then: Json = serde_json::from_str(line).unwrap();
        assert!(listed.as_array().unwrap().iter().any(|now| keeps(now, &then)), "{line}");
    }
}
