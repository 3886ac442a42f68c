//! Putting trials to an engine, and remembering what it has been asked.

use super::reported::{Mark, Reported};
use super::trial::{Oracle, Trial};
use crate::conditions::{Condition, Layout, Row, Turn, is_telling, json};
use crate::generate::model::Call as Inputs;
use crate::grading::judge::Verdict;
use crate::grading::patience::Patience;
use crate::grading::{answer, crowd};
use crate::searching::finding;
use crate::{Call, Case, Engine, Fault, Level};

const MAX_TIMEOUTS_PASSED_OVER: usize = 10;
/// A batch of no more rows is worth reading row by row.
const LISTED_ROWS: usize = 70;

/// A trial in which an engine went wrong.
pub(super) struct Difference {
    pub trial: Trial,
    /// Smaller trials that may well show it too, the smallest first.
    pub likely: Vec<Trial>,
    /// The turn of its script at which it did.
    pub turn: usize,
    pub explanation: String,
    /// Whether it answered rightly, and crashed as it ended.
    pub is_at_exit: bool,
}

pub(super) struct Examiner<'e> {
    pub engine: &'e mut dyn Engine,
    pub level: Level,
    pub patience: Patience,
    pub requests: u64,
    pub bytes: usize,
    /// What the engine has answered since it started, and where the last trial starts in that.
    pub history: Vec<Call>,
    pub start_of_trial: usize,
    /// Differences of these kinds are passed over.
    reported: Reported,
    /// Of the last difference that was not.
    last_mark: Option<Mark>,
    timeouts_passed_over: usize,
    last_passed: Option<Trial>,
}

impl<'e> Examiner<'e> {
    pub fn new(engine: &'e mut dyn Engine, level: Level) -> Self {
        Self {
            engine,
            level,
            patience: Patience::default(),
            requests: 0,
            bytes: 0,
            history: Vec::new(),
            start_of_trial: 0,
            reported: Reported::default(),
            last_mark: None,
            timeouts_passed_over: 0,
            last_passed: None,
        }
    }

    /// Makes the requests of `trial`. A saved case does not check its warm-up, so shrinking does not either.
    pub fn examine(&mut self, trial: &Trial, checks_warm_up: bool) -> Result<(), Box<Difference>> {
        let oracle = Oracle::new(&trial.model, self.level);
        let script = trial.script(&oracle);
        if script.turns.is_empty() {
            return Ok(());
        }
        let case = self.case(trial, None);
        self.start_of_trial = self.history.len();
        let difference = |turn, likely, explanation| {
            Box::new(Difference {
                trial: trial.clone(),
                likely,
                turn,
                explanation,
                is_at_exit: false,
            })
        };

        let mut warmed = 0;
        for (number, turn) in script.turns.iter().enumerate() {
            let whole = script.call(number);
            for (mut call, count) in whole.repeats().zip(1..) {
                if self.patience.exhausted.is_some() {
                    return Ok(());
                }
                let is_warm_up = call.expected.is_none();
                let is_checked =
                    checks_warm_up && (self.level == Level::Core || is_telling(warmed + 1));
                if let Some(inputs) = &is_checked.then(|| warming(turn, count)).flatten() {
                    call = call.expecting(oracle.expected(inputs).map(|it| script.dressed(it)));
                    // Past `core`, every request must get some answer.
                    if call.expected.is_none() && self.level == Level::Core {
                        continue;
                    }
                }
                let verdict = self.put(&case, call);
                if let Some(explanation) = verdict.as_ref().and_then(|it| self.news(trial, it)) {
                    let row = verdict.and_then(|verdict| verdict.row);
                    let likely = match warming(turn, count) {
                        Some(inputs) => cut_in_warm_up(trial, inputs, warmed),
                        None => cut_to_turn(trial, turn, row),
                    };
                    return Err(difference(number, likely, explanation));
                }
                warmed = if is_warm_up { warmed + 1 } else { 0 };
            }
            if self.engine.keeps_state() {
                self.history.push(Call::new(whole.request, None, whole.times));
            }
        }
        let all = || Vec::from_iter((0..script.turns.len()).map(|number| script.call(number)));
        let racing = crowd::failure(self.engine, &case, &trial.conditions, all);
        if let Some(explanation) = racing.and_then(|verdict| self.news(trial, &verdict)) {
            return Err(difference(usize::MAX, Vec::new(), explanation));
        }
        self.last_passed = Some(trial.clone());
        Ok(())
    }

    /// Lets the engine end. A crash then is laid to the last trial that it passed.
    pub fn finish(&mut self) -> Result<(), Box<Difference>> {
        let (Err(fault), Some(trial)) = (self.engine.finish(), self.last_passed.take()) else {
            return Ok(());
        };
        let explanation = format!("{fault}\n{}", self.engine.take_log());
        let plain =
            Trial { conditions: Vec::new(), ..trial.with_calls(trial.model.calls[..1].into()) };
        Err(Box::new(Difference {
            trial,
            likely: vec![plain],
            turn: usize::MAX,
            explanation,
            is_at_exit: true,
        }))
    }

    /// Passes over differences like the last from now on, and says whether that was a new cause.
    pub fn note_as_reported(&mut self) -> bool {
        self.last_mark.take().is_none_or(|mark| self.reported.add(mark))
    }

    pub fn start_afresh(&mut self) {
        self.engine.restart();
        (self.history, self.start_of_trial, self.last_passed) = (Vec::new(), 0, None);
    }

    /// What judges the calls of `trial`, with the rules that `call` of it touches.
    fn case(&self, trial: &Trial, call: Option<&Call>) -> Case {
        let expected = call.and_then(|call| call.expected.clone()).unwrap_or_default();
        let rules =
            call.map(|_| finding::rules(&trial.model, self.level, expected["error"].as_str()));
        let calls = vec![Call::new(String::new(), Some(expected), 1)];
        let case = Case::of_calls(rules.unwrap_or_default(), 0, calls).expect("it has a response");
        Case { level: self.level.min(Level::Exact), conditions: trial.conditions.clone(), ..case }
    }

    /// `None` for a call of a warm-up that got an answer, and needs no more.
    fn put(&mut self, case: &Case, call: Call) -> Option<Verdict> {
        (self.requests, self.bytes) = (self.requests + 1, self.bytes + call.request.len());
        let verdict = match call.expected {
            Some(_) => Some(Verdict::of_call(self.engine, case, call, 1)),
            None => answer::warm(self.engine, &call.request)
                .err()
                .map(|fault| Verdict::new(self.engine, call, 1, Err(fault))),
        };
        self.patience.record_fault(verdict.as_ref().and_then(|it| it.result.as_ref().err()));
        verdict
    }

    /// How `verdict` fails, if it does so in a way that no finding has shown.
    fn news(&mut self, trial: &Trial, verdict: &Verdict) -> Option<String> {
        if verdict.result.as_ref().is_ok_and(|answer| answer.minded_at(self.level).next().is_none())
        {
            return None;
        }
        let case = self.case(trial, Some(&verdict.call));
        let Some(mark) = self.reported.news(&case, verdict, self.level) else {
            self.timeouts_passed_over +=
                usize::from(matches!(verdict.result, Err(Fault::Timeout(_))));
            if self.timeouts_passed_over >= MAX_TIMEOUTS_PASSED_OVER {
                self.patience.exhausted =
                    Some("the engine keeps timing out in the same way".into());
            }
            return None;
        };
        self.last_mark = Some(mark);
        verdict.failure(&case, self.level).map(|failure| failure.to_string())
    }
}

/// The inputs of a repeat, if the turn is part of a warm-up.
fn warming(turn: &Turn, count: u32) -> Option<Inputs> {
    let Turn::Single { row: Row { inputs, expected: None }, .. } = turn else { return None };
    json::members(&inputs.replace(Call::COUNT, &count.to_string()))
}

/// The call that went wrong in a warm-up, as one that is checked after those before it.
fn cut_in_warm_up(trial: &Trial, inputs: Inputs, warmed: u32) -> Vec<Trial> {
    let all = [std::slice::from_ref(&inputs), &trial.model.calls].concat();
    let mut likely = [vec![inputs], all].map(|calls| trial.with_calls(calls));
    for condition in likely.iter_mut().flat_map(|trial| &mut trial.conditions) {
        if let Condition::Hot(_, calls) = condition {
            *calls = warmed.max(1);
        }
    }
    likely.into()
}

/// The call that went wrong by itself, and a short batch as a list of its rows.
fn cut_to_turn(trial: &Trial, turn: &Turn, row: Option<usize>) -> Vec<Trial> {
    let of = |rows: &[Row]| {
        let mut cut =
            trial.with_calls(rows.iter().flat_map(|it| json::members(&it.inputs)).collect());
        for condition in &mut cut.conditions {
            if matches!(condition, Condition::Batched(layout, _) if *layout != Layout::Warm) {
                *condition = Condition::Batched(Layout::Listed, 1);
            }
        }
        cut
    };
    match turn {
        Turn::Single { row, .. } => vec![of(std::slice::from_ref(row))],
        Turn::Batch { rows, .. } => {
            let alone = row.map(|row| of(&rows[row..=row]));
            alone.into_iter().chain((rows.len() <= LISTED_ROWS).then(|| of(rows))).collect()
        }
        Turn::Other(_) => Vec::new(),
    }
}
