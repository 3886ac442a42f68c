//! The causes that have a finding already, so that each gets one and none hides another.

use crate::grading::judge::Verdict;
use crate::grading::likeness::Likeness;
use crate::grading::symptom::{Shape, Symptom};
use crate::{Case, Level};

/// What a shrunk difference looks like.
#[derive(Clone)]
pub(super) struct Mark {
    shape: Shape,
    likeness: Option<Likeness>,
    /// What a key of an error should be, where that is one of a fixed few.
    wording: Option<String>,
    /// The rules that its plan still touches, where the shape alone does not tell the cause.
    rules: Vec<String>,
}

#[derive(Default)]
pub(super) struct Reported(Vec<Mark>);

impl Reported {
    /// Whether it is a cause of its own, and not an earlier one that has shrunk further.
    pub fn add(&mut self, mark: Mark) -> bool {
        let narrows = |earlier: &Mark| {
            earlier.shape.is_like(&mark.shape)
                && !mark.rules.is_empty()
                && mark.rules.iter().all(|rule| earlier.rules.contains(rule))
        };
        let is_new = !self.0.iter().any(narrows);
        self.0.push(mark);
        is_new
    }

    /// A way in which `verdict` fails that no finding has shown.
    pub fn news(&self, case: &Case, verdict: &Verdict, level: Level) -> Option<Mark> {
        let is_new = |symptom: &Symptom<'_>| !self.0.iter().any(|it| it.explains(case, symptom));
        verdict.symptoms(level).into_iter().find(is_new).map(|it| Mark::of(case, &it))
    }
}

impl Mark {
    fn of(case: &Case, symptom: &Symptom<'_>) -> Self {
        let (shape, wording) = (symptom.shape.clone(), wording(symptom));
        let likeness = Likeness::OF_WRITING.into_iter().find(|likeness| symptom.shows(*likeness));
        let hangs_on_plan = matches!(shape, Shape::NoAnswer(_) | Shape::Outcome(..))
            || (shape.is_computed() && likeness.is_none() && wording.is_none());
        // The last rule of a valid plan is about its response.
        let of_plan = case.rules.len() - usize::from(!case.must_reject());
        let rules = if hangs_on_plan { case.rules[..of_plan].into() } else { Vec::new() };
        Self { shape, likeness, wording, rules }
    }

    fn explains(&self, case: &Case, symptom: &Symptom<'_>) -> bool {
        let is_alike = self.shape == symptom.shape
            && self.wording == wording(symptom)
            && self.likeness.is_none_or(|likeness| symptom.shows(likeness));
        // A wrong operation can as well flip an assert or make another fail.
        let could_follow =
            !self.rules.is_empty() && self.shape.is_computed() && symptom.shape.is_computed();
        (is_alike || could_follow) && self.rules.iter().all(|rule| case.rules.contains(rule))
    }
}

fn wording(symptom: &Symptom<'_>) -> Option<String> {
    match &symptom.mismatches[..] {
        [only] if only.path == ["reason"] || only.path == ["received"] => {
            only.expected.as_ref().map(ToString::to_string)
        }
        [only] if only.path == ["value"] && symptom.shows(Likeness::SignOfZero) => {
            Some("-0".into())
        }
        _ => None,
    }
}
