//! The rules that could explain some clues, and how well each does.
//!
//! A rule is suspected because failing cases cite it, or because it is the rule that describes the
//! key or the kind of number that is wrong. Either way it counts for more, the more failures it
//! explains and the fewer of the cases that would show it pass.

use std::collections::BTreeMap;

use super::evidence::{Clue, Evidence, Trial};
use super::numbers::Likeness;
use super::symptom::Shape;
use super::traits::{Fact, Traits};

/// A case cites its main rule first, and the others count this much.
const SIDE_RULE: f64 = 0.6;
/// How much passing cases count against a rule. A subtle fault fails few of its rule's cases.
const STRICTNESS: f64 = 0.5;

pub(super) const STATE_RULE: &str = "eval.deterministic";

pub(super) struct Suspect<'r, 'c> {
    pub rule: &'r str,
    pub grounds: Grounds,
    pub clues: Vec<&'c Clue<'c>>,
    pub score: f64,
}

#[derive(Clone, Copy)]
pub(super) enum Grounds {
    Cited,
    /// The rule describes what is wrong, in cases of which this fact holds.
    Described(Fact, Option<Likeness>),
}

impl Suspect<'_, '_> {
    /// Whether a case would show that this rule is broken.
    pub fn is_tested_by(&self, trial: &Trial<'_>) -> bool {
        match self.grounds {
            Grounds::Cited => trial.case.rules.iter().any(|rule| rule == self.rule),
            Grounds::Described(fact, _) => trial.traits.include(fact.into()),
        }
    }
}

/// Every suspect for `clues`, the likeliest first.
pub(super) fn ranked<'r, 'c>(
    evidence: &Evidence<'r>,
    clues: &[&'c Clue<'c>],
) -> Vec<Suspect<'r, 'c>> {
    let mut suspects: BTreeMap<(&str, Option<&Shape>), Suspect<'_, '_>> = BTreeMap::new();
    for &clue in clues {
        let mut add = |rule, shape, grounds| {
            let new = || Suspect { rule, grounds, clues: Vec::new(), score: 0.0 };
            suspects.entry((rule, shape)).or_insert_with(new).clues.push(clue);
        };
        // Whether a failure hangs on earlier calls is found by trying it alone.
        for rule in evidence.case(clue).rules.iter().filter(|rule| *rule != STATE_RULE) {
            add(rule.as_str(), None, Grounds::Cited);
        }
        for (rule, fact, likeness) in describing(clue) {
            add(rule, Some(clue.shape()), Grounds::Described(fact, likeness));
        }
    }
    let mut suspects: Vec<_> = suspects.into_values().collect();
    for suspect in &mut suspects {
        suspect.score = score(evidence, suspect);
    }
    suspects.sort_by(|a, b| b.score.total_cmp(&a.score));
    suspects
}

fn score(evidence: &Evidence<'_>, suspect: &Suspect<'_, '_>) -> f64 {
    let clues = || suspect.clues.iter().copied();
    let failed = evidence.weight(clues());
    let tested = match suspect.grounds {
        Grounds::Cited => evidence.citing[suspect.rule],
        Grounds::Described(..) => evidence.weight_where(|trial| suspect.is_tested_by(trial)),
    };
    let explained = match suspect.grounds {
        Grounds::Cited => {
            let main = clues().filter(|clue| evidence.case(clue).rules[0] == suspect.rule);
            (1.0 - SIDE_RULE) * evidence.focused_weight(main)
                + SIDE_RULE * evidence.focused_weight(clues())
        }
        Grounds::Described(..) => evidence.focused_weight(clues()),
    };
    explained * (failed / tested.max(failed)).powf(STRICTNESS)
}

/// The rules that describe what a clue finds wrong, each with the cases that could show it.
fn describing(clue: &Clue<'_>) -> Vec<(&'static str, Fact, Option<Likeness>)> {
    let has = |fact: Fact| clue.traits.include(Traits::from(fact));
    let of_number = |likeness: &Likeness| {
        let (rule, fact) = match likeness {
            Likeness::SignOfZero => ("num.signed-zero", Fact::NegativeZero),
            Likeness::Flushed => ("num.underflow", Fact::Subnormal),
            Likeness::RoundedInteger => ("response.value-type", Fact::LargeInteger),
            Likeness::DigitsCut => ("response.digits", Fact::LongDigits),
            Likeness::Narrowed => ("num.ieee", Fact::LongDigits),
            Likeness::FewUlps if has(Fact::Transcendental) => {
                ("num.correct-rounding", Fact::Transcendental)
            }
            _ => return None,
        };
        Some((rule, fact, Some(*likeness)))
    };
    let (rule, fact) = match clue.shape() {
        Shape::Number if has(Fact::Success) => {
            return clue.likenesses.iter().filter_map(of_number).collect();
        }
        Shape::Number => {
            let (rule, fact) = of_key("value", clue);
            return clue
                .likenesses
                .iter()
                .filter_map(of_number)
                .chain([(rule, fact, None)])
                .collect();
        }
        Shape::NoAnswer(_) | Shape::Chatter => ("protocol.request", Fact::Any),
        Shape::Envelope | Shape::Outcome(None, _) if has(Fact::Success) => {
            ("response.success", Fact::Success)
        }
        Shape::Envelope | Shape::UnknownError => ("error.shape", Fact::Any),
        Shape::Outcome(_, Some(_)) if has(Fact::StaticError) => ("error.static", Fact::StaticError),
        Shape::Outcome(..) => return Vec::new(),
        Shape::Unexpected(key, _) if key == "outputs.*.unit" => ("response.empty", Fact::HasOutput),
        Shape::Unexpected(key, _) if key == "status" || key == "outputs" => {
            ("error.no-status", Fact::MathError)
        }
        Shape::Missing(key) | Shape::WrongType(key, _)
            if (key == "formulas" && has(Fact::NoFormula))
                || (key == "outputs" && !has(Fact::HasOutput)) =>
        {
            ("response.empty", if key == "formulas" { Fact::NoFormula } else { Fact::NoOutput })
        }
        Shape::WrongType(key, _) if key == "outputs.*.value" => {
            ("response.value-type", Fact::HasOutput)
        }
        Shape::Missing(key)
        | Shape::Unexpected(key, _)
        | Shape::WrongType(key, _)
        | Shape::Differs(key) => of_key(key, clue),
    };
    vec![(rule, fact, None)]
}

fn of_key(key: &str, clue: &Clue<'_>) -> (&'static str, Fact) {
    let has = |fact: Fact| clue.traits.include(Traits::from(fact));
    match key {
        "outputs.*.label" | "outputs.*.unit" => ("decl.output", Fact::HasOutput),
        "formulas.*" => ("decl.formula", Fact::HasFormula),
        _ if has(Fact::Success) => ("response.success", Fact::Success),
        _ if has(Fact::StaticError) => ("error.static-detail", Fact::StaticError),
        "expression" => ("error.expression", Fact::MathError),
        "reason" | "value" if has(Fact::MathError) => ("error.reason", Fact::MathError),
        "input" | "value" => ("error.blame", Fact::AssertionFailed),
        "message" => ("eval.assert", Fact::AssertionFailed),
        "expected" | "received" => ("error.received", Fact::InputError),
        _ => ("error.shape", Fact::Any),
    }
}
