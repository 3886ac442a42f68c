//! `qomn prove` on the code that an engine offers, and the offers of `qomn engine`.

use std::sync::Arc;

use base64::prelude::{BASE64_STANDARD, Engine as _};
use qomn_conformance::{Engine, InProcess};
use qomn_interp::Interpreter;
use serde_json::{Value as Json, json};

use crate::http::serve;
use crate::{Folder, TANK, own_engine, qomn};

const META: &str = r#"meta { standard: "s", source: "s", domain: "civil", version: "2.2", }"#;

/// `mov rax, [rdi]; mov [rsi], rax; mov al, 1; ret`
const COPY: &[u8] = b"\x48\x8b\x07\x48\x89\x06\xb0\x01\xc3";
/// `mov qword ptr [rsi], 0; mov al, 1; ret`
const ZERO: &[u8] = b"\x48\xc7\x06\0\0\0\0\xb0\x01\xc3";

/// `copy.qomn` has `plan_a`, `plan_b` and `plan_c`, each of which is `z = a`.
fn folder() -> Folder {
    let plan =
        |name| format!("plan_{name}(a: f64) {{ {META} let z = a; output z label \"z\"; }}\n");
    Folder::new().with("copy.qomn", ["a", "b", "c"].map(plan).concat())
}

fn raw(code: &[u8]) -> Json {
    json!({ "code": {
        "format": "raw", "machine": "x86-64", "address": 4096, "bytes": BASE64_STANDARD.encode(code),
        "arguments": ["inputs", "outputs"], "success": true, "inputs_finite": true,
    }})
}

fn right_answer(request: &str) -> String {
    InProcess::new(Arc::new(Interpreter)).answer(request).unwrap()
}

/// The flags for an engine that has `offer` for the code of each plan, and `answer` for its calls.
fn engine(offer: impl Fn(&str) -> Json + Send + 'static, answer: fn(&str) -> String) -> String {
    let url = serve(move |line| {
        let request: Json = serde_json::from_str(line).unwrap();
        assert!(fits("request.json", &request));
        Some(match request["code"] == true {
            true => offer(request["plan"].as_str().unwrap()).to_string(),
            false => answer(line),
        })
    });
    format!("--jobs 1 --url {url}")
}

pub fn fits(schema: &str, json: &Json) -> bool {
    let (mut schemas, mut compiler) = (boon::Schemas::new(), boon::Compiler::new());
    let (_, text) = qomn_spec::SCHEMAS.iter().find(|(name, _)| *name == schema).unwrap();
    compiler.add_resource("file:///it", serde_json::from_str(text).unwrap()).unwrap();
    let index = compiler.compile("file:///it", &mut schemas).unwrap();
    schemas.validate(json, index).is_ok()
}

#[test]
fn our_own_engine_offers_the_code_of_its_back_end() {
    let texts = format!(
        "plan_texts(x: f64, one: str, other: str) {{ {META} let y = sin(x) % 0.5;
        assert one == \"A36\" || one != other msg \"m\"; output y label \"y\"; }}"
    );
    let folder = Folder::new().with("texts.qomn", &texts);
    let request = json!({ "source": texts, "plan": "plan_texts", "inputs": {}, "code": true });
    for (flag, format) in [("", "raw"), ("--backend jit", "raw"), ("--backend wasm", "wasm")] {
        let offer = folder.piped(&format!("engine {flag}"), request.to_string()).exits(0).json();
        assert!(offer["code"]["format"] == format && fits("code.json", &offer), "{offer}");
        folder
            .qomn(&format!("prove plan_bmi texts.qomn -- {} {flag}", own_engine()))
            .exits(0)
            .prints("the code offered for 2 plans is proved for all inputs\n");
    }
    let offer = folder.piped("engine --backend interp", request.to_string()).json();
    assert!(offer["code"]["unsupported"].is_string() && fits("code.json", &offer));
    qomn(&format!("prove --plans 3 --one-shot -- {}", own_engine())).exits(0).prints("3 proved");
}

#[test]
fn only_true_asks_for_code_and_a_wrong_request_gets_its_usual_error() {
    let answer = |plan: &str, more: &str| {
        let source = Json::from(TANK);
        let line =
            format!(r#"{{"source":{source},"plan":"{plan}","inputs":{{"volume":1}},{more}}}"#);
        Folder::new().piped("engine", line).exits(0).json()
    };
    for more in [r#""code":false"#, r#""code":"true""#, r#""code":1e999"#, r#""code":1,"code":2"#] {
        assert_eq!(answer("plan_tank", more)["outputs"]["time"]["value"], 2.0, "{more}");
    }
    assert!(answer("plan_tank", r#" "\u0063ode" : true "#)["code"].is_object());
    assert_eq!(answer("plan_other", r#""code":true"#)["error"], "plan_not_found");
}

#[test]
fn an_engine_that_offers_no_code_is_told_where_to_read_on() {
    let usual = serve(|request| Some(right_answer(request)));
    let strict = serve(|_| Some(json!({ "error": "invalid_request", "message": "" }).to_string()));
    for (plans, url) in [("", &usual), ("--plans 1000000", &usual), ("tank.qomn", &strict)] {
        let ran = qomn(&format!("prove {plans} --url {url}")).exits(2).remarks("offers no code");
        assert_eq!(ran.remarks("spec/code.md").stdout, "");
    }
}

#[test]
fn an_unsupported_plan_is_counted_apart_and_is_never_a_proof() {
    let unsupported = || json!({ "code": { "unsupported": "it is cold" } });
    let some =
        engine(move |plan| if plan == "plan_b" { unsupported() } else { raw(COPY) }, right_answer);
    let folder = folder();
    for (flag, status) in [("", 1), ("--allow-unsupported", 0)] {
        folder
            .qomn(&format!("prove copy.qomn {flag} {some}"))
            .exits(status)
            .prints("2 proved  0 refuted  0 unknown  1 unsupported  0 errors")
            .prints("for 2 of 3 plans is proved for all inputs; 1 unsupported, and NOT proved")
            .remarks("unsupported: copy.qomn: plan_b: it is cold");
    }
    folder.qomn(&format!("prove copy.qomn plan_b --allow-unsupported {some}")).exits(1);
    qomn("prove --allow-unsupported").exits(2);
    qomn(&format!("prove --target wasm {some}")).exits(2);
    qomn(&format!("prove tank.qomn --shard 2/2 {some}")).exits(2).remarks("none of the 1 plan");
}

#[test]
fn a_bad_answer_fails_its_own_plan_only() {
    let mut misspelt = raw(COPY);
    misspelt["code"]["input_finite"] = false.into();
    assert!(!fits("code.json", &misspelt) && fits("code.json", &raw(COPY)));
    for (bad, words) in [
        (misspelt, "the offer is refused: `code` has the key \"input_finite\""),
        (json!({ "code": { "format": "wasm", "bytes": "AAAA" } }), "the offer is refused"),
        (json!({ "error": "parse_error", "code": "x" }), "the plan is valid, and the answer is"),
        (json!({ "error": "missing_input" }), "it offers no code"),
        (json!("text"), "not a JSON object"),
    ] {
        let engine = engine(
            move |plan| if plan == "plan_a" { bad.clone() } else { raw(COPY) },
            right_answer,
        );
        let ran = folder().qomn(&format!("prove copy.qomn --json --allow-unsupported {engine}"));
        let results = ran.exits(1).remarks(words).json()["results"].take();
        let verdicts = [0, 1, 2].map(|index| &results[index]["verdict"]);
        assert_eq!(verdicts, ["error", "proved", "proved"]);
    }
}

#[test]
#[cfg(unix)]
fn a_crash_never_passes() {
    let offer = format!("echo '{}'", raw(COPY));
    let run = |plans: &str, script: String| {
        folder()
            .with("engine.sh", script)
            .qomn(&format!("prove {plans} -j 1 -- sh engine.sh"))
            .exits(1)
    };
    let on_b = "case $line in *'\"plan\":\"plan_b\"'*) echo out of memory >&2; kill -9 $$;; esac";
    run("copy.qomn", format!("while read -r line; do {on_b}; {offer}; done"))
        .prints("2 proved")
        .remarks("plan_b: the engine ended without an answer");
    run("copy.qomn", format!("while read -r line; do {offer}; done; kill -9 $$"))
        .remarks("crashed after its answer");
    run("", "exit 3".into())
        .remarks("answered none of the first 20")
        .prints("47 NOT proved, of 47");
}

#[test]
fn a_refutation_is_saved_and_replayed() {
    let zero = |request: &str| {
        let mut answer: Json = serde_json::from_str(&right_answer(request)).unwrap();
        answer["outputs"]["z"]["value"] = 0.0.into();
        answer.to_string()
    };
    for (answer, reproduced, words) in [
        (zero as fn(&str) -> String, true, "the engine's own answer shows it too"),
        (right_answer, false, "the engine's own answer is right"),
    ] {
        let (folder, engine) = (folder(), engine(|_| raw(ZERO), answer));
        let ran = folder.qomn(&format!("prove copy.qomn plan_b --json {engine}"));
        let result = ran.exits(1).remarks(words).json()["results"][0].take();
        assert_eq!(
            (&result["verdict"], &result["reproduced"]),
            (&json!("refuted"), &json!(reproduced))
        );
        assert!(folder.read(result["case"].as_str().unwrap()).contains("plan_b"));
        folder.qomn("conform --cases qomn-findings").exits(0).prints("1 passed");
        folder.qomn(&format!("conform --cases qomn-findings {engine}")).exits(reproduced.into());
    }
}

#[test]
fn a_refutation_that_takes_infinity_or_nan_has_no_case() {
    let mut unchecked = raw(COPY);
    unchecked["code"]["inputs_finite"] = false.into();
    let engine = engine(move |_| unchecked.clone(), |_| panic!("nothing is replayed"));
    let folder = folder();
    let ran = folder.qomn(&format!("prove copy.qomn plan_a --json {engine}")).exits(1);
    let result = ran.remarks("there is no case").json()["results"][0].take();
    assert_eq!(result["verdict"], "refuted");
    assert!(result.get("case").is_none() && result.get("reproduced").is_none());
    assert!(!folder.0.path().join("qomn-findings").exists());
}

#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
mod compiled {
    use super::*;

    /// `$` stands for the operator of the assert.
    const C: &str = "double my_sin(double);
        int plan(double x, const double *in, double *out) {
            double y = my_sin(x) * 0.3;
            if (!__builtin_isfinite(y) || !(y $ 0.0) || in[2] == 0.0) return 7;
            *out = y;
            return 0;
        }";

    fn check(command: &str, format: &str) {
        let plan = format!(
            "plan_wave(x: f64, grade: str) {{ {META} let y = sin(x) * 0.3;
            assert y >= 0.0 && grade == \"A36\" msg \"m\"; output y label \"y\"; }}"
        );
        for (operator, status, words) in [(">=", 0, "1 proved"), (">", 1, "1 refuted")] {
            let folder =
                Folder::new().with("wave.qomn", &plan).with("plan.c", C.replace('$', operator));
            let words_of_command: Vec<_> =
                command.split(' ').chain(["plan.c", "-o", "plan.o"]).collect();
            let mut compiler = std::process::Command::new(words_of_command[0]);
            compiler.args(&words_of_command[1..]).current_dir(folder.0.path());
            assert!(compiler.status().unwrap().success(), "{command}");
            let bytes = std::fs::read(folder.0.path().join("plan.o")).unwrap();
            let offer = json!({ "code": {
                "format": format, "bytes": BASE64_STANDARD.encode(bytes), "entry": "plan",
                "arguments": ["input:0", "inputs", "outputs"], "success": 0, "inputs_finite": true,
                "symbols": { "my_sin": "sin" },
                "text_tests": [[{ "parameter": "grade" }, { "literal": "A36" }]],
            }});
            assert!(fits("code.json", &offer));
            let engine = engine(move |_| offer.clone(), right_answer);
            println!("{command}");
            folder.qomn(&format!("prove wave.qomn {engine}")).exits(status).prints(words);
        }
    }

    #[test]
    fn objects_and_libraries_of_c_are_proved_or_refuted() {
        for flags in
            ["-c", "-c -fPIC -fno-plt -g", "-c -mcmodel=large -fno-pic", "-shared -fPIC -s"]
        {
            check(&format!("cc -O2 {flags}"), "elf");
        }
    }

    #[test]
    #[ignore = "needs ziglang"]
    fn so_are_those_for_other_machines() {
        for (target, format) in [
            ("x86_64-linux-gnu -shared", "elf"),
            ("aarch64-linux-gnu -c", "elf"),
            ("aarch64-linux-gnu -shared", "elf"),
            ("x86_64-macos -c", "macho"),
            ("aarch64-macos -c", "macho"),
            ("wasm32-freestanding -nostdlib -Wl,--no-entry,--export=plan,--import-symbols", "wasm"),
        ] {
            check(&format!("python3 -m ziglang cc -O2 -target {target}"), format);
        }
    }
}
