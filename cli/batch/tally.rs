//! What `--summary` keeps of some rows: the extremes of each output, and the failures by reason.

use std::cmp::Ordering::{self, Greater, Less};
use std::collections::BTreeMap;

use anyhow::Result;
use qomn_interp::{Error, Plan, Type, Value};
use qomn_rows::internal::Block;

use super::extremes::Counted;
use super::outcomes::{Outcomes, output_types};

/// The way in which each of a pair of extremes goes beyond other values.
const DIRECTIONS: [Ordering; 2] = [Less, Greater];

#[derive(Default)]
pub struct Tally {
    /// For each output that is a number, the first row with its least and with its greatest value.
    pub extremes: Vec<[Option<Extreme>; 2]>,
    pub failures: BTreeMap<String, u64>,
}

pub struct Extreme {
    pub value: Value,
    pub cells: Vec<String>,
}

impl Tally {
    /// Adds later rows.
    pub fn add(
        &mut self,
        plan: &Plan,
        block: &Block,
        outcomes: &mut dyn Outcomes,
        room: &mut Vec<f64>,
    ) -> Result<()> {
        let groups = outcomes.failures()?;
        block.faults.iter().for_each(|fault| self.count(reason(&fault.error), 1));
        for &(first, calls) in &groups {
            self.count(reason(&outcomes.error(first)), calls as u64);
        }

        self.extremes.resize_with(plan.outputs.len(), Default::default);
        let counted = Counted::new(outcomes.succeeded(), !groups.is_empty(), room);
        for (output, ty) in output_types(plan).enumerate().filter(|(_, ty)| *ty != Type::Str) {
            let numbers = outcomes.numbers(output);
            let Some(bounds) = counted.bounds(numbers) else { break };
            let pairs = self.extremes[output].iter_mut().zip(bounds).zip(DIRECTIONS);
            for ((extreme, bound), direction) in pairs {
                // Several large i64s are one f64, so each of those has to be looked at.
                let is_exact = ty != Type::I64 || bound.abs() < 2_f64.powi(53);
                if is_exact && !is_beyond(&Value::Float(bound), extreme, direction) {
                    continue;
                }
                for call in
                    counted.places(numbers, bound).take(if is_exact { 1 } else { usize::MAX })
                {
                    let value = outcomes.value(output, call);
                    if is_beyond(&value, extreme, direction) {
                        *extreme = Some(Extreme { value, cells: block.cells(block.row_of(call)) });
                    }
                }
            }
        }
        Ok(())
    }

    /// Adds the tally of later rows.
    pub fn merge(&mut self, later: Self) {
        later.failures.into_iter().for_each(|(reason, rows)| self.count(reason, rows));
        self.extremes.resize_with(self.extremes.len().max(later.extremes.len()), Default::default);
        for (pair, later) in self.extremes.iter_mut().zip(later.extremes) {
            for ((extreme, later), direction) in pair.iter_mut().zip(later).zip(DIRECTIONS) {
                if later.as_ref().is_some_and(|it| is_beyond(&it.value, extreme, direction)) {
                    *extreme = later;
                }
            }
        }
    }

    pub fn failed(&self) -> u64 {
        self.failures.values().sum()
    }

    fn count(&mut self, reason: String, rows: u64) {
        *self.failures.entry(reason).or_default() += rows;
    }
}

fn is_beyond(value: &Value, extreme: &Option<Extreme>, direction: Ordering) -> bool {
    extreme.as_ref().is_none_or(|extreme| match (value, &extreme.value) {
        (Value::Integer(a), Value::Integer(b)) => a.cmp(b) == direction,
        (a, b) => a.number().partial_cmp(&b.number()) == Some(direction),
    })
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
