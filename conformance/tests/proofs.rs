//! Proofs under the harness: this program runs itself again as a test target with an engine.

use std::process::{Command, ExitCode};

use libtest_mimic::{Arguments, Trial};
use qomn_conformance::prove::Plans;
use qomn_conformance::{Engine, Fault, Harness, KnownFailures, Level};
use serde_json::{Value as Json, json};

const KNOWN: &str = "QOMN_KNOWN_FAILURES";

/// It has the code of `z = a` for `plan_copy` and `plan_minus`, and no other.
struct Copier;

impl Engine for Copier {
    fn answer(&mut self, request: &str) -> Result<String, Fault> {
        let request: Json = serde_json::from_str(request).unwrap();
        let answer = match (request["code"] == true, request["plan"].as_str().unwrap()) {
            // mov rax, [rdi]; mov [rsi], rax; mov al, 1; ret
            (true, "plan_copy" | "plan_minus") => json!({ "code": {
                "format": "raw", "machine": "x86-64", "address": 4096, "bytes": "SIsHSIkGsAHD",
                "arguments": ["inputs", "outputs"], "success": true, "inputs_finite": true,
            }}),
            (true, _) => json!({ "code": { "unsupported": "it only copies" } }),
            (false, _) => json!({ "outputs": { "z": { "value": request["inputs"]["a"] } } }),
        };
        Ok(answer.to_string())
    }
}

fn main() -> ExitCode {
    if let Ok(known) = std::env::var(KNOWN) {
        let meta = r#"meta { standard: "s", source: "s", domain: "civil", version: "2.2", }"#;
        let plan = |name, z| {
            format!("plan_{name}(a: f64) {{ {meta} let z = {z}; output z label \"z\"; }}")
        };
        return Harness::new(Level::Core)
            .engine("", || Copier)
            .known_failures(KnownFailures::parse(&known))
            .prove(Plans::Library)
            .prove(Plans::Source {
                name: "mine",
                text: &(plan("copy", "a") + &plan("minus", "-a")),
            })
            .prove(Plans::Source { name: "broken", text: "plan_" })
            .prove(Plans::Generated { seed: 7, plans: 3 })
            .run();
    }
    let tests: [(&str, fn()); 3] = [
        ("each_plan_is_a_test", each_plan_is_a_test),
        ("known_failures_cover_proofs", known_failures_cover_proofs),
        ("no_feature_brings_in_cranelift", no_feature_brings_in_cranelift),
    ];
    let trials = tests.map(|(name, test)| {
        Trial::test(name, move || {
            test();
            Ok(())
        })
    });
    libtest_mimic::run(&Arguments::from_args(), trials.into()).exit_code()
}

#[track_caller]
fn check(known: &str, filter: &str, passes: bool, words: &[&str]) {
    let mut command = Command::new(std::env::current_exe().unwrap());
    let ran = command.env(KNOWN, known).arg(filter).output().unwrap();
    let text = String::from_utf8(ran.stdout).unwrap();
    assert!(ran.status.success() == passes && words.iter().all(|it| text.contains(it)), "{text}");
}

fn each_plan_is_a_test() {
    check("", "prove.mine.plan_copy", true, &["1 passed"]);
    check("", "prove.mine.plan_minus", false, &["refuted: ", "shows it too", "[[case]]"]);
    check("", "prove.library.", false, &["unsupported: it only copies", "0 passed; 47 failed"]);
    check("", "prove.seed-7.", false, &["prove.seed-7.plan-2", "0 passed; 3 failed"]);
    check("", "prove.broken", false, &["the source is rejected"]);
}

fn known_failures_cover_proofs() {
    check("prove.library.plan_bmi", "prove.library.plan_bmi", true, &["1 passed"]);
    check("prove.mine.plan_copy", "prove.mine.plan_copy", false, &["is now proved"]);
}

fn no_feature_brings_in_cranelift() {
    let tree = "tree --offline --package qomn-conformance --all-features --edges no-dev";
    let ran = Command::new(env!("CARGO")).args(tree.split(' ')).output().unwrap();
    let text = String::from_utf8([ran.stdout, ran.stderr].concat()).unwrap();
    assert!(text.contains("qomn-prove v") && !text.contains("cranelift"), "{text}");
}
