//! Witnesses for the faults of kind `rewrite`.

use crate::requests::*;

pub fn witness(name: &str) -> Option<Lines> {
    Some(match name {
        "fuse-multiply-add" => rounding("a * b + c"),
        "fuse-multiply-subtract" => rounding("c - a * b"),
        "fuse-across-lets" => {
            sweep(&plan(ABC, &format!("let p = a * b; let r = p + c; {OUTPUT}")), 30)
        }
        "gather-constant-addends" => rounding("a + 0.1 + 0.2"),
        "gather-constant-factors" => rounding("0.1 * a * 3"),
        "balance-sums" => rounding("a + b + c + a"),
        "factor-out" => rounding("a * b + a * c"),
        "distribute-constant" => rounding("(a + 0.1) * 3"),
        "constant-reciprocal" => rounding("a / 10"),
        "chain-divisions" => rounding("a / b / c"),
        "common-denominator" => rounding("a / c + b / c"),
        "cancel-addend" => rounding("a + b - b"),
        "cancel-factor" => value("a * b / b", "1,0"),
        "constant-to-the-right" => value("2 * a", "1e308"),
        "add-zero" => value("a + 0", "-0.0"),
        "zero-minus" => value("0 - a", "0"),
        "times-zero" => value("a * 0", "-1"),
        "negate-difference" => value("-(a - b)", ""),
        "self-divide" => value("a / a", "0"),
        "self-subtract" => value("sqrt(a) - sqrt(a)", "-1"),
        "zeroth-power" => value("log(a) ^ 0", "0"),
        "cube-by-multiplying" => rounding("a ^ 3"),
        "half-power-by-sqrt" => value("a ^ 0.5", "-0.0"),
        "inverse-square" => rounding("a ^ -2"),
        "power-of-power" => rounding("(a ^ b) ^ c"),
        "power-of-e" => rounding("e() ^ b"),
        "root-of-square" => value("sqrt(a * a)", "1e-200"),
        "square-of-root" => value("sqrt(a) ^ 2", "2"),
        "hypot" => value("sqrt(a * a + b * b)", "1e200"),
        "product-of-roots" => rounding("sqrt(a) * sqrt(b)"),
        "sum-of-logs" => rounding("log(a) + log(b)"),
        "log-of-power" => rounding("log(a ^ b)"),
        "sine-over-cosine" => rounding("sin(a) / cos(a)"),
        "cancel-inverse" => value("sin(asin(a))", "2"),
        "min-max-to-clamp" => value("min(max(a, b), c)", "1,3,2"),
        "cse-commutes-calls" => value("atan2(a, b) - atan2(b, a)", "1,2"),
        "cse-two-operand-key" => value("clamp(a, 0, b) - clamp(a, 0, c)", "9,2,3"),
        "cse-across-branch" => holds("(a > 0 || b * c > 0) && b * c == 6", "1,2,3"),
        "cse-blames-last-text" => value("a / b + a/b", "1,0"),
        "hoist-out-of-short-circuit" => holds("b == 0 || a / b > 1", "1,0"),
        "decided-by-right" => holds("a / b > 1 || true", "1,0"),
        "drop-dead-operations" => body("let x = a / b;", "1,0"),
        "check-at-bindings" => value("1 / (a * a)", "1e200"),
        "deeper-operand-first" => value("sqrt(a) + log(a + a)", "-1"),
        "fold-in-decimal" => value("0.1 + 0.2", ""),
        "fold-with-host-libm" => value(&hard_for_host(), ""),
        "pool-merges-zeros" => value("atan2(0, a) - atan2(-0, a)", "-1"),
        "pool-merges-near" => value("a * 0.3 - a * 0.30000000000000004", ""),
        "cross-multiply" => holds("a / b < 2", "1,-1"),
        "move-addend-across" => holds("a + 1 > 1", "1e-20"),
        "abs-of-root" => value("abs(sqrt(a))", "-0.0"),
        "remainder-by-mask" => value("a % 4", "-7"),
        "round-of-round" => value("round(round(a, 2), 1)", "0.149"),
        "whole-out-of-floor" => value("floor(a + 1)", "-1e-20"),
        "shrink-to-single" => calls(&formula("a: f32, b: f32", "a / b"), &["1,3"]),
        "infer-integer-result" => calls(&formula("a: i64, b: i64", "a * b"), &["0,-3"]),
        "merge-range-tests" => holds("a >= 0 && a <= 1", "-1e-20"),
        "propagate-equality" => {
            body(r#"assert a == 0 msg "1"; assert atan2(a, -1) < 0 msg "2";"#, "-0.0")
        }
        "implied-bound" => body(r#"assert a >= 0 msg "1"; assert a > 0 msg "2";"#, "0"),
        "assert-excuses-check" => body(r#"assert b > 0 msg "m"; let x = a / b;"#, "1,0"),
        "sequential-argument-moves" => value("a + b + atan2(b, a)", "1,2"),
        "thread-jump-past-not" => holds("!(a && b) && c", "0"),
        "compare-difference" => holds("a - b > 0", "1e308,-1e308"),
        "sink-let-into-assert" => {
            body(r#"let x = a / b; assert b > 0 msg "1"; assert x > 0 msg "2";"#, "1,0")
        }
        "remainder-idiom" => value("a - floor(a / b) * b", "1,0.1"),
        "narrow-bound-to-single" => calls(&plan("a: f32", r#"assert a <= 0.1 msg "m";"#), &["0.1"]),
        "close-integer-bound" => calls(&plan("a: i64", r#"assert a > 2.5 msg "m";"#), &["3"]),
        "scale-by-exponent-field" => value("a * 4", "5e-324"),
        "cancel-negations" => value("-a / -b", "1,0"),
        "power-is-positive" => value("1 / 10 ^ a", "-400"),
        "merge-failure-exits" => body(r#"assert a > 0 msg "m"; assert b > 0 msg "m";"#, "1,0"),
        "paired-lanes-high-first" => body("let x = a / c; let y = b / c;", "1,2,0"),
        "round-of-whole" => value("round(ceil(a), -2)", "1249.5"),
        "either-by-sum" => holds("a != 0 || b != 0", "1,-1"),
        "range-of-remainder" => holds("a % 360 >= 0", "-90"),
        "range-through-rounding" => value("b / floor(max(a, 0.5))", "0"),
        "power-inferred-whole" => calls(&formula("a: i64", "ceil(2 ^ a)"), &["-1"]),
        "domain-checked-once" => value("sqrt(a) + b / a", "0"),
        "merged-lets-one-store" => body(&format!("let x = a * b; let r = a * b; {OUTPUT}"), ""),
        "fact-from-last-alternative" => {
            body(r#"let x = b / 3; assert a > 0 || x > 5 msg "1"; assert x > 0 msg "2";"#, "1,-3")
        }
        "range-of-atan2" => holds("atan2(a, b) < 2", "1,-1"),
        "clamp-overwrites-low" => value("clamp(a, 0, 5) + a", "-2"),
        "mirror-by-negating" => holds("5 <= a", "5"),
        _ => return None,
    })
}
