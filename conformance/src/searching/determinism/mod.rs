//! "Same inputs, same bits" as a check: one workload through many configurations, and a digest of each.

mod configuration;
mod record;
mod self_check;
mod workload;

use std::ops::ControlFlow;

use qomn_interp::math;
use sha2::{Digest, Sha256};

pub use self::configuration::Configuration;
pub use self::self_check::{Check, SelfCheck};
pub use self::workload::Workload;
use crate::Finding;
use crate::searching::parallel::in_order;
use crate::searching::sample::Sample;

/// What a run showed.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Summary {
    /// One for each configuration, in the order given.
    pub configurations: Vec<ConfigurationResult>,
    /// The digest that the specification gives, for the frozen workload.
    pub published: Option<&'static str>,
    /// Calls that each configuration made.
    pub calls: u64,
    /// Those of the first configuration that gave outputs.
    pub successes: u64,
    /// The plans of [`Workload::of_programs`] whose calls all fail. Whatever [`Self::agree`] says,
    /// the run shows nothing about their outputs.
    pub never_succeed: Vec<Unreached>,
}

/// A plan for which no inputs were found that give outputs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Unreached {
    /// Its place among the plans of all the programs, from 0.
    pub number: usize,
    /// Its name.
    pub plan: String,
    /// The inputs that came nearest, as JSON.
    pub inputs: String,
    /// Why those fail.
    pub error: qomn_interp::Error,
}

impl Unreached {
    fn of(number: u64, Sample { plan, calls, .. }: &Sample) -> Option<Self> {
        let errors = calls.iter().map(|(_, inputs)| plan.call(inputs).err());
        let error = errors.collect::<Option<Vec<_>>>()?.into_iter().next()?;
        let (number, plan, inputs) = (number as usize, plan.name.clone(), calls[0].0.clone());
        Some(Self { number, plan, inputs, error })
    }
}

/// What one configuration gave.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ConfigurationResult {
    /// The name of the configuration.
    pub name: String,
    /// The SHA-256 digest of its results, in hexadecimal.
    pub digest: String,
    /// Where it first differs from the first configuration, if it does.
    pub difference: Option<Finding>,
}

impl Summary {
    /// Whether all digests are the same, and the published one if there is one.
    pub fn agree(&self) -> bool {
        let Some(first) = self.configurations.first() else { return false };
        let wanted = self.published.unwrap_or(&first.digest);
        self.configurations.iter().all(|configuration| configuration.digest == wanted)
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
    /// An outside engine gave no answer.
    #[error("{configuration} gave no answer: {cause}")]
    NoAnswer {
        /// The name of its configuration.
        configuration: String,
        /// What went wrong, and the end of what it logged.
        cause: String,
    },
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
        workload.samples(shard).map(|(number, sample)| {
            let results = configurations.iter().map(|configuration| configuration.records(&sample));
            (results.collect::<Result<Vec<_>, _>>(), number, sample)
        })
    };

    let mut summary = Summary { published: workload.published_digest, ..Summary::default() };
    let mut tallies: Vec<_> = configurations.iter().map(|_| (Sha256::new(), None)).collect();
    let stopped = in_order(workload.shard, work, |(results, number, sample)| {
        let results = results.map_or_else(ControlFlow::Break, ControlFlow::Continue)?;
        for ((digest, differs), records) in tallies.iter_mut().zip(&results) {
            digest.update(&records.bytes);
            if differs.is_none() && records.bytes != results[0].bytes {
                *differs = Some((number, sample.clone()));
            }
        }
        summary.calls += sample.calls.len() as u64;
        summary.successes += results.first().map_or(0, |records| records.successes);
        if workload.is_given {
            summary.never_succeed.extend(Unreached::of(number, &sample));
        }
        progress();
        ControlFlow::Continue(())
    });
    stopped.map_or(Ok(()), Err)?;

    for (index, (configuration, (digest, differs))) in
        configurations.iter().zip(tallies).enumerate()
    {
        let difference = differs.map(|(number, sample)| {
            let id = format!("determinism.{}.plan-{number}.configuration-{index}", workload.name);
            Finding::shrunk(id, sample, |sample| {
                configurations[0].first_difference(configuration, sample)
            })
        });
        summary.configurations.push(ConfigurationResult {
            name: configuration.name.clone(),
            digest: digest.finalize().iter().map(|byte| format!("{byte:02x}")).collect(),
            difference,
        });
    }
    Ok(summary)
}
