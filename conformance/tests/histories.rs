//! Cases that are several calls, and cases with two right responses.

use std::sync::Arc;

use qomn_conformance::{Case, Engine, Fault, InProcess, Level, check, corpus};
use qomn_interp::Interpreter;
use serde_json::{Value as Json, json};

const HEAD: &str = "[[case]]\nid = 'h'\nrules = ['eval.deterministic']\nlevel = 'full'\n";
const HISTORY: &str = r#"
expr = "a * 2.0"
inputs = { a = 0.0 }
[[case.call]]
value = 0.0
[[case.call]]
times = 3
inputs_json = '{"a": $count.5}'
[[case.call]]
inputs = {}
expect = { error = "missing_input", parameter = "a" }
[[case.call]]
times = 2
body = 'let s = "n$count"; output s label "s";'
expect = { outputs = { s = "n$count" } }
"#;

fn parse(text: &str) -> Result<Case, String> {
    let cases = corpus::parse("test", &format!("{HEAD}{text}"));
    cases.map(|mut cases| cases.remove(0)).map_err(|error| error.to_string())
}

/// The interpreter, with each answer changed by the number of its call.
struct Watched {
    change: fn(usize, String) -> String,
    keeps_state: bool,
    inputs: Vec<Json>,
}

fn watched(change: fn(usize, String) -> String) -> Watched {
    Watched { change, keeps_state: true, inputs: Vec::new() }
}

impl Engine for Watched {
    fn answer(&mut self, request: &str) -> Result<String, Fault> {
        self.inputs.push(serde_json::from_str::<Json>(request).unwrap()["inputs"]["a"].take());
        let answer = InProcess::new(Arc::new(Interpreter)).answer(request)?;
        Ok((self.change)(self.inputs.len(), answer))
    }

    fn keeps_state(&self) -> bool {
        self.keeps_state
    }
}

#[test]
fn each_call_is_made_in_order_with_its_count() {
    let (case, mut engine) = (parse(HISTORY).unwrap(), watched(|_, answer| answer));
    check(&mut engine, &case, Level::Exact).unwrap();
    assert_eq!(Json::from(engine.inputs), json!([0.0, 1.5, 2.5, 3.5, null, 0.0, 0.0]));
    assert_eq!((case.requests(), &case.expected["outputs"]["s"]["value"]), (7, &json!("n2")));
}

#[test]
fn an_engine_without_state_is_spared_the_warm_up() {
    for (rule, calls) in [("eval.deterministic", 1), ("input.missing", 4)] {
        let mut case = parse(HISTORY).unwrap();
        case.rules = vec![rule.into()];
        let mut engine = Watched { keeps_state: false, ..watched(|_, answer| answer) };
        check(&mut engine, &case, Level::Exact).unwrap();
        assert_eq!(engine.inputs.len(), calls);
    }
}

#[test]
fn a_wrong_answer_to_any_call_fails_and_is_named() {
    let problem = |level, change| {
        let failure = check(&mut watched(change), &parse(HISTORY).unwrap(), level).err();
        failure.map(|failure| failure.problems[0].clone()).unwrap_or_default()
    };
    let no_json = |call, answer| if call == 3 { "oops".into() } else { answer };
    assert!(problem(Level::Full, no_json).starts_with("call 3 of 7: the answer is not a JSON"));
    let stale = |_, answer: String| answer.replace("n2", "n1");
    assert!(problem(Level::Full, stale).starts_with("call 7 of 7: outputs.s.value"));

    // A mismatch that only `exact` minds does not hide a later one that `full` minds.
    let sign = |_, answer: String| answer.replace("\"value\":0.0", "\"value\":-0.0");
    assert_eq!(problem(Level::Full, sign), "");
    assert!(problem(Level::Exact, sign).starts_with("call 1 of 7"));
    let both = |_, it: String| it.replace("\"value\":0.0", "\"value\":-0.0").replace("n1", "n0");
    assert!(problem(Level::Full, both).starts_with("call 6 of 7"));
}

#[test]
fn the_export_keeps_the_last_call_where_a_runner_of_single_calls_reads_it() {
    let line: Json =
        serde_json::from_str(&parse(HISTORY).unwrap().to_json_line(Level::Exact)).unwrap();
    assert!(line["request"]["source"].as_str().unwrap().contains("\"n2\""));
    assert_eq!(line["expected"]["outputs"]["s"]["value"], "n2");
    assert_eq!(
        (&line["before"][1]["times"], &line["before"][1]["expected"]),
        (&json!(3), &Json::Null)
    );
}

#[test]
fn a_malformed_history_is_refused_with_its_cause() {
    for (text, cause) in [
        ("expr = '1.0'\n[[case.call]]\n", "the last call needs"),
        ("expr = '1.0'\nvalue = 1.0\n[[case.call]]\nvalue = 1.0", "expects responses in its calls"),
        ("expr = '1.0'\nvalue = 1.0\ntimes = 2", "`times` goes in a `[[case.call]]`"),
        ("expr = '1.0'\n[[case.call]]\nvalue = 1.0\ntimes = 0", "call 1: `times` is from 1"),
        ("expr = '1.0'\n[[case.call]]\nvalue = 1.0\ntimes = 1000001", "`times` is from 1"),
        ("expr = '1.0'\n[[case.call]]\nvalue = 1.0\nulps = 1", "`ulps` belongs to a case"),
        ("[[case.call]]\nvalue = 1.0", "call 1: give one of `expr`"),
        (
            "fill.x = { text = 'x', times = 200000000 }\n[[case.call]]\nsource = '$x$x'",
            "expands to",
        ),
    ] {
        let error = parse(text).unwrap_err();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn past_the_capacities_only_the_right_response_or_a_refusal_passes() {
    const REFUSAL: &str = r#"{"error":"limit_exceeded","limit":"mine","message":""}"#;
    for text in [
        "expr = '1.0'\nvalue = 1.0\nor_expect = { error = 'limit_exceeded' }",
        "expr = '1.0'\nexpect = { error = 'limit_exceeded' }\nor_expect = { outputs = { y = 1.0 } }",
    ] {
        let passes =
            |change| check(&mut watched(change), &parse(text).unwrap(), Level::Full).is_ok();
        assert!(passes(|_, answer| answer) && passes(|_, _| REFUSAL.into()));
        assert!(!passes(|_, answer| answer.replace(":1.0", ":2.0")));
        assert!(!passes(|_, _| REFUSAL.replace("limit_exceeded", "parse_error")));
    }
}
