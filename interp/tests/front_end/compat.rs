use qomn_interp::{Dialect, Inputs, Severity, compile, compile_as, to_json};
use serde_json::{Value as Json, json};

use crate::{META, codes, errors, plan};

/// The response to `x = 2`.
fn respond(source: &str) -> Json {
    let program = compile_as(source, Dialect::Compat).unwrap_or_else(|error| panic!("{error}"));
    serde_json::from_str(&to_json(&program.plans()[0].call(&Inputs::new().with("x", 2.0)))).unwrap()
}

/// For each form: its code, a source that has it once, and a part of what that source responds.
fn forms() -> Vec<(&'static str, String, &'static str, Json)> {
    let body = |body: &str| plan("x: f64", body);
    let y = |expr: &str| body(&format!("let y = {expr}; output y label \"y\";"));
    let header = |parameters| plan(parameters, "output k label \"k\";");
    let meta = |meta: &str| body("").replace(META, meta);
    let (value, k) = ("/outputs/y/value", "/outputs/k/value");
    vec![
        (
            "return-block",
            body(r#"return { y: x * 3.0, x: x > 1.0, unit: "m", };"#),
            "/outputs",
            json!({
                "y": { "value": 6.0, "label": "y" },
                "x": { "value": true, "label": "x" },
                "unit": { "value": "m", "label": "unit" },
            }),
        ),
        (
            "return-block",
            body(r#"output x label "X"; return { x: 9.0 };"#),
            "/outputs",
            json!({ "x": { "value": 2.0, "label": "X" } }),
        ),
        (
            "return-block",
            body(r#"output x label "X"; return { x: x / 0.0 }; let z = log(0.0);"#),
            "/expression",
            json!("x / 0.0"),
        ),
        ("condition-as-value", y("x <= 3.0"), value, json!(true)),
        ("condition-as-value", y("(x <= 0.0) * 5.0 + 1.0"), value, json!(1.0)),
        ("condition-as-value", y("x < 0.0 && 1.0 / 0.0 > 0.0"), value, json!(false)),
        (
            "condition-as-value",
            body(r#"assert (x > 0.0) * 2.0 > 5.0 msg "m";"#),
            "/input",
            json!("x"),
        ),
        (
            "word-operator",
            body(r#"assert x > 1.0 and x > 3.0 msg "m";"#),
            "/error",
            json!("assertion_failed"),
        ),
        (
            "word-operator",
            body(r#"assert x > 3.0 or x > 1.0 msg "m";"#),
            "/assertions_passed",
            json!(1),
        ),
        ("word-operator", body(r#"assert not x > 3.0 msg "m";"#), "/assertions_passed", json!(1)),
        (
            "word-operator",
            body(r#"assert not (x > 1.0) msg "m";"#),
            "/error",
            json!("assertion_failed"),
        ),
        ("word-operator", body(r#"assert not -x > 0.0 msg "m";"#), "/assertions_passed", json!(1)),
        (
            "word-operator",
            body(r#"assert not -x > 0.0 msg "m";"#).replace("standard:", "not: \"a\", standard:"),
            "/assertions_passed",
            json!(1),
        ),
        ("scientific-notation", y("1.68e-8"), value, json!(1.68e-8)),
        ("scientific-notation", y("200E+9"), value, json!(200e9)),
        ("required-after-optional", header("k: f64 = 7.0, x: f64"), k, json!(7.0)),
        ("negative-default", header("x: f64, k: f64 = -5.5"), k, json!(-5.5)),
        ("negative-default", header("x: f64, k: i64 = -9223372036854775808"), k, json!(i64::MIN)),
        ("trailing-comma", header("x: f64, k: i64 = 1,"), k, json!(1)),
        ("untitled-formula", body(r#"formula "a = b";"#), "/formulas", json!({ "a = b": "a = b" })),
        ("non-ascii-name", body("let interés = x / 0.0;"), "/error", json!("math_error")),
        ("missing-meta", meta(""), "/meta", json!({})),
        (
            "missing-meta-field",
            meta(r#"meta { domain: "civil", }"#),
            "/meta",
            json!({ "domain": "civil" }),
        ),
        ("missing-meta-comma", meta(&META.replace(", }", " }")), "/meta/version", json!("2.2")),
        (
            "unlabelled-output",
            body("output x;"),
            "/outputs/x",
            json!({ "value": 2.0, "label": "x" }),
        ),
        ("unlabelled-output", body(r#"output x unit "m";"#), "/outputs/x/unit", json!("m")),
    ]
}

#[test]
fn strict_rejects_each_form_with_its_code_and_points_to_compat() {
    for (code, source, ..) in forms() {
        let errors = errors(&source);
        assert_eq!(codes(&errors), [code], "{source}");
        let help = errors.first_error().unwrap().help.as_deref().unwrap();
        assert!(help.ends_with(", or run with `--compat`") && !help.starts_with(','), "{help}");
    }
}

#[test]
fn compat_runs_each_form_with_a_warning() {
    for (code, source, pointer, expected) in forms() {
        let program = compile_as(&source, Dialect::Compat).unwrap();
        assert_eq!(codes(program.warnings()), [code], "{source}");
        assert!(program.warnings().iter().all(|warning| warning.severity == Severity::Warning));
        assert_eq!(respond(&source).pointer(pointer), Some(&expected), "{source}");
    }
}

#[test]
fn strict_reports_every_form_of_a_file_in_one_pass() {
    let source = r#"plan_v1(k: f64 = -1e3, x: f64,) {
        let año = x > 1.0 and k < 0.0;
        formula "f"; output x;
        return { ok: 1.0 };
    }"#;
    let expected = [
        "missing-meta",
        "negative-default",
        "scientific-notation",
        "required-after-optional",
        "trailing-comma",
        "non-ascii-name",
        "condition-as-value",
        "word-operator",
        "untitled-formula",
        "unlabelled-output",
        "return-block",
    ];
    assert_eq!(codes(&errors(source)), expected);
    assert_eq!(respond(source)["outputs"]["ok"]["value"], 1.0);
}

#[test]
fn the_words_of_the_dialect_stay_names() {
    let body = r#"assert not - x == 3.0 msg "m"; let not = 5.0; let and = 1.0; let or = and; let return = or;"#;
    let source = plan("x: f64", body);
    assert!(compile(&source).is_ok());
    assert_eq!(respond(&source)["assertions_passed"], 1);
}

#[test]
fn compat_still_rejects_what_it_does_not_list() {
    for body in [
        r#"assert 1.0 < x < 3.0 msg "m";"#,
        r#"assert not not x msg "m";"#,
        "let y = min(x, x,);",
        "let y = round(x, 2e0);",
        "let y = 1e999;",
        "return { y: x, y: x };",
        "return { y: x }; output y;",
    ] {
        assert!(compile_as(&plan("x: f64", body), Dialect::Compat).is_err(), "{body}");
    }
}
