//! Each fault has a witness: requests that it answers wrongly, as level `exact` compares.

use std::collections::HashSet;
use std::fs;

use qomn_zoo::{Engine, Fault, Kind, faults};
use serde_json::{Value, json};

type Lines = Vec<String>;

const META: &str = r#"standard: "s", source: "s", domain: "d", version: "2.2","#;
const OUTPUT: &str = r#"output r label "r";"#;

fn named(name: &str, parameters: &str, body: &str) -> String {
    format!("{name}({parameters}) {{ meta {{ {META} }} {body} }}")
}

fn plan(parameters: &str, body: &str) -> String {
    named("plan_t", parameters, body)
}

/// A plan that outputs one expression.
fn formula(parameters: &str, expression: &str) -> String {
    plan(parameters, &format!("let r = {expression}; {OUTPUT}"))
}

/// `inputs` is the text between the braces, so that numbers stay as written.
fn request(source: &str, plan: &str, inputs: &str) -> String {
    format!(r#"{{"source":{},"plan":{},"inputs":{{{inputs}}}}}"#, json!(source), json!(plan))
}

fn call(source: &str, inputs: &str) -> Lines {
    vec![request(source, "plan_t", inputs)]
}

/// Calls of one source, each with some values for `a`, `b` and `c`, which commas separate.
fn calls(source: &str, rows: &[impl AsRef<str>]) -> Lines {
    let inputs = |row: &str| {
        let values = ["a", "b", "c"].into_iter().zip(row.split_terminator(','));
        values.map(|(name, value)| format!(r#""{name}":{value}"#)).collect::<Vec<_>>().join(",")
    };
    rows.iter().map(|row| request(source, "plan_t", &inputs(row.as_ref()))).collect()
}

const ABC: &str = "a: f64 = 1, b: f64 = 1, c: f64 = 1";

fn body(body: &str, row: &str) -> Lines {
    calls(&plan(ABC, body), &[row])
}

fn value(expression: &str, row: &str) -> Lines {
    calls(&formula(ABC, expression), &[row])
}

fn values(expression: &str, rows: &[&str]) -> Lines {
    calls(&formula(ABC, expression), rows)
}

fn holds(condition: &str, row: &str) -> Lines {
    body(&format!(r#"assert {condition} msg "m";"#), row)
}

/// The value of a parameter of this type.
fn echo(ty: &str, rows: &[&str]) -> Lines {
    calls(&formula(&format!("a: {ty}"), "a"), rows)
}

fn parameter(name: &str) -> Lines {
    call(&formula(&format!("{name}: f64"), name), &format!(r#""{name}":1"#))
}

/// Calls on ordinary numbers, of which some round differently after a rewrite.
fn sweep(source: &str, count: u32) -> Lines {
    let row = |i: f64| format!("{},{},{}", i / 7.3, 1.1 + i / 3.7, 9.7 / i);
    calls(source, &(1..=count).map(|i| row(i.into())).collect::<Vec<_>>())
}

fn rounding(expression: &str) -> Lines {
    sweep(&formula(ABC, expression), 30)
}

/// `count` calls with one row, and then one with another.
fn warmed(source: &str, count: usize, row: &str, last: &str) -> Lines {
    calls(source, &[vec![row; count], vec![last]].concat())
}

fn sources(sources: impl IntoIterator<Item = String>) -> Lines {
    sources.into_iter().flat_map(|source| call(&source, "")).collect()
}

fn constants(expressions: &[&str]) -> Lines {
    sources(expressions.iter().map(|expression| formula("", expression)))
}

/// `count` copies of a template, with `#` as the number of each.
fn many(count: usize, template: &str, separator: &str) -> String {
    let copies = (0..count).map(|index| template.replace('#', &index.to_string()));
    copies.collect::<Vec<_>>().join(separator)
}

/// An expression over parameters `p0` and on, each given its own number.
fn wide(count: usize, ty: &str, expression: &str) -> Lines {
    call(
        &formula(&many(count, &format!("p#: {ty}"), ","), expression),
        &many(count, r#""p#":#"#, ","),
    )
}

/// `count` lets that are all live across the evaluation of `middle`.
fn live(count: usize, middle: &str) -> Lines {
    let (lets, sum) = (many(count, "let v# = a + #.5;", ""), many(count, "v#", " - "));
    body(&format!("{lets} let m = {middle}; let r = {sum} + m; {OUTPUT}"), "3")
}

fn lets(count: usize) -> Lines {
    body(&format!("{} let r = v0; {OUTPUT}", many(count, "let v# = a + #;", "")), "")
}

fn nested(depth: usize) -> Lines {
    value(&format!("{}a{}", "(".repeat(depth), ")".repeat(depth)), "")
}

fn text(text: &str) -> Lines {
    value(&format!("\"{text}\""), "")
}

fn with_meta(fields: &str) -> Lines {
    call(&plan("", "").replace(META, &format!("{META} {fields}")), "")
}

/// An expression whose last bit the host's library gets wrong, whichever library that is.
fn hard_for_host() -> String {
    let arguments = || (1..100_000).map(|i| f64::from(i) / 100.0);
    let log =
        arguments().find(|&x| x.log10() != core_math::log10(x)).map(|x| format!("log10({x})"));
    let sine = || arguments().find(|&x| x.sin() != core_math::sin(x)).map(|x| format!("sin({x})"));
    log.or_else(sine).expect("a host whose library is not correctly rounded")
}

fn hard_at_run_time() -> String {
    formula(ABC, &hard_for_host().replace('(', "(a * "))
}

fn syntax(name: &str) -> Option<Lines> {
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
        _ => return None,
    })
}

fn numbers(name: &str) -> Option<Lines> {
    Some(match name {
        "host-libm" => call(&hard_at_run_time(), ""),
        "fifteen-digits" => value("a + b", "0.1,0.2"),
        "flush-to-zero" => value("a * b", "1e-300,1e-10"),
        "min-max-by-comparing" => value("min(a, b)", "0,-0.0"),
        "clamp-low-first" => value("clamp(a, 3, 2)", ""),
        "round-by-scaling" => value("round(a, 2)", "1.005"),
        "remainder-by-dividing" => value("a % 7", "1e17"),
        "ceil-loses-sign" => value("ceil(a)", "-0.5"),
        "log10-by-quotient" => value("log10(a)", "1000"),
        "atan2-origin" => value("atan2(a, b)", "0,-0.0"),
        "short-constants" => value("pi()", ""),
        "literal-by-digits" => {
            constants(&["0.30000000000000004", "9007199254740993.5", "1.7976931348623157"])
        }
        "equal-within-epsilon" => holds("a + b == 0.3", "0.1,0.2"),
        _ => return None,
    })
}

fn calling(name: &str) -> Option<Lines> {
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
        _ => return None,
    })
}

fn size(name: &str) -> Option<Lines> {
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
        _ => return None,
    })
}

fn rewrite(name: &str) -> Option<Lines> {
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
        _ => return None,
    })
}

fn state(name: &str) -> Option<Lines> {
    let of = |expression| formula(ABC, expression);
    let guarded = plan(ABC, r#"assert a > 0 msg "a"; assert b > 0 msg "b";"#);
    let numbered = |count: usize| (0..count).map(|number| formula("", &number.to_string()));
    let blanks = " ".repeat(300);
    Some(match name {
        "hot-loses-sites" => warmed(&of("1 / a"), 32, "1", "0"),
        "hot-fuses" => sweep(&of("a * b + c"), 230),
        "hot-unchecked" => warmed(&of("a * a"), 200, "1", "1e200"),
        "hot-reciprocal" => warmed(&of("a / 10"), 1000, "3", "3"),
        "hot-drops-asserts" => warmed(&guarded, 1000, "1", "0"),
        "hot-host-libm" => warmed(&hard_at_run_time(), 3000, "1", "1"),
        "unguarded-constant" => warmed(&of("a + 1"), 32, "1", "2"),
        "guard-by-equality" => warmed(&of("-a"), 32, "0", "-0.0"),
        "assume-whole" => warmed(&of("a + 1"), 32, "1", "1.5"),
        "assume-positive" => warmed(&of("abs(a)"), 32, "1", "-1"),
        "memo-omits-source" => constants(&["1", "2"]),
        "memo-omits-plan" => {
            let source = many(2, &named("plan_p#", "", ""), " ");
            vec![request(&source, "plan_p0", ""), request(&source, "plan_p1", "")]
        }
        "memo-by-slot" => sources(numbered(65)),
        "memo-single-precision" => values("a", &["1", "1.000000001"]),
        "memo-merges-zeros" => values("a", &["0", "-0.0"]),
        "memo-integers-as-doubles" => echo("i64", &["9007199254740992", "9007199254740993"]),
        "memo-unordered" => values("a - b", &["1,2", "2,1"]),
        "memo-joins-strings" => {
            calls(&formula("a: str, b: str", "a"), &[r#""x","y""#, r#""xy","""#])
        }
        "memo-eight-arguments" => {
            calls(&formula(&(many(8, "p#: f64 = 0,", "") + ABC), "a"), &["1", "2"])
        }
        "cache-by-ends" => {
            constants(&[&format!("{blanks}1{blanks}"), &format!("{blanks}2{blanks}")])
        }
        "cache-by-checksum" => constants(&["12", "21"]),
        "cache-collapses-blanks" => constants(&[r#""a b""#, r#""a  b""#]),
        "cache-omits-strings" => constants(&[r#""a""#, r#""b""#]),
        "eviction-keeps-key" => sources(numbered(65).chain(numbered(1))),
        "rejected-source-cached" => constants(&["?", "?"]),
        "plans-outlive-source" => sources([plan("", ""), named("plan_other", "", "")]),
        "depth-survives-error" => constants(&[&"(".repeat(70), &"(".repeat(70)]),
        "input-replaces-default" => values("a", &["2", ""]),
        "inputs-survive-failure" => calls(&guarded, &["0", ""]),
        "stamp-wraps" => [value("a", "2"), values("a", &[""; 256])].concat(),
        "sticky-overflow" => values("a * a", &["1e200", "2"]),
        "count-survives-failure" => calls(&guarded, &["1,0", "1,1"]),
        "failures-leak-stack" => warmed(&guarded, 500, "0", "1"),
        "code-never-freed" => sources(numbered(2001)),
        _ => return None,
    })
}

fn host(name: &str) -> Option<Lines> {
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
        _ => return None,
    })
}

fn witness(fault: &Fault) -> Lines {
    let of_kind = match fault.kind {
        Kind::Syntax => syntax,
        Kind::Numbers => numbers,
        Kind::Calls => calling,
        Kind::Size => size,
        Kind::Rewrite => rewrite,
        Kind::State => state,
        Kind::Host => host,
    };
    of_kind(fault.name).unwrap_or_else(|| panic!("{} has no witness", fault.name))
}

/// Whether level `exact` accepts `given` where `right` is expected.
fn accepted(right: &str, given: &str) -> bool {
    let right: Value = serde_json::from_str(right).expect("the right engine writes JSON");
    let Ok(given) = serde_json::from_str::<Value>(given) else { return false };
    let forbidden: &[&str] =
        if right["error"].is_null() { &["error"] } else { &["outputs", "status"] };
    // Static errors and refusals name no plan, and only their `error` is compared.
    let compared = |key: &str| key == "error" || right["plan"].is_string() && key != "execution_ms";
    let mut fields = right.as_object().into_iter().flatten().filter(|(key, _)| compared(key));
    forbidden.iter().all(|key| given.get(key).is_none())
        && fields.all(|(key, right)| given.get(key).is_some_and(|given| same(right, given)))
}

fn same(right: &Value, given: &Value) -> bool {
    match (right, given) {
        (Value::Object(right), Value::Object(given)) => {
            right.len() == given.len()
                && right
                    .iter()
                    .all(|(key, right)| given.get(key).is_some_and(|given| same(right, given)))
        }
        _ if right.is_f64() => right.as_f64().map(f64::to_bits) == given.as_f64().map(f64::to_bits),
        _ => right == given,
    }
}

/// The index of the first line that an engine with these faults gets wrong.
fn first_wrong(names: &[&str], lines: &[String]) -> Option<usize> {
    let (mut right, mut faulty) = (Engine::new(&[]).unwrap(), Engine::new(names).unwrap());
    lines.iter().position(|line| {
        let right = right.answer(line).expect("the right engine never crashes");
        !faulty.answer(line).is_ok_and(|given| accepted(&right, &given))
    })
}

#[test]
fn every_fault_shows_on_its_witness() {
    let hidden =
        faults().iter().filter(|fault| first_wrong(&[fault.name], &witness(fault)).is_none());
    assert_eq!(hidden.map(|fault| fault.name).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn a_fault_of_state_needs_the_earlier_calls() {
    for fault in faults().iter().filter(|fault| fault.kind == Kind::State) {
        let lines = witness(fault);
        let wrong = first_wrong(&[fault.name], &lines).expect(fault.name);
        assert_eq!(first_wrong(&[fault.name], &lines[wrong..=wrong]), None, "{}", fault.name);
    }
}

#[test]
fn the_right_engine_answers_alike_whatever_came_before() {
    let mut used = Engine::new(&[]).unwrap();
    for line in faults().iter().flat_map(witness) {
        assert_eq!(used.answer(&line), Engine::new(&[]).unwrap().answer(&line), "{line:.300}");
    }
}

#[test]
fn faults_combine_without_a_panic() {
    let lines: Lines = faults().iter().filter_map(|fault| witness(fault).pop()).collect();
    for stride in [1, 2, 3, 5, 7] {
        for first in 0..stride {
            let names: Vec<_> =
                faults().iter().skip(first).step_by(stride).map(|fault| fault.name).collect();
            let mut engine = Engine::new(&names).unwrap();
            let crashes = lines.iter().filter(|line| engine.answer(line).is_err()).count();
            assert!(
                crashes < lines.len() / 2,
                "every {stride}th fault from {first} hides the rest"
            );
        }
    }
}

#[test]
fn the_right_engine_stops_just_past_each_reference_limit() {
    let check = |limit: &str, most: usize, lines: &dyn Fn(usize) -> Lines| {
        let answer = |count| -> Value {
            serde_json::from_str(&Engine::new(&[]).unwrap().answer(&lines(count)[0]).unwrap())
                .unwrap()
        };
        assert_eq!(answer(most)["status"], "ok", "{limit}");
        assert_eq!(answer(most + 1)["limit"], limit);
    };
    check("nesting", 128, &nested);
    check("operations", 1000, &|count| value(&many(count + 1, "a", "+"), ""));
    check("parameters", 1000, &|count| wide(count, "f64", "p0"));
    check("declarations", 20_000, &|count| lets(count - 2));
    check("source_bytes", 8 << 20, &|count| {
        call(&plan("", &" ".repeat(count - plan("", "").len())), "")
    });
}

#[test]
fn names_are_unique_and_in_kebab_case() {
    let is_word = |word: &str| {
        !word.is_empty() && word.bytes().all(|b| matches!(b, b'a'..=b'z' | b'0'..=b'9'))
    };
    let mut seen = HashSet::new();
    for Fault { name, .. } in faults() {
        assert!(seen.insert(name) && name.split('-').all(is_word), "{name}");
    }
    assert!(Engine::new(&["no-such-fault"]).is_err());
}

#[test]
fn every_rule_is_a_graded_rule_of_the_specification() {
    let page = |name| {
        fs::read_to_string(format!("{}/../spec/{name}.md", env!("CARGO_MANIFEST_DIR"))).unwrap()
    };
    let text = ["language", "numbers", "calls", "protocol"].map(page).concat();
    for Fault { name, rule, .. } in faults() {
        let heading = format!("{rule}`**");
        let wording = text.split("- **`").find(|wording| wording.starts_with(&heading));
        assert!(
            wording.is_some_and(|wording| !wording.contains("reference only:")),
            "{name}: {rule}"
        );
    }
}
