//! Witnesses for the faults of kind `syntax`.

use crate::requests::*;

pub fn witness(name: &str) -> Option<Lines> {
    Some(match name {
        "lone-cr-kept" => text("a\rb"),
        "comments-stripped-first" => text("a//b"),
        "number-touches-word" => body(r#"assert a > 0msg "m";"#, ""),
        "escapes-by-replacing" => text(r"\\n"),
        "power-groups-left" => value("2 ^ 3 ^ 2", ""),
        "minus-binds-tightest" => value("-2 ^ 2", ""),
        "logic-one-level" => holds("a || b && c", "1,0,0"),
        "trailing-argument-comma" => value("abs(a,)", ""),
        "output-twice" => body(r#"output a label "1"; output a label "2";"#, ""),
        "const-sees-parameters" => body("const K = a;", ""),
        "assert-sees-earlier-only" => body(r#"assert x msg "m"; let x = 1;"#, ""),
        "alias-loses-type" => value("(true)", ""),
        "places-by-value" => value("round(a, 2.0)", ""),
        "plan-name-taken" => parameter("plan_t"),
        "dead-side-unchecked" => holds("true || nothing > 0", ""),
        "titles-as-written" => body("formula \"a\\tb\": \"x\"; formula \"a\tb\": \"y\";", ""),
        "bom-removed-everywhere" => text("a\u{feff}b"),
        "consts-shared-by-plans" => {
            let body = |value| format!("const G = {value}; let r = G * 2; {OUTPUT}");
            call(&(named("plan_u", "", &body("9.81")) + &plan("", &body("32.2"))), "")
        }
        "single-default-unrounded" => call(&formula("a: f32 = 0.1", "a * 2"), ""),
        _ => return None,
    })
}
