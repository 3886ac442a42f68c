//! Witnesses for the faults of kind `batch`.

use crate::requests::*;

pub fn witness(name: &str) -> Option<Lines> {
    let of = |expression| formula(ABC, expression);
    let asserting = |condition| plan(ABC, &format!(r#"assert {condition} msg "m";"#));
    Some(match name {
        "last-tile-by-remainder" => batch(&of("a"), &["1"; 256]),
        "tail-lanes-unmasked" => batch(&of("1 / a"), &[vec!["1", "0"], vec!["1"; 127]].concat()),
        "columns-of-first-row" => batch(&of("a + b"), &["1", "1,2"]),
        "packing-moves-numbers-only" => batch(&of("a"), &["null", "2", "3"]),
        "repeated-row-by-numbers" => batch(&formula("a: str", "a"), &[r#""x""#, r#""y""#]),
        "invariants-before-inputs" => batch(&plan(ABC, "const K = 1 / 0;"), &["1", "null"]),
        "lanes-convert-by-bias" => batch(&formula("a: i64", "a / 2"), &["4000000000000000"; 8]),
        "skipped-lanes-trap" => batch(&asserting("a == 0 || b / a > 0"), &["1", "0"]),
        "blame-per-vector" => batch(&asserting("a > 0 && b > 0"), &["1", "0"]),
        "operand-of-first-lane" => batch(&of("sqrt(a)"), &["-1", "-2"]),
        "overflow-by-lane-maximum" => batch(&of("a * b"), &["-1e200,1e200"; 8]),
        "tile-scratch-wraps" => batch(&crowded(40, "a"), &["3"; 130]),
        "uniform-by-first-tile" => batch(&of("a * 2"), &[vec!["1"; 128], vec!["2"]].concat()),
        "defaults-filled-once" => batch(&of("a * 2"), &[vec!["5"; 128], vec![""]].concat()),
        "bool-column-shift-32" => {
            batch(&formula("a: bool", "a"), &[vec!["true"; 32], vec!["false"]].concat())
        }
        "integer-column-turns-float" => {
            batch(&formula("a: i64", "a"), &["9007199254740993", "3.0"])
        }
        "str-dictionary-u8" => {
            let rows: Vec<_> = (0..257).map(|index| format!(r#""tag {index}""#)).collect();
            batch(&formula("a: str", "a"), &rows)
        }
        "last-bad-column-wins" => batch(&of("a"), &["1", "null,true"]),
        "rows-split-by-braces" => batch(&formula("a: str", "a"), &[r#""x""#, r#""y}""#]),
        "failed-lanes-go-on" => batch(&of("sqrt(a) / b"), &["1,1", "-1,0"]),
        "dead-vector-ends-tile" => batch(&of("sqrt(a) + 1"), &[vec!["-1"; 8], vec!["4"]].concat()),
        "lanes-floor-through-i32" => batch(&of("floor(a)"), &["3000000000.5"; 8]),
        "places-of-first-lane" => {
            batch(&formula("a: f64, b: i64", "round(a, b)"), &["1.234,1", "1.234,2"])
        }
        "error-table-1024" => batch(&of("sqrt(a)"), &[vec!["-1"; 1024], vec!["-2"]].concat()),
        "unknown-name-per-tile" => with_key(call(&of("a"), ""), r#""rows":[{"y":1},{"z":1}]"#),
        "single-column-saturates" => batch(&formula("a: f32", "a"), &["1", "1e39"]),
        "lanes-min-max-take-second" => batch(&of("min(a, b)"), &["-0.0,0"; 8]),
        "reduction-of-first-lane" => batch(&of("sin(a)"), &["1", "1e9"]),
        "negation-ignores-mask" => batch(&asserting("a > 0 || !(b > 0)"), &["1,1", "0,1"]),
        "compaction-skips-spills" => {
            batch(&crowded(20, "sqrt(b)"), &[vec!["1,-1"; 12], vec!["3,1"; 4]].concat())
        }
        "str-width-of-first-tile" => {
            batch(&formula("a: str", "a"), &[vec![r#""fan""#; 128], vec![r#""pump""#]].concat())
        }
        "str-column-offsets-u16" => {
            let rows: Vec<_> = (0..128).map(|index| format!(r#""{index:600}""#)).collect();
            batch(&formula("a: str", "a"), &rows)
        }
        "reason-kept-per-site" => batch(&of("a / b"), &["1,0", "1e300,1e-300"]),
        "grouping-not-inverted" => batch(&formula("a: bool", "a"), &["true", "false"].repeat(64)),
        "error-row-without-base" => batch(&of("1 / a"), &[vec!["1"; 4096], vec!["0"]].concat()),
        "defaults-of-first-batch" => {
            ["1", "1,2"].map(|row| batch(&of("a + b"), &[row; 2])).concat()
        }
        _ => return None,
    })
}
