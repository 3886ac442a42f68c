//! Putting the calls of generated plans to an engine, and remembering what it has been asked.

use std::rc::Rc;
use std::sync::Arc;

use qomn_interp::protocol::Responder;
use qomn_interp::{Dialect, Error, Interpreter};

use super::reported::{Mark, Reported};
use crate::corpus::expand;
use crate::corpus::request::compose;
use crate::corpus::written::Written;
use crate::generate::fairness::{suits, tolerance};
use crate::generate::model::{Call, Model, Repeats, inputs_json};
use crate::grading::judge::Verdict;
use crate::grading::patience::Patience;
use crate::searching::finding;
use crate::searching::history::{self, Step};
use crate::{Case, Engine, Fault, Level};

/// A twin gets only so many of the calls.
const CALLS_OF_A_TWIN: usize = 2;
const MAX_TIMEOUTS_PASSED_OVER: usize = 10;

/// One call of one plan.
#[derive(Clone)]
pub(super) struct Question {
    pub model: Rc<Model>,
    pub source: Arc<str>,
    pub call: Call,
}

/// A call at which an engine went wrong.
pub(super) struct Difference {
    pub question: Question,
    pub explanation: String,
    /// Whether it answered rightly, and crashed as it ended.
    pub is_at_exit: bool,
}

pub(super) struct Examiner<'e> {
    pub engine: &'e mut dyn Engine,
    pub level: Level,
    pub patience: Patience,
    pub requests: u64,
    /// What the engine has answered since it started.
    pub history: Vec<Step>,
    /// Differences of these kinds are passed over.
    reported: Reported,
    /// Of the last difference that was not.
    last_mark: Option<Mark>,
    timeouts_passed_over: usize,
    last_answered: Option<Question>,
    oracle: Responder,
}

impl Question {
    pub fn first_of(model: Model) -> Self {
        Self { source: model.source().into(), call: model.calls[0].clone(), model: model.into() }
    }

    fn with(&self, call: Call) -> Self {
        Self { model: self.model.clone(), source: self.source.clone(), call }
    }

    fn step(&self) -> Step {
        Step::once(&self.source, self.model.name(), &inputs_json(&self.call))
    }
}

impl<'e> Examiner<'e> {
    pub fn new(engine: &'e mut dyn Engine, level: Level) -> Self {
        Self {
            engine,
            level,
            patience: Patience::default(),
            requests: 0,
            history: Vec::new(),
            reported: Reported::default(),
            last_mark: None,
            timeouts_passed_over: 0,
            last_answered: None,
            oracle: Responder::new(Arc::new(Interpreter), Dialect::Strict),
        }
    }

    /// Makes the calls of `model`. An engine that keeps state then gets its twin and its repeats,
    /// and after each the calls that they could have spoiled.
    pub fn examine(&mut self, model: Model) -> Result<(), Box<Difference>> {
        let own = Question::first_of(model);
        let model = &*own.model;
        self.ask_each(&own, &model.calls)?;
        if !self.engine.keeps_state() {
            return Ok(());
        }
        if let Some(twin) = model.twin().filter(|twin| suits(twin, self.level)) {
            let twin = Question::first_of(twin);
            self.ask_each(&twin, twin.model.calls.iter().take(CALLS_OF_A_TWIN))?;
            self.ask_each(&own, &model.calls[..1])?;
        }
        if let Some(repeats) = &model.repeats {
            self.repeat(&own, repeats)?;
            self.ask_each(&own, &model.calls)?;
        }
        Ok(())
    }

    /// Lets the engine end. A crash then is laid to the last call that it answered.
    pub fn finish(&mut self) -> Result<(), Box<Difference>> {
        let (Err(fault), Some(question)) = (self.engine.finish(), self.last_answered.take()) else {
            return Ok(());
        };
        let explanation = format!("{fault}\n{}", self.engine.take_log());
        Err(Box::new(Difference { question, explanation, is_at_exit: true }))
    }

    /// Passes over differences like the last from now on, and says whether that was a new cause.
    pub fn note_as_reported(&mut self) -> bool {
        self.last_mark.take().is_none_or(|mark| self.reported.add(mark))
    }

    pub fn start_afresh(&mut self) {
        self.engine.restart();
        (self.history, self.last_answered) = (Vec::new(), None);
    }

    /// How the engine gets `question` wrong as it is now, if that is fair and it does.
    pub fn failure(&mut self, question: &Question) -> Option<String> {
        let (_, case) = self.case(question)?;
        self.put(&case)
    }

    /// The same, for an engine that has started afresh and got `steps`.
    pub fn failure_after(
        &mut self,
        steps: &[Step],
        question: &Question,
        is_at_exit: bool,
    ) -> Option<String> {
        let (_, case) = self.case(question).filter(|_| self.patience.exhausted.is_none())?;
        history::replay(self.engine, steps).then_some(())?;
        let failure = self.put(&case);
        if !is_at_exit {
            return failure;
        }
        let fault = self.engine.finish().err().filter(|_| failure.is_none())?;
        let verdict = Verdict::of_late_fault(self.engine, &case, fault);
        verdict.failure(&case, self.level).map(|failure| failure.to_string())
    }

    /// The case for a call, unless engines that are right at this level may differ on it.
    pub fn case(&self, Question { model, source, call }: &Question) -> Option<(Written, Case)> {
        let inputs = inputs_json(call);
        let response = self.oracle.answer(compose(source, model.name(), &inputs).as_bytes());
        let ulps = match &response {
            Ok(_) | Err(Error::Math { .. } | Error::AssertionFailed { .. }) => {
                tolerance(model, call, self.level)?
            }
            Err(_) if model.fault.is_some() || self.level > Level::Core => 0,
            Err(_) => return None,
        };
        let mut written = finding::case("fuzz", self.level, model, inputs, &response);
        let mut case = expand::case(&written).expect("a generated case is well formed");
        if self.level < Level::Exact && ulps != case.ulps {
            (written.ulps, case.ulps) = (Some(ulps), ulps);
        }
        Some((written, case))
    }

    fn ask_each<'c>(
        &mut self,
        of: &Question,
        calls: impl IntoIterator<Item = &'c Call>,
    ) -> Result<(), Box<Difference>> {
        for question in calls.into_iter().map(|call| of.with(call.clone())) {
            let step = question.step();
            if self.ask(question)? && self.engine.keeps_state() {
                self.history.push(step);
            }
        }
        Ok(())
    }

    /// A history holds repeats as one step, so they end at the first that is not fair.
    fn repeat(&mut self, of: &Question, repeats: &Repeats) -> Result<(), Box<Difference>> {
        let step = of.with(repeats.call.clone()).step();
        let before = self.history.len();
        for (call, times) in repeats.calls().zip(1..) {
            if !self.ask(of.with(call))? {
                break;
            }
            self.history.truncate(before);
            self.history.push(Step { times, ..step.clone() });
        }
        Ok(())
    }

    /// Whether the call was made.
    fn ask(&mut self, question: Question) -> Result<bool, Box<Difference>> {
        let case = self.case(&question).filter(|_| self.patience.exhausted.is_none());
        let Some((_, case)) = case else { return Ok(false) };
        self.requests += 1;
        if let Some(explanation) = self.put(&case) {
            return Err(Box::new(Difference { question, explanation, is_at_exit: false }));
        }
        self.last_answered = Some(question);
        Ok(true)
    }

    fn put(&mut self, case: &Case) -> Option<String> {
        if self.patience.exhausted.is_some() {
            return None;
        }
        let verdict = Verdict::ask(self.engine, case);
        self.patience.record(&verdict);
        verdict.fails_at(case).filter(|lowest| *lowest <= self.level)?;
        let Some(mark) = self.reported.news(case, &verdict, self.level) else {
            self.timeouts_passed_over +=
                usize::from(matches!(verdict.result, Err(Fault::Timeout(_))));
            if self.timeouts_passed_over >= MAX_TIMEOUTS_PASSED_OVER {
                self.patience.exhausted =
                    Some("the engine keeps timing out in the same way".into());
            }
            return None;
        };
        self.last_mark = Some(mark);
        verdict.failure(case, self.level).map(|failure| failure.to_string())
    }
}
