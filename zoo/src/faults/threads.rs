//! Faults of rows that are shared among threads.

catalogue! { Threads:
    [round 1]
    SharePastEnd "share-starts-past-end" "protocol.threads"
        "Shares are rounded up, so the last can start past the end of the rows, which is fatal.";
    WorkerStack "worker-stack-small" "protocol.threads"
        "A worker has a smaller stack than the main thread, and overflows it on a tree 49 operations high.";
    StaticDigits "round-static-buffer" "protocol.threads"
        "Rounding writes its digits into a static buffer, and can read back another thread's.";
    TornCache "library-cache-torn" "protocol.threads"
        "The cache of the last library call locks its key but not its result, so a hit can read another's.";
    LostFailure "failure-list-lost-update" "protocol.threads"
        "Two threads can add a failure at the same place in a list, and the row that is lost succeeds.";
    PublishedEarly "code-published-early" "protocol.threads"
        "In a plan's first batch, one thread marks the code as ready before it has filled the constant pool.";
    [round 2]
    WorkerFlushes "worker-control-word" "protocol.threads"
        "Flushing to zero is turned off in the main thread's control word alone, so workers lose subnormals.";
    JoinedByName "shares-joined-by-name" "protocol.threads"
        "Shares are joined in the order of their workers' names, where 10 comes before 2.";
    StrsNotOffset "share-offset-misses-strs" "protocol.threads"
        "A share's offset is added to the columns of numbers, so every worker reads strs from the first rows.";
    PoolNeverGrows "pool-never-grows" "protocol.threads"
        "The pool is made for the first request with threads, and shares past its size are never answered.";
    InternedTwice "str-interned-twice" "protocol.threads"
        "The table of strs is unlocked between look-up and insertion, so equal strs can get two addresses.";
    ArenaMoves "arena-moves-under-writer" "protocol.threads"
        "Threads reserve room in one buffer, and its growth past 256 KiB can free it while another writes.";
    [round 3]
    BoolsShareByte "bool-outputs-share-byte" "protocol.threads"
        "Bool outputs are packed eight to a byte, and the last store of a share clears the next one's first rows.";
    EmptyShareComma "empty-share-leaves-comma" "protocol.threads"
        "The texts of the shares are joined with commas, even that of a worker which had no rows.";
    WorkerMask "worker-mask-shift-64" "protocol.threads"
        "The mask of workers to wait for is one less than a shifted 1, which for 64 of them is empty.";
    NeverJoined "workers-never-joined" "protocol.threads"
        "Finished workers are neither joined nor detached, and there is no room for more than 1,024 stacks.";
    StaticSpills "spill-area-beside-code" "protocol.threads"
        "Spill slots lie beside the code and not on the stack, so threads reload each other's values.";
    RoomByFirstRow "share-room-by-first-row" "protocol.threads"
        "Each worker gets room for responses twice as long as the first row's, and to overrun it is fatal.";
}
