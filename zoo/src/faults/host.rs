//! Habits of the language that an engine is written in or translates to.

catalogue! { Host:
    [round 0]
    PythonKeywords "python-keywords" "token.unreserved"
        "A variable cannot be named as a keyword of Python.";
    JavaScriptKeywords "javascript-keywords" "token.unreserved"
        "A variable cannot be named as a reserved word of JavaScript.";
    CNames "c-names" "token.unreserved"
        "A variable cannot be named as a keyword of C or a macro of its headers.";
    FloatWords "float-words" "token.unreserved"
        "An operand is first offered to the host's number parser, which takes inf and nan.";
    VariableShadowsFunction "variable-shadows-function" "token.unreserved"
        "A variable hides the built-in function of its name.";
    SelfInput "python-self-input" "token.unreserved"
        "Inputs are passed to a method as keywords, so one named self is fatal.";
    PrototypeInputs "prototype-inputs" "input.missing"
        "An absent input named as a member of every JavaScript object is found there.";
    PrototypeKeys "prototype-keys" "meta.open"
        "A meta key named as a member of every JavaScript object counts as a repeat.";
    PrototypePlan "prototype-plan" "call.plan"
        "Calling a plan named as a member of every JavaScript object is fatal.";
    ProtoTitle "proto-title" "decl.formula"
        "A formula titled __proto__ is lost.";
    CaselessInputs "go-caseless-inputs" "input.unknown"
        "An input matches a parameter whose name differs in case.";
    Utf16Order "utf16-order" "input.unknown"
        "Unknown inputs are ordered by UTF-16 code units.";
    SurrogatesApart "surrogates-apart" "protocol.request"
        "The halves of an escaped surrogate pair are decoded one by one.";
    Utf16Offsets "utf16-offsets" "error.expression"
        "Offsets in bytes are used to slice a source that is held as UTF-16.";
    MessageAsFormat "message-as-format" "eval.assert"
        "An assert's message is used as a printf format.";
    TemplateStrings "template-strings" "source.utf8"
        "Strings are pasted into template literals, where a backtick or ${ is code.";
    NulEndsString "nul-ends-string" "source.utf8"
        "A string in a source ends at its first NUL.";
    DebugEscapes "rust-debug-escapes" "response.success"
        "Strings are written with Rust's debug escapes, which are not all JSON.";
    SplitLines "split-lines" "protocol.line"
        "A request line also ends at U+0085, U+2028 and U+2029.";
    UnicodeBlanks "unicode-blanks" "source.characters"
        "Whatever the host calls white space separates tokens.";
    PythonRound "python-round" "fn.round-decimal"
        "Rounding goes by the binary value, with halves to even.";
    BoolIsNumber "python-bool-is-number" "input.no-conversion"
        "A boolean is accepted for a numeric parameter.";
    StringifyZero "javascript-stringify-zero" "num.signed-zero"
        "A negative zero is written as 0.";
    ClampPanics "rust-clamp-panics" "fn.clamp"
        "Bounds that cross are fatal.";
    DollarPatterns "javascript-dollar-patterns" "response.success"
        "Strings are put into the response by String.replace, which expands $$, $& and their like.";
    CommentSplice "c-comment-splice" "source.comments"
        "A comment that ends in a backslash goes on over the next line.";
    CommentEscapes "java-comment-escapes" "source.comments"
        "Comments are copied into Java, where a backslash and u must start a Unicode escape.";
    PlacesAsInt "java-places-as-int" "fn.round-decimal"
        "The places of round are narrowed from a long to an int, which keeps the low 32 bits.";
    LooseEquality "php-loose-equality" "cond.compare-str"
        "Two strs that both read as numbers are compared as numbers.";
    JsonDepth "dotnet-json-depth" "input.no-conversion"
        "A request whose JSON nests more than 64 deep is invalid, as .NET's reader has it.";
    Trigraphs "c-trigraphs" "token.string"
        "Strings are pasted into ISO C, which reads ??! and its like as one character.";
    ListKeys "php-list-keys" "decl.formula"
        "Formulas whose titles count up from 0 are a list to PHP, and are written as an array.";
    RuneError "go-rune-error" "source.utf8"
        "U+FFFD in a source is taken for the decoder's report of invalid UTF-8.";
    LongNegation "java-long-negation" "type.promotion"
        "An i64 is negated, or given to abs, as a long, so the least one stays negative.";
    [round 1]
    TemporaryNames "temporaries-capture-names" "token.unreserved"
        "Translated code keeps operands in t0, t1 and so on, which overwrites variables of those names.";
    CaselessOutputs "powershell-caseless-outputs" "token.name"
        "Outputs are gathered in a table that ignores case, so of d and D only one is left.";
    [round 2]
    BoolSum "numpy-bool-sum" "type.promotion"
        "The sum of two bool parameters is a bool, as NumPy has it.";
    StrtodRange "c-strtod-range" "num.underflow"
        "An input is refused whenever strtod reports a range error, which it does for a subnormal too.";
    PastedBase "python-pasted-base" "expr.negation"
        "A variable's known value is pasted in without parentheses, so a power of a negative one is negated.";
    FixedConstants "c-fixed-constants" "token.number-value"
        "Constants are printed into the code with 20 decimal places, so a small one loses digits.";
    [round 3]
    EscapeAsByte "c-escape-as-byte" "protocol.request"
        "A JSON escape below U+0100 is stored as one char, which from U+0080 on is not UTF-8.";
    OctalLiterals "c-octal-literals" "token.number"
        "A whole literal is read by strtol with base 0, which takes a leading zero for octal.";
}
