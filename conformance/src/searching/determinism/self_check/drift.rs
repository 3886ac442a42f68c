//! An answer that changed, and the short history that changes it again.

use std::sync::Arc;

use qomn_interp::internal::printable;
use qomn_interp::protocol::Responder;
use qomn_interp::{Dialect, Interpreter, compile};

use super::sighting::{Answer, Sighting, difference, essence};
use crate::conditions::{Condition, json};
use crate::corpus::expand;
use crate::corpus::written::Written;
use crate::engines::{NewEngine, Renewed};
use crate::generate::model::Model;
use crate::grading::answer;
use crate::report::clip;
use crate::searching::history::{self, Step};
use crate::searching::{finding, race};
use crate::{Call, Engine, Finding, Level, check};

/// Of its own source and of others, so many calls race with the one that went wrong.
const RACING_CALLS: usize = 4;
/// What cutting a source may take, in requests.
const MAX_REQUESTS: u64 = 100_000;
const COST_OF_A_PROCESS: u64 = 1_000;

pub(super) struct Drift {
    /// The latest first. Either of two answers may be the one that history has bent.
    sightings: Vec<Sighting>,
    how: String,
    log: String,
}

impl Drift {
    pub fn between(first: Sighting, now: Sighting, how: String) -> Box<Self> {
        Box::new(Self { sightings: vec![now, first], how, log: String::new() })
    }

    pub fn wrong(seen: Sighting, how: String) -> Box<Self> {
        Box::new(Self { sightings: vec![seen], how, log: String::new() })
    }

    pub fn unanswered(seen: Sighting) -> Box<Self> {
        let why = seen.answer.clone().err().unwrap_or_default();
        Self::wrong(seen, why)
    }

    pub fn with_log(mut self: Box<Self>, log: String) -> Box<Self> {
        self.log = log;
        self
    }

    /// `clients` is how many were at work, if several were.
    pub fn finding(
        self,
        id: String,
        new_engine: &NewEngine<'_>,
        clients: Option<usize>,
    ) -> Finding {
        let engine = &mut Renewed::new(new_engine);
        let mut call = self.sightings[0].call();
        let alone = after(engine, &[], &call);
        let is_shared = engine.another_client().is_some();
        if let Some(clients) =
            clients.filter(|_| is_shared && differ(&alone, &self.sightings[0].answer))
        {
            return self.race(id, engine, clients);
        }
        let shrunk = self.sightings.iter().find_map(|seen| {
            let shows = |steps: &[Call]| differ(&alone, &after(engine, steps, &call));
            differ(&alone, &seen.answer)
                .then(|| history::shrink(&seen.before(), &call.source, shows))?
        });

        let is_its_own = !differ(&alone, &self.sightings[0].answer) && self.sightings.len() == 1;
        let when = match &shrunk {
            Some(steps) if steps.is_empty() => {
                "It differs from one fresh process to the next.".into()
            }
            Some(steps) => {
                let calls = history::requests(steps);
                format!(
                    "A fresh process changes its answer after {calls} earlier calls, which the case makes."
                )
            }
            None if is_its_own => "A fresh process does the same.".into(),
            None => "It did not happen again in a fresh process.".to_owned(),
        };
        let source = json::quoted(&call.source);
        let own = |step: &Call| !is_its_own && step.request.contains(&source);
        let mut steps = shrunk
            .clone()
            .unwrap_or_else(|| self.sightings[0].before().into_iter().filter(own).collect());
        let culprit = self.culprit();
        if let (Some(_), Some(name)) = (&shrunk, culprit) {
            cut_to_output(engine, name, &mut steps, &mut call);
        }

        let mut case = history::joined(&steps, vec![case(&id, &call)]);
        case.rules.splice(..0, (!steps.is_empty()).then(|| "eval.deterministic".into()));
        Finding { id, toml: finding::to_toml(case), explanation: self.explanation(&call, when) }
    }

    /// Clients of one instance have spoiled each other's answers, which no order of single calls did.
    fn race(self, id: String, engine: &mut dyn Engine, clients: usize) -> Finding {
        let Sighting { trail, index, .. } = &self.sightings[0];
        let call = self.sightings[0].call();
        let alike = trail.iter().filter(|step| step.source == call.source).take(RACING_CALLS);
        let others = alike.chain(trail[..*index].iter().rev().take(RACING_CALLS));
        let mut cases: Vec<_> =
            [&call].into_iter().chain(others).map(|step| case(&id, step)).collect();
        // A math library of the host's must not be taken for the race.
        let own = cases[0].clone();
        cases
            .retain(|it| expand::case(it).is_ok_and(|it| check(engine, &it, Level::Exact).is_ok()));
        cases.extend(cases.is_empty().then_some(own));
        let mut case = history::joined(&[], cases);
        let condition = Condition::AtOnce(clients.min(64) as u32, 200);
        case.under = vec![condition.to_string()];
        case.rules.insert(0, condition.rule().into());
        let when = race::make_repeat(&mut case, engine, Level::Exact);
        Finding {
            id,
            toml: finding::to_toml(case),
            explanation: self.explanation(&call, when.trim_end().into()),
        }
    }

    fn explanation(&self, call: &Step, when: String) -> String {
        let line =
            self.culprit().and_then(|name| call.source.lines().find(|line| binds(line, name)));
        let mut lines = vec![self.how.clone()];
        lines.extend(line.map(|line| format!("| {}", clip(line.trim(), 200))));
        lines.extend([format!("| // call {} with {}", call.plan, clip(&call.inputs, 400)), when]);
        lines.extend(self.log.lines().map(|line| format!("stderr: {line}")));
        printable(&(lines.join("\n") + "\n"))
    }

    /// The output that differs, if it is one.
    fn culprit(&self) -> Option<&str> {
        Some(self.how.strip_prefix("outputs.")?.split_once('.')?.0)
    }
}

/// What a fresh engine answers to `call` after `steps`.
fn after(engine: &mut dyn Engine, steps: &[Call], call: &Step) -> Result<Answer, String> {
    if !history::replay(engine, steps) {
        return Err("an earlier call got no answer".into());
    }
    essence(answer::ask(engine, &call.request(1)).map(|(_, answer)| answer))
}

fn differ(a: &Result<Answer, String>, b: &Result<Answer, String>) -> bool {
    match b {
        Ok(b) => a.is_err() || difference(a.as_ref().ok(), b).is_some(),
        Err(_) => a.is_ok(),
    }
}

fn binds(line: &str, name: &str) -> bool {
    line.contains(&format!("let {name} "))
}

/// Leaves out the lines of the other outputs, and then of what else it can, if the answer still changes.
fn cut_to_output(engine: &mut dyn Engine, name: &str, steps: &mut Vec<Call>, call: &mut Step) {
    let (whole, old) = (call.clone(), json::quoted(&call.source));
    let original = steps.clone();
    let mut requests = 0;
    let mut still_changes = |lines: &[&str]| {
        let cut_call = Step { source: lines.concat().into(), ..whole.clone() };
        if requests > MAX_REQUESTS
            || !compile(&cut_call.source).is_ok_and(|it| it.plan(&whole.plan).is_ok())
        {
            return false;
        }
        let new = json::quoted(&cut_call.source);
        let cut = |step: &Call| Call::new(step.request.replace(&old, &new), None, step.times);
        let cut_steps: Vec<_> = original.iter().map(cut).collect();
        requests += history::requests(&cut_steps) + COST_OF_A_PROCESS;
        let changes = differ(&after(engine, &[], &cut_call), &after(engine, &cut_steps, &cut_call));
        if changes {
            (*steps, *call) = (cut_steps, cut_call);
        }
        changes
    };
    let mut lines: Vec<_> = whole.source.split_inclusive('\n').collect();
    lines.retain(|line| line.contains(&format!("output {name} ")) || !line.contains("output "));
    if still_changes(&lines) {
        history::fewer(lines, still_changes);
    }
}

pub(super) fn case(id: &str, call: &Step) -> Written {
    let oracle = Responder::new(Arc::new(Interpreter), Dialect::Compat);
    let response = oracle.answer(call.request(1).as_bytes());
    let mut case =
        finding::case(id, Level::Exact, &Model::default(), call.inputs.to_string(), &response);
    if case.expect.as_ref().is_some_and(|expect| expect.contains_key("code")) {
        case.expect.iter_mut().for_each(|expect| _ = expect.remove("message"));
    }
    Written { source: Some(call.source.to_string()), plan: Some(call.plan.to_string()), ..case }
}
