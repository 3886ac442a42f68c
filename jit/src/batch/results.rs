//! What a batch gave.

use std::time::Duration;

use qomn_interp::{Response, Type, Value};

use super::{Batch, BatchPlan, Buffers};
use crate::bytecode::{Origin, replay};

/// The outputs and the status of every row of a [`Batch`].
#[derive(Debug)]
pub struct Results<'r> {
    pub(super) batch: &'r Batch<'r>,
    pub(super) buffers: &'r Buffers,
}

impl<'r> Results<'r> {
    /// For each row, whether it has outputs. [`Self::response`] says why one has none.
    pub fn succeeded(&self) -> &'r [bool] {
        &self.buffers.succeeded[..self.batch.rows]
    }

    /// How many rows have no outputs.
    pub fn failed(&self) -> usize {
        // Bytes add up in wider vectors than counts do.
        let passed = |flags: &[bool]| flags.iter().map(|flag| u8::from(*flag)).sum::<u8>();
        let parts = self.succeeded().chunks(128);
        self.batch.rows - parts.map(|flags| usize::from(passed(flags))).sum::<usize>()
    }

    /// The column of an output, unless it is a `str`, with an `i64` or a `bool` promoted to f64.
    ///
    /// In a row that failed, the number means nothing.
    pub fn numbers(&self, output: &str) -> Option<&'r [f64]> {
        let (index, ty) = self.find(output)?;
        (ty != Type::Str).then(|| self.numbers_at(index))
    }

    /// As [`Self::numbers`], by the output's place in the plan. A `str` gives zeros.
    ///
    /// # Panics
    /// If there is no such output.
    pub fn numbers_at(&self, output: usize) -> &'r [f64] {
        assert!(output < self.batch.plan.bytecode.outputs.len(), "there is no such output");
        &self.buffers.outputs.column(output)[..self.batch.rows]
    }

    /// One value of the output at this place in the plan. In a row that failed, it means nothing.
    ///
    /// # Panics
    /// If there is no such output or row.
    pub fn value_at(&self, output: usize, row: usize) -> Value {
        match &self.batch.plan.bytecode.outputs[output] {
            Origin::Given(given) => self.batch.given(given, row),
            computed => computed.value(self.numbers_at(output)[row], &[]),
        }
    }

    /// As [`Self::value_at`] for a `str` output, without a copy.
    ///
    /// # Panics
    /// If there is no such output or row, or the output has another type.
    pub fn text_at(&self, output: usize, row: usize) -> &'r str {
        match &self.batch.plan.bytecode.outputs[output] {
            Origin::Given(given) => self.batch.text(given, row),
            _ => panic!("the output is no str"),
        }
    }

    /// The column of an output of any type, with `None` in each row that failed.
    pub fn values(&self, output: &str) -> Option<impl Iterator<Item = Option<Value>>> {
        let (index, _) = self.find(output)?;
        Some(
            self.succeeded()
                .iter()
                .enumerate()
                .map(move |(row, succeeded)| succeeded.then(|| self.value_at(index, row))),
        )
    }

    /// The whole response for one row: the same as from a single call, with `execution_ms` 0.
    ///
    /// # Panics
    /// If there is no such row.
    pub fn response(&self, row: usize) -> Response {
        let BatchPlan { plan, bytecode, .. } = self.batch.plan;
        let outcome = match self.row(row) {
            Some(values) => Ok(values),
            None => Err(replay::first_failure(bytecode, self.batch.arguments(row)?.values())),
        };
        plan.respond(outcome, Duration::ZERO)
    }

    pub(super) fn row(&self, row: usize) -> Option<Vec<Value>> {
        let outputs = 0..self.batch.plan.bytecode.outputs.len();
        self.succeeded()[row].then(|| outputs.map(|output| self.value_at(output, row)).collect())
    }

    fn find(&self, name: &str) -> Option<(usize, Type)> {
        let plan = &self.batch.plan.plan;
        let mut variables =
            plan.outputs.iter().map(|output| plan.variable(output.variable)).enumerate();
        variables
            .find(|(_, variable)| variable.name == name)
            .map(|(index, variable)| (index, variable.ty))
    }
}
