//! The plans and calls that every configuration runs.

use std::sync::Arc;

use qomn_interp::{Plan, Program, compile};
use serde::Deserialize;
use serde_json::value::RawValue;

use crate::generate::calls::calls;
use crate::generate::{Settings, Shard};
use crate::searching::sample::Sample;

/// Enough to fill two of the widest vectors and leave a ragged tail.
const CALLS_PER_GENERATED_PLAN: usize = 19;
const CALLS_PER_GIVEN_PLAN: u64 = 500;

/// Plans, with inputs to call them on.
pub struct Workload {
    kind: Kind,
    /// Begins the id of a case that it gives rise to.
    pub(super) name: String,
    pub(super) published_digest: Option<&'static str>,
}

qomn_interp::opaque_debug!(Workload);

enum Kind {
    Listed(Vec<Sample>),
    Generated(Settings),
}

impl Workload {
    /// The workload of the specification, whose digest is published.
    pub fn frozen() -> Self {
        #[derive(Deserialize)]
        struct Line {
            source: Arc<str>,
            plan: String,
            calls: Vec<Box<RawValue>>,
        }
        let sample = |line| {
            let Line { source, plan, calls } =
                serde_json::from_str(line).expect("the workload is JSON Lines");
            let plan = compile(&source).ok().and_then(|program| program.plan(&plan).ok().cloned());
            Sample::new(
                source,
                plan.expect("the workload is valid"),
                calls.iter().map(|call| call.get().to_owned()),
            )
        };
        let kind = Kind::Listed(qomn_spec::WORKLOAD.lines().map(sample).collect());
        Self { kind, name: "frozen".into(), published_digest: Some(qomn_spec::workload_digest()) }
    }

    /// Generated plans.
    pub fn generated(seed: u64, plans: u64) -> Self {
        let settings =
            Settings { seed, plans, calls: CALLS_PER_GENERATED_PLAN, ..Settings::default() };
        Self {
            kind: Kind::Generated(settings),
            name: format!("seed-{seed}"),
            published_digest: None,
        }
    }

    /// Every plan of these programs, on generated inputs.
    pub fn of_programs(programs: &[Program], seed: u64) -> Self {
        let mut samples = Vec::new();
        for program in programs {
            let source = Arc::<str>::from(program.source());
            let sample = |plan: &Arc<Plan>| {
                Sample::new(source.clone(), plan.clone(), calls(plan, seed, CALLS_PER_GIVEN_PLAN))
            };
            samples.extend(program.plans().iter().map(sample));
        }
        Self {
            kind: Kind::Listed(samples),
            name: format!("given.seed-{seed}"),
            published_digest: None,
        }
    }

    /// How many plans it has.
    pub fn plan_count(&self) -> u64 {
        match &self.kind {
            Kind::Listed(samples) => samples.len() as u64,
            Kind::Generated(settings) => settings.plans,
        }
    }

    /// Each plan, in order.
    pub fn plans(&self) -> impl Iterator<Item = Arc<Plan>> {
        self.samples(Shard::WHOLE).map(|sample| sample.plan)
    }

    pub(super) fn samples(&self, shard: Shard) -> Box<dyn Iterator<Item = Sample> + '_> {
        match &self.kind {
            Kind::Listed(samples) => {
                Box::new(shard.of(self.plan_count()).map(|number| samples[number as usize].clone()))
            }
            Kind::Generated(settings) => Box::new(
                Settings { shard, ..settings.clone() }
                    .models()
                    .map(|(_, model)| Sample::of_model(model)),
            ),
        }
    }
}
