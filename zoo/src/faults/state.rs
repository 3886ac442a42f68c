//! Faults that make an answer depend on earlier calls.

catalogue! { State:
    [round 0]
    HotLosesSites "hot-loses-sites" "eval.deterministic"
        "After 32 calls, a math error has no expression.";
    HotFuses "hot-fuses" "eval.deterministic"
        "After 200 calls, a * b + c rounds once.";
    HotUnchecked "hot-unchecked" "eval.deterministic"
        "After 200 calls, overflow is no longer tested.";
    HotReciprocal "hot-reciprocal" "eval.deterministic"
        "After 1,000 calls, division by a constant multiplies by its reciprocal.";
    HotDropsAsserts "hot-drops-asserts" "eval.deterministic"
        "After 1,000 calls without a failure, asserts are compiled away.";
    HotHostLibm "hot-host-libm" "eval.deterministic"
        "After 3,000 calls, the transcendentals are the host's.";
    UnguardedConstant "unguarded-constant" "eval.deterministic"
        "An argument that never changed in 32 calls is compiled in without a guard.";
    GuardByEquality "guard-by-equality" "eval.deterministic"
        "The guard on a compiled-in argument takes -0 for 0.";
    AssumeWhole "assume-whole" "eval.deterministic"
        "An argument that was whole in 32 calls is passed as an integer.";
    AssumePositive "assume-positive" "eval.deterministic"
        "An argument that was never negative in 32 calls has its abs removed.";
    MemoOmitsSource "memo-omits-source" "eval.deterministic"
        "The memo's key has the plan's name but not its source.";
    MemoOmitsPlan "memo-omits-plan" "eval.deterministic"
        "The memo's key has the source but not the plan.";
    MemoBySlot "memo-by-slot" "eval.deterministic"
        "The memo names a source by its cache slot, which another takes after eviction.";
    MemoSingle "memo-single-precision" "eval.deterministic"
        "The memo's key holds numbers as f32.";
    MemoMergesZeros "memo-merges-zeros" "eval.deterministic"
        "The memo's key takes -0 for 0.";
    MemoIntegersAsDoubles "memo-integers-as-doubles" "eval.deterministic"
        "The memo's key holds an i64 as its nearest f64.";
    MemoUnordered "memo-unordered" "eval.deterministic"
        "The memo's key combines arguments by exclusive or, so their order is lost.";
    MemoJoinsStrings "memo-joins-strings" "eval.deterministic"
        "The memo's key joins strs with nothing between them.";
    MemoEightArguments "memo-eight-arguments" "eval.deterministic"
        "The memo's key has room for eight arguments.";
    CacheByEnds "cache-by-ends" "eval.deterministic"
        "A source is known by its length and its first and last 256 bytes.";
    CacheByChecksum "cache-by-checksum" "eval.deterministic"
        "A source is known by its length and the sum of its bytes.";
    CacheCollapsesBlanks "cache-collapses-blanks" "eval.deterministic"
        "The cache's key has its white space collapsed, in strings and after comments too.";
    CacheOmitsStrings "cache-omits-strings" "eval.deterministic"
        "The cache's key is the code without the text of its strings.";
    EvictionKeepsKey "eviction-keeps-key" "eval.deterministic"
        "An evicted source's key still leads to its slot, 64 sources later.";
    RejectedSourceCached "rejected-source-cached" "eval.deterministic"
        "A rejected source stays in the cache as one with no plans.";
    PlansOutliveSource "plans-outlive-source" "eval.deterministic"
        "A plan that the source lacks is found in an earlier source.";
    DepthSurvivesError "depth-survives-error" "eval.deterministic"
        "The parser's count of nesting is not reset after an error.";
    InputReplacesDefault "input-replaces-default" "eval.deterministic"
        "An input overwrites its parameter's default.";
    InputsSurviveFailure "inputs-survive-failure" "eval.deterministic"
        "The inputs of a failing call stand in for those that the next call omits.";
    StampWraps "stamp-wraps" "eval.deterministic"
        "Inputs are stamped with an 8-bit call number, so one from 256 calls ago looks fresh.";
    StickyOverflow "sticky-overflow" "eval.deterministic"
        "The overflow flag stays set, and fails the next call's first operation.";
    CountSurvivesFailure "count-survives-failure" "eval.deterministic"
        "The asserts that a failing call passed are counted in the next.";
    FailuresLeakStack "failures-leak-stack" "eval.deterministic"
        "A failing call does not pop its frame, and 500 of them overflow the stack.";
    CodeNeverFreed "code-never-freed" "eval.deterministic"
        "Evicted code is never freed, and memory runs out after 2,000 sources.";
    FoldedTestLosesBlame "folded-test-loses-blame" "eval.deterministic"
        "After 32 calls, a test whose sides have become constants names no variable.";
    HotPrunesColdSides "hot-prunes-cold-sides" "eval.deterministic"
        "After 200 calls in which every short circuit was decided on its left, the right sides are compiled away.";
    TierUpStaleFrame "tier-up-stale-frame" "eval.deterministic"
        "The one call that enters a new tier computes with the arguments of the call before.";
    LayoutIgnoresOrder "layout-ignores-order" "eval.deterministic"
        "Where each input goes is cached by the set of names, so the same names in another order are crossed.";
    ConstsRunOnce "consts-run-once" "eval.deterministic"
        "Consts are marked as done before they run, so one that failed is 0 in later calls.";
    SiteCacheOneOperand "site-cache-one-operand" "eval.deterministic"
        "Each library call remembers its last result by the first operand alone.";
    ExcerptByOffsets "excerpt-cached-by-offsets" "eval.deterministic"
        "The text of the last failing operation is kept by its offsets, and serves another source too.";
    MissOutlivesSource "miss-outlives-source" "eval.deterministic"
        "The last plan that was not found is remembered by name alone, so a later source lacks it too.";
    CollectionMovesLiterals "collection-moves-literals" "eval.deterministic"
        "Strs are compared by address, and a collection after a plan's 1,000th str input moves its literals.";
    DeoptRebuildsIntegers "deopt-rebuilds-integers" "eval.deterministic"
        "The one call whose guard fails has its i64 arguments rebuilt from their f64 registers.";
    HotReordersAsserts "hot-reorders-asserts" "eval.deterministic"
        "After 200 calls, the assert that failed last is tested first.";
    StaleErrno "errno-from-underflow" "eval.deterministic"
        "A power that underflows succeeds but leaves errno set, which fails the next logarithm.";
    SignatureReused "reload-keeps-defaults" "eval.deterministic"
        "A plan with the name and signature of one in the source before keeps that one's defaults.";
    InlineCacheEviction "inline-cache-keeps-answer" "eval.deterministic"
        "A test of strs caches four pairs, and a fifth takes the place of the oldest but keeps its answer.";
    HotDropsBlameStores "hot-drops-blame-stores" "eval.deterministic"
        "After 200 calls without a failure, only outputs are stored, so a failed assert shows a let's old value.";
    ErrorRecordReused "error-record-reused" "eval.deterministic"
        "A failed assert that has no variable keeps the variable and value of an earlier one.";
    WarmTrustsCount "warm-trusts-input-count" "eval.deterministic"
        "After 200 calls, unknown inputs are looked for only when inputs outnumber parameters.";
    BomOnce "bom-first-source-only" "eval.deterministic"
        "One streaming decoder reads every source, so only the first has its byte-order mark skipped.";
}
