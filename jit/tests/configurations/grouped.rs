//! Batches as a back end, which also checks how their failures are grouped.

use std::collections::HashMap;
use std::sync::Arc;

use qomn_interp::{Arguments, Backend, Error, Executable, Failure, Outcome, Plan, Type, Value};
use qomn_jit::{BatchPlan, Buffers, Column, Jit};

pub struct Grouped(pub Jit);

struct Checked(BatchPlan);

impl Backend for Grouped {
    fn prepare(&self, plan: &Arc<Plan>) -> Result<Arc<dyn Executable>, Error> {
        Ok(Arc::new(Checked(self.0.compile_batch(plan)?)))
    }
}

impl Executable for Checked {
    fn plan(&self) -> &Arc<Plan> {
        self.0.plan()
    }

    fn execute(&self, arguments: &Arguments) -> Outcome {
        self.0.execute(arguments)
    }

    /// The batch's outcomes, once its groups are seen to count each reason as often as they have it.
    fn execute_all(&self, rows: &[Arguments]) -> Vec<Outcome> {
        let outcomes = self.0.execute_all(rows);
        let mut counts: HashMap<String, isize> = HashMap::new();
        for failure in outcomes.iter().filter_map(|outcome| outcome.as_ref().err()) {
            *counts.entry(reason(failure)).or_default() += 1;
        }

        let parameters = &self.plan().parameters;
        let gathered: Vec<_> =
            (0..parameters.len()).map(|index| Gathered::of(rows, index)).collect();
        let columns = parameters.iter().zip(&gathered).map(|(it, all)| all.column(it.variable.ty));
        let batch = self.0.bind_in_order(rows.len(), columns.map(Some)).unwrap();
        let mut buffers = Buffers::default();
        for group in batch.run(&mut buffers).failures(&mut Buffers::default()).unwrap() {
            let first = outcomes[group.first_row].as_ref().unwrap_err();
            *counts.entry(reason(first)).or_default() -= group.rows as isize;
        }
        assert!(counts.values().all(|left| *left == 0), "{counts:?}");
        outcomes
    }
}

fn reason(failure: &Failure) -> String {
    match failure {
        Failure::Math { span, error } => format!("{span:?} {}", error.reason),
        Failure::Assertion { assert, blamed } => {
            format!("{assert} {:?}", blamed.as_ref().map(|(variable, _)| variable))
        }
    }
}

#[derive(Default)]
struct Gathered<'a>(Vec<f64>, Vec<i64>, Vec<bool>, Vec<&'a str>);

impl<'a> Gathered<'a> {
    fn of(rows: &'a [Arguments], parameter: usize) -> Self {
        let mut all = Self::default();
        for row in rows {
            match &row.values()[parameter] {
                Value::Float(float) => all.0.push(*float),
                Value::Integer(integer) => all.1.push(*integer),
                Value::Bool(flag) => all.2.push(*flag),
                Value::Str(text) => all.3.push(text),
            }
        }
        all
    }

    fn column(&self, ty: Type) -> Column<'_> {
        match ty {
            Type::F64 | Type::F32 => Column::F64(&self.0),
            Type::I64 => Column::I64(&self.1),
            Type::Bool => Column::Bool(&self.2),
            Type::Str => Column::Str(&self.3),
        }
    }
}
