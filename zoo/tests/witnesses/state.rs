//! Witnesses for the faults of kind `state`.

use crate::requests::*;

pub fn witness(name: &str) -> Option<Lines> {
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
        "folded-test-loses-blame" => warmed(&guarded, 32, "0", "0"),
        "hot-prunes-cold-sides" => {
            warmed(&plan(ABC, r#"assert a > 0 || b > 0 msg "m";"#), 200, "1", "0")
        }
        "tier-up-stale-frame" => sweep(&of("a + b"), 33),
        "layout-ignores-order" => {
            [r#""a":1,"b":2"#, r#""b":3,"a":4"#].map(|inputs| call(&of("a - b"), inputs)).concat()
        }
        "consts-run-once" => calls(&plan(ABC, "const K = 1 / 0;"), &["", ""]),
        "site-cache-one-operand" => values("a ^ b", &["2,3", "2,4"]),
        "excerpt-cached-by-offsets" => constants(&["1 / 0", "2 / 0"]),
        "miss-outlives-source" => sources([named("plan_other", "", ""), plan("", "")]),
        "collection-moves-literals" => {
            warmed(&plan("a: str", r#"assert a != "x" msg "m";"#), 1000, r#""y""#, r#""x""#)
        }
        "deopt-rebuilds-integers" => warmed(&formula("a: i64", "a"), 32, "1", "9007199254740993"),
        "hot-reorders-asserts" => warmed(&guarded, 200, "1,0", "0,0"),
        "errno-from-underflow" => values("log(a) + b ^ c", &["2,10,-400", "3"]),
        "reload-keeps-defaults" => {
            sources(["a: f64 = 1", "a: f64 = 2"].map(|parameter| formula(parameter, "a")))
        }
        "inline-cache-keeps-answer" => {
            let rows = ["x", "p", "q", "r", "s", "s"].map(|text| format!("{text:?}"));
            calls(&plan("a: str", r#"assert a == "x" msg "m";"#), &rows)
        }
        "hot-drops-blame-stores" => {
            warmed(&plan(ABC, r#"let x = a * 2; assert x > 0 msg "m";"#), 200, "1", "0")
        }
        "error-record-reused" => [holds("a > 1", ""), holds("false", "")].concat(),
        "warm-trusts-input-count" => {
            [values("a", &["1"; 200]), call(&of("a"), r#""d":1"#)].concat()
        }
        "bom-first-source-only" => sources(numbered(2).map(|source| format!("\u{feff}{source}"))),
        _ => return None,
    })
}
