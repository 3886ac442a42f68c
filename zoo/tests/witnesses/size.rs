//! Witnesses for the faults of kind `size`.

use crate::requests::*;

pub fn witness(name: &str) -> Option<Lines> {
    let long = "x".repeat(290);
    let asserts = |condition| many(300, &format!(r#"assert {condition} msg "m#";"#), "");
    let sum = |count| many(count, "a", " + ");
    Some(match name {
        "line-buffer-1000000" => body(&format!("//{}\n", "x".repeat(72_000)).repeat(14), ""),
        "chunks-decoded-apart" => {
            [text(&"é".repeat(35_000)), text(&format!(" {}", "é".repeat(35_000)))].concat()
        }
        "response-buffer-256k" => {
            body(&many(300, &format!(r#"formula "f#": "{}";"#, long.repeat(3)), ""), "")
        }
        "input-number-buffer-128" => value("a", &format!("1{}", "0".repeat(200))),
        "input-string-buffer-4096" => echo("str", &[&format!("{:?}", "x".repeat(5000))]),
        "significant-name-63" => body(&format!("let {long}1 = 1; let {long}2 = 2;"), ""),
        "plan-name-buffer-255" => {
            let name = format!("plan_{long}");
            vec![request(&named(&name, "", ""), &name, "")]
        }
        "literal-buffer-64" => value(&format!("1{}", "0".repeat(70)), ""),
        "string-length-u16" => text(&"x".repeat(70_000)),
        "blanks-recurse" => body(&" ".repeat(10_000), ""),
        "source-offset-u16" => body(&format!("{} let x = a / 0;", " ".repeat(70_000)), ""),
        "expression-buffer-255" => value(&format!("({}) / 0", sum(80)), ""),
        "nesting-limit-64" => nested(65),
        "operand-stack-32" => value(&format!("{}a{}", many(40, "# - (", ""), ")".repeat(40)), ""),
        "plan-index-u8" => {
            vec![request(&many(257, &named("plan_p#", "", ""), " "), "plan_p256", "")]
        }
        "symbol-table-512" => body(
            &format!(
                "{} {} let r = v249; {OUTPUT}",
                many(300, "const K# = #;", ""),
                many(250, "let v# = a;", "")
            ),
            "",
        ),
        "variable-index-u8" => lets(257),
        "pool-index-u8" => value(&many(290, "#.5", " + ").replacen("0.5", "a", 1), ""),
        "string-index-u8" => {
            body(&format!("{} let r = s256; {OUTPUT}", many(257, r##"let s# = "#";"##, "")), "")
        }
        "stack-arguments-reversed" => wide(10, "f64", "p8 - p9"),
        "integer-registers-6" => wide(7, "i64", "p6 + 1"),
        "given-mask-32" => call(&formula(&many(33, "p#: f64 = 5", ","), "p32"), r#""p0":1"#),
        "required-mask-64" => {
            call(&plan(&many(65, "p#: f64", ","), ""), &many(64, r#""p#":1"#, ","))
        }
        "argument-index-u8" => wide(257, "f64", "p256 + 1"),
        "jump-offset-u8" => holds(&format!("a > 0 || {} < 0", sum(280)), ""),
        "site-index-u8" => value(&format!("({}) / 0", sum(280)), ""),
        "code-buffer-16384" => body(&many(60, &format!("let v# = # + {};", sum(290)), ""), ""),
        "assert-index-u8" => body(&asserts("a > #"), "280"),
        "assert-count-u8" => body(&asserts("a"), ""),
        "output-table-64" => body(&many(65, r#"let v# = #; output v# label "v";"#, ""), ""),
        "meta-table-16" => with_meta(&many(13, r#"k#: "v","#, "")),
        "seventh-saved-register" => live(8, "sin(a)"),
        "remainder-not-a-call" => live(8, "a % 2"),
        "one-scratch-register" => live(24, "v18 - v19"),
        "spill-freed-early" => live(20, "v18 * 2 + v19 * 3"),
        "spill-area-128" => live(150, "a"),
        "parser-stack-100" => nested(101),
        "slot-field-12-bits" => lets(4097),
        "input-table-512" => wide(513, "f64", "p512"),
        "odd-frame-misaligned" => [live(8, "sin(a)"), live(9, "sin(a)")].concat(),
        "use-count-u8" => value(&sum(280), ""),
        "jump-over-constant-island" => {
            let padding = many(4, &format!("let v# = # + {};", many(240, "b", " + ")), "");
            body(&format!(r#"{padding} assert a > 0 || !({} < 0) msg "m";"#, sum(100)), "")
        }
        "patch-stack-16" => {
            holds(&format!("{}a || b{}", "a && (".repeat(16), ")".repeat(16)), "1,0")
        }
        "operations-counted-per-source" => {
            let lets = many(40, &format!("let v# = {};", sum(280)), "");
            call(&(plan(ABC, &lets) + &named("plan_u", ABC, &lets)), "")
        }
        "growth-loses-name" => wide(49, "f64", "p48"),
        "immediate-sign-extended" => value("a * 3000000000", ""),
        "str-blocks-skip-tail" => holds(&format!(r#""{long}1" != "{long}2""#), ""),
        "escape-buffer-twice" => text("a\u{1}"),
        "digits-buffer-24" => value("a", "-2.2250738585072014e-308"),
        "spills-in-red-zone" => {
            let (lets, sum) = (many(10, "let v# = a + #.5;", ""), many(10, "v#", " + "));
            body(&format!(r#"{lets} assert sin(a) + {sum} > 55 msg "m";"#), "")
        }
        "frame-skips-guard-page" => live(290, &format!("b + {}", many(290, "#.5", " + "))),
        "no-variable-is-255" => {
            call(&plan(&many(256, "p#: f64 = 0", ","), r#"assert p255 > 0 msg "m";"#), "")
        }
        "names-by-hash" => body(&format!("let Aa = 1; let BB = 2; let r = Aa; {OUTPUT}"), ""),
        "symbol-across-refill" => {
            let source = plan(ABC, r#"assert a <= 1 msg "m";"#);
            call(&(" ".repeat(4095 - source.find("<=")?) + &source), "")
        }
        "input-exponent-i32" => value("a", "1e-4294967296"),
        "cse-key-packed" => body(
            &format!("{} let r = v256; {OUTPUT}", many(257, "let v# = a * #.5 + #.25;", "")),
            "",
        ),
        "jumps-relaxed-once" => holds(&format!("a > 0 || b > 0 && !({} < 0)", sum(140)), ""),
        "float-immediate-high-word" => value("a * 1.0000001", ""),
        "search-order-mismatch" => {
            call(&formula(&(many(16, "p#: f64 = 0,", "") + "Q: f64 = 0"), "Q"), r#""Q":1"#)
        }
        "escape-across-flush" => {
            [text(&"\\n".repeat(5000)), text(&format!(" {}", "\\n".repeat(5000)))].concat()
        }
        "split-passes-values-once" => {
            let padding = many(12, &format!("let v# = # + {};", sum(280)), "");
            body(&format!("let x = b * 7; {padding} let r = v0 + x; {OUTPUT}"), "")
        }
        "spilled-negation-reloaded" => live(20, "-b + c * b"),
        "line-fills-buffer" => body(&" ".repeat(2048 - body("", "")[0].len()), ""),
        "displacement-128-is-short" => {
            body(&many(17, r#"let v# = a + #; output v# label "v";"#, ""), "")
        }
        "floor-loses-register-bit" => live(12, "floor(v10)"),
        "spilled-inside-branch" => {
            let (lets, sum) = (many(10, "let v# = a + #.5;", ""), many(10, "v#", " + "));
            body(&format!(r#"{lets} assert (a > 0 || sin(b) > 0) && {sum} > 55 msg "m";"#), "")
        }
        "strs-interned-by-sample" => holds(&format!(r#""a1{long}" != "a2{long}""#), ""),
        "pool-out-of-reach" => body(
            &format!(
                "{} let r = v1; {OUTPUT}",
                many(16, &format!("let v# = # + {};", sum(280)), "")
            ),
            "",
        ),
        "spilled-side-swapped" => {
            let (lets, sum) = (many(10, "let v# = a + #.5;", ""), many(10, "v#", " + "));
            body(&format!(r#"{lets} let s = log(b); assert v7 > 0 && {sum} > 0 msg "m";"#), "")
        }
        _ => return None,
    })
}
