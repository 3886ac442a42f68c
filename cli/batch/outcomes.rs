//! Running the columns of a block: through the kernels, or on another back end one call at a time.

use std::sync::Arc;

use anyhow::Result;
use qomn_interp::{Error, Executable, Limit, Plan, Response, Type, Value, preempted_assertion};
use qomn_jit::{BatchPlan, Buffers, Column, Results};
use qomn_rows::internal::{Block, Fault, Values};

pub enum Runner {
    Kernels(Box<BatchPlan>),
    Calls(Arc<dyn Executable>),
}

/// What a thread keeps from block to block.
#[derive(Default)]
pub struct Room {
    results: Buffers,
    reasons: Buffers,
}

/// What the calls of a block gave. A call is a place in the block's columns.
pub trait Outcomes {
    fn succeeded(&self) -> &[bool];
    fn failed(&self) -> usize;
    /// An output that is no str, as f64s. That of a call that failed means nothing.
    fn numbers(&self, output: usize) -> &[f64];
    fn value(&self, output: usize, call: usize) -> Value;
    fn text(&self, output: usize, call: usize) -> &str;
    fn error(&self, call: usize) -> Error;
    /// The calls that failed, in groups with one reason: the first of each, and how many it has.
    fn failures(&mut self) -> Result<Vec<(usize, usize)>>;
}

impl Runner {
    pub fn plan(&self) -> &Arc<Plan> {
        self.executable().plan()
    }

    fn executable(&self) -> &dyn Executable {
        match self {
            Self::Kernels(kernels) => &**kernels,
            Self::Calls(executable) => &**executable,
        }
    }

    pub fn run(
        &self,
        block: &Block,
        room: &mut Room,
        take: impl FnOnce(&mut dyn Outcomes) -> Result<()>,
    ) -> Result<()> {
        if let Self::Kernels(kernels) = self
            && block.calls() > 0
        {
            let texts: Vec<_> = (0..block.columns().len()).map(|it| block.texts(it)).collect();
            let columns = block.columns().iter().zip(&texts).map(|(values, texts)| match values {
                Values::Floats(floats) => Some(Column::F64(floats)),
                Values::Integers(integers) => Some(Column::I64(integers)),
                Values::Flags(flags) => Some(Column::Bool(flags)),
                Values::Texts(_) => Some(Column::Str(texts)),
                Values::Same(value) => value.as_ref().map(Column::Repeat),
            });
            let batch = kernels.bind_in_order(block.calls(), columns)?;
            let results = batch.run(&mut room.results);
            if !has_too_much_text(self.plan(), &results) {
                return take(&mut Vectors { results, reasons: &mut room.reasons });
            }
        }
        take(&mut Responses::of(self.executable(), block))
    }
}

/// `limit.output` is applied when a response is built, which the kernels do not do.
fn has_too_much_text(plan: &Plan, results: &Results<'_>) -> bool {
    let texts: Vec<_> = output_types(plan).enumerate().filter(|(_, ty)| *ty == Type::Str).collect();
    let bytes = |call| texts.iter().map(|it| results.text_at(it.0, call).len()).sum::<usize>();
    !texts.is_empty()
        && (0..results.succeeded().len()).any(|call| bytes(call) > Limit::OutputBytes.maximum())
}

pub fn output_types(plan: &Plan) -> impl Iterator<Item = Type> {
    plan.outputs.iter().map(|output| plan.variable(output.variable).ty)
}

/// A row's error, and its message for people, which may say more than the error does.
pub fn explained(
    block: &Block,
    outcomes: &dyn Outcomes,
    place: Result<usize, &Fault>,
) -> (Error, String) {
    match place {
        Err(Fault { error, advice, .. }) => {
            (error.clone(), advice.clone().unwrap_or_else(|| error.to_string()))
        }
        Ok(call) => {
            let error = outcomes.error(call);
            let is_math = matches!(error, Error::Math { .. });
            let message = match is_math.then(|| preempted_assertion(&block.arguments(call))) {
                Some(Some(assertion)) => format!("{error}; this assert fails too: {assertion}"),
                _ => error.to_string(),
            };
            (error, message)
        }
    }
}

struct Vectors<'r> {
    results: Results<'r>,
    reasons: &'r mut Buffers,
}

impl Outcomes for Vectors<'_> {
    fn succeeded(&self) -> &[bool] {
        self.results.succeeded()
    }

    fn failed(&self) -> usize {
        self.results.failed()
    }

    fn numbers(&self, output: usize) -> &[f64] {
        self.results.numbers_at(output)
    }

    fn value(&self, output: usize, call: usize) -> Value {
        self.results.value_at(output, call)
    }

    fn text(&self, output: usize, call: usize) -> &str {
        self.results.text_at(output, call)
    }

    fn error(&self, call: usize) -> Error {
        self.results.response(call).expect_err("the call failed")
    }

    fn failures(&mut self) -> Result<Vec<(usize, usize)>> {
        let groups = self.results.failures(self.reasons)?;
        Ok(groups.iter().map(|group| (group.first_row, group.rows)).collect())
    }
}

struct Responses {
    responses: Vec<Response>,
    succeeded: Vec<bool>,
    /// A column for each output.
    values: Vec<Vec<Value>>,
    numbers: Vec<Vec<f64>>,
}

impl Responses {
    fn of(executable: &dyn Executable, block: &Block) -> Self {
        let arguments = (0..block.calls()).map(|call| Ok(block.arguments(call))).collect();
        let responses: Vec<_> = executable.call_all(arguments).collect();
        let mut values =
            vec![vec![Value::Float(0.0); responses.len()]; executable.plan().outputs.len()];
        for (call, response) in responses.iter().enumerate() {
            for (column, output) in
                values.iter_mut().zip(response.iter().flat_map(|it| it.outputs()))
            {
                column[call] = output.value.clone();
            }
        }
        let numbers =
            |column: &Vec<Value>| column.iter().map(|it| it.number().unwrap_or(0.0)).collect();
        Self {
            succeeded: responses.iter().map(Result::is_ok).collect(),
            numbers: values.iter().map(numbers).collect(),
            responses,
            values,
        }
    }
}

impl Outcomes for Responses {
    fn succeeded(&self) -> &[bool] {
        &self.succeeded
    }

    fn failed(&self) -> usize {
        self.succeeded.iter().filter(|it| !**it).count()
    }

    fn numbers(&self, output: usize) -> &[f64] {
        &self.numbers[output]
    }

    fn value(&self, output: usize, call: usize) -> Value {
        self.values[output][call].clone()
    }

    fn text(&self, output: usize, call: usize) -> &str {
        let Value::Str(text) = &self.values[output][call] else { panic!("the output is no str") };
        text
    }

    fn error(&self, call: usize) -> Error {
        self.responses[call].as_ref().expect_err("the call failed").clone()
    }

    fn failures(&mut self) -> Result<Vec<(usize, usize)>> {
        let failed = (0..self.succeeded.len()).filter(|call| !self.succeeded[*call]);
        Ok(failed.map(|call| (call, 1)).collect())
    }
}
