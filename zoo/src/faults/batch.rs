//! Faults of rows that run together.

catalogue! { Batch:
    [round 1]
    LastTileByRemainder "last-tile-by-remainder" "protocol.rows"
        "The last tile has the count of rows modulo 128, which is none when it should be full.";
    TailUnmasked "tail-lanes-unmasked" "protocol.rows"
        "The spare lanes of a tail still hold rows of the tile before, whose failure goes to the last row.";
    ColumnsOfFirstRow "columns-of-first-row" "protocol.rows"
        "An optional input that the first row omits has no column, so every row takes its default.";
    PackingMovesNumbers "packing-moves-numbers-only" "protocol.rows"
        "Closing the gap of a row with bad inputs moves the columns of numbers, but not the typed values.";
    RepeatByNumbers "repeated-row-by-numbers" "protocol.rows"
        "A row is taken to repeat the one above when their f64 columns agree, whatever their strs.";
    InvariantsFirst "invariants-before-inputs" "protocol.rows"
        "Consts are hoisted out of the loop over rows, so one that fails also answers a row with bad inputs.";
    ConvertByBias "lanes-convert-by-bias" "protocol.rows"
        "A full vector converts i64s by adding a bias, which is right only below 2^51.";
    SkippedLanesTrap "skipped-lanes-trap" "protocol.rows"
        "When one lane needs the right of a short circuit, the others of its vector can fail there.";
    BlamePerVector "blame-per-vector" "protocol.rows"
        "A vector has one variable to blame, that of the last test that any of its lanes ran.";
    OperandOfFirstLane "operand-of-first-lane" "protocol.rows"
        "Lanes of a vector that fail in one operation all report the operand of the first.";
    OverflowByMaximum "overflow-by-lane-maximum" "protocol.rows"
        "A full vector is tested for overflow by its maximum, which misses a negative infinity.";
    ScratchWraps "tile-scratch-wraps" "protocol.rows"
        "A tile's columns share 4,096 numbers, so many rows of a plan with many live values overlap.";
}
