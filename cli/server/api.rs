//! The plans that the server has, and calls of them.

use std::collections::HashMap;
use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use hyper::body::Bytes;
use qomn_interp::internal::read_object;
use qomn_interp::{Arguments, Backend, Dialect, Error, Executable, Inputs, Plan, compile_as};
use serde::Deserialize;
use serde_json::Value as Json;

use super::lanes::{Lanes, MAX_WEIGHTS, MEDIUM_BYTES};
use super::{reply, weight};
use crate::showing::describe::interface;

/// A served plan is checked and compiled already, so this much of it weighs nothing.
const FREE_PLAN_BYTES: usize = 16 << 10;
/// How much a lane keeps before it forgets everything. A plan takes 100 times its source.
const MAX_KEPT_PLANS: usize = 256;
const MAX_KEPT_SOURCE_BYTES: usize = 2 << 20;

pub struct Api {
    /// For a source that is longer than [`MEDIUM_BYTES`].
    pub heavy_backend: Arc<dyn Backend>,
    backend: Arc<dyn Backend>,
    dialect: Dialect,
    /// Each with what it adds to the weight of a call.
    served: HashMap<String, (Arc<dyn Executable>, usize)>,
    /// By lane, so that heavy sources cannot push light ones out.
    kept: [Mutex<BySourceAndName>; 4],
    pub(super) lanes: Lanes,
    pub(super) listing: Bytes,
}

type BySourceAndName = HashMap<(String, String), Arc<dyn Executable>>;

#[derive(Deserialize)]
struct Request {
    source: Option<String>,
    plan: String,
    inputs: Inputs,
}

/// The pieces of a success, or else the weight of a call that is too heavy for its lane.
type Executed = ControlFlow<Vec<Bytes>, usize>;

impl Api {
    pub fn new(
        backend: Arc<dyn Backend>,
        dialect: Dialect,
        plans: &[Arc<Plan>],
    ) -> Result<Self, Error> {
        let mut served = HashMap::new();
        for plan in plans {
            let weight = weight::of(plan).saturating_sub(FREE_PLAN_BYTES);
            served.insert(plan.name.clone(), (backend.prepare(plan)?, weight));
        }
        let listing = format!("{}\n", plans.iter().map(|plan| interface(plan)).collect::<Json>());
        let (heavy_backend, kept, lanes) = (backend.clone(), Default::default(), Lanes::new());
        Ok(Self { heavy_backend, backend, dialect, served, kept, lanes, listing: listing.into() })
    }

    pub(super) fn execute(&self, body: &[u8], lane: usize) -> Result<Executed, Error> {
        let Request { source, plan, inputs } = read_object(body)?;
        let served = self.served.get(&plan);
        let more = if source.is_some() { MAX_WEIGHTS[0] } else { served.map_or(0, |it| it.1) };
        if body.len() + more > MAX_WEIGHTS[lane] {
            return Ok(Continue(body.len() + more));
        }
        let executable = match source {
            Some(source) => self.prepare((source, plan), lane)?,
            None => served.ok_or(Error::PlanNotFound { plan })?.0.clone(),
        };
        let (plan, started) = (executable.plan(), Instant::now());
        let outcome = executable.execute(&Arguments::bind(plan, &inputs)?);
        let values = outcome.map_err(|failure| failure.into_error(plan))?;
        reply::pieces(plan, &values, started.elapsed()).map(Break)
    }

    fn prepare(&self, key: (String, String), lane: usize) -> Result<Arc<dyn Executable>, Error> {
        let kept = || self.kept[lane].lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(executable) = kept().get(&key) {
            return Ok(executable.clone());
        }
        let backend = if key.0.len() > MEDIUM_BYTES { &self.heavy_backend } else { &self.backend };
        let executable = backend.prepare(compile_as(&key.0, self.dialect)?.plan(&key.1)?)?;
        if let Some(room) = MAX_KEPT_SOURCE_BYTES.checked_sub(key.0.len()) {
            let mut kept = kept();
            if kept.len() >= MAX_KEPT_PLANS
                || kept.keys().map(|it| it.0.len()).sum::<usize>() > room
            {
                kept.clear();
            }
            kept.insert(key, executable.clone());
        }
        Ok(executable)
    }
}

#[cfg(test)]
mod tests {
    use qomn_interp::Interpreter;
    use serde_json::json;

    use super::*;

    #[test]
    fn a_short_call_is_light_unless_it_brings_a_source_or_names_a_long_plan() {
        let lets: String = (0..20).map(|n| format!("let v{n} = 1{};", "+1".repeat(999))).collect();
        let label = "a".repeat(40_000);
        let source = format!(
            r#"plan_ops() {{ {lets} }} plan_text() {{ let y = 1; output y label "{label}"; }}"#
        );
        let library = qomn_stdlib::entries().iter().map(|entry| entry.plan.clone());
        let mut plans = compile_as(&source, Dialect::Compat).unwrap().plans().to_vec();
        plans.extend(library.clone());
        let api = Api::new(Arc::new(Interpreter), Dialect::Compat, &plans).unwrap();
        let is_light = |plan: &str, source: Option<&str>| {
            let body = json!({ "plan": plan, "source": source, "inputs": {} }).to_string();
            !matches!(api.execute(body.as_bytes(), 0), Ok(Continue(_)))
        };
        library.for_each(|plan| assert!(is_light(&plan.name, None), "{}", plan.name));
        assert!(!is_light("plan_ops", None) && !is_light("plan_text", None));
        assert!(!is_light("plan_t", Some("plan_t() {}")));
    }
}
