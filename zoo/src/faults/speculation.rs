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
    [round 2]
    RemainderTraps "small-remainder-traps" "eval.deterministic"
        "A remainder that was always of i32s is the machine's, which is fatal for the least i32 and -1.";
    ZeroPassesAsPower "zero-passes-as-power-of-two" "eval.deterministic"
        "A divisor that was always a power of two is guarded by its empty fraction, which zero has too.";
    SaturatedClamp "saturated-clamp-ignores-low" "eval.deterministic"
        "A clamp that always gave its upper bound is guarded by that bound alone, although bounds can cross.";
    PatchedBeforeCall "steady-call-patched-early" "eval.deterministic"
        "A steady library call is patched with new operands before it runs, so one that failed passes next time.";
    OverflowDeferred "overflow-tested-at-return" "eval.deterministic"
        "Specialised code tests for overflow as it returns, so an exit or a later failure hides one.";
    GuardOutlivesJoin "guard-outlives-join" "eval.deterministic"
        "An i32 guard on the right of a short circuit is trusted after it, where it may not have run.";
    SideTraceInherits "side-trace-inherits-types" "eval.deterministic"
        "A guard that fails six times gets a side trace, which inherits the i32 types that the guard refuted.";
    SharedByShape "code-shared-by-shape" "eval.deterministic"
        "A plan with the instructions of the last one to be specialised shares its code, constants and all.";
    ExitIndex "exit-index-u8" "eval.deterministic"
        "The number of a guard's exit wraps at 256, so the baseline goes on from an earlier guard.";
    ExitAfterCall "exit-resumes-after-call" "eval.deterministic"
        "The guard inside a sine or cosine exits to the return address, so the baseline never makes the call.";
    ExitUnsigned "exit-widens-unsigned" "eval.deterministic"
        "A failed guard widens the i32 results that are in the frame without their signs.";
    QuotientAcrossZero "quotient-range-across-zero" "eval.deterministic"
        "After 700 calls, the range of a quotient is taken from its corners, even if the divisor spans zero.";
    DigitsGuard "digits-guard-misses-exponent" "eval.deterministic"
        "An input that was always plain digits is read as digits unless it has a point, so 2e3 is 2.";
    NameByPrefix "predicted-name-by-prefix" "eval.deterministic"
        "Once the inputs' names are steady, each is compared only as far as the name that is expected.";
    [round 3]
    RemainderUnwrapped "unwrapped-remainder-inclusive" "eval.deterministic"
        "A remainder that never wrapped is its dividend, behind a guard that lets the divisor itself pass.";
    SteadyDivisor "steady-divisor-corrected" "eval.deterministic"
        "A steady divisor becomes a reciprocal and a fused correction, with no guard for -0 or underflow.";
    RoundUntied "untied-round-by-scaling" "eval.deterministic"
        "A round that never met a tie scales instead, behind a guard that sees only ties of the scaled number.";
    SingleOperands "single-guards-operands-only" "eval.deterministic"
        "Arithmetic that was always exact in f32 is done in f32, with guards on its operands but not its result.";
    SteadyStore "steady-store-dropped" "eval.deterministic"
        "A let that never changed is guarded but no longer stored, although another call can write its slot.";
    IfConversion "busy-right-side-unbranched" "eval.deterministic"
        "The right of a short circuit that always ran loses its branch, and can fail where it should be skipped.";
    LazyExitStub "first-exit-calls-linker" "eval.deterministic"
        "The exit is linked when it is first taken, by a call that loses the caller-saved registers.";
    DiscardedTwice "second-discard-frees-twice" "eval.deterministic"
        "Discarded code stays on its plan's list, so the plan's second discard frees it again, which is fatal.";
    GuardSkipsTail "range-guard-skips-tail" "eval.deterministic"
        "After 700 calls, more than four arguments are guarded four at a time, without those that are left over.";
    GuardByMagnitude "range-guard-drops-sign" "eval.deterministic"
        "After 700 calls, a range is guarded on bits that are shifted past the sign, so a negated argument passes.";
    SineByEnds "sine-range-by-ends" "eval.deterministic"
        "After 700 calls, the range of a sine or cosine is taken from the ends of its angle's, as if it were monotonic.";
    BoolByLetter "steady-bool-by-first-letter" "eval.deterministic"
        "An input that was always a boolean is read by its first letter, so anything but true is false.";
    StopsAtExpected "predicted-inputs-end-early" "eval.deterministic"
        "Once the inputs' names are steady, reading stops after the last that is expected, and misses any more.";
    EchoInTemplate "steady-echo-in-template" "eval.deterministic"
        "An output that echoes a steady input goes into the response's template, with no instruction to guard it.";
}
