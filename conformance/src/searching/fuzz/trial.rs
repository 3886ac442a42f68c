//! A generated plan with its calls and their conditions, and what the interpreter expects of them.

use std::sync::Arc;

use qomn_interp::math::Operation;
use qomn_interp::protocol::Responder;
use qomn_interp::{Dialect, Error, Interpreter, Response};

use crate::Level;
use crate::cases::Expected;
use crate::conditions::{
    self, Abilities, Chance, Condition, HEAT_PERIOD, Layout, Profile, Row, Script, Subject, Turn,
    distinct, probes,
};
use crate::corpus::request::compose;
use crate::corpus::written::Written;
use crate::generate::fairness::{suits, tolerance};
use crate::generate::model::{Call, Model, OPERATORS, inputs_json};
use crate::generate::{Settings, Twin, composed, plan_of_operation};
use crate::grading::answer;
use crate::searching::{finding, history};

/// A twin gets only so many of the calls.
const CALLS_OF_A_TWIN: usize = 2;
/// A plan with so long a warm-up is a composed one, since that gives the most for it.
const LONG_WARM_UP: u32 = 2_000;
/// Half the plans with no warm-up are composed, of so many pairs. A thousand plans then have them all.
const PAIRS: usize = 36;
/// One plan in so many has each of these further trials.
const HOT_TWIN_EVERY: u64 = 7;
const LONE_EVERY: u64 = 5;
const LONE_PROFILES: [Profile; 8] = {
    use Profile::*;
    [Whole, Varying, Signed, Positive, Counts, Fractions, Negative, Halves]
};
/// A batch of calls that all differ has up to so many rows, and about so many bytes of response.
const DISTINCT_ROWS: [u32; 3] = [300, 1_100, 4_200];
const DISTINCT_BYTES: usize = 2 << 20;

#[derive(Clone)]
pub(super) struct Trial {
    pub model: Model,
    pub conditions: Vec<Condition>,
}

/// The interpreter, on the calls of one plan that are fair at a level.
pub(super) struct Oracle<'m> {
    model: &'m Model,
    subject: Subject,
    level: Level,
}

impl Trial {
    /// The trials of plan `number`: `model` as it is, it or a composed plan under conditions, and at times
    /// the twin of that, or a lone operation.
    pub fn all(
        model: Model,
        settings: &Settings,
        number: u64,
        can: Abilities,
    ) -> impl Iterator<Item = Self> {
        let second = Self::drawn(model.clone(), settings, number, can);
        let hot_twin = second
            .as_ref()
            .filter(|_| number.is_multiple_of(HOT_TWIN_EVERY))
            .and_then(Self::hot_twin)
            .filter(|twin| suits(&twin.model, can.level));
        let lone =
            (can.keeps_state && number % LONE_EVERY == 2).then(|| Self::lone(settings, number));
        let twin = model.twin.filter(|_| can.keeps_state);
        let first = Self { model: Model { twin, ..model }, conditions: Vec::new() };
        [Some(first), second, hot_twin, lone.flatten()].into_iter().flatten()
    }

    /// A plan that differs in one digit, and gets as hot next, for an engine that shares hot code.
    fn hot_twin(&self) -> Option<Self> {
        let is_brief = matches!(self.conditions[..], [Condition::Hot(_, ..LONG_WARM_UP), ..]);
        let twin =
            Model { twin: Some(Twin::Digit), ..self.model.clone() }.twin().filter(|_| is_brief)?;
        Some(Self { model: Model { twin: None, ..twin }, conditions: self.conditions.clone() })
    }

    /// Each operation with each of a few profiles, in turn.
    fn lone(settings: &Settings, number: u64) -> Option<Self> {
        let operations = OPERATORS.iter().chain(Operation::FUNCTIONS).filter(|it| it.arity() > 0);
        let (operations, turn) = (Vec::from_iter(operations), (number / LONE_EVERY) as usize);
        let operation = *operations[turn % operations.len()];
        let profile = LONE_PROFILES[turn / operations.len() % LONE_PROFILES.len()];
        let mut model =
            Some(plan_of_operation(operation)).filter(|it| suits(it, settings.level))?;
        let subject = Subject::new(model.source().into(), model.name());
        let chance = &mut Chance::of(!settings.seed, &number.to_string());
        model.calls = probes(&subject, profile, &model.calls, settings.level, chance);
        let calls = if operation.is_transcendental() { 280 } else { 1_100 };
        Some(Self { model, conditions: vec![Condition::Hot(profile, calls)] })
    }

    fn drawn(model: Model, settings: &Settings, number: u64, can: Abilities) -> Option<Self> {
        let chance = &mut Chance::of(settings.seed, &number.to_string());
        let cold = |below: u64| {
            (0..below).filter(|number| conditions::heat(*number).is_none()).count() as u64
        };
        let rank = number / HEAT_PERIOD * cold(HEAT_PERIOD) + cold(number % HEAT_PERIOD);
        let composition = match conditions::heat(number) {
            None => (rank % 2 == 1).then_some((rank / 2, PAIRS)),
            Some(LONG_WARM_UP..) => Some((!number, *chance.pick(&[6, 12]))),
            Some(_) => chance.percent(35).then(|| (!number, *chance.pick(&[1, 2, 4, 8, 12]))),
        };
        let composition =
            composition.map(|(number, pairs)| composed(settings.seed, number, can.level, pairs));
        // At `core`, no pair may be fair.
        let composition = composition.filter(|it| !it.declarations.is_empty());
        let is_composed = composition.is_some();
        let mut model = composition.unwrap_or(model);
        if !can.keeps_state {
            model.calls.truncate(settings.calls.max(1));
        }
        let source = model.source();
        let mut conditions = conditions::draw(chance, number, &source, can);
        if model.fault.is_some() {
            conditions.retain(|it| matches!(it, Condition::Respelled(..) | Condition::Carried(_)));
        }

        let is_carried = conditions.iter().any(|it| matches!(it, Condition::Carried(_)));
        let is_batched = conditions.iter().any(|it| matches!(it, Condition::Batched(..)));
        // A composed plan's own calls go to its edges, and it has too many inputs to try them one by one.
        let wants_probes = match conditions.first() {
            Some(Condition::Hot(..)) => true,
            first => first.is_some() && !is_composed && (can.keeps_state || is_batched),
        };
        if is_carried {
            model.calls.truncate(5);
        } else if let Some(Condition::Batched(layout @ Layout::Mixed, _)) = conditions
            .iter_mut()
            .find(|it| matches!(it, Condition::Hot(..) | Condition::Batched(..)))
            && !is_composed
        {
            let rows =
                (*chance.pick(&DISTINCT_ROWS)).min((DISTINCT_BYTES / source.len()).max(1) as u32);
            let profile = *chance.pick(&[Profile::Varying, Profile::Failing]);
            let subject = Subject::new(source.into(), model.name());
            let starts = probes(&subject, profile, &model.calls, can.level, chance);
            (model.calls, *layout) = (distinct(&subject, profile, &starts, rows), Layout::Listed);
        } else if model.fault.is_none() && wants_probes {
            let profile = match conditions[0] {
                Condition::Hot(profile, _) => profile,
                _ => Profile::drawn(chance),
            };
            let subject = Subject::new(source.into(), model.name());
            let probes = probes(&subject, profile, &model.calls, can.level, chance);
            model.calls.splice(..0, probes);
        }
        // A twin stays as it is, and so is no twin of a plan that is written otherwise.
        let is_written_alike =
            conditions.iter().all(|it| matches!(it, Condition::Hot(..) | Condition::AtOnce(..)));
        model.twin = model.twin.filter(|_| can.keeps_state && is_written_alike);
        (is_composed || !conditions.is_empty()).then_some(Self { model, conditions })
    }

    pub fn with_calls(&self, calls: Vec<Call>) -> Self {
        Self { model: Model { calls, ..self.model.clone() }, conditions: self.conditions.clone() }
    }

    pub fn is_racy(&self) -> bool {
        self.conditions.iter().any(|condition| condition.is_racy())
    }

    /// Has `each` take every call in order: the plan's, its twin's, and the first again, which those
    /// could have spoiled.
    fn calls<T>(&self, own: &Oracle<'_>, each: impl Fn(&Oracle<'_>, &Call) -> Option<T>) -> Vec<T> {
        let mut all: Vec<_> = self.model.calls.iter().filter_map(|call| each(own, call)).collect();
        if let Some(twin) =
            self.model.twin().filter(|twin| !all.is_empty() && suits(twin, own.level))
        {
            let other = Oracle::new(&twin, own.level);
            all.extend(
                twin.calls.iter().filter_map(|call| each(&other, call)).take(CALLS_OF_A_TWIN),
            );
            all.extend(self.model.calls.iter().find_map(|call| each(own, call)));
        }
        all
    }

    pub fn script(&self, own: &Oracle<'_>) -> Script {
        let turn = |oracle: &Oracle<'_>, call: &Call| {
            let (inputs, expected) = (inputs_json(call), Some(oracle.expected(call)?));
            let Subject { source, name, .. } = &oracle.subject;
            Some(match std::ptr::eq(oracle.model, own.model) {
                true => Turn::Single { row: Row { inputs: inputs.into(), expected }, times: 1 },
                false => Turn::Other(
                    crate::Call::new(compose(source, name, &inputs), None, 1).expecting(expected),
                ),
            })
        };
        Script::new(&own.subject, self.calls(own, turn), &self.conditions)
    }

    /// The case, without an id, of its first `count` calls after `earlier` ones. `None` if none is fair.
    pub fn written(&self, level: Level, earlier: &[crate::Call], count: usize) -> Option<Written> {
        let mut cases = self.calls(&Oracle::new(&self.model, level), |oracle, call| {
            let (response, ulps) = oracle.respond(call)?;
            let case = finding::case("fuzz", level, oracle.model, inputs_json(call), &response);
            Some(Written { ulps: (level < Level::Exact).then_some(ulps), ..case })
        });
        cases.truncate(count);
        let is_history = !earlier.is_empty() || (cases.len() > 1 && self.conditions.is_empty());
        let mut case = (!cases.is_empty()).then(|| history::joined(earlier, cases))?;
        let mut rules: Vec<_> = self.conditions.iter().map(|condition| condition.rule()).collect();
        rules.extend(is_history.then_some("eval.deterministic"));
        for rule in rules.into_iter().rev() {
            case.rules.retain(|other| other != rule);
            case.rules.insert(0, rule.into());
        }
        Some(Written { under: self.conditions.iter().map(ToString::to_string).collect(), ..case })
    }
}

impl<'m> Oracle<'m> {
    pub fn new(model: &'m Model, level: Level) -> Self {
        Self { subject: Subject::new(model.source().into(), model.name()), model, level }
    }

    /// `None` if engines that are right at this level may differ on the call.
    pub fn expected(&self, call: &Call) -> Option<Expected> {
        let (response, ulps) = self.respond(call)?;
        let mut response = answer::of_response(&response);
        // What is left to each engine, as in a written case.
        let is_static = !response.contains_key("plan");
        response.retain(|key, _| match key.as_str() {
            "message" | "line" | "column" => !is_static,
            key => key != "execution_ms",
        });
        Some(Expected { response: Arc::new(response.into()), ulps })
    }

    fn respond(&self, call: &Call) -> Option<(Response, u64)> {
        let (inputs, Subject { source, name, .. }) = (inputs_json(call), &self.subject);
        let response = self.subject.respond(&inputs).unwrap_or_else(|| {
            let responder = Responder::new(Arc::new(Interpreter), Dialect::Strict);
            responder.answer(compose(source, name, &inputs).as_bytes())
        });
        let ulps = match &response {
            Ok(_) | Err(Error::Math { .. } | Error::AssertionFailed { .. }) => {
                tolerance(self.model, call, self.level)?
            }
            Err(_) if self.model.fault.is_some() || self.level > Level::Core => 0,
            Err(_) => return None,
        };
        Some((response, ulps))
    }
}
