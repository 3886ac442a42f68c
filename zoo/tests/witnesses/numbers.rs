//! Witnesses for the faults of kind `numbers`.

use crate::requests::*;

pub fn witness(name: &str) -> Option<Lines> {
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
        "parity-by-saturating" => value("a ^ b", "-1,1e19"),
        "round-from-fifteen-digits" => value("round(a, 0)", "0.49999999999999994"),
        "fast-path-by-written-exponent" => values("a", &["1.602e-21", "6.626e-22", "1.381e-22"]),
        "whole-written-as-long" => value("a", "9.5e18"),
        "shortest-assumes-even-gaps" => value("2 ^ a", "64"),
        "negative-power-by-reciprocal" => values("10 ^ a", &["-23", "-24", "-25"]),
        "round-carry-keeps-exponent" => value("round(a, 2)", "9.996"),
        "point-after-exponent" => value("a", "2e21"),
        "zeros-trimmed-from-exponent" => value("a", "1.5e-10"),
        "input-keeps-19-digits" => value("a", "9007199254740993.0000001"),
        "round-gives-up-past-15" => value("round(a, 20)", "1.23456e-18"),
        "floor-by-adding-bias" => value("floor(a)", "4503599627370497"),
        _ => return None,
    })
}
