//! Witnesses for the faults of kind `host`.

use crate::requests::*;

pub fn witness(name: &str) -> Option<Lines> {
    Some(match name {
        "python-keywords" => parameter("lambda"),
        "javascript-keywords" => parameter("new"),
        "c-names" => parameter("long"),
        "float-words" => parameter("inf"),
        "variable-shadows-function" => body("let e = 2; let x = e();", ""),
        "python-self-input" => parameter("self"),
        "prototype-inputs" => call(&plan("constructor: f64 = 1", ""), ""),
        "prototype-keys" => with_meta(r#"constructor: "v","#),
        "prototype-plan" => vec![request(&plan("", ""), "toString", "")],
        "proto-title" => body(r#"formula "__proto__": "f";"#, ""),
        "go-caseless-inputs" => call(&plan(ABC, ""), r#""A":1"#),
        "utf16-order" => call(&plan("", ""), "\"\u{ff21}\":1,\"\u{1f600}\":1"),
        "surrogates-apart" => echo("str", &[r#""\ud83d\ude00""#]),
        "utf16-offsets" => body("// é\n let x = a / 0;", ""),
        "message-as-format" => body(r#"assert false msg "over 5% of it";"#, ""),
        "template-strings" => text("${a}"),
        "nul-ends-string" => text("a\0b"),
        "rust-debug-escapes" => text("\u{1}"),
        "split-lines" => text("\u{2028}"),
        "unicode-blanks" => body("\u{a0}", ""),
        "python-round" => value("round(a, 0)", "2.5"),
        "python-bool-is-number" => value("a", "true"),
        "javascript-stringify-zero" => value("-a", "0"),
        "rust-clamp-panics" => value("clamp(a, 3, 2)", ""),
        "javascript-dollar-patterns" => text("US$$"),
        "c-comment-splice" => body("// dir\\\n let x = a / 0;\n", ""),
        "java-comment-escapes" => body("// C:\\users\n", ""),
        "java-places-as-int" => value("round(a, 4294967296)", "1.25"),
        "php-loose-equality" => holds(r#""1.0" != "1""#, ""),
        "dotnet-json-depth" => value("a", &("[".repeat(70) + &"]".repeat(70))),
        "c-trigraphs" => text("Too hot??!"),
        "php-list-keys" => body(r#"formula "0": "x"; formula "1": "y";"#, ""),
        "go-rune-error" => text("\u{fffd}"),
        "java-long-negation" => calls(&formula("a: i64", "abs(a)"), &["-9223372036854775808"]),
        "temporaries-capture-names" => call(&formula("t0: f64", "(t0 + 1) * t0"), r#""t0":1"#),
        "powershell-caseless-outputs" => {
            body(r#"let A = 2; output a label "a"; output A label "A";"#, "")
        }
        "numpy-bool-sum" => calls(&formula("a: bool, b: bool", "a + b"), &["true,true"]),
        "c-strtod-range" => value("a", "1e-310"),
        "python-pasted-base" => body(&format!("const K = -3; let r = K ^ 2; {OUTPUT}"), ""),
        "c-fixed-constants" => value("a * 0.0000000000000000001602", ""),
        "c-escape-as-byte" => echo("str", &[r#""20 \u00b0C""#]),
        "c-octal-literals" => value("a * 010", ""),
        _ => return None,
    })
}
