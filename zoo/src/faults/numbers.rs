//! Faults of arithmetic, built-in functions and digits.

catalogue! { Numbers:
    [round 0]
    HostLibm "host-libm" "num.correct-rounding"
        "The transcendentals are those of Rust's standard library.";
    FifteenDigits "fifteen-digits" "response.digits"
        "Numbers are written with 15 significant digits.";
    FlushToZero "flush-to-zero" "num.underflow"
        "A subnormal result becomes zero.";
    MinMaxByComparing "min-max-by-comparing" "fn.min-max-zero"
        "Of two zeros, min and max return the first.";
    ClampLowFirst "clamp-low-first" "fn.clamp"
        "The lower bound is applied first, so the upper one wins when they cross.";
    RoundByScaling "round-by-scaling" "fn.round-decimal"
        "Rounding multiplies by a power of ten, rounds and divides.";
    RemainderByDividing "remainder-by-dividing" "op.remainder-exact"
        "The remainder is a - b * trunc(a / b).";
    CeilLosesSign "ceil-loses-sign" "fn.ceil"
        "The ceiling goes through an integer, so it is never -0.";
    Log10ByQuotient "log10-by-quotient" "num.correct-rounding"
        "The logarithm to base ten is log(x) / log(10).";
    Atan2Origin "atan2-origin" "fn.atan2-zero"
        "The angle of the origin is 0, whatever the signs of the zeros.";
    ShortConstants "short-constants" "fn.constants-nearest"
        "The two constants are cut to 15 digits.";
    LiteralByDigits "literal-by-digits" "token.number-value"
        "A literal is summed digit by digit and divided by a power of ten.";
    EqualWithinEpsilon "equal-within-epsilon" "cond.compare"
        "Numbers closer than the machine epsilon are equal.";
    ParityBySaturating "parity-by-saturating" "fn.pow-domain"
        "An exponent's parity comes from a saturating cast, so every one from 2^63 on is odd.";
    RoundFromFifteen "round-from-fifteen-digits" "fn.round-decimal"
        "Rounding starts from 15 significant digits, not from the shortest that read back.";
    [round 1]
    FastPathExponent "fast-path-by-written-exponent" "input.f64"
        "An input is divided by a power of ten that is thought exact, judged before the fraction's digits count.";
    WholeAsLong "whole-written-as-long" "response.digits"
        "A whole number of up to 19 digits is written through an i64, which saturates.";
    EvenGaps "shortest-assumes-even-gaps" "response.digits"
        "The shortest digits are sought as far below as above, although the gap below a power of two is half.";
    PowerByReciprocal "negative-power-by-reciprocal" "num.correct-rounding"
        "A whole number to a negative whole power is one over the positive power, which may have rounded.";
    RoundCarry "round-carry-keeps-exponent" "fn.round-decimal"
        "A carry out of the first digit does not raise the exponent, so 9.996 rounds to 1.";
    [round 2]
    PointAfterExponent "point-after-exponent" "response.digits"
        "A number that is written with no point has .0 added, even after an exponent.";
    TrimsExponent "zeros-trimmed-from-exponent" "response.digits"
        "The zeros at the end of a number with a point are trimmed, even those of its exponent.";
    [round 3]
    NineteenDigits "input-keeps-19-digits" "input.f64"
        "An input is read from its first 19 significant digits, although a later one can break a tie.";
    RoundGivesUp "round-gives-up-past-15" "fn.round-decimal"
        "More than 15 places are thought to change no number, although a small one has its digits there.";
    FloorByBias "floor-by-adding-bias" "fn.floor"
        "A floor is taken by adding and subtracting 2^52, which can lose the last bit of a number that large.";
}
