//! Faults of inputs, errors and the shape of a response.

catalogue! { Calls:
    [round 0]
    UnitNull "unit-null" "response.empty"
        "An undeclared unit is written as null.";
    EmptyUnitDropped "empty-unit-dropped" "response.success"
        "A unit that is declared as the empty string is left out.";
    PrefixOptional "prefix-optional" "call.plan"
        "A plan is also found by its name without the prefix.";
    UnknownInRequestOrder "unknown-in-request-order" "input.unknown"
        "Of several unknown inputs, the first in the request is named.";
    MissingBeforeMistyped "missing-before-mistyped" "input.order"
        "All parameters are checked for presence before any for its type.";
    NullTakesDefault "null-takes-default" "input.no-conversion"
        "A null for an optional parameter selects its default.";
    WholeByNearest "whole-by-nearest" "input.i64"
        "An i64 input with a point or an exponent is judged by its nearest f64.";
    SingleReadDirectly "single-read-directly" "input.f32"
        "An f32 input is rounded straight from its digits, not through an f64.";
    ConstsInPlace "consts-in-place" "eval.order"
        "Consts and lets run together in the order of the source.";
    BlameFirstTest "blame-first-test" "error.blame"
        "A failed assert names the variable of its first test, not of the last one evaluated.";
    ErrorHasStatus "error-has-status" "error.no-status"
        "An error carries a status.";
    ExpressionKeepsComments "expression-keeps-comments" "error.expression"
        "The text of a failing operation has its white space collapsed but keeps its comments.";
    DivisorUnsigned "divisor-unsigned" "error.reason"
        "A zero divisor is reported as 0, whatever its sign.";
    SingleRangeFirst "single-range-before-rounding" "input.f32"
        "An f32 input above the largest f32 is refused, even one that rounds down to it.";
    BlameThroughAlias "blame-through-alias" "error.blame"
        "A failed assert on a let that renames a parameter names the parameter.";
    [round 1]
    KeyAtAnyDepth "key-found-at-any-depth" "protocol.request"
        "A key of the request is found by searching, so an earlier input named plan or source is taken for it.";
    QuoteAfterBackslash "quote-after-backslash" "protocol.request"
        "A quote after a backslash never ends an input, even when that backslash is itself escaped.";
    SitesSorted "sites-sorted-by-offset" "error.expression"
        "Error sites are sorted by their place in the source, but indexed in the order of evaluation.";
    [round 2]
    NamesAsWritten "input-names-as-written" "protocol.request"
        "The name of an input is matched as it is written, with its JSON escapes unresolved.";
    LabelByOrigin "label-kept-with-value" "response.success"
        "A label and unit are kept with the value, so a variable that renames another output takes that one's.";
    ExcerptFromRaw "excerpt-from-raw-source" "error.expression"
        "A failing operation is cut from the source as it came, by offsets that count no mark and CR LF as one.";
    [round 3]
    IntegerDigitsOverflow "integer-digits-before-scale" "input.i64"
        "All the digits of an i64 input must fit 64 bits before its point or exponent scales them down.";
    TitleEscapes "title-in-source-escapes" "response.success"
        "A formula's title is written with the four escapes of a source, so any other control character is left bare.";
}
