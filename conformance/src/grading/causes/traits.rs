//! What a case exercises, whatever rules it cites: a few dozen facts about its text.

use std::collections::HashMap;
use std::ops::{BitAnd, BitOr};
use std::sync::LazyLock;

use serde::Deserialize;
use serde_json::Value as Json;

use super::numbers::digits;
use crate::corpus::request::uses_transcendental;

const WORDS: [&str; 27] = [
    "sqrt", "pow", "abs", "min", "max", "clamp", "log", "log10", "round", "floor", "ceil", "sin",
    "cos", "tan", "asin", "acos", "atan", "atan2", "pi", "e", "f32", "i64", "bool", "str", "const",
    "assert", "formula",
];
const SIGNS: [&str; 16] =
    ["+", "-", "*", "/", "%", "^", "<", "<=", ">", ">=", "==", "!=", "&&", "||", "!", "//"];
const RUNGS: [usize; 6] = [8, 16, 32, 64, 128, 256];
/// What is counted against each rung, in the order of [`Traits::of_source`].
const COUNTED: [&str; 3] = ["declarations", "commas", "levels of parentheses"];

/// Facts that are no single token or count.
#[derive(Clone, Copy)]
pub(super) enum Fact {
    Any,
    Transcendental,
    NonAscii,
    Escape,
    CarriageReturn,
    PastOneKib,
    PastFourKib,
    Past64Kib,
    // The rest are about the expected response.
    Success,
    HasOutput,
    NoOutput,
    HasFormula,
    NoFormula,
    MathError,
    AssertionFailed,
    InputError,
    StaticError,
    LongDigits,
    NegativeZero,
    Subnormal,
    LargeInteger,
}

const SOURCE_FACTS: [&str; 7] = [
    "a transcendental",
    "a character outside ASCII",
    "an escape",
    "a CR",
    "more than 1 KiB",
    "more than 4 KiB",
    "more than 64 KiB",
];

const FIRST_SIGN: usize = WORDS.len();
const FIRST_RUNG: usize = FIRST_SIGN + SIGNS.len();
const FIRST_FACT: usize = FIRST_RUNG + COUNTED.len() * RUNGS.len();

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Traits(u128);

impl Traits {
    /// Those of the request alone.
    pub const OF_REQUEST: Self = Self((1 << (FIRST_FACT + Fact::Success as usize)) - 1);

    pub fn of(request: &str, expected: &Json) -> Self {
        #[derive(Deserialize)]
        struct Request {
            source: String,
        }
        let source = serde_json::from_str(request).map(|it: Request| it.source).unwrap_or_default();
        let facts = [
            (Fact::Any, true),
            (Fact::Transcendental, uses_transcendental(&source)),
            (Fact::NonAscii, !request.is_ascii()),
            (Fact::Escape, source.contains('\\')),
            (Fact::CarriageReturn, source.contains('\r')),
            (Fact::PastOneKib, request.len() > 1 << 10),
            (Fact::PastFourKib, request.len() > 4 << 10),
            (Fact::Past64Kib, request.len() > 64 << 10),
        ];
        Self::of_facts(facts) | Self::of_source(&source) | Self::of_response(expected)
    }

    fn of_facts(facts: impl IntoIterator<Item = (Fact, bool)>) -> Self {
        facts
            .into_iter()
            .filter(|(_, holds)| *holds)
            .fold(Self(0), |all, (fact, _)| all | fact.into())
    }

    fn of_source(source: &str) -> Self {
        static OF_TOKEN: LazyLock<HashMap<&str, u128>> =
            LazyLock::new(|| WORDS.into_iter().chain(SIGNS).zip((0..).map(bit)).collect());
        let (mut bits, mut counts, mut depth) = (0, [0; COUNTED.len()], 0_usize);
        for token in tokens(source) {
            match token {
                ";" => counts[0] += 1,
                "," => counts[1] += 1,
                "(" => depth += 1,
                ")" => depth = depth.saturating_sub(1),
                _ if token.starts_with(|c: char| c.is_ascii_digit()) => {}
                _ => bits |= OF_TOKEN.get(token).unwrap_or(&0),
            }
            counts[2] = counts[2].max(depth);
        }
        let climbed = counts.iter().flat_map(|count| RUNGS.map(|rung| *count > rung));
        Self(
            climbed
                .zip(FIRST_RUNG..)
                .filter(|(is, _)| *is)
                .fold(bits, |all, (_, at)| all | bit(at)),
        )
    }

    fn of_response(expected: &Json) -> Self {
        let outputs = expected["outputs"].as_object().into_iter().flat_map(|all| all.values());
        let values: Vec<_> = outputs.chain([expected]).map(|it| &it["value"]).collect();
        let any = |test: fn(f64) -> bool| values.iter().filter_map(|it| it.as_f64()).any(test);
        let has = |key: &str| expected[key].as_object().is_some_and(|all| !all.is_empty());
        let is_success = expected.get("error").is_none();
        Self::of_facts([
            (Fact::Success, is_success),
            (Fact::HasOutput, has("outputs")),
            (Fact::NoOutput, is_success && !has("outputs")),
            (Fact::HasFormula, has("formulas")),
            (Fact::NoFormula, is_success && !has("formulas")),
            (Fact::MathError, expected["error"] == "math_error"),
            (Fact::AssertionFailed, expected["error"] == "assertion_failed"),
            (Fact::InputError, expected.get("parameter").is_some()),
            (Fact::StaticError, expected.get("plan").is_none()),
            (Fact::LongDigits, any(|x| digits(x) > 15)),
            (Fact::NegativeZero, any(|x| x == 0.0 && x.is_sign_negative())),
            (Fact::Subnormal, any(f64::is_subnormal)),
            (
                Fact::LargeInteger,
                values.iter().any(|it| it.as_i64().is_some_and(|n| n.unsigned_abs() > 1 << 53)),
            ),
        ])
    }

    pub fn include(self, other: Self) -> bool {
        self & other == other
    }

    /// Each trait by itself.
    pub fn each(self) -> impl Iterator<Item = Self> {
        (0..128).map(|at| Self(bit(at))).filter(move |one| self.include(*one))
    }

    /// One trait of a request, as it follows "sources with".
    pub fn words(self) -> Option<String> {
        Some(match self.0.trailing_zeros() as usize {
            at @ ..FIRST_RUNG => format!("`{}`", WORDS.iter().chain(&SIGNS).nth(at)?),
            at @ ..FIRST_FACT => {
                let (counted, rung) =
                    ((at - FIRST_RUNG) / RUNGS.len(), (at - FIRST_RUNG) % RUNGS.len());
                format!("more than {} {}", RUNGS[rung], COUNTED[counted])
            }
            at => SOURCE_FACTS.get(at.checked_sub(FIRST_FACT + 1)?)?.to_string(),
        })
    }
}

fn bit(at: usize) -> u128 {
    1 << at
}

/// Words and signs. A string is `"`, and a comment `//`. The source need not be valid.
fn tokens(mut rest: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        rest = rest.trim_ascii_start();
        let first = rest.chars().next()?;
        let is_word = |c: char| c.is_ascii_alphanumeric() || c == '_';
        let (length, skipped) = if is_word(first) {
            (rest.find(|c| !is_word(c)).unwrap_or(rest.len()), 0)
        } else if first == '"' {
            let mut escaped = true;
            let closes = |c| {
                !std::mem::replace(&mut escaped, false) && {
                    escaped = c == '\\';
                    c == '"'
                }
            };
            (1, rest.find(closes).map_or(rest.len(), |end| end + 1))
        } else if rest.starts_with("//") {
            (2, rest.find(['\n', '\r']).unwrap_or(rest.len()))
        } else if rest.get(..2).is_some_and(|two| SIGNS.contains(&two)) {
            (2, 0)
        } else {
            (first.len_utf8(), 0)
        };
        let token = &rest[..length];
        rest = &rest[length.max(skipped)..];
        Some(token)
    })
}

impl From<Fact> for Traits {
    fn from(fact: Fact) -> Self {
        Self(bit(FIRST_FACT + fact as usize))
    }
}

impl BitAnd for Traits {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl BitOr for Traits {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}
