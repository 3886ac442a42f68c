"""Words that mean something to a host, and nothing to QOMN."""

_GROUPS = {
    "python-keywords": """
        False None True and as async await break class continue def del elif else except finally
        for from global if import in is lambda nonlocal not or pass raise return try while with
        yield match case type exec print""",
    "python-builtins": """
        self cls args kwargs float int bool str len sum all any dict list tuple set range map filter
        zip eval compile globals locals vars id input open object super property repr format hash
        iter next divmod complex bytes isinstance getattr Exception ValueError ZeroDivisionError
        OverflowError NotImplemented Ellipsis math json sys re np numpy decimal Decimal struct
        builtins keys values items get pop update copy clear count index mro real imag default key
        end sep file fn func""",
    "javascript-keywords": """
        arguments await break case catch class continue debugger default delete do else enum eval
        export extends finally for function if implements import in instanceof interface new null
        of package private protected public return static super switch this throw try typeof
        undefined var void while with yield NaN Infinity""",
    "javascript-objects": """
        constructor prototype toString toLocaleString valueOf hasOwnProperty isPrototypeOf
        propertyIsEnumerable toJSON then length size name call apply bind caller callee get set has
        keys push map Math Number String Boolean Object Array Function Symbol BigInt JSON Error Map
        Date Reflect Proxy isFinite isNaN parseFloat parseInt globalThis window console process
        require module exports PI E LN2 EPSILON""",
    "java": """
        abstract boolean byte char double final float goto int long native short strictfp
        synchronized throws transient volatile record sealed permits java lang System StrictMath
        Double Integer Long Class getClass hashCode equals clone finalize notify notifyAll wait
        main MAX_VALUE MIN_VALUE POSITIVE_INFINITY serialVersionUID""",
    "go": """
        chan defer fallthrough func go range select struct type iota nil init main append cap close
        copy len make new panic recover println error rune string float32 float64 int32 int64 uint
        uint8 uintptr fmt strconv os err ok ctx Inf IsNaN Sqrt Pi String Error""",
    "c": """
        auto extern inline register restrict signed sizeof typedef union unsigned asm typeof
        alignas nullptr template typename namespace operator virtual friend using xor bitand compl
        NULL EOF NAN INFINITY HUGE_VAL M_PI M_E DBL_MAX DBL_MIN DBL_EPSILON INT_MAX EDOM ERANGE
        DOMAIN OVERFLOW I errno stdin stdout stderr linux unix i386 size_t int64_t define include
        defined main argc argv printf puts malloc free exit abort memcpy strlen strcmp time signal
        read write index remove rand div environ near far""",
    "libm": """
        exp exp2 exp10 expm1 log2 log1p logb ln cbrt hypot fabs fmod fmin fmax fma fdim trunc rint
        nearbyint lround remainder copysign nextafter ldexp frexp modf sinh cosh tanh asinh erf erfc
        gamma lgamma tgamma signgam j0 j1 jn y0 y1 yn nan inf infinity isnan isinf isfinite finite
        signbit sinf sqrtf powl sincos tau""",
    "rust": """
        as crate dyn fn impl loop mod move mut pub ref self Self super trait unsafe use where box
        become macro override priv unsized gen std core Some None Ok Err Option Result Vec Box drop
        u8 u32 u64 usize i32 i128 f16 powf powi consts r b""",
    "built-ins": """
        sqrt pow abs min max clamp log log10 round floor ceil sin cos tan asin acos atan atan2 pi e
        f64 f32 i64 bool str plan_t plan_u""",
    "response-keys": """
        error plan status outputs formulas execution_ms assertions_passed value message input
        inputs parameter expected received expression reason code line column limit ok result
        results response request parse_error math_error type_error""",
    "temporaries": """
        t t0 t1 t2 t3 t4 t10 r r0 r1 r2 r3 v v0 v1 v2 v3 x0 x1 x2 a0 a1 p0 p1 c0 c1 k0 l0 s0 d0 f0
        e0 arg0 arg1 var0 var1 local0 tmp tmp0 tmp1 tmp2 tmp_0 tmp_1 temp temp0 temp1 t_0 t_1 v_0
        v_1 ret res out acc lhs rhs left right a x i n env ctx scope state stack frame slots regs
        params rt fail check entry L0 L1 rax eax xmm0 sp pc""",
    # Each is what an engine might rename another to, or fold it into.
    "renamed": """
        x X x_ x__ x_1 x_0 x1 x01 v_x vx var_x p_x q_x qomn_x u_x x_v class class_ class__ Class
        CLASS klass self self_ Self flow_rate flowRate FlowRate flowrate flow__rate FLOW_RATE Let
        LET let_ Const Output Meta Label Unit Msg Version TRUE FALSE True False true_ e1 E1 e10""",
    # Pairs that collide in the string hashes of Java, Bernstein, CRC-32, FNV-1a and a plain sum.
    "colliding": """
        Aa BB AaAa BBBB AaBB BBAa Ab BA hetairas mentioner plumless buckeroo costarring liquid
        declinate macallums ab ba abc cba""",
}
GROUPS = {group: words.split() for group, words in _GROUPS.items()}

# What a look-up finds in a JavaScript object that nobody put there.
INHERITED = "constructor toString valueOf hasOwnProperty isPrototypeOf toLocaleString"


def slug(word: str) -> str:
    """For an id, which has neither capitals nor underscores."""
    case = ".upper" if word.isupper() else ".capital" if word[:1].isupper() else ""
    return (word.replace("__", "-dunder-").replace("_", "-").strip("-").lower() or "empty") + case
