//! The rules that could explain some clues, and how well each does.
//!
//! A rule is suspected because failing cases cite it, because it describes the key or the kind of
//! number that is wrong, or because it is about something that all the failing sources have. It
//! counts for more, the more failures it explains and the fewer of the cases that test it pass.
//! The weights are tuned on the zoo.

use std::collections::BTreeMap;

use super::evidence::{Clue, Evidence, Trial, common_traits};
use super::traits::{Fact, Traits};
use crate::grading::likeness::Likeness;
use crate::grading::symptom::Shape;

/// A case cites its main rule first, and the others count this much.
const SIDE_RULE: f64 = 0.7;
/// How much passing cases count against a rule. A subtle fault fails few of its rule's cases.
const STRICTNESS: f64 = 0.35;
/// Using something is weaker evidence than citing its rule, and none if nearly all that use it pass.
const SHARED_TRAIT: f64 = 0.6;
const LEAST_SHARED_RATE: f64 = 0.15;

pub(super) const STATE_RULE: &str = "eval.deterministic";
const BEYOND_RULE: &str = "capacity.beyond";

pub(super) struct Suspect<'r, 'c> {
    pub rule: &'r str,
    pub grounds: Grounds,
    pub clues: Vec<&'c Clue<'c>>,
    /// The part of the cases that test it which fail.
    pub rate: f64,
    pub score: f64,
}

#[derive(Clone, Copy)]
pub(super) enum Grounds {
    Cited,
    /// The rule describes what is wrong, in cases of which this fact holds.
    Described(Fact, Option<Likeness>),
    /// The rule is about this trait of the failing sources.
    Shared(Traits),
}

impl Suspect<'_, '_> {
    /// Whether it describes something that is wrong in much of where it stands, which settles it.
    pub fn is_pervasive(&self) -> bool {
        self.rate > 0.3
            && matches!(self.grounds, Grounds::Described(fact, _) if !matches!(fact, Fact::Transcendental))
    }

    /// Whether a case would show that this rule is broken.
    pub fn is_tested_by(&self, trial: &Trial<'_>) -> bool {
        match self.grounds {
            Grounds::Cited => trial.case.rules.iter().any(|rule| rule == self.rule),
            Grounds::Described(fact, _) => trial.traits.include(fact.into()),
            Grounds::Shared(one) => trial.traits.include(one),
        }
    }
}

/// The rules that `clues` cite or that describe them, the likeliest first.
pub(super) fn ranked<'r, 'c>(
    evidence: &Evidence<'r>,
    clues: &[&'c Clue<'c>],
) -> Vec<Suspect<'r, 'c>> {
    let mut suspects: BTreeMap<(&str, Option<&Shape>), Suspect<'_, '_>> = BTreeMap::new();
    for &clue in clues {
        let mut add = |rule, shape, grounds| {
            let new = || Suspect { rule, grounds, clues: Vec::new(), rate: 0.0, score: 0.0 };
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
    let mut suspects = scored(evidence, suspects.into_values().collect());
    // A crash or a refusal says nothing of its reason, unless nearly any call brings it about.
    suspects.retain(|suspect| {
        let is_mute =
            matches!(suspect.clues[0].shape(), Shape::NoAnswer(_) | Shape::Outcome(None, _));
        !is_mute || matches!(suspect.grounds, Grounds::Cited) || suspect.is_pervasive()
    });
    suspects
}

/// Every suspect for clues that are taken to have one cause, the likeliest first.
pub(super) fn of_one_cause<'r, 'c>(
    evidence: &Evidence<'r>,
    clues: &[&'c Clue<'c>],
) -> Vec<Suspect<'r, 'c>> {
    let shared = |one: Traits| {
        let having: Vec<_> = clues.iter().copied().filter(|it| it.traits.include(one)).collect();
        let rule = one.meaning().filter(|_| 20 * having.len() >= 19 * clues.len())?.1?;
        Some(Suspect { rule, grounds: Grounds::Shared(one), clues: having, rate: 0.0, score: 0.0 })
    };
    let mut suspects = scored(evidence, common_traits(clues).each().filter_map(shared).collect());
    suspects.retain(|suspect| suspect.rate >= LEAST_SHARED_RATE);
    suspects.extend(ranked(evidence, clues));
    // What is wrong within the capacities is wrong past them too.
    let is_within = |clue: &&Clue<'_>| !evidence.case(clue).tests(BEYOND_RULE);
    if clues.iter().any(is_within) {
        suspects.retain(|suspect| suspect.rule != BEYOND_RULE);
    }
    suspects.sort_by(|a, b| b.score.total_cmp(&a.score));
    suspects
}

fn scored<'r, 'c>(
    evidence: &Evidence<'r>,
    mut suspects: Vec<Suspect<'r, 'c>>,
) -> Vec<Suspect<'r, 'c>> {
    for suspect in &mut suspects {
        let clues = || suspect.clues.iter().copied();
        let (failed, explained) = (evidence.weight(clues()), evidence.focused_weight(clues()));
        let (tested, explained, strictness) = match suspect.grounds {
            Grounds::Cited => {
                let main = clues().filter(|clue| evidence.case(clue).rules[0] == suspect.rule);
                let main = evidence.focused_weight(main);
                (evidence.citing[suspect.rule], main + SIDE_RULE * (explained - main), STRICTNESS)
            }
            Grounds::Described(fact, _) => {
                (evidence.weight_with(fact.into()), explained, STRICTNESS)
            }
            Grounds::Shared(one) => (evidence.weight_with(one), SHARED_TRAIT * explained, 0.5),
        };
        suspect.rate = failed / tested.max(failed);
        suspect.score = explained * suspect.rate.powf(strictness);
    }
    suspects.sort_by(|a, b| b.score.total_cmp(&a.score));
    suspects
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
        Shape::BadJson => ("response.success", Fact::Any),
        Shape::OutOfRange => ("response.digits", Fact::Largest),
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
