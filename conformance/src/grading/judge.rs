//! Putting one case to one engine.

use std::borrow::Cow;
use std::cmp::Reverse;

use serde_json::Value as Json;

use super::symptom::{self, Symptom};
use super::{batch, crowd, diff, excerpt};
use crate::cases::compared_at;
use crate::engines::Fault;
use crate::grading::answer;
use crate::grading::compare::{Mismatch, compare, problems};
use crate::report::{Failure, Offered, clip};
use crate::{Call, Case, Engine, Level};

const MAX_PROBLEMS: usize = 10;
const MAX_TEXT: usize = 4_000;

/// Puts a case to an engine, and says how the answer fails at `level`, if it does.
pub fn check(engine: &mut dyn Engine, case: &Case, level: Level) -> Result<(), Box<Failure>> {
    Verdict::ask(engine, case).failure(case, level).map_or(Ok(()), |failure| Err(Box::new(failure)))
}

/// What came of a case, for all levels at once. Of a history it keeps the call that went worst.
pub(crate) struct Verdict {
    /// The request, and the response that the answer was held to.
    pub call: Call,
    /// Which of the case's requests it was, from 1.
    pub number: u64,
    pub result: Result<Answer, Fault>,
    pub stderr: String,
    /// For a batch that was answered as one, the place of the row that `call` and `result` are about.
    pub row: Option<usize>,
    /// What the engine made of `rows` and `threads`, if it was given any.
    pub offered: Option<Offered>,
    /// How many clients were asking at once, if several were.
    pub clients: Option<u32>,
    pub(super) others: Vec<Self>,
}

pub(crate) struct Answer {
    /// As the engine wrote it.
    pub text: String,
    pub json: Json,
    pub mismatches: Vec<Mismatch>,
}

impl Verdict {
    pub fn ask(engine: &mut dyn Engine, case: &Case) -> Self {
        let in_turn = Self::in_turn(engine, case);
        if in_turn.fails_at(case).is_some_and(|level| level <= Level::Full) {
            return in_turn;
        }
        crowd::failure(engine, case, &case.conditions, || case.calls()).unwrap_or(in_turn)
    }

    fn in_turn(engine: &mut dyn Engine, case: &Case) -> Self {
        let mut failures: Vec<Self> = Vec::new();
        let is_about_state = case.tests("eval.deterministic");
        let mut lacks_rows = false;
        let repeats = case.before.iter().flat_map(|call| call.repeats().zip(1..));
        for ((call, repeat), number) in repeats.zip(1..) {
            // Without state, only a call that tests another rule is worth a process.
            if !engine.keeps_state() && is_about_state {
                break;
            } else if !engine.keeps_state() && (repeat > 1 || call.expected.is_none()) {
                continue;
            } else if lacks_rows && !call.rows.is_empty() {
                break;
            }
            let verdict = match call.expected {
                Some(_) => Self::of_call(engine, case, call, number),
                None => match answer::warm(engine, &call.request) {
                    Ok(()) => continue,
                    Err(fault) => Self::of_fault(engine, call, number, fault),
                },
            };
            if verdict.result.is_err() {
                return verdict.worst_with(case, failures);
            }
            lacks_rows |= verdict.offered == Some(Offered::Nothing);
            if verdict.is_unlike(&failures) {
                failures.push(verdict);
            }
        }
        Self::of_call(engine, case, case.last_call(), case.requests()).worst_with(case, failures)
    }

    /// Whether it fails at some level in a way that none of `earlier` does.
    fn is_unlike(&self, earlier: &[Self]) -> bool {
        let ways = |verdict: &Self| -> Vec<_> {
            let symptoms = verdict.symptoms(Level::Reference).into_iter();
            symptoms.map(|it| (it.mismatches.iter().map(|it| it.level).min(), it.shape)).collect()
        };
        let own = ways(self);
        let known: Vec<_> =
            if own.is_empty() { Vec::new() } else { earlier.iter().flat_map(ways).collect() };
        own.iter().any(|way| !known.contains(way))
    }

    /// The first call that fails at the lowest level, with the others that fail.
    fn worst_with(self, case: &Case, mut failures: Vec<Self>) -> Self {
        failures.push(self);
        let severity =
            |index: &usize| (failures[*index].fails_at(case).map(Reverse), Reverse(*index));
        let worst = (0..failures.len()).max_by_key(severity).expect("one was just added");
        let worst = failures.remove(worst);
        Self { others: failures, ..worst }
    }

    /// This call, and the others of its history that fail in other ways.
    pub fn and_others(&self) -> impl Iterator<Item = &Self> {
        [self].into_iter().chain(&self.others)
    }

    /// A fault that showed only once the case was answered.
    pub fn of_late_fault(engine: &mut dyn Engine, case: &Case, fault: Fault) -> Self {
        Self::of_fault(engine, case.last_call(), case.requests(), fault)
    }

    fn of_fault(engine: &mut dyn Engine, call: Call, number: u64, fault: Fault) -> Self {
        Self::new(engine, call, number, Err(fault))
    }

    pub fn new(
        engine: &mut dyn Engine,
        call: Call,
        number: u64,
        result: Result<Answer, Fault>,
    ) -> Self {
        let (row, offered, clients, others) = Default::default();
        Self { call, number, result, stderr: engine.take_log(), row, offered, clients, others }
    }

    pub fn of_call(engine: &mut dyn Engine, case: &Case, mut call: Call, number: u64) -> Self {
        if !call.rows.is_empty() {
            return batch::verdict(engine, case, call, number);
        }
        let ulps = call.ulps.unwrap_or(case.ulps);
        let result = answer::ask(engine, &call.request).map(|(text, actual)| {
            let is_of_its_kind = |other: &&Json| other.get("error") == actual.get("error");
            if let Some(other) = case.or_expected.as_ref().filter(is_of_its_kind) {
                let lowest = |expected| {
                    compare(case, ulps, expected, &actual).iter().map(|it| Reverse(it.level)).max()
                };
                if !is_of_its_kind(&&case.expected) || lowest(other) < lowest(&case.expected) {
                    call.expected = Some(other.clone());
                }
            }
            let mismatches = call.expected.as_ref().map(|it| compare(case, ulps, it, &actual));
            Answer { text, json: Json::Object(actual), mismatches: mismatches.unwrap_or_default() }
        });
        Self::new(engine, call, number, result)
    }

    /// The ways in which this call is answered wrongly at `level`.
    pub fn symptoms(&self, level: Level) -> Vec<Symptom<'_>> {
        match (&self.result, &self.call.expected) {
            (Err(fault), _) => {
                vec![Symptom { shape: symptom::of_fault(fault), mismatches: Vec::new() }]
            }
            (Ok(answer), Some(expected)) => {
                symptom::of_answer(expected, &answer.json, answer.minded_at(level).collect())
            }
            (Ok(_), None) => Vec::new(),
        }
    }

    /// The lowest level at which the case fails.
    pub fn fails_at(&self, case: &Case) -> Option<Level> {
        match &self.result {
            Ok(answer) => answer.mismatches.iter().map(|it| it.level.max(case.level)).min(),
            Err(_) => Some(case.level),
        }
    }

    pub fn failure(&self, case: &Case, level: Level) -> Option<Failure> {
        let fails_at = self.fails_at(case).filter(|lowest| *lowest <= level)?;
        let minded: Vec<_> =
            self.result.iter().flat_map(|answer| answer.minded_at(level)).collect();
        let (mut problems, diff): (Vec<_>, _) = match &self.result {
            Ok(answer) => {
                let shown = &minded[..minded.len().min(MAX_PROBLEMS)];
                (
                    problems(&minded, MAX_PROBLEMS),
                    diff::unified(&*self.expected_at(level)?, &answer.json, shown),
                )
            }
            Err(fault) => (vec![fault.to_string()], String::new()),
        };
        problems[0] = self.placed(case, &problems[0]);
        Some(Failure {
            level: fails_at,
            problems,
            note: case.note_with_conditions(),
            call: excerpt::full(&self.call.request, minded.first().copied()),
            diff: clip(&diff, MAX_TEXT),
            stderr: self.stderr.clone(),
            reproduce: String::new(),
        })
    }

    /// The expected response, without the keys that `level` does not compare.
    pub fn expected_at(&self, level: Level) -> Option<Cow<'_, Json>> {
        self.call.expected.as_ref().map(|expected| compared_at(level, expected))
    }

    /// `problem`, with its place in a history and in a batch.
    pub fn placed(&self, case: &Case, problem: &str) -> String {
        let call = match (self.clients, case.requests()) {
            (Some(clients), _) => format!("with {clients} clients at once: "),
            (None, 1) => String::new(),
            (None, requests) => format!("call {} of {requests}: ", self.number),
        };
        let row = self.row.map(|row| format!("row {}: ", row + 1)).unwrap_or_default();
        format!("{call}{row}{problem}")
    }
}

impl Answer {
    pub fn minded_at(&self, level: Level) -> impl Iterator<Item = &Mismatch> {
        self.mismatches.iter().filter(move |mismatch| mismatch.level <= level)
    }
}
