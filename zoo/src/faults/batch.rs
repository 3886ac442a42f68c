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
    [round 2]
    UniformByFirstTile "uniform-by-first-tile" "protocol.rows"
        "A column that has one value throughout the first tile is broadcast to all the later ones.";
    DefaultsFilledOnce "defaults-filled-once" "protocol.rows"
        "Columns are filled with defaults once, so an omitted input keeps its value from the tile before.";
    BoolShift "bool-column-shift-32" "protocol.rows"
        "A column of bools is packed 64 to a word and read by a 32-bit shift, which wraps.";
    ColumnTurnsFloat "integer-column-turns-float" "protocol.rows"
        "One number with a point or an exponent makes its tile's column of i64s pass through f64.";
    DictionaryCode "str-dictionary-u8" "protocol.rows"
        "A column of strs is held as codes of one byte, which wrap past 256 different strs.";
    LastBadColumn "last-bad-column-wins" "protocol.rows"
        "Inputs are checked column by column, and a row's later bad input replaces its first.";
    RowsByBraces "rows-split-by-braces" "protocol.rows"
        "The end of a row is found by counting braces, those inside strings too.";
    FailedLanesGoOn "failed-lanes-go-on" "protocol.rows"
        "A failed lane goes on with 1 while others of its vector live, and a second failure replaces its first.";
    DeadVectorBreaks "dead-vector-ends-tile" "protocol.rows"
        "A vector whose lanes have all failed leaves the loop over the tile, so later rows are not finished.";
    FloorByConversion "lanes-floor-through-i32" "protocol.rows"
        "A full vector takes floors and ceilings through i32s, so a larger number becomes the least i32.";
    PlacesOfFirstLane "places-of-first-lane" "protocol.rows"
        "The places of round are taken for a scalar, and read from a vector's first lane.";
    ErrorTable "error-table-1024" "protocol.rows"
        "A batch has room for 1,024 errors, and each later row that fails is given the last of them.";
    [round 3]
    UnknownPerTile "unknown-name-per-tile" "protocol.rows"
        "Unknown inputs are sorted once for a tile, so a row that has one can be told another row's.";
    SinglesSaturate "single-column-saturates" "protocol.rows"
        "A column of f32s is narrowed by a conversion that saturates, so an input past the largest is accepted.";
    MinMaxSecond "lanes-min-max-take-second" "protocol.rows"
        "A full vector uses the machine's minimum and maximum, which give the second of two zeros.";
    ReductionOfFirstLane "reduction-of-first-lane" "protocol.rows"
        "A vector's first lane chooses how angles are reduced, so a large one beside a small one is reduced cheaply.";
    NotUnmasked "negation-ignores-mask" "protocol.rows"
        "A negation on the right of a short circuit also flips the lanes that were decided on the left.";
    CompactionSkipsSpills "compaction-skips-spills" "protocol.rows"
        "When most lanes of a tile have failed, the rest are moved together, but their spill slots stay behind.";
    StrWidth "str-width-of-first-tile" "protocol.rows"
        "A column of strs is as wide as the longest of the first tile, and cuts a longer one that comes later.";
    StrOffsets "str-column-offsets-u16" "protocol.rows"
        "A tile's strs lie end to end with offsets of 16 bits, which wrap past 65,536 bytes in all.";
    ReasonPerSite "reason-kept-per-site" "protocol.rows"
        "A tile keeps one reason for each failing operation, although a quotient or a power can fail in several ways.";
    GroupingNotInverted "grouping-not-inverted" "protocol.rows"
        "A full tile is sorted by its first bool to keep vectors alike, and put back by that order, not its inverse.";
    ErrorWithoutBase "error-row-without-base" "protocol.rows"
        "Rows are read in blocks of 4,096, and an error of a later block is also filed under its place in the first.";
    DefaultsCompiledIn "defaults-of-first-batch" "protocol.rows"
        "An optional input that no row of a plan's first batch gives is compiled in, for later batches too.";
}
