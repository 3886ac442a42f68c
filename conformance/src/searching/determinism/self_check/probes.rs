//! Plans that are dense in what a hot tier might rewrite. Making a plan hot takes thousands of
//! calls, so a few of these stand in for the many plans of a workload.

use std::fmt::Write;
use std::sync::Arc;

use qomn_interp::compile;

use super::schedule::{Subject, hash};
use crate::corpus::request::META;
use crate::searching::history::Step;

const ARITHMETIC: &str = "a * b + c; c + a * b; a * b - c; c - a * b; a * b + c * d; a * b - c * d; \
    a + b + c; a + (b + c); a + b + c + d; a * b * c; a * (b * c); a * c + b * c; (a + b) * c; \
    a + b - b; a * c / c; (a - b) * (b - a); a * a - b * b; (a * b + c) * b + d; \
    a / c; b / c; a / c / d; a / c + b / c; 1.0 / c * a; a / 3.0; a / 10.0; a / 0.1; \
    a * 3.0 * 5.0; a + 0.1 + 0.2; a * pi() / 180.0; a * 0.1; a + 16777217.0; \
    a + 0.0; 0.0 - a; a * 0.0; a - a; -(a - b); -a * b; a; \
    a % c; a % 2.0; floor(a); ceil(a); round(a, 0); round(a, 2); abs(a); \
    min(a, b); min(b, a); max(a, b); max(b, a); clamp(a, b, c); \
    sqrt(abs(a)); sqrt(a * a); sqrt(abs(c)) * sqrt(abs(c)); a / sqrt(abs(c)); sqrt(a * a + b * b)";

const LIBRARY: &str = "sin(a); cos(a); tan(a); atan(a); atan2(a, b); asin(a / 1000.0); \
    acos(b / 1000.0); log(abs(c)); log10(abs(c)); abs(c) ^ (b / 100.0); pow(abs(a), 1.5); \
    a ^ 2.0; a ^ 3.0; pow(a, 4.0); abs(a) ^ 0.5; c ^ -1.0; c ^ -2.0; abs(a) ^ (1.0 / 3.0); \
    2.0 ^ (a / 10.0); 10.0 ^ (a / 100.0); e() ^ (a / 10.0); log(abs(c)) + log(abs(d)); \
    sin(a) / cos(a); sin(a) * sin(a) + cos(a) * cos(a); a * b + sin(c) + d";

const NUMBERS: &str = "a: f64, b: f64, c: f64, d: f64";
const ORDINARY_CALLS: u64 = 24;
const EDGE_CALLS: &[&str] = &[
    r#"{"a":0.0,"b":-0.0,"c":1.0,"d":3.0}"#,
    r#"{"a":-0.0,"b":0.0,"c":-1.0,"d":3.0}"#,
    r#"{"a":-0.0,"b":-0.0,"c":2.0,"d":-3.0}"#,
    r#"{"a":3e-310,"b":0.5,"c":3.0,"d":7.0}"#,
    r#"{"a":1e-160,"b":3e-160,"c":0.1,"d":7.0}"#,
    r#"{"a":2.5,"b":2.5,"c":2.0,"d":4.0}"#,
    r#"{"a":-7,"b":2,"c":3,"d":5}"#,
    r#"{"a":2.675,"b":-0.5,"c":1e17,"d":1e-17}"#,
    r#"{"a":1.0,"b":2.0,"c":0.0,"d":1.0}"#,
    r#"{"a":1e200,"b":1e200,"c":1.0,"d":1.0}"#,
];

/// Each check has a parameter of its own, so that one input trips it alone.
const CHECKS: &str = r#"plan_checks(x: f64, by: f64 = 2.0, modulus: f64 = 3.0, root: f64 = 4.0,
    big: f64 = 1.5, idle: f64 = 1.0, low: f64 = 1.0, guard: f64 = 0.0, narrow: f32 = 0.1,
    count: i64 = 3, on: bool = true, word: str = "steel", grade: str = "S355") {
$meta
let ratio = x / by; output ratio label "x / by";
let rest = x % modulus; output rest label "x % modulus";
let side = sqrt(root); output side label "sqrt(root)";
let absorbed = 1.0 / (big * big); output absorbed label "1.0 / (big * big)";
let unused = x / idle;
let mixed = narrow * x + count / 2 + on; output mixed label "narrow * x + count / 2 + on";
let rounded = round(x, count); output rounded label "round(x, count)";
assert low > 0.0 msg "low";
assert !(low > 10.0 && x > 0.0) msg "high";
assert guard == 0.0 || x / guard > 0.0 msg "guard";
assert word != "wood" msg "word";
output narrow label "narrow";
output count label "count";
output on label "on";
output word label "word";
output grade label "grade";
}
"#;
/// The first is what warms the plan, and the last take sides that no earlier call takes.
const CHECKED_INPUTS: &str = r#""by":7.0,"word":"oak","count":2,"narrow":0.3,"on":true
"by":0.0 "by":-0.0 "modulus":0.0 "modulus":-0.7 "root":-1.0 "root":-0.0 "big":1e200 "idle":0.0
"idle":1e-320 "low":0.0 "low":10.0 "narrow":0.7 "narrow":1e39 "count":-1 "count":2.5
"count":9007199254740993 "on":false "on":1 "word":"wood" "word":"glass" "by":"7" "other":1.0
"low":11.0 "guard":-1.0 "guard":2.0"#;

/// Its first failure blames a let, the next is of the later assert, and the last is of both.
const LATE: &str = r#"plan_late(x: f64, first: f64 = 1.0, second: f64 = 1.0, word: str = "oak") {
$meta
let doubled = first * 2.0; output x label "x";
assert doubled > 0.0 msg "first";
assert second > 0.0 msg "second";
assert word == "oak" msg "word";
}
"#;
const LATE_INPUTS: &str = r#""first":1.0 "first":-1.5 "second":-1.0 "first":-2.5,"second":-1.0
"word":"ash" "word":"elm" "word":"fir" "word":"yew" "word":"pine" "word":"teak" "word":"oak""#;
/// A copy of it, whose later assert keeps failing while it warms.
const PROFILED: &str = "plan_profiled";
const USUAL_FAILURE: &str = r#"{"x":1.2345678,"second":-1.0}"#;
/// It holds nothing to optimise, so a share of the warm-up will do.
const LATE_SHARE: u32 = 8;

pub(super) fn all(hot_calls: u32) -> impl Iterator<Item = Subject> {
    let numbers = || {
        let ordinary = (0..ORDINARY_CALLS).map(|call| {
            let [a, b, c, d] = [0, 1, 2, 3].map(|input| ordinary_number((call, input)));
            format!(r#"{{"a":{a:?},"b":{b:?},"c":{c:?},"d":{d:?}}}"#)
        });
        ordinary.chain(EDGE_CALLS.iter().map(|&call| call.to_owned())).collect()
    };
    // Twice each, so that each is among the calls that a hot plan has not seen.
    let twice = |inputs: &str| {
        let with_x = |input| [1.2345678, 8.7654321].map(|x| format!(r#"{{"x":{x},{input}}}"#));
        inputs.split_whitespace().flat_map(with_x).collect()
    };
    let late = LATE.replace("$meta", META);
    let probes: [(String, Vec<String>, u32); 6] = [
        (with_outputs("plan_arithmetic", ARITHMETIC), numbers(), hot_calls),
        (with_outputs("plan_library", LIBRARY), numbers(), hot_calls),
        (CHECKS.replace("$meta", META), twice(CHECKED_INPUTS), hot_calls),
        // A reader that lives on may skip a byte-order mark in its first source only.
        (format!("\u{feff}{}", late.replace("late", "marked")), twice(r#""first":1.0"#), 0),
        (late.replace("plan_late", PROFILED), twice(LATE_INPUTS), hot_calls / LATE_SHARE),
        (late, twice(LATE_INPUTS), hot_calls / LATE_SHARE),
    ];
    probes.into_iter().map(move |(source, calls, hot_calls)| {
        let plan = compile(&source).expect("a probe is valid").plans()[0].clone();
        let source = Arc::from(source);
        let calls = calls.iter().map(|inputs| Step::once(&source, &plan.name, inputs)).collect();
        let usual_failure =
            (plan.name == PROFILED).then(|| Step::once(&source, PROFILED, USUAL_FAILURE));
        Subject { plan, calls, with_neighbours: 8, hot_calls, usual_failure }
    })
}

/// One line for each expression, which is its label too.
fn with_outputs(name: &str, expressions: &str) -> String {
    let mut source = format!("{name}({NUMBERS}) {{\n{META}\n");
    for (index, expression) in expressions.split("; ").enumerate() {
        writeln!(source, "let y{index} = {expression}; output y{index} label \"{expression}\";")
            .expect("a String takes any text");
    }
    source + "}\n"
}

/// From -32 to 32, with every bit of the significand in use.
fn ordinary_number(key: (u64, u64)) -> f64 {
    hash(key).cast_signed() as f64 / 2_f64.powi(58)
}
