//! One plan with its calls, as the comparisons of back ends run it.

use std::sync::Arc;

use qomn_interp::{Arguments, Backend, Dialect, Inputs, Plan, Program, Response, compile_as};

use crate::generate::model::{Model, inputs_json};

#[derive(Clone)]
pub(crate) struct Sample {
    pub source: Arc<str>,
    pub plan: Arc<Plan>,
    /// The inputs of each call, as JSON and as read.
    pub calls: Vec<(String, Inputs)>,
    /// What it was printed from, if it was generated.
    pub model: Option<Model>,
}

impl Model {
    /// The program, and the plan that is called. It must have no static fault.
    pub(crate) fn compiled(&self) -> (Program, Arc<Plan>) {
        let source = self.source();
        let program = compile_as(&source, Dialect::Compat)
            .unwrap_or_else(|error| panic!("an invalid plan was generated:\n{source}\n{error}"));
        let plan = program.plans()[self.place].clone();
        (program, plan)
    }
}

impl Sample {
    pub fn new(source: Arc<str>, plan: Arc<Plan>, calls: impl IntoIterator<Item = String>) -> Self {
        let read = |json: String| {
            let inputs = serde_json::from_str(&json).expect("this crate wrote the inputs");
            (json, inputs)
        };
        Self { source, plan, calls: calls.into_iter().map(read).collect(), model: None }
    }

    pub fn of_model(model: Model) -> Self {
        let (program, plan) = model.compiled();
        let sample = Self::new(program.source().into(), plan, model.calls.iter().map(inputs_json));
        Self { model: Some(model), ..sample }
    }

    /// The response to each call, with no timing. The calls run as one batch, where there is such a thing.
    pub fn responses(&self, backend: &dyn Backend) -> Vec<Response> {
        let bind = |(_, inputs): &(String, Inputs)| Arguments::bind(&self.plan, inputs);
        match backend.prepare(&self.plan) {
            Ok(executable) => executable.call_all(self.calls.iter().map(bind).collect()).collect(),
            Err(error) => vec![Err(error); self.calls.len()],
        }
    }
}
