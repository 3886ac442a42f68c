//! "Same inputs, same bits" as a check: one workload through many configurations, and a digest of each.

mod record;
mod workload;

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, PoisonError};

use qomn_interp::internal::printable;
use qomn_interp::{Backend, math};
use serde_json::{Map, Value as Json};
use sha2::{Digest, Sha256};

pub use self::workload::Workload;
use crate::corpus::request::compose;
use crate::parallel::in_order;
use crate::sample::Sample;
use crate::{Engine, Finding, Shard, answer};

type Answer = Map<String, Json>;

/// One way to run plans.
pub struct Configuration {
    name: String,
    runs_on: RunsOn,
}

enum RunsOn {
    Backend(Arc<dyn Backend>),
    Engine(Mutex<Box<dyn Engine + Send>>),
}

/// What a run showed.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Summary {
    /// Each configuration's name and SHA-256 digest, in hexadecimal.
    pub digests: Vec<(String, String)>,
    /// The digest that the specification gives, for the frozen workload.
    pub published: Option<&'static str>,
    /// Calls that each configuration made.
    pub calls: u64,
    /// Those of the first configuration that gave outputs.
    pub successes: u64,
    /// For each configuration that differs from the first, its name and its first difference.
    pub differences: Vec<(String, Finding)>,
}

impl Summary {
    /// Whether all digests are the same, and the published one if there is one.
    pub fn agree(&self) -> bool {
        let wanted = self.published.or(self.digests.first().map(|(_, digest)| digest.as_str()));
        !self.digests.is_empty()
            && self.digests.iter().all(|(_, digest)| Some(digest.as_str()) == wanted)
    }
}

/// Why a run has no digests.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Stopped {
    /// See [`math::environment_is_default`].
    #[error(
        "this thread flushes subnormals to zero or does not round to nearest, so its results would be wrong"
    )]
    Environment,
    /// An outside engine, by name, and why it gave no answer.
    #[error("{0} gave no answer: {1}")]
    NoAnswer(String, String),
}

/// Runs the workload through each configuration. The first is the one that the rest are held to.
///
/// `progress` is called after each plan.
pub fn run(
    workload: &Workload,
    configurations: &[Configuration],
    mut progress: impl FnMut(),
) -> Result<Summary, Stopped> {
    if !math::environment_is_default() {
        return Err(Stopped::Environment);
    }
    let work = |shard| {
        workload.samples(shard).map(|sample| {
            let results = configurations.iter().map(|configuration| configuration.results(&sample));
            (results.collect::<Result<Vec<_>, _>>(), sample)
        })
    };

    let mut summary = Summary { published: workload.published_digest, ..Summary::default() };
    let mut tallies: Vec<_> = configurations.iter().map(|_| (Sha256::new(), None)).collect();
    let mut number = 0;
    let stopped = in_order(Shard::WHOLE, work, |(results, sample)| {
        let results = results.map_or_else(ControlFlow::Break, ControlFlow::Continue)?;
        for ((digest, differs), (records, _)) in tallies.iter_mut().zip(&results) {
            digest.update(records);
            if differs.is_none() && *records != results[0].0 {
                *differs = Some((number, sample.clone()));
            }
        }
        summary.calls += sample.calls.len() as u64;
        summary.successes += results.first().map_or(0, |(_, successes)| *successes);
        number += 1;
        progress();
        ControlFlow::Continue(())
    });
    stopped.map_or(Ok(()), Err)?;

    for (index, (configuration, (digest, differs))) in
        configurations.iter().zip(tallies).enumerate()
    {
        let hexadecimal = digest.finalize().iter().map(|byte| format!("{byte:02x}")).collect();
        summary.digests.push((configuration.name.clone(), hexadecimal));
        if let Some((number, sample)) = differs {
            let id = format!("determinism.{}.plan-{number}.configuration-{index}", workload.name);
            let finding = Finding::shrunk(id, sample, |sample| {
                first_difference(&configurations[0], configuration, sample)
            });
            summary.differences.push((configuration.name.clone(), finding));
        }
    }
    Ok(summary)
}

fn first_difference(
    first: &Configuration,
    other: &Configuration,
    sample: &Sample,
) -> Option<(usize, String)> {
    let pairs = first.answers(sample).ok()?.into_iter().zip(other.answers(sample).ok()?);
    let record = |answer: &Answer| record::record(&sample.plan, answer);
    let (call, (ours, theirs)) =
        pairs.enumerate().find(|(_, (ours, theirs))| record(ours) != record(theirs))?;
    let brief = |answer: Answer| answer.get("outputs").cloned().unwrap_or(Json::Object(answer));
    Some((
        call,
        printable(&format!("{}: {}\n{}: {}", first.name, brief(ours), other.name, brief(theirs))),
    ))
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

    /// The records of a sample's calls, and how many of those succeeded.
    fn results(&self, sample: &Sample) -> Result<(Vec<u8>, u64), Stopped> {
        let answers = self.answers(sample)?;
        let successes = answers.iter().filter(|answer| !answer.contains_key("error")).count();
        Ok((
            answers.iter().flat_map(|answer| record::record(&sample.plan, answer)).collect(),
            successes as u64,
        ))
    }

    fn answers(&self, sample: &Sample) -> Result<Vec<Answer>, Stopped> {
        match &self.runs_on {
            RunsOn::Backend(backend) => {
                Ok(sample.responses(&**backend).iter().map(answer::of_response).collect())
            }
            RunsOn::Engine(engine) => {
                let mut engine = engine.lock().unwrap_or_else(PoisonError::into_inner);
                let mut ask = |inputs| {
                    let text = engine
                        .answer(&compose(&sample.source, &sample.plan.name, inputs))
                        .map_err(|fault| fault.to_string())?;
                    answer::parse(&text)
                        .map_err(|error| format!("the answer is not a JSON object ({error})"))
                };
                let answers: Result<_, String> =
                    sample.calls.iter().map(|(inputs, _)| ask(inputs)).collect();
                answers.map_err(|why| {
                    Stopped::NoAnswer(
                        self.name.clone(),
                        format!("{why}\n{}", engine.take_stderr()).trim_end().into(),
                    )
                })
            }
        }
    }
}
