//! Holding a case to the allowance that decides which generated calls are fair.

use std::collections::HashMap;
use std::sync::Arc;

use qomn_interp::{Arguments, Inputs, Plan, compile};
use serde::Deserialize;

use super::fairness::tolerance;
use super::lift;
use super::model::Model;
use crate::corpus::request::uses_transcendental;
use crate::{Call, Case, Level};

#[derive(Deserialize)]
struct Request {
    source: String,
    plan: String,
    #[serde(default)]
    inputs: Inputs,
}

impl Case {
    /// How many ulps off an engine may be here by the allowance of level `full`, which
    /// `spec/conformance.md` states. A case below `exact` is fair if [`Self::ulps`] is no less.
    ///
    /// It is `None` if only `exact` can ask for the case.
    pub fn allowance(&self) -> Option<u64> {
        let mut plans = HashMap::new();
        let mut of_call = |call: Call| {
            // A request that is refused runs no operation.
            let Ok(Request { source, plan, inputs }) = serde_json::from_str(&call.request) else {
                return Some(0);
            };
            let lifted = plans.entry((source, plan)).or_insert_with_key(|it| lifted(&it.0, &it.1));
            let Some((plan, model)) = lifted else { return Some(0) };
            let Ok(arguments) = Arguments::bind(plan, &inputs) else { return Some(0) };
            let names = model.parameters.iter().map(|parameter| parameter.name.clone());
            let call = names.zip(arguments.values().iter().map(lift::literal)).collect();
            tolerance(model, &call, Level::Full)
        };
        let checked = self.calls().into_iter().filter(|call| call.expected.is_some());
        checked
            .flat_map(|call| Vec::from_iter(call.repeats()))
            .try_fold(0, |ulps, call| Some(of_call(call)?.max(ulps)))
    }
}

/// `None` if no allowance can matter.
fn lifted(source: &str, name: &str) -> Option<(Arc<Plan>, Model)> {
    let program = uses_transcendental(source).then(|| compile(source))?.ok()?;
    let plan = program.plan(name).ok()?.clone();
    let (parameters, declarations) = (lift::parameters(&plan), lift::declarations(&plan));
    Some((plan, Model { parameters, declarations, ..Model::default() }))
}
