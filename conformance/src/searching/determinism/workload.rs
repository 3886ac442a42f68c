//! The plans and calls that every configuration runs.

use std::sync::Arc;

use qomn_interp::{Plan, Program, compile};
use serde::Deserialize;
use serde_json::value::RawValue;

use crate::generate::{Settings, Shard};
use crate::searching::inputs::calls;
use crate::searching::sample::Sample;

/// Enough to fill two of the widest vectors and leave a ragged tail.
const CALLS_PER_GENERATED_PLAN: usize = 19;
const CALLS_PER_GIVEN_PLAN: usize = 500;

/// Plans, with inputs to call them on.
pub struct Workload {
    kind: Kind,
    pub(super) shard: Shard,
    /// Whether its plans are the user's own.
    pub(super) is_given: bool,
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
    fn new(kind: Kind, name: &str) -> Self {
        Self {
            kind,
            shard: Shard::WHOLE,
            is_given: false,
            name: name.into(),
            published_digest: None,
        }
    }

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
        Self { published_digest: Some(qomn_spec::workload_digest()), ..Self::new(kind, "frozen") }
    }

    /// Generated plans.
    pub fn generated(seed: u64, plans: u64) -> Self {
        let settings =
            Settings { seed, plans, calls: CALLS_PER_GENERATED_PLAN, ..Settings::default() };
        Self::new(Kind::Generated(settings), &format!("seed-{seed}"))
    }

    /// Every plan of these programs, on inputs that are sought inside its asserts and at their bounds.
    pub fn of_programs(programs: &[Program], seed: u64) -> Self {
        let mut samples = Vec::new();
        for program in programs {
            let source = Arc::<str>::from(program.source());
            let sample = |plan: &Arc<Plan>| {
                Sample::new(source.clone(), plan.clone(), calls(plan, seed, CALLS_PER_GIVEN_PLAN))
            };
            samples.extend(program.plans().iter().map(sample));
        }
        Self { is_given: true, ..Self::new(Kind::Listed(samples), &format!("given.seed-{seed}")) }
    }

    /// One part of the workload. Only the whole has a published digest.
    #[must_use]
    pub fn shard(self, shard: Shard) -> Self {
        let published_digest = self.published_digest.filter(|_| shard == Shard::WHOLE);
        Self { shard, published_digest, ..self }
    }

    /// How many plans it has.
    pub fn plan_count(&self) -> u64 {
        let plans = match &self.kind {
            Kind::Listed(samples) => samples.len() as u64,
            Kind::Generated(settings) => settings.plans,
        };
        Settings { plans, shard: self.shard, ..Settings::default() }.plans_in_shard()
    }

    /// Each plan, in order.
    pub fn plans(&self) -> impl Iterator<Item = Arc<Plan>> {
        self.samples(self.shard).map(|(_, sample)| sample.plan)
    }

    /// The user's own plans are each made hot. Others are too many, and share the calls of one.
    pub(super) fn hot_calls_per_plan(&self, hot_calls: u32) -> u32 {
        let sharers = if self.is_given { 1 } else { self.plan_count().clamp(1, 1_000) };
        hot_calls.div_ceil(sharers as u32)
    }

    /// Those of `part`, each with its number in the whole workload.
    pub(super) fn samples(&self, part: Shard) -> Box<dyn Iterator<Item = (u64, Sample)> + '_> {
        match &self.kind {
            Kind::Listed(samples) => Box::new(
                part.of(samples.len() as u64)
                    .map(|number| (number, samples[number as usize].clone())),
            ),
            Kind::Generated(settings) => Box::new(
                Settings { shard: part, ..settings.clone() }
                    .models()
                    .map(|(number, model)| (number, Sample::of_model(model))),
            ),
        }
    }
}
