//! The batch kernels behind the interface that every back end has.

use std::sync::Arc;

use qomn_interp::{Arguments, Backend, Error, Executable, Outcome, Plan, Type, Value};

use super::buffers::LANES;
use super::{BatchPlan, Buffers, Column};
use crate::Jit;
use crate::bytecode::replay;

/// A [`Backend`] on which [`Executable::execute_all`] is one batch, and a call is a batch of one.
#[derive(Clone, Debug)]
pub struct Batched(pub Jit);

impl Backend for Batched {
    fn prepare(&self, plan: &Arc<Plan>) -> Result<Arc<dyn Executable>, Error> {
        Ok(Arc::new(self.0.compile_batch(plan)?))
    }
}

/// One parameter's arguments. Only the list of its type is filled.
#[derive(Default)]
struct Gathered<'a> {
    floats: Vec<f64>,
    integers: Vec<i64>,
    flags: Vec<bool>,
    texts: Vec<&'a str>,
}

impl Executable for BatchPlan {
    fn plan(&self) -> &Arc<Plan> {
        &self.plan
    }

    fn execute(&self, arguments: &Arguments) -> Outcome {
        self.execute_all(std::slice::from_ref(arguments)).remove(0)
    }

    fn execute_all(&self, rows: &[Arguments]) -> Vec<Outcome> {
        // Kernels read floats in place. These start at varying alignments, as a caller's may, so
        // that whatever compares back ends covers that too.
        let skew = |parameter: usize| (parameter + rows.len()) % LANES;
        let empty =
            |parameter| Gathered { floats: vec![0.0; skew(parameter)], ..Gathered::default() };
        let mut gathered: Vec<Gathered<'_>> = (0..self.plan.parameters.len()).map(empty).collect();
        for arguments in rows {
            for (column, value) in gathered.iter_mut().zip(arguments.values_for(&self.plan)) {
                match value {
                    Value::Float(float) => column.floats.push(*float),
                    Value::Integer(integer) => column.integers.push(*integer),
                    Value::Bool(flag) => column.flags.push(*flag),
                    Value::Str(text) => column.texts.push(text),
                }
            }
        }
        let types = self.plan.parameters.iter().map(|parameter| parameter.variable.ty);
        let columns = types.zip(&gathered).map(|(ty, gathered)| match ty {
            Type::F64 | Type::F32 => {
                Column::F64(&gathered.floats[gathered.floats.len() - rows.len()..])
            }
            Type::I64 => Column::I64(&gathered.integers),
            Type::Bool => Column::Bool(&gathered.flags),
            Type::Str => Column::Str(&gathered.texts),
        });

        let batch = super::Batch { plan: self, rows: rows.len(), columns: columns.collect() };
        let mut buffers = Buffers::default();
        let results = batch.run(&mut buffers);
        let outcome = |(row, arguments): (usize, &Arguments)| {
            results
                .row(row)
                .ok_or_else(|| replay::first_failure(&self.bytecode, arguments.values()))
        };
        rows.iter().enumerate().map(outcome).collect()
    }
}
