//! Witnesses for the faults of kind `speculation`.

use crate::requests::*;

pub fn witness(name: &str) -> Option<Lines> {
    let of = |expression| formula(ABC, expression);
    let warm = |source: &str, row, last| warmed(source, 130, row, last);
    let asserting = |condition| plan(ABC, &format!(r#"assert {condition} msg "m";"#));
    Some(match name {
        "small-product-no-zero-guard" => warm(&of("a * b"), "2,3", "0,-3"),
        "guard-outlives-register" => warm(&of("a + b + c"), "1,2,3", "1,2,3.5"),
        "floor-guarded-after-cast" => warm(&of("floor(a)"), "2.5", "-0.5"),
        "kernel-guard-one-sided" => warm(&of("sin(a)"), "0.1", "-6"),
        "str-guard-one-word" => {
            let source = plan("a: str", r#"assert a == "schedule 40" msg "m";"#);
            warm(&source, r#""schedule 40""#, r#""schedule 80""#)
        }
        "failing-assert-unguarded" => warm(&asserting("a > 0"), "0", "1"),
        "exit-after-overwrite" => warm(&of("a * b"), "2,3", "100000,100000"),
        "exit-skips-spills" => warm(&crowded(20, "b + c"), "3,1", "3,1.5"),
        "exit-loses-assert-count" => {
            let source = plan(ABC, r#"assert a > 0 msg "a"; assert b > 0 || c > 0 msg "b";"#);
            warm(&source, "1,1", "1,0")
        }
        "exit-loses-negation" => warm(&asserting("!(a > 5)"), "1", "6"),
        "discard-loses-stores" => {
            let source = plan(ABC, &format!("let r = a / 3; let x = b + c; {OUTPUT}"));
            calls(&source, &[vec!["1,1"; 130], vec!["1,1.5"; 11], vec!["2,1.5"]].concat())
        }
        "product-range-two-corners" => {
            calls(&of("sqrt(a * b)"), &[["1,1", "-1,-1"].repeat(360), vec!["1,-1"]].concat())
        }
        "range-guard-skips-defaults" => warmed(&formula("a: f64 = 0", "1 / a"), 720, "2", ""),
        "widening-keeps-proofs" => {
            calls(&asserting("a > 0"), &[vec!["1"; 720], vec!["-1"; 150]].concat())
        }
        "small-remainder-traps" => warm(&of("a % b"), "7,3", "-2147483648,-1"),
        "zero-passes-as-power-of-two" => warm(&of("a / b"), "3,2", "3,0"),
        "saturated-clamp-ignores-low" => warm(&of("clamp(a, b, c)"), "9,1,5", "9,7,5"),
        "steady-call-patched-early" => {
            calls(&of("log(a)"), &[vec!["2"; 130], vec!["0"; 2]].concat())
        }
        "overflow-tested-at-return" => warm(&of("a * a / b"), "1.5,3", "1e200,0"),
        "guard-outlives-join" => {
            let body =
                r#"let x = b / 3; assert a > 0 || b + b > 0 msg "1"; assert b + c < 2.2 msg "2";"#;
            calls(&plan(ABC, body), &[["1", "0"].repeat(65), vec!["1,1.5"]].concat())
        }
        "side-trace-inherits-types" => {
            calls(&of("a + b"), &[vec!["1"; 130], vec!["1.5"; 7]].concat())
        }
        "code-shared-by-shape" => {
            [warm(&of("a * 2.5"), "1", "1"), warm(&of("a * 3.5"), "1", "1")].concat()
        }
        "exit-index-u8" => warm(&formula(ABC, &(many(280, "a", " + ") + " + b")), "1,1", "1,1.5"),
        "exit-resumes-after-call" => warm(&of("cos(a)"), "0.1", "2"),
        "exit-widens-unsigned" => warm(&of("(a - b) * c"), "1,3,2", "1,3,2.5"),
        "quotient-range-across-zero" => {
            calls(&asserting("a / b < 10"), &[["1,1", "1,-1"].repeat(360), vec!["1,0.01"]].concat())
        }
        "digits-guard-misses-exponent" => warm(&of("a"), "20", "2e3"),
        "predicted-name-by-prefix" => {
            let source = formula("d: f64 = 1, d2: f64 = 1", "d / d2");
            [vec![call(&source, r#""d":3"#); 130].concat(), call(&source, r#""d2":3"#)].concat()
        }
        "unwrapped-remainder-inclusive" => warm(&of("a % 360"), "90", "360"),
        "steady-divisor-corrected" => warm(&of("a / b"), "2,3", "-0.0,3"),
        "untied-round-by-scaling" => warm(&of("round(a, 2)"), "1.234", "1.005"),
        "single-guards-operands-only" => warm(&of("a * b"), "1.5,2", "4097.5,4097.5"),
        "steady-store-dropped" => calls(&of("a * 2.5"), &[vec!["1"; 130], vec!["2", "1"]].concat()),
        "busy-right-side-unbranched" => warm(&asserting("a == 0 || b / a > 0"), "1", "0"),
        "first-exit-calls-linker" => warm(&crowded(10, "b + c"), "3,1", "3,1.5"),
        "second-discard-frees-twice" => {
            let rows = [vec!["1,1"; 130], vec!["1.5,1"; 140], vec!["1.5,1.5"; 13]].concat();
            calls(&of("(a + 1) / (b + 1)"), &rows)
        }
        "range-guard-skips-tail" => warmed(
            &formula(&format!("p: f64 = 1, q: f64 = 1, {ABC}"), "sqrt(c)"),
            720,
            "1,1,1",
            "1,1,-1",
        ),
        "range-guard-drops-sign" => warmed(&of("sqrt(a)"), 720, "4", "-4"),
        "sine-range-by-ends" => warmed(&asserting("sin(a) < 0.9"), 720, "1", "1.5"),
        "steady-bool-by-first-letter" => warm(&formula("a: bool", "a"), "true", "null"),
        "predicted-inputs-end-early" => warm(&of("a + b"), "1", "1,5"),
        "steady-echo-in-template" => warm(&formula("a: str", "a"), r#""pump""#, r#""fan""#),
        _ => return None,
    })
}
