//! The plans that an engine is held to itself on, each with its calls and its warm-up.

use std::sync::Arc;

use crate::Level;
use crate::conditions::{self, Chance, Profile, WarmUp, json, probes};
use crate::generate::model::Model;
use crate::generate::{Settings, composed};
use crate::searching::history::Step;
use crate::searching::sample::Sample;

/// Making a plan hot takes thousands of calls, so a few dense plans stand in for the many of a workload.
/// These are how many there are, their lets, and what share of the full warm-up each gets.
const DENSE: [(u64, usize, u32); 3] = [(2, 30, 1), (6, 20, 6), (16, 8, 16)];
/// Plans of the general generator, for what the dense ones lack, and their share.
const GENERAL: (u64, u32) = (24, 16);
/// A plan whose share is less is left out.
const LEAST_WARM_UP: u32 = 100;
const PROBED_STRIDE: usize = 4;
const SEED: u64 = 0;
/// A user's plan is also warmed with these, for a share of the calls.
const OTHER_PROFILES: [Profile; 3] = [Profile::Whole, Profile::Positive, Profile::Steady];
const OTHER_SHARE: u32 = 8;

/// One plan with its calls.
pub(super) struct Subject {
    pub plan: conditions::Subject,
    pub calls: Vec<Step>,
    /// Whether its calls have probes around its profile, the first of which keep to it.
    pub is_probed: bool,
    /// One call in so many is made again by the checks that multiply calls.
    pub stride: usize,
    profile: Profile,
    hot_calls: u32,
}

impl Subject {
    pub fn generated(hot_calls: u32) -> impl Iterator<Item = Self> {
        let dense = DENSE
            .into_iter()
            .flat_map(|(count, lets, share)| (0..count).map(move |_| (lets, share)));
        let dense = dense
            .zip(0..)
            .map(|((lets, share), number)| (composed(SEED, number, Level::Full, lets), share));
        let settings =
            Settings { seed: SEED, plans: u64::MAX, level: Level::Full, ..Settings::default() };
        let is_rich = |model: &Model| {
            let (_, plan) = model.compiled();
            plan.parameters.len() > 1 && plan.asserts.len() > 1 && model.source().len() < 4_000
        };
        let general =
            settings.models().map(|(_, model)| model).filter(is_rich).take(GENERAL.0 as usize);
        let all = dense.chain(general.map(|model| (model, GENERAL.1)));
        all.take_while(move |(_, share)| *share == 1 || hot_calls / share >= LEAST_WARM_UP)
            .zip(0..)
            .map(move |((model, share), number)| {
                // A reader that lives on may skip a byte-order mark in its first source only.
                let mark = if number == 1 { "\u{feff}" } else { "" };
                let plan = conditions::Subject::new(
                    (mark.to_owned() + &model.source()).into(),
                    model.name(),
                );
                Self::probed(plan, model.calls, Profile::nth(number), hot_calls / share)
            })
    }

    /// A plan of a built-in workload.
    pub fn of(sample: &Sample, number: u64, hot_calls: u32) -> Self {
        let plan = plan_of(sample, sample.source.clone());
        let calls =
            sample.calls.iter().map(|(inputs, _)| Step::once(&plan.source, &plan.name, inputs));
        let profile = Profile::nth(number as usize);
        Self { calls: calls.collect(), plan, is_probed: false, stride: 1, profile, hot_calls }
    }

    /// A user's plan, and copies of it that are warmed otherwise.
    pub fn of_given(sample: &Sample, hot_calls: u32) -> Vec<Self> {
        let calls: Vec<_> =
            sample.calls.iter().flat_map(|(inputs, _)| json::members(inputs)).collect();
        let copy = |profile: Profile| {
            let plan = plan_of(sample, format!("{}\n// {profile:?}\n", sample.source).into());
            let good = calls
                .iter()
                .find(|it| plan.respond(&json::object(it)).is_some_and(|it| it.is_ok()));
            Self::probed(
                plan,
                good.into_iter().cloned().collect(),
                profile,
                hot_calls / OTHER_SHARE,
            )
        };
        let copies = OTHER_PROFILES.map(copy);
        let own = Self::probed(
            plan_of(sample, sample.source.clone()),
            calls,
            Profile::Varying,
            hot_calls,
        );
        [Self { stride: 1, ..own }].into_iter().chain(copies).collect()
    }

    fn probed(
        plan: conditions::Subject,
        calls: Vec<json::Members>,
        profile: Profile,
        hot_calls: u32,
    ) -> Self {
        let probes =
            probes(&plan, profile, &calls, Level::Full, &mut Chance::of(SEED, &plan.source));
        let step =
            |inputs: &json::Members| Step::once(&plan.source, &plan.name, &json::object(inputs));
        let calls = probes.iter().chain(&calls).map(step).collect();
        Self { plan, calls, is_probed: true, stride: PROBED_STRIDE, profile, hot_calls }
    }

    /// The warm-up, with a call that keeps to its profile after each doubling, and then all the calls.
    /// Those are first seen at the end, so that a cache of results cannot answer for the hot code.
    pub fn warmed(&self) -> Vec<Step> {
        let calls: Vec<_> =
            self.calls.iter().flat_map(|step| json::members(&step.inputs)).collect();
        let mut checkpoints =
            self.calls.iter().take(if self.is_probed { conditions::INSIDE } else { 0 });
        let mut steps = Vec::new();
        for ((inputs, times), stage) in
            WarmUp::new(&self.plan, self.profile, &calls).stages(self.hot_calls).zip(1_u32..)
        {
            let inputs = json::object(&inputs);
            steps.push(Step { times, ..Step::once(&self.plan.source, &self.plan.name, &inputs) });
            steps.extend(stage.is_power_of_two().then(|| checkpoints.next().cloned()).flatten());
        }
        steps.extend(self.calls.iter().cloned());
        steps
    }
}

fn plan_of(sample: &Sample, source: Arc<str>) -> conditions::Subject {
    conditions::Subject {
        source,
        name: sample.plan.name.as_str().into(),
        plan: Some(sample.plan.clone()),
    }
}
