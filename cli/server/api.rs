//! What the routes answer.

use std::collections::HashMap;
use std::sync::Arc;

use hyper::StatusCode;
use qomn_interp::internal::read_object;
use qomn_interp::protocol::Responder;
use qomn_interp::{Backend, Dialect, Error, Executable, Inputs, Plan, Response};
use serde::Deserialize;
use serde_json::Value as Json;

use crate::describe::interface;

pub struct Api {
    served: HashMap<String, Arc<dyn Executable>>,
    /// For requests that bring their own source.
    responder: Responder,
    pub listing: String,
}

#[derive(Deserialize)]
struct Request {
    source: Option<String>,
    plan: String,
    inputs: Inputs,
}

impl Api {
    pub fn new(
        backend: Arc<dyn Backend>,
        dialect: Dialect,
        plans: &[Arc<Plan>],
    ) -> Result<Self, Error> {
        let served = plans
            .iter()
            .map(|plan| Ok((plan.name.clone(), backend.prepare(plan)?)))
            .collect::<Result<_, Error>>()?;
        let listing = plans.iter().map(|plan| interface(plan)).collect::<Json>().to_string();
        Ok(Self { served, responder: Responder::new(backend, dialect), listing })
    }

    pub fn execute(&self, body: &[u8]) -> Response {
        let Request { source, plan, inputs } = read_object(body)?;
        match source {
            Some(source) => self.responder.prepare(source, plan)?.call(&inputs),
            None => self.served.get(&plan).ok_or(Error::PlanNotFound { plan })?.call(&inputs),
        }
    }
}

pub fn status(response: &Response) -> StatusCode {
    match response {
        Ok(_) => StatusCode::OK,
        Err(Error::PlanNotFound { .. }) => StatusCode::NOT_FOUND,
        Err(Error::LimitExceeded { limit: "backend", .. }) => StatusCode::SERVICE_UNAVAILABLE,
        Err(Error::LimitExceeded { .. }) => StatusCode::PAYLOAD_TOO_LARGE,
        Err(Error::AssertionFailed { .. } | Error::Math { .. }) => StatusCode::UNPROCESSABLE_ENTITY,
        Err(_) => StatusCode::BAD_REQUEST,
    }
}
