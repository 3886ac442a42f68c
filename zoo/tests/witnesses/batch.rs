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
        _ => return None,
    })
}
