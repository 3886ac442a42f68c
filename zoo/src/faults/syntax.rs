//! Faults of tokens, grammar, scopes and types.

catalogue! { Syntax:
    [round 0]
    LoneCrKept "lone-cr-kept" "source.line-breaks"
        "Only CR LF becomes LF, so a lone CR ends no comment and stays in a string.";
    CommentsStrippedFirst "comments-stripped-first" "source.comments"
        "Comments are removed before lexing, even from inside strings.";
    NumberTouchesWord "number-touches-word" "token.number-end"
        "A number may be followed directly by a word.";
    EscapesByReplacing "escapes-by-replacing" "token.string"
        "Escapes are resolved by one replacement after another, so an escaped backslash before n is misread.";
    PowerGroupsLeft "power-groups-left" "expr.associativity"
        "A chain of powers groups to the left.";
    MinusBindsTightest "minus-binds-tightest" "expr.negation"
        "A prefix minus binds tighter than a power.";
    LogicOneLevel "logic-one-level" "cond.logic"
        "The two logical operators share one level of precedence.";
    TrailingArgumentComma "trailing-argument-comma" "plan.shape"
        "A list of arguments may end in a comma.";
    OutputTwice "output-twice" "plan.no-repeats"
        "A second output of one variable replaces the first.";
    ConstSeesParameters "const-sees-parameters" "name.const-scope"
        "A const may read a parameter.";
    AssertSeesEarlierOnly "assert-sees-earlier-only" "name.assert-scope"
        "An assert cannot read a variable that is declared after it.";
    AliasLosesType "alias-loses-type" "type.binding"
        "A variable in parentheses is bound as an f64, whatever its type.";
    PlacesByValue "places-by-value" "type.round-places"
        "Any whole literal is taken as the places of round, 2.0 included.";
    PlanNameTaken "plan-name-taken" "token.unreserved"
        "A plan's name is entered in its own scope, so a variable of that name is a repeat.";
    DeadSideUnchecked "dead-side-unchecked" "source.all-or-nothing"
        "The right of a short circuit is dropped unchecked when a literal on the left decides.";
    TitlesAsWritten "titles-as-written" "plan.no-repeats"
        "Formula titles are compared before their escapes are resolved.";
    BomEverywhere "bom-removed-everywhere" "source.bom"
        "Every U+FEFF is removed from a source, in strings too.";
    [round 2]
    ConstsPerSource "consts-shared-by-plans" "plan.independent"
        "Literal consts go in one table for the source, so a plan reads an earlier plan's const of that name.";
    [round 3]
    SingleDefaultWide "single-default-unrounded" "param.default-type"
        "The default of an f32 is tested for its range, but kept as the f64 that was read.";
}
