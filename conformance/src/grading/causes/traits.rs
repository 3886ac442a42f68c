//! What a case exercises, whatever rules it cites: a few dozen facts about its text.

use std::collections::HashMap;
use std::ops::{BitAnd, BitOr};
use std::sync::LazyLock;

use qomn_interp::math::Operation;
use serde::Deserialize;
use serde_json::Value as Json;

use super::tokens::{COUNTED, OPERATORS, scan};
use crate::corpus::request::uses_transcendental;
use crate::grading::likeness::digits;

/// Tokens that say what a source uses, besides the operators and the functions that it calls.
const WORDS: [&str; 9] = ["!", "//", "f32", "i64", "bool", "str", "const", "assert", "formula"];
const RUNGS: [usize; 6] = [8, 16, 32, 64, 128, 256];

static TOKENS: LazyLock<Vec<&str>> = LazyLock::new(|| {
    Operation::FUNCTIONS.iter().map(|it| it.name()).chain(OPERATORS).chain(WORDS).collect()
});

/// Facts that are no single token or count.
#[derive(Clone, Copy)]
pub(super) enum Fact {
    Any,
    Transcendental,
    NonAscii,
    Control,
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
    Largest,
    LargeInteger,
}

/// From [`Fact::Transcendental`] on: in words, and the rule about it if there is one.
const SOURCE_FACTS: [(&str, Option<&str>); 8] = [
    ("a transcendental", None),
    ("a character outside ASCII", Some("source.utf8")),
    ("a control character", Some("source.utf8")),
    ("an escape", Some("token.string")),
    ("a CR", Some("source.line-breaks")),
    ("more than 1 KiB", None),
    ("more than 4 KiB", None),
    ("more than 64 KiB", None),
];

const FIRST_OPERATOR: usize = Operation::FUNCTIONS.len();
const FIRST_RUNG: usize = FIRST_OPERATOR + OPERATORS.len() + WORDS.len();
const FIRST_FACT: usize = FIRST_RUNG + COUNTED.len() * RUNGS.len();
const _: () = assert!(FIRST_FACT + (Fact::LargeInteger as usize) < u128::BITS as usize);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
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
            (Fact::Control, request.contains("\\u00")),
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
        static PLACES: LazyLock<HashMap<&str, usize>> =
            LazyLock::new(|| TOKENS.iter().copied().zip(0..).collect());
        let mut bits = 0;
        let counts = scan(source, |token, is_called| {
            let place = PLACES.get(token).filter(|place| is_called || **place >= FIRST_OPERATOR);
            bits |= place.copied().map_or(0, bit);
        });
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
            (Fact::Largest, any(|x| x.abs() == f64::MAX)),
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

    /// One trait of a request: as it follows "sources with", and the rule about it if there is one.
    pub fn meaning(self) -> Option<(String, Option<&'static str>)> {
        Some(match self.0.trailing_zeros() as usize {
            at @ ..FIRST_RUNG => {
                let rule = match TOKENS[at] {
                    "pi" | "e" => Some("fn.constants-nearest"),
                    "%" => Some("op.remainder-exact"),
                    "//" => Some("source.comments"),
                    name => qomn_spec::rule(&format!("fn.{name}")).map(|rule| rule.id),
                };
                (format!("`{}`", TOKENS[at]), rule)
            }
            at @ ..FIRST_FACT => {
                let (words, rule) = COUNTED[(at - FIRST_RUNG) / RUNGS.len()];
                (
                    format!("more than {} {words}", RUNGS[(at - FIRST_RUNG) % RUNGS.len()]),
                    Some(rule),
                )
            }
            at => {
                let (words, rule) = *SOURCE_FACTS.get(at.checked_sub(FIRST_FACT + 1)?)?;
                (words.into(), rule)
            }
        })
    }
}

fn bit(at: usize) -> u128 {
    1 << at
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
