//! What the report says first about an engine with one plain fault.

use std::sync::Arc;

use qomn_conformance::{Engine, InProcess};
use qomn_interp::Interpreter;

use crate::http::serve;
use crate::{Folder, qomn};

/// The URL of the interpreter with its answers changed.
pub fn tampered(mut change: impl FnMut(String) -> String + Send + 'static) -> String {
    let mut engine = InProcess::new(Arc::new(Interpreter));
    serve(move |request| engine.answer(request).ok().map(&mut change))
}

pub fn with_null_unit(answer: String) -> String {
    answer.replace(r#""label":"y"}"#, r#""label":"y","unit":null}"#)
}

#[test]
fn one_fault_under_many_rules_is_one_cause_in_every_format() {
    let (folder, url) = (Folder::new(), tampered(with_null_unit));
    let run = format!("conform --level full --rule expr --rule source --url {url}");
    let text = folder.qomn(&format!("{run} --format json --output new/er/r.json")).exits(1);
    let report: serde_json::Value = serde_json::from_str(&folder.read("new/er/r.json")).unwrap();
    let [cause] = &report["causes"].as_array().unwrap()[..] else { panic!("{}", report["causes"]) };
    let failed = &report["levels"][1]["failed"];
    assert_eq!((&cause["cases"], &cause["rules"][0]), (failed, &"response.empty".into()));

    let sentence = format!(" is null where it should be absent: {failed} cases");
    let text = text.prints(&format!("1. `unit`{sentence}")).prints("`unit` MUST be absent");
    let text =
        text.prints(&format!("-- {}", cause["example"].as_str().unwrap())).prints(r#""unit":null"#);
    assert!(text.stdout.lines().count() < 30, "{}", text.stdout);
    let line = text.stdout.lines().find_map(|line| line.strip_prefix("   reproduce: qomn "));
    folder.qomn(line.unwrap()).exits(1).prints("0 passed, 1 failed").prints("[response.empty");

    let last_line = text.stdout.lines().last().unwrap();
    for format in ["html", "markdown", "text"] {
        folder
            .qomn(&format!("report new/er/r.json --format {format}"))
            .prints(&sentence)
            .prints(last_line);
    }
    let by_rule =
        folder.qomn("report new/er/r.json --format text --by-rule").prints("== source.utf8");
    let all = folder.qomn("report new/er/r.json --format text --all").stdout;
    assert!(by_rule.stdout.contains("-- also") && !all.contains("-- also"));
    assert_eq!(&all.matches("\n-- ").count(), failed);
}

#[test]
fn another_envelope_is_all_that_is_said() {
    let url = tampered(|answer| match answer.contains("\"error\"") {
        true => r#"{"ok": false, "error": "it went wrong"}"#.into(),
        false => r#"{"ok": true, "result": {"y": 2}}"#.into(),
    });
    let ran = qomn(&format!("conform --level core --url {url}")).exits(1);
    let ran = ran.prints("1. the answer is JSON, but not in the shape of a response");
    let ran = ran.prints(r#"answer:   {"ok": true, "result": {"y": 2}}"#).prints("adapter.py");
    assert!(!ran.stdout.contains("\n2. ") && ran.stdout.lines().count() < 30, "{}", ran.stdout);

    let one = qomn(&format!("conform --id responses.shape.stated-keys --url {url}"))
        .prints("+  \"ok\": true");
    assert!(!one.stdout.contains("\n+  \"formulas") && !one.stdout.contains("\n    \"formulas"));
}

#[test]
fn rejecting_everything_passes_no_valid_case() {
    let url = serve(|_| Some(r#"{"error": "parse_error"}"#.into()));
    let folder = Folder::new();
    folder
        .qomn(&format!("conform --level core --format json -o r.json --url {url}"))
        .prints("passed at core:      valid 0 of ")
        .prints("1. a call that should succeed gives `parse_error`");
    let core = folder.qomn("report r.json --format json").json()["levels"][0].take();
    assert_eq!(
        core["must_reject"],
        serde_json::json!({ "total": core["passed"], "passed": core["passed"] })
    );
}

#[test]
fn a_diff_has_nothing_that_is_not_compared() {
    let url =
        tampered(|answer| answer.replace("parse_error", "type_error").replace(":4.0,", ":7.0,"));
    let all =
        qomn(&format!("conform --rule expr --all --url {url}")).prints("expected 4.0, got 7.0\n");
    assert!(
        all.stdout.contains("-  \"error\": \"parse_error\"") && !all.stdout.contains("-  \"code\"")
    );
}

#[cfg(unix)]
#[test]
fn a_program_that_chatters_or_does_not_start_is_shown_in_its_own_words() {
    for (script, cause, words) in [
        ("echo Welcome; exec \"$QOMN\" engine", "something other than answers", "Welcome"),
        (
            "\"$QOMN\" engine | while read -r it; do printf '%s\\ndone\\n' \"$it\"; done",
            "something other than answers",
            "done",
        ),
        (
            "echo 'No module named lark' >&2; exit 1",
            "ended without an answer",
            "stderr: No module named lark",
        ),
    ] {
        let folder = Folder::new().with("engine.sh", script);
        let ran = folder.qomn("conform --level core -- sh engine.sh").exits(1);
        let ran = ran.prints(cause).prints(words).prints("adapter.py");
        assert!(!ran.stdout.contains("\n2. ") && ran.stdout.lines().count() < 30, "{}", ran.stdout);
    }
}
