//! Witnesses for the faults of kind `calls`.

use crate::requests::*;

pub fn witness(name: &str) -> Option<Lines> {
    Some(match name {
        "unit-null" => value("a", ""),
        "empty-unit-dropped" => body(r#"output a label "a" unit "";"#, ""),
        "prefix-optional" => vec![request(&plan("", ""), "t", "")],
        "unknown-in-request-order" => call(&plan("", ""), r#""z":1,"y":1"#),
        "missing-before-mistyped" => calls(&plan("a: f64, b: f64", ""), &["true"]),
        "null-takes-default" => value("a", "null"),
        "whole-by-nearest" => echo("i64", &["1e-400"]),
        "single-read-directly" => echo("f32", &["16777217.0000000001"]),
        "consts-in-place" => body("let x = a / 0; const K = sqrt(-1);", ""),
        "blame-first-test" => holds("a > 0 && b > 0", "1,0"),
        "error-has-status" => holds("false", ""),
        "expression-keeps-comments" => value("a / // why\n 0", ""),
        "divisor-unsigned" => value("a / b", "1,-0.0"),
        "single-range-before-rounding" => echo("f32", &["3.4028235e38"]),
        "blame-through-alias" => body(r#"let x = a; assert x > 1 msg "m";"#, ""),
        "key-found-at-any-depth" => {
            let source = serde_json::json!(formula("plan: str", "plan"));
            vec![format!(r#"{{"inputs":{{"plan":"A"}},"source":{source},"plan":"plan_t"}}"#)]
        }
        "quote-after-backslash" => echo("str", &[r#""C:\\""#]),
        "sites-sorted-by-offset" => body(r#"assert a + 1 > 0 msg "m"; let x = a / b;"#, "1,0"),
        "input-names-as-written" => call(&plan(ABC, ""), r#""\u0061":2"#),
        "label-kept-with-value" => body(&format!(r#"output a label "a"; let r = a; {OUTPUT}"#), ""),
        "excerpt-from-raw-source" => body("\r\n\r\nlet x = a / 0;", ""),
        "integer-digits-before-scale" => echo("i64", &["5000000000000.0000000"]),
        "title-in-source-escapes" => body("formula \"page\u{c}two\": \"x\";", ""),
        _ => return None,
    })
}
