//! The plans that an engine is held to itself on, each with its calls and its warm-up.

use std::sync::Arc;

use qomn_interp::{Plan, Type};

use crate::Level;
use crate::conditions::{self, Chance, Profile, WarmUp, json, probes};
use crate::generate::model::{Model, inputs_json};
use crate::generate::{Settings, composed, plans_of_idioms};
use crate::searching::history::Step;
use crate::searching::sample::Sample;

/// Making a plan hot takes thousands of calls, so a few dense plans stand in for the many of a workload:
/// those of the generator's idioms, and these. Each is a count of plans, and the share of the full
/// warm-up that one gets.
const COMPOSED: (u64, u32) = (12, 16);
const GENERAL: (usize, u32) = (36, 16);
/// The share and the profile of each plan of idioms. The first, which seldom fails, comes round again.
const IDIOMS: [(u32, Profile); 5] = [
    (1, Profile::Positive),
    (4, Profile::Counts),
    (1, Profile::Varying),
    (4, Profile::Fractions),
    (16, Profile::Zeros),
];
const PAIRS: usize = 8;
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
        let idioms = plans_of_idioms().into_iter().cycle().zip(IDIOMS);
        let idioms = idioms.map(|(model, (share, profile))| ((model, share), profile));
        let composed =
            (0..COMPOSED.0).map(|number| (composed(SEED, number, Level::Full, PAIRS), COMPOSED.1));
        let rich =
            general(|plan| plan.parameters.len() > 2 && plan.asserts.len() > 1).take(GENERAL.0);
        let general = rich.chain(general(shows_two_strs).take(2)).map(|model| (model, GENERAL.1));
        // An engine may also learn from calls that fail.
        let profile =
            |number| if number % 4 == 3 { Profile::Failing } else { Profile::nth(number) };
        let others = composed.chain(general).zip((0..).map(profile));
        let others = others.take_while(move |((_, share), _)| hot_calls / share >= LEAST_WARM_UP);

        idioms.chain(others).enumerate().map(move |(number, ((model, share), profile))| {
            // A reader that lives on may skip a byte-order mark in its first source only.
            let mark = if number == 1 { "\u{feff}" } else { "" };
            let source = format!("{mark}{}// {profile:?}\n", model.source());
            let plan = conditions::Subject::new(source.into(), model.name());
            Self::probed(plan, model.calls, profile, hot_calls / share)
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

/// The short plans of the general generator that are wanted, and whose first call succeeds.
fn general(is_wanted: fn(&Plan) -> bool) -> impl Iterator<Item = Model> {
    let settings =
        Settings { seed: SEED, plans: u64::MAX, level: Level::Full, ..Settings::default() };
    settings.models().map(|(_, model)| model).filter(move |model| {
        let (_, plan) = model.compiled();
        let inputs = serde_json::from_str(&inputs_json(&model.calls[0]));
        is_wanted(&plan)
            && inputs.is_ok_and(|it| plan.call(&it).is_ok())
            && model.source().len() < 4_000
    })
}

/// Whether it has two str parameters side by side, which a cache could run together, and outputs them.
fn shows_two_strs(plan: &Plan) -> bool {
    let is_str = |at: &usize| plan.parameters[*at].variable.ty == Type::Str;
    let is_shown = |at: usize| plan.outputs.iter().any(|it| it.variable.0 == at);
    let strs: Vec<_> = (0..plan.parameters.len()).filter(is_str).collect();
    matches!(strs[..], [first, second] if second == first + 1 && is_shown(first))
        && plan.asserts.is_empty()
}
