//! One way to run plans, and the records of what it answers.

use std::sync::{Arc, Mutex, PoisonError};

use qomn_interp::Backend;
use qomn_interp::internal::printable;
use serde_json::{Map, Value as Json};

use super::Stopped;
use super::record::Recorder;
use crate::Engine;
use crate::corpus::request::compose;
use crate::grading::answer;
use crate::searching::sample::Sample;

type Answer = Map<String, Json>;

/// One way to run plans.
pub struct Configuration {
    pub(super) name: String,
    runs_on: RunsOn,
}

qomn_interp::opaque_debug!(Configuration);

enum RunsOn {
    Backend(Arc<dyn Backend>),
    Engine(Mutex<Box<dyn Engine + Send>>),
}

/// What a configuration answered for one sample.
pub(super) struct Records {
    pub bytes: Vec<u8>,
    pub successes: u64,
}

impl Configuration {
    /// A back end in this process.
    pub fn backend(name: impl Into<String>, backend: Arc<dyn Backend>) -> Self {
        Self { name: name.into(), runs_on: RunsOn::Backend(backend) }
    }

    /// Any engine.
    pub fn engine(name: impl Into<String>, engine: Box<dyn Engine + Send>) -> Self {
        Self { name: name.into(), runs_on: RunsOn::Engine(Mutex::new(engine)) }
    }

    pub(super) fn records(&self, sample: &Sample) -> Result<Records, Stopped> {
        let (answers, recorder) = (self.answers(sample)?, Recorder::new(&sample.plan));
        Ok(Records {
            bytes: answers.iter().flat_map(|answer| recorder.record(answer)).collect(),
            successes: answers.iter().filter(|answer| !answer.contains_key("error")).count() as u64,
        })
    }

    /// The first call of a sample that `other` answers otherwise, and both answers.
    pub(super) fn first_difference(
        &self,
        other: &Self,
        sample: &Sample,
    ) -> Option<(usize, String)> {
        let pairs = self.answers(sample).ok()?.into_iter().zip(other.answers(sample).ok()?);
        let recorder = Recorder::new(&sample.plan);
        let (call, (ours, theirs)) = pairs
            .enumerate()
            .find(|(_, (ours, theirs))| recorder.record(ours) != recorder.record(theirs))?;
        let brief = |answer: Answer| answer.get("outputs").cloned().unwrap_or(Json::Object(answer));
        let both = format!("{}: {}\n{}: {}", self.name, brief(ours), other.name, brief(theirs));
        Some((call, printable(&both)))
    }

    fn answers(&self, sample: &Sample) -> Result<Vec<Answer>, Stopped> {
        let mut engine = match &self.runs_on {
            RunsOn::Backend(backend) => {
                return Ok(sample.responses(&**backend).iter().map(answer::of_response).collect());
            }
            RunsOn::Engine(engine) => engine.lock().unwrap_or_else(PoisonError::into_inner),
        };
        let mut ask = |inputs| {
            let request = compose(&sample.source, &sample.plan.name, inputs);
            let text = engine.answer(&request).map_err(|fault| fault.to_string())?;
            answer::parse(&text)
                .map_err(|error| format!("the answer is not a JSON object ({error})"))
        };
        let answers: Result<_, String> =
            sample.calls.iter().map(|(inputs, _)| ask(inputs)).collect();
        answers.map_err(|why| Stopped::NoAnswer {
            configuration: self.name.clone(),
            cause: format!("{why}\n{}", engine.take_log()).trim_end().into(),
        })
    }
}
