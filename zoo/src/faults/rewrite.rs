//! Optimisations that change an answer.

catalogue! { Rewrite:
    [round 0]
    FuseAdd "fuse-multiply-add" "num.one-rounding" "a * b + c rounds once.";
    FuseSubtract "fuse-multiply-subtract" "num.one-rounding" "c - a * b rounds once.";
    FuseAcrossLets "fuse-across-lets" "num.one-rounding"
        "A product that is bound to a let is fused into a later sum.";
    GatherAddends "gather-constant-addends" "num.one-rounding"
        "(x + c) + d becomes x + (c + d) for constants.";
    GatherFactors "gather-constant-factors" "num.one-rounding"
        "(c * x) * d becomes x * (c * d) for constants.";
    BalanceSums "balance-sums" "num.one-rounding" "a + b + c + d becomes (a + b) + (c + d).";
    Factor "factor-out" "num.one-rounding" "a * b + a * c becomes a * (b + c).";
    Distribute "distribute-constant" "num.one-rounding"
        "(x + c) * d becomes x * d + c * d for constants.";
    Reciprocal "constant-reciprocal" "num.one-rounding"
        "Division by a constant multiplies by its reciprocal.";
    ChainDivisions "chain-divisions" "num.one-rounding" "a / b / c becomes a / (b * c).";
    CommonDenominator "common-denominator" "num.one-rounding" "a / c + b / c becomes (a + b) / c.";
    CancelAddend "cancel-addend" "num.one-rounding" "(a + b) - b becomes a.";
    CancelFactor "cancel-factor" "num.one-rounding" "(a * b) / b becomes a.";
    ConstantToTheRight "constant-to-the-right" "num.one-rounding"
        "c * x becomes x * c, so an overflow reports the other operand.";
    AddZero "add-zero" "num.signed-zero" "x + 0 becomes x.";
    ZeroMinus "zero-minus" "num.signed-zero" "0 - x becomes -x.";
    TimesZero "times-zero" "num.signed-zero" "x * 0 becomes 0, although x is still evaluated.";
    NegateDifference "negate-difference" "num.signed-zero" "-(a - b) becomes b - a.";
    SelfDivide "self-divide" "num.finite" "x / x becomes 1.";
    SelfSubtract "self-subtract" "num.finite" "x - x becomes 0 without evaluating x.";
    ZerothPower "zeroth-power" "num.finite" "x ^ 0 becomes 1 without evaluating x.";
    Cube "cube-by-multiplying" "num.one-rounding" "x ^ 3 becomes x * x * x.";
    HalfPower "half-power-by-sqrt" "num.one-rounding" "x ^ 0.5 becomes sqrt(x).";
    InverseSquare "inverse-square" "num.one-rounding" "x ^ -2 becomes 1 / (x * x).";
    PowerOfPower "power-of-power" "num.one-rounding" "(x ^ a) ^ b becomes x ^ (a * b).";
    PowerOfE "power-of-e" "num.one-rounding" "e() ^ x becomes the exponential function.";
    RootOfSquare "root-of-square" "num.one-rounding" "sqrt(x * x) becomes abs(x).";
    SquareOfRoot "square-of-root" "num.one-rounding" "sqrt(x) ^ 2 becomes x.";
    Hypot "hypot" "num.one-rounding" "sqrt(a * a + b * b) rounds once.";
    ProductOfRoots "product-of-roots" "num.one-rounding" "sqrt(a) * sqrt(b) becomes sqrt(a * b).";
    SumOfLogs "sum-of-logs" "num.one-rounding" "log(a) + log(b) becomes log(a * b).";
    LogOfPower "log-of-power" "num.one-rounding" "log(a ^ b) becomes b * log(a), and so for log10.";
    SineOverCosine "sine-over-cosine" "num.one-rounding" "sin(x) / cos(x) becomes tan(x).";
    CancelInverse "cancel-inverse" "num.one-rounding"
        "sin(asin(x)) becomes x, and so for cos and tan.";
    MinMaxToClamp "min-max-to-clamp" "num.one-rounding"
        "min(max(x, low), high) becomes clamp(x, low, high).";
    CommuteCalls "cse-commutes-calls" "num.one-rounding"
        "Value numbering sorts the operands of atan2 and pow as it does those of min and max.";
    TwoOperandKey "cse-two-operand-key" "num.one-rounding"
        "Value numbering ignores a third operand.";
    ShareAcrossBranch "cse-across-branch" "cond.short-circuit"
        "A value from the right of a short circuit is reused where that side may not have run.";
    SharedSite "cse-blames-last-text" "error.expression"
        "A shared operation reports the text of its last occurrence.";
    Hoist "hoist-out-of-short-circuit" "cond.short-circuit"
        "The arithmetic of an assert is scheduled ahead of its branches.";
    DecidedByRight "decided-by-right" "cond.short-circuit"
        "A left side is dropped when a constant on the right decides the condition.";
    DropDead "drop-dead-operations" "num.finite"
        "An operation whose result is unused is removed, even one that can fail.";
    CheckAtBindings "check-at-bindings" "num.finite"
        "Overflow is only tested when a value is bound to a variable.";
    DeeperFirst "deeper-operand-first" "expr.left-to-right"
        "The right operand is evaluated first when it is the deeper one.";
    FoldInDecimal "fold-in-decimal" "num.one-rounding"
        "Constant sums and products are folded in 16 decimal digits.";
    FoldWithHostLibm "fold-with-host-libm" "num.correct-rounding"
        "Constants are folded with the host's math library, although run time is exact.";
    PoolMergesZeros "pool-merges-zeros" "num.signed-zero"
        "The constant pool takes 0 and -0 for one constant.";
    PoolMergesNear "pool-merges-near" "num.one-rounding"
        "The constant pool is keyed by 15 digits, so neighbours share an entry.";
    CrossMultiply "cross-multiply" "num.one-rounding" "a / b < c becomes a < c * b.";
    MoveAddend "move-addend-across" "num.one-rounding"
        "x + c < d becomes x < d - c for constants.";
    AbsOfRoot "abs-of-root" "num.signed-zero"
        "abs(sqrt(x)) becomes sqrt(x), whose range is thought to start at +0.";
    RemainderByMask "remainder-by-mask" "op.remainder-exact"
        "A remainder by a constant power of two keeps the low bits, so it is never negative.";
    RoundOfRound "round-of-round" "num.one-rounding"
        "round(round(x, m), n) becomes round(x, min(m, n)).";
    WholeOutOfFloor "whole-out-of-floor" "num.one-rounding"
        "floor(x + n) becomes floor(x) + n for a whole constant, and so for ceil.";
    ShrinkToSingle "shrink-to-single" "type.promotion"
        "A sum, difference, product or quotient of two f32s is computed in f32.";
    InferInteger "infer-integer-result" "num.signed-zero"
        "A product or remainder of two i64s is inferred to be an integer, so it is never -0.";
    MergeRange "merge-range-tests" "num.one-rounding"
        "x >= c && x <= d becomes one test of the distance from the middle, for constants.";
    PropagateEquality "propagate-equality" "num.signed-zero"
        "After an assert that x == c, later asserts read c for x, although zeros of both signs pass.";
    ImpliedBound "implied-bound" "eval.assert"
        "An assert that an earlier bound implies is dropped, and x >= c is taken to imply x > c.";
    AssertExcusesCheck "assert-excuses-check" "eval.order"
        "A domain is not checked when an assert tests the operand against 0, although lets run first.";
    SequentialMoves "sequential-argument-moves" "num.one-rounding"
        "A library call's arguments are moved one by one, which loses one when their registers are crossed.";
    ThreadPastNot "thread-jump-past-not" "cond.logic"
        "A jump to a like jump is threaded to its target, even when a negation stands between them.";
    CompareDifference "compare-difference" "num.finite"
        "a - b > 0 becomes a > b, so the difference cannot overflow.";
    SinkLets "sink-let-into-assert" "eval.order"
        "A let that only asserts read is computed just before the first of them.";
    RemainderIdiom "remainder-idiom" "num.one-rounding"
        "a - floor(a / b) * b becomes a % b.";
    NarrowBound "narrow-bound-to-single" "cond.compare-promoted"
        "A literal that an f32 is tested against is narrowed to f32, to save widening the variable.";
    CloseIntegerBound "close-integer-bound" "cond.compare-promoted"
        "n > c becomes n >= c + 1 for an i64, and so for <, whether or not c is a small whole number.";
    ScaleByExponent "scale-by-exponent-field" "num.underflow"
        "Multiplying by a constant power of two adds to the exponent field, with no case for a subnormal.";
    CancelNegations "cancel-negations" "error.reason"
        "-a / -b becomes a / b, and so for *, so a failure reports its operand with the other sign.";
    PowerIsPositive "power-is-positive" "num.finite"
        "A power of a positive constant is known to be above zero, so a domain goes unchecked when it underflows.";
    MergeFailures "merge-failure-exits" "error.blame"
        "Asserts with one message share the exit of the first, and so name its variable.";
    PairLanes "paired-lanes-high-first" "eval.order"
        "Two neighbouring lets of one simple operation run as a vector, whose high lane is checked first.";
    RoundOfWhole "round-of-whole" "fn.round-decimal"
        "Rounding a floor or ceiling is dropped as it is already whole, even for negative places.";
    EitherBySum "either-by-sum" "cond.logic"
        "a != 0 || b != 0 becomes a + b != 0 to save a branch, as if both were bools.";
    [round 1]
    RangeOfRemainder "range-of-remainder" "op.remainder-exact"
        "A remainder by a positive number is known not to be negative, which decides tests and drops checks.";
    RangeThroughRounding "range-through-rounding" "num.one-rounding"
        "floor, ceil and round are given the range of their operand, although they can step out of it.";
    PowerIsWhole "power-inferred-whole" "fn.pow"
        "A power of whole numbers is inferred to be whole, even for a negative exponent, and loses its floor or ceil.";
    CheckedOnce "domain-checked-once" "num.finite"
        "A value's domain is checked at its first use alone, although a root allows 0 and a divisor may be negative.";
    OneHome "merged-lets-one-store" "response.success"
        "Two lets that value numbering merges are stored once, so the second is never written.";
    [round 2]
    FactFromAlternative "fact-from-last-alternative" "cond.logic"
        "The last test of an assert narrows a range for later ones, even when it is one side of an or.";
    RangeOfAtan2 "range-of-atan2" "fn.atan2"
        "atan2 is given the range of atan, which decides tests and drops checks.";
    ClampOverLow "clamp-overwrites-low" "fn.clamp"
        "A clamp takes its minimum in the target register, which loses a lower bound that was there.";
    MirrorByNegating "mirror-by-negating" "cond.compare"
        "A literal on the left of a test is moved to the right by the table of negations, so c <= x is x > c.";
    [round 3]
    RangeOfClamp "range-of-clamp" "fn.clamp"
        "A clamp is known to stay below its upper bound, although a lower bound that crosses it wins.";
    ConstantDivisorUnchecked "constant-divisor-unchecked" "num.finite"
        "A division by a constant that is not zero is thought unable to fail, although a small one can overflow.";
    IntegerEquality "integers-compared-exactly" "cond.compare-promoted"
        "Two i64s are tested for equality as integers, to save converting them.";
    SquareBothSides "square-both-sides" "num.one-rounding"
        "sqrt(x) < c becomes x < c * c for a constant that is not negative.";
    LogOnePlus "log-of-one-plus" "num.one-rounding"
        "log(1 + x) becomes the library's log1p, which does not round the sum.";
    TrueAssertUncounted "folded-assert-uncounted" "response.success"
        "An assert that folds to true is removed, and with it its step of the count of passed asserts.";
    CheapTestFirst "cheap-test-first" "cond.short-circuit"
        "A test that calls the library changes places with a cheaper one on its right.";
}
