//! Faults of guesses, guards and deoptimisation.

catalogue! { Speculation:
    [round 1]
    ProductNoZeroGuard "small-product-no-zero-guard" "eval.deterministic"
        "A product that was always of i32s is guarded against overflow, but not against -0.";
    TypeOutlivesValue "guard-outlives-register" "eval.deterministic"
        "A register that was found to hold an i32 is not guarded again when another value takes it.";
    GuardAfterCast "floor-guarded-after-cast" "eval.deterministic"
        "A floor that was never negative is a cast whose result is guarded, so -0.5 passes as 0.";
    OneSidedGuard "kernel-guard-one-sided" "eval.deterministic"
        "A sine or cosine whose angle was always small skips its reduction, behind a guard with no abs.";
    StrGuardByWord "str-guard-one-word" "eval.deterministic"
        "The guard on a str that never changed compares its length and its first eight bytes.";
    FailureUnguarded "failing-assert-unguarded" "eval.deterministic"
        "An assert that failed whenever it was profiled is compiled as its failure, with no guard.";
    ExitAfterOverwrite "exit-after-overwrite" "eval.deterministic"
        "An i32 operation overwrites its operand before it exits on overflow, and the baseline does it again.";
    ExitSkipsSpills "exit-skips-spills" "eval.deterministic"
        "A failed guard hands the baseline the registers, but not the spill slots.";
    ExitLosesCount "exit-loses-assert-count" "eval.deterministic"
        "After a failed guard, the baseline counts passed asserts from zero.";
    ExitLosesNot "exit-loses-negation" "eval.deterministic"
        "A negation is folded into the guard after it, whose exit hands over the flag as it was before.";
    DiscardLosesStores "discard-loses-stores" "eval.deterministic"
        "The 12th failed guard discards the code before its stores are made, so earlier lets show old values.";
    TwoCorners "product-range-two-corners" "eval.deterministic"
        "After 700 calls, the range of a product is taken from low times low and high times high.";
    DefaultsUnguarded "range-guard-skips-defaults" "eval.deterministic"
        "After 700 calls, ranges are guarded as inputs are read, so a default is never held to its range.";
    OldProofsKept "widening-keeps-proofs" "eval.deterministic"
        "Code that is made again for wider ranges starts from the old code, whose checks are gone.";
}
