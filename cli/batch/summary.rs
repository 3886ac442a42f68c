//! `qomn batch --summary`: the extremes of each output, and the failures by reason.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::sync::Arc;

use qomn_interp::{Error, Plan, Response, Value};
use serde_json::{Value as Json, json};

use super::Sink;
use crate::output::counted;
use crate::table::table;

pub struct Summary<W> {
    output: W,
    as_json: bool,
    plan: Arc<Plan>,
    header: Vec<String>,
    rows: u64,
    /// For each output that is a number, the first row with its least and with its greatest value.
    extremes: Vec<Option<[Extreme; 2]>>,
    failures: BTreeMap<String, u64>,
}

#[derive(Clone)]
struct Extreme {
    value: Value,
    cells: Vec<String>,
}

impl<W> Summary<W> {
    pub fn new(output: W, as_json: bool, plan: &Arc<Plan>, header: &[String]) -> Self {
        let extremes = vec![None; plan.outputs.len()];
        Self {
            output,
            as_json,
            plan: plan.clone(),
            header: header.to_vec(),
            rows: 0,
            extremes,
            failures: BTreeMap::new(),
        }
    }

    /// Each output that has extremes: its name, its unit, and them.
    fn outputs(&self) -> impl Iterator<Item = (&str, &str, &[Extreme; 2])> {
        self.plan.outputs.iter().zip(&self.extremes).filter_map(|(output, extremes)| {
            Some((
                &*self.plan.variable(output.variable).name,
                output.unit.as_deref().unwrap_or_default(),
                extremes.as_ref()?,
            ))
        })
    }

    fn inputs<'a>(
        &'a self,
        extreme: &'a Extreme,
    ) -> impl Iterator<Item = (&'a String, &'a String)> {
        self.header.iter().zip(&extreme.cells).filter(|(_, cell)| !cell.is_empty())
    }

    fn text(&self) -> String {
        let extremes = self.outputs().flat_map(|(name, unit, extremes)| {
            ["min", "max"].into_iter().zip(extremes).map(move |(which, extreme)| {
                let inputs: Vec<_> =
                    self.inputs(extreme).map(|(name, cell)| format!("{name}={cell}")).collect();
                [
                    name.into(),
                    which.into(),
                    extreme.value.to_string(),
                    unit.into(),
                    format!("at {}", inputs.join(" ")),
                ]
            })
        });
        let failures =
            self.failures.iter().map(|(reason, count)| [count.to_string(), reason.clone()]);
        let failed: u64 = self.failures.values().sum();
        format!(
            "{}\n{}{failed} failed\n{}",
            counted(self.rows, "row"),
            table("  ", extremes),
            table("  ", failures)
        )
    }

    fn json(&self) -> Json {
        let at = |extreme: &Extreme| {
            let inputs: Json = self.inputs(extreme).map(|(name, cell)| (name, &**cell)).collect();
            json!({ "value": extreme.value, "inputs": inputs })
        };
        let outputs = self.outputs().map(|(name, _, [least, greatest])| {
            (name, json!({ "min": at(least), "max": at(greatest) }))
        });
        json!({
            "rows": self.rows,
            "failed": self.failures.values().sum::<u64>(),
            "outputs": outputs.collect::<Json>(),
            "failures": self.failures,
        })
    }
}

impl<W: Write> Sink for Summary<W> {
    fn row(&mut self, cells: &[String], response: &Response) -> io::Result<()> {
        self.rows += 1;
        let success = match response {
            Ok(success) => success,
            Err(error) => {
                *self.failures.entry(reason(error)).or_default() += 1;
                return Ok(());
            }
        };
        for (output, extremes) in success
            .outputs()
            .zip(&mut self.extremes)
            .filter(|(output, _)| output.value.number().is_some())
        {
            let here = || Extreme { value: output.value.clone(), cells: cells.to_vec() };
            let [least, greatest] = extremes.get_or_insert_with(|| [here(), here()]);
            if is_less(output.value, &least.value) {
                *least = here();
            } else if is_less(&greatest.value, output.value) {
                *greatest = here();
            }
        }
        Ok(())
    }

    fn finish(&mut self) -> io::Result<()> {
        let text = if self.as_json { format!("{}\n", self.json()) } else { self.text() };
        self.output.write_all(text.as_bytes())
    }
}

fn is_less(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Integer(a), Value::Integer(b)) => a < b,
        _ => a.number() < b.number(),
    }
}

/// An error without what varies from row to row, so that there are only so many.
fn reason(error: &Error) -> String {
    let detail = match error {
        Error::AssertionFailed { message, .. } => message.clone(),
        Error::Math { reason, expression, .. } => format!("{reason} in `{expression}`"),
        Error::InvalidRequest { .. } => "the row cannot be read".into(),
        other => other.to_string(),
    };
    format!("{}: {detail}", error.kind())
}
