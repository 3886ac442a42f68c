//! Faults of tables, indices and buffers that are too small.

catalogue! { Size:
    [round 0]
    LineBuffer "line-buffer-1000000" "capacity.message"
        "A request is cut at a million bytes.";
    ChunksDecodedApart "chunks-decoded-apart" "capacity.text"
        "Each 65,536 bytes of a request are decoded alone, which breaks a character that straddles two.";
    ResponseBuffer "response-buffer-256k" "capacity.message"
        "A response is cut at 262,144 bytes.";
    InputNumberBuffer "input-number-buffer-128" "capacity.token"
        "Only the first 128 characters of a number in a request are read.";
    InputStringBuffer "input-string-buffer-4096" "capacity.text"
        "A str input is cut at 4,096 bytes.";
    SignificantName "significant-name-63" "capacity.token"
        "Only the first 63 characters tell variables apart.";
    PlanNameBuffer "plan-name-buffer-255" "capacity.token"
        "A plan is registered under the first 255 characters of its name.";
    LiteralBuffer "literal-buffer-64" "capacity.token"
        "Only the first 64 characters of a number literal are read.";
    StringLength "string-length-u16" "capacity.text"
        "The length of a string wraps at 65,536.";
    BlanksRecurse "blanks-recurse" "capacity.text"
        "The lexer calls itself for each blank, and overflows its stack on a run of 10,000.";
    SourceOffset "source-offset-u16" "capacity.message"
        "The offset of a failing operation in the source wraps at 65,536.";
    ExpressionBuffer "expression-buffer-255" "capacity.expression"
        "The text of a failing operation is cut at 255 bytes.";
    NestingLimit "nesting-limit-64" "capacity.expression"
        "More than 64 levels of nesting are refused.";
    OperandStack "operand-stack-32" "capacity.expression"
        "Past 32 pending operands, the compiler's stack overwrites its oldest.";
    PlanIndex "plan-index-u8" "capacity.plans"
        "The index of a plan wraps at 256.";
    SymbolTable "symbol-table-512" "capacity.variables"
        "The table of variables does not grow, and drops names past 512.";
    VariableIndex "variable-index-u8" "capacity.variables"
        "The slot of a const or let wraps at 256.";
    PoolIndex "pool-index-u8" "capacity.variables"
        "The index into the constant pool wraps at 256.";
    StringIndex "string-index-u8" "capacity.variables"
        "The index of an interned string literal wraps at 256.";
    StackArgumentsReversed "stack-arguments-reversed" "capacity.parameters"
        "Arguments past the eight that go in registers are pushed in the wrong order.";
    IntegerRegisters "integer-registers-6" "capacity.parameters"
        "Only six i64 and bool arguments reach the code, and later ones read as zero.";
    GivenMask "given-mask-32" "capacity.parameters"
        "The mask of given inputs has 32 bits and its shift wraps, so an absent input can read as zero.";
    RequiredMask "required-mask-64" "capacity.parameters"
        "The mask of required parameters has 64 bits, so a later one is never missed.";
    ArgumentIndex "argument-index-u8" "capacity.parameters"
        "The index of an argument in the code wraps at 256.";
    JumpOffset "jump-offset-u8" "capacity.expression"
        "The offset of a short circuit's jump wraps at 256.";
    SiteIndex "site-index-u8" "capacity.expression"
        "The index into the table of error sites wraps at 256.";
    CodeBuffer "code-buffer-16384" "capacity.expression"
        "A plan of more than 16,384 instructions overruns the code buffer.";
    AssertIndex "assert-index-u8" "capacity.declarations"
        "The index of an assert's message wraps at 256.";
    AssertCount "assert-count-u8" "capacity.declarations"
        "The count of passed asserts wraps at 256.";
    OutputTable "output-table-64" "capacity.declarations"
        "Outputs past 64 are dropped.";
    MetaTable "meta-table-16" "capacity.declarations"
        "Meta fields past 16 are dropped.";
    SeventhSavedRegister "seventh-saved-register" "capacity.variables"
        "Seven registers are trusted to survive a library call, and six do.";
    RemainderNotACall "remainder-not-a-call" "capacity.variables"
        "The allocator forgets that a remainder calls the library, which matters past six live values.";
    OneScratchRegister "one-scratch-register" "capacity.variables"
        "Two spilled operands are reloaded through the same scratch register.";
    SpillFreedEarly "spill-freed-early" "capacity.variables"
        "A spill slot is reused after its first reload.";
    SpillArea "spill-area-128" "capacity.variables"
        "The spill area has 128 slots, and wraps.";
    ParserStack "parser-stack-100" "capacity.beyond"
        "The parser overflows its stack past 100 levels of nesting.";
    SlotField "slot-field-12-bits" "capacity.beyond"
        "The slot of a const or let wraps at 4,096.";
    InputTable "input-table-512" "capacity.beyond"
        "Inputs past 512 are dropped.";
    OddFrame "odd-frame-misaligned" "capacity.variables"
        "The frame is not padded to 16 bytes, so a library call with an odd number of spill slots is fatal.";
    UseCount "use-count-u8" "capacity.expression"
        "The count of a value's uses wraps at 256, so its register is freed while it is needed.";
    ConstantIsland "jump-over-constant-island" "capacity.expression"
        "Constants are laid into the code every 1,024 instructions, and a jump across them falls short.";
    PatchStack "patch-stack-16" "capacity.expression"
        "Only 16 jumps can wait for their target, and one nested deeper is never patched.";
    OperationsPerSource "operations-counted-per-source" "capacity.expression"
        "The budget of 20,000 operators is not renewed for each plan of a source.";
    GrowthLosesName "growth-loses-name" "capacity.variables"
        "The name that makes the table of variables grow, at three quarters of 64 and on, goes into the old table.";
    SignedImmediate "immediate-sign-extended" "token.number-value"
        "A whole constant that fits 32 bits is an immediate, which the machine extends by its sign.";
    StrBlocks "str-blocks-skip-tail" "cond.compare-str"
        "Strs of 32 bytes or more are compared in whole blocks of 32, without the rest.";
    EscapeBuffer "escape-buffer-twice" "response.success"
        "A string is escaped into twice its length, although a control character takes six bytes.";
    DigitsBuffer "digits-buffer-24" "response.digits"
        "A number is written into 24 bytes with its terminator, so the longest lose a digit of the exponent.";
    RedZone "spills-in-red-zone" "capacity.variables"
        "A plan whose only library calls are in asserts is taken for a leaf, so those calls overwrite its spills.";
    StackProbe "frame-skips-guard-page" "capacity.variables"
        "A frame of more than 4,096 bytes is not probed, so it steps over the stack's guard page.";
    BlameSentinel "no-variable-is-255" "capacity.variables"
        "The number 255 stands for no variable, so a failed assert never names the 256th.";
    NamesByHash "names-by-hash" "token.name"
        "A variable is found by 32 bits of Java's hash of its name, and the names are not compared.";
    SymbolAcrossRefill "symbol-across-refill" "capacity.message"
        "The lexer cannot peek past its buffer of 4,096 bytes, which splits a symbol that straddles two.";
    InputExponent "input-exponent-i32" "input.f64"
        "The exponent of a number in a request is summed in 32 bits, and wraps.";
    PackedKey "cse-key-packed" "capacity.expression"
        "Value numbering packs three operands into 32 bits, so values 1,024 apart are taken for one.";
    RelaxOnce "jumps-relaxed-once" "capacity.expression"
        "A jump past 127 instructions is widened, and the jumps over it are not moved to match.";
    FloatImmediate "float-immediate-high-word" "token.number-value"
        "Whether a constant fits an 8-bit float immediate is judged by its high word, and the low word is lost.";
    SearchOrder "search-order-mismatch" "capacity.parameters"
        "Past 16 parameters, inputs are found by bisecting in byte order a table that is sorted without case.";
    [round 1]
    EscapeAcrossFlush "escape-across-flush" "response.success"
        "A response is flushed every 8,192 bytes, and an escape that straddles a flush loses its backslash.";
    SplitPassesOnce "split-passes-values-once" "capacity.expression"
        "Long code is split into parts of 1,500 instructions, and a part passes on only the values that it used.";
    Rematerialise "spilled-negation-reloaded" "capacity.variables"
        "A negated argument that would be spilled is loaded again from the argument, without its sign.";
    [round 2]
    LineFillsBuffer "line-fills-buffer" "capacity.message"
        "The line buffer doubles from 1,024 bytes with no room for a terminator, so a line that fills it is fatal.";
    ShortDisplacement "displacement-128-is-short" "capacity.variables"
        "An offset of 128 bytes is thought to fit a signed byte, so the 17th const or let is stored elsewhere.";
    HighRegisterBit "floor-loses-register-bit" "capacity.variables"
        "The encoding of floor and ceil lacks the high bit of their operand's register, which matters past eight.";
    SpillInBranch "spilled-inside-branch" "cond.short-circuit"
        "Spills are stored at a plan's first library call, even one that a short circuit skips.";
    [round 3]
    SampledStrs "strs-interned-by-sample" "token.string"
        "A str literal is interned by its length and at most 32 evenly spaced bytes, as Lua hashes them.";
    PoolOutOfReach "pool-out-of-reach" "capacity.expression"
        "The constant pool follows the code, and a load more than 4,096 instructions before it falls short.";
    SpilledSideSwapped "spilled-side-swapped" "cond.compare"
        "Only a test's right side can be in memory, so a spilled left side changes places, under the same comparison.";
}
