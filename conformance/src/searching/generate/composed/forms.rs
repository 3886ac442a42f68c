//! What a composed plan is made of, as source text with a capital for each open place.
//!
//! | Capital | Stands for |
//! |---|---|
//! | `X`, `I`, `P`, `U` | A new parameter of type `f64`, `i64`, `bool` or `f32` |
//! | `A` | One of a fact's sources |
//! | `B`, `D` | One of its sources or literals |
//! | `T` | The inner operation |
//! | `C` | A literal, often at the end of the inner operation's range |
//! | `Q` | A condition |
//! | `K` | A parameter that excuses an assert unless it is negative |
//! | `H`, `S` | A huge literal and a small one |

/// Something that an optimiser may know of a number. Each list has a semicolon between its forms.
pub(super) struct Fact {
    /// Operands of which it is true, some only `if` an assert has said so.
    pub sources: &'static str,
    pub literals: &'static str,
    /// Outer operations that cost less where it is true.
    pub uses: &'static str,
}

pub(super) const FACTS: &[Fact] = &[
    // Whole.
    Fact {
        sources: "I; I; I; I; P; floor(X); ceil(X); round(X, 0); -I; abs(I); I % 4; clamp(I, -3, 3)",
        literals: "2; 2; 3; 10; 1; -1; -2",
        uses: "floor(T); ceil(T); round(T, 0); round(T, 2); T % 1; T % 2; T % 4; T / 2; (-2) ^ T; \
               T + B; T * B; T > 0; T < 1; T == floor(T)",
    },
    // Fits a narrow integer.
    Fact {
        sources: "clamp(I, 0, 65536); clamp(I, -2147483648, 2147483647); I % 65536; I % 256; P; \
                  floor(clamp(X, -100000, 100000)); clamp(I, 0, 4294967295); I if abs(I) < 100000",
        literals: "2; 7; -1; 256; 65536; 2147483647",
        uses: "floor(T); T % 3; T % 8; floor(T / 4); T + B; T * B; T * T; -T; abs(T); T < C",
    },
    // Not negative, and so perhaps never -0.
    Fact {
        sources: "abs(X); abs(X); X * X; X ^ 2; max(X, 0); sqrt(abs(X)); P; abs(I); clamp(X, 0, 1); \
                  max(I, 0); X if X >= 0; I if I >= 0",
        literals: "0; 0.5; 1; 2; 3",
        uses: "abs(T); abs(T); sqrt(T); max(T, 0); min(T, 0); T ^ 0.5; T % 4; floor(T); T + 0; T * 0; \
               log(T + 1); atan2(T, -1); T >= 0; T < 0",
    },
    // Not zero.
    Fact {
        sources: "abs(X) + 1; X * X + 1; max(X, 0.5); max(X, S); abs(X) + S; max(I, 1); P + 1; \
                  min(X, -1); clamp(X, 0.5, 4); X if X > 0; X if X != 0; I if I > 0",
        literals: "0.5; 1; 3; -2; S; H",
        uses: "1 / T; B / T; B % T; T / T; log(T); log10(T); T ^ -1; T ^ B; T > 0; T != 0",
    },
    // In a range.
    Fact {
        sources: "sin(X); cos(X); atan(X); clamp(X, -1, 1); clamp(X, -3, 2); clamp(X, -1, 4); \
                  clamp(X, 0.25, 0.75); clamp(X, 0.5, 4); clamp(X, -4, -0.5); clamp(X, 2, -1); X % 3; P; \
                  min(abs(X), 1); max(min(X, 2.5), 0); clamp(I, -2, 5); X if X > -2 && X <= 100",
        literals: "0.5; 1; 2; 3; -0.5; -1; -2",
        uses: "min(T, C); max(T, C); min(C, T); max(C, T); clamp(T, C, H); clamp(T, -H, C); asin(T); \
               acos(T); T % C; abs(T - C); sqrt(C - T); sqrt(T - C); 1 / (T - C); floor(T); T < C; \
               T <= C; T > C; T >= C",
    },
    // An f32 holds it.
    Fact {
        sources: "U; U; U; U; -U; abs(U); P; I % 256",
        literals: "0.5; 2; 3; 0.1",
        uses: "T + B; T * B; B / T; sqrt(T); -T; T < C; T == B",
    },
    // Far from overflow.
    Fact {
        sources: "I; U; clamp(X, -H, H); clamp(X, 0, 1000); clamp(X, -1, 1); min(abs(X), H); min(X, 1); \
                  X if X < 1000",
        literals: "2; 10; 0.5; H; S",
        uses: "T * T; T * B; T + T; 1 / T; min(T, 1); atan(T); T - T; T * 0; 2 ^ T; T ^ 2; T > C",
    },
    // Nothing, until a profile of the inputs says more.
    Fact {
        sources: "X; X; X; I",
        literals: "0.5; 1; 2; 4; 10; -1",
        uses: "floor(T); ceil(T); abs(T); sqrt(T); log(T); 1 / T; T % 4; T % B; round(T, 0); T + 0; \
               min(T, 100); max(T, 0); T > 0; T < 100",
    },
];

pub(super) const INNER: &str = "A; -A; abs(A); floor(A); ceil(A); sqrt(A); log(A); log10(A); sin(A); \
    cos(A); tan(A); asin(A); acos(A); atan(A); round(A, 0); round(A, 1); round(A, -1); round(A, I); \
    A + B; B + A; A - B; B - A; A * B; B * A; A / B; B / A; A % B; B % A; A ^ B; B ^ A; min(A, B); \
    min(B, A); max(A, B); max(B, A); atan2(A, B); atan2(B, A); clamp(A, B, D); clamp(B, A, D); \
    clamp(B, D, A)";

/// Every operation and comparison, with the inner one in each position.
pub(super) const OUTER: &str = "T; -T; abs(T); floor(T); ceil(T); sqrt(T); log(T); log10(T); sin(T); \
    cos(T); tan(T); asin(T); acos(T); atan(T); round(T, 0); round(T, 1); round(T, -1); round(T, I); \
    T + B; B + T; T - B; B - T; T * B; B * T; T / B; B / T; T % B; B % T; T ^ B; B ^ T; min(T, B); \
    min(B, T); max(T, B); max(B, T); atan2(T, B); atan2(B, T); clamp(T, B, D); clamp(B, T, D); \
    clamp(B, D, T); T < B; B <= T; T > B; B >= T; T == C; T != C";

/// A call gives `K` the value that says whether `Q` holds. A wrong verdict then fails the assert,
/// where the right one lets the call succeed.
pub(super) const CONTROLS: &str = "Q && K != -1 || !Q && K != -2; (Q || K != -1) && (!Q || K != -2); \
    !(Q && K == -1 || K == -2 && !Q); K != -1 && !Q || !(!Q || K == -2); Q || K >= 0; \
    !(Q && K < 0); Q";

/// They keep ordinary calls from evaluating `Q`.
pub(super) const GATES: &str = "K >= 0 || Q; !(K < 0 && !Q)";

pub(super) fn listed(forms: &'static str) -> Vec<&'static str> {
    forms.split("; ").collect()
}
