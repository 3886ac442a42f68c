//! An answer that changed, and the short history that changes it again.

use std::sync::Arc;

use qomn_interp::internal::printable;
use qomn_interp::protocol::Responder;
use qomn_interp::{Dialect, Interpreter, compile};

use super::sighting::{Answer, Sighting, difference, essence};
use crate::corpus::written::Written;
use crate::engines::{NewEngine, Renewed};
use crate::generate::model::Model;
use crate::grading::answer;
use crate::report::clip;
use crate::searching::finding;
use crate::searching::history::{self, Step};
use crate::{Engine, Finding, Level};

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

    pub fn finding(self, id: String, new_engine: &NewEngine<'_>) -> Finding {
        let engine = &mut Renewed::new(new_engine);
        let mut call = self.sightings[0].call();
        let alone = after(engine, &[], &call);
        let shrunk = self.sightings.iter().find_map(|seen| {
            let shows = |steps: &[Step]| differ(&alone, &after(engine, steps, &call));
            differ(&alone, &seen.answer)
                .then(|| history::shrink(&seen.before(), &call.source, shows))?
        });

        let is_its_own = !differ(&alone, &self.sightings[0].answer) && self.sightings.len() == 1;
        let when = match &shrunk {
            Some(steps) if steps.is_empty() => {
                "It differs from one fresh process to the next.".into()
            }
            Some(steps) => {
                let calls: u64 = steps.iter().map(|step| u64::from(step.times)).sum();
                format!(
                    "A fresh process changes its answer after {calls} earlier calls, which the case makes."
                )
            }
            None if is_its_own => "A fresh process does the same.".into(),
            None => "It did not happen again in a fresh process.".to_owned(),
        };
        let own = |step: &Step| !is_its_own && step.source == call.source;
        let mut steps = shrunk
            .clone()
            .unwrap_or_else(|| self.sightings[0].before().into_iter().filter(own).collect());
        let culprit = self.culprit();
        if let (Some(_), Some(name)) = (&shrunk, culprit) {
            cut_to_output(engine, name, &mut steps, &mut call);
        }

        let line = culprit.and_then(|name| call.source.lines().find(|line| outputs(line, name)));
        let mut lines = vec![self.how.clone()];
        lines.extend(line.map(|line| format!("| {}", clip(line.trim(), 200))));
        lines.extend([format!("| // call {} with {}", call.plan, clip(&call.inputs, 400)), when]);
        lines.extend(self.log.lines().map(|line| format!("stderr: {line}")));
        let toml = finding::to_toml(history::after(&steps, case(&id, &call)));
        Finding { id, toml, explanation: printable(&(lines.join("\n") + "\n")) }
    }

    /// The output that differs, if it is one.
    fn culprit(&self) -> Option<&str> {
        Some(self.how.strip_prefix("outputs.")?.split_once('.')?.0)
    }
}

/// What a fresh engine answers to `call` after `steps`.
fn after(engine: &mut dyn Engine, steps: &[Step], call: &Step) -> Result<Answer, String> {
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

fn outputs(line: &str, name: &str) -> bool {
    line.contains(&format!("output {name} "))
}

/// Leaves out the lines of the other outputs, if the answer still changes without them.
fn cut_to_output(engine: &mut dyn Engine, name: &str, steps: &mut Vec<Step>, call: &mut Step) {
    let lines = call.source.split_inclusive('\n');
    let kept = lines.filter(|line| outputs(line, name) || !line.contains("output "));
    let source: Arc<str> = kept.collect::<String>().into();
    let cut = |step: &Step| {
        let source = if step.source == call.source { &source } else { &step.source };
        Step { source: source.clone(), ..step.clone() }
    };
    let (cut_steps, cut_call): (Vec<_>, _) = (steps.iter().map(cut).collect(), cut(call));
    if compile(&source).is_ok()
        && differ(&after(engine, &[], &cut_call), &after(engine, &cut_steps, &cut_call))
    {
        (*steps, *call) = (cut_steps, cut_call);
    }
}

fn case(id: &str, call: &Step) -> Written {
    let oracle = Responder::new(Arc::new(Interpreter), Dialect::Compat);
    let response = oracle.answer(call.request(1).as_bytes());
    let mut case =
        finding::case(id, Level::Exact, &Model::default(), call.inputs.to_string(), &response);
    if case.expect.as_ref().is_some_and(|expect| expect.contains_key("code")) {
        case.expect.iter_mut().for_each(|expect| _ = expect.remove("message"));
    }
    Written { source: Some(call.source.to_string()), plan: Some(call.plan.to_string()), ..case }
}
