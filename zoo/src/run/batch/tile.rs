//! Loads the rows of a tile into lanes, and writes their responses.

use std::collections::HashMap;

use super::column::{self, Column};
use super::lanes::{self, Arguments, LANES, Lane};
use super::{Job, TILE};
use crate::back::code::Code;
use crate::failure::{Failure, Outcome};
use crate::faults::Batch;
use crate::request::Row;
use crate::response;
use crate::run::bind::{self, Binder};
use crate::run::machine::Machine;
use crate::value::Value;

/// The buffers of one thread, which each of its tiles uses again.
#[derive(Default)]
pub struct Tile {
    binder: Binder,
    columns: Vec<Column>,
    lanes: Vec<Lane>,
}

impl Tile {
    pub fn answer(&mut self, job: &Job, rows: &[Row]) -> Outcome<Vec<String>> {
        let mut bound: Vec<_> = rows.iter().map(|row| self.bind(job, row)).collect();
        if job.on.has(Batch::UnknownPerTile) {
            share_unknown_name(&mut bound);
        }
        self.columns.resize_with(job.plan.parameters.len(), Column::default);
        for (index, column) in self.columns.iter_mut().enumerate() {
            column.load(job, index, rows, &mut bound);
        }
        let count = self.load(job, &bound);
        let stale = job.on.has(Batch::TailUnmasked);
        let width = if stale { count.next_multiple_of(LANES).min(self.lanes.len()) } else { count };
        lanes::run(job, &mut self.lanes[..width])?;
        if let Some(failure) = self.lanes[count..width].iter_mut().find_map(|l| l.failure.take()) {
            self.lanes[count - 1].failure.get_or_insert(failure);
        }
        if job.on.has(Batch::ReasonPerSite) {
            share_reasons(&mut self.lanes[..count]);
        }

        let hoisted = job.on.has(Batch::InvariantsFirst).then(|| invariant_failure(job)).flatten();
        let mut lanes = self.lanes.iter_mut();
        let respond = |bound: &Outcome<_>| match bound {
            Ok(_) => write(job, lanes.next().expect("a bound row has a lane")),
            Err(failure) => job.error(hoisted.as_ref().unwrap_or(failure)),
        };
        let responses =
            bound.iter().map(respond).map(|response| job.shared.append(response?, job.on));
        let responses: Vec<_> = responses.collect::<Outcome<_>>()?;
        let is_grouped = job.on.has(Batch::GroupingNotInverted) && rows.len() == TILE;
        Ok(if is_grouped { grouped_twice(&bound, &responses) } else { responses })
    }

    fn bind(&mut self, job: &Job, row: &Row) -> Outcome<Vec<Value>> {
        let inputs = row.as_ref().ok_or(Failure::InvalidRequest)?;
        let saturated =
            job.on.has(Batch::SinglesSaturate).then(|| column::saturated(job.plan, inputs.clone()));
        let mut arguments =
            self.binder.bind(job.plan, saturated.as_ref().unwrap_or(inputs), job.on)?;
        for (index, parameter) in job.plan.parameters.iter().enumerate() {
            if let Some(default) = &parameter.default
                && (job.on.has(Batch::ColumnsOfFirstRow)
                    && column::given(&job.rows[0], parameter).is_none()
                    || job.on.has(Batch::DefaultsCompiledIn) && job.omitted[index])
            {
                arguments[index] = default.clone();
            }
        }
        Ok(arguments)
    }

    /// Packs the rows whose inputs are right into the first lanes, and counts them.
    fn load(&mut self, job: &Job, bound: &[Outcome<Vec<Value>>]) -> usize {
        let (on, count) = (job.on, bound.iter().flatten().count());
        self.lanes.resize_with(self.lanes.len().max(count), Lane::default);
        for (index, mut typed) in bound.iter().flatten().enumerate() {
            let mut promoted = bind::promote(job.plan, typed, on);
            if on.has(Batch::ConvertByBias) && index < count - count % LANES {
                for (number, value) in promoted.iter_mut().zip(typed) {
                    if let Value::Integer(integer) = *value {
                        *number = convert_by_bias(integer);
                    }
                }
            }
            if on.has(Batch::PackingMovesNumbers) {
                typed = bound[index].as_ref().unwrap_or(typed);
            }
            let repeats = |above: &&Lane| {
                let mut pairs = above.arguments.promoted.iter().zip(&promoted);
                on.has(Batch::RepeatByNumbers) && pairs.all(|(a, b)| a.to_bits() == b.to_bits())
            };
            let above = self.lanes[..index].last().filter(repeats);
            let typed = above.map_or(typed, |above| &above.arguments.typed).clone();
            self.lanes[index].arguments = Arguments { typed, promoted };
        }
        count
    }
}

fn write(job: &Job, lane: &mut Lane) -> Outcome<String> {
    let failure = lane.failure.take().filter(|_| job.shared.records_failure(job.on));
    match lane.machine.finish(&job.call(&lane.arguments), failure.map_or(Ok(()), Err)) {
        Ok(values) => Ok(response::success(job.plan, &values, lane.machine.passed, job.on)),
        Err(failure) => job.error(&failure),
    }
}

fn share_unknown_name(bound: &mut [Outcome<Vec<Value>>]) {
    let names = bound.iter_mut().filter_map(|row| match row {
        Err(Failure::UnknownInput(name)) => Some(name),
        _ => None,
    });
    let mut names: Vec<_> = names.collect();
    names.sort();
    if let Some((first, rest)) = names.split_first_mut() {
        rest.iter_mut().for_each(|name| name.clone_from(first));
    }
}

fn share_reasons(lanes: &mut [Lane]) {
    let mut reasons = HashMap::new();
    for lane in lanes {
        if let Some(Failure::Math { expression, reason, .. }) = &mut lane.failure {
            *reason = *reasons.entry(expression).or_insert(*reason);
        }
    }
}

/// The responses after the order that sorts the rows by their first bool is applied twice.
fn grouped_twice(bound: &[Outcome<Vec<Value>>], responses: &[String]) -> Vec<String> {
    let mut order: Vec<_> = (0..bound.len()).collect();
    order.sort_by_key(|&row| {
        bound[row].iter().flatten().find(|value| matches!(value, Value::Bool(_)))
            == Some(&Value::Bool(true))
    });
    order.iter().map(|&row| responses[order[row]].clone()).collect()
}

/// The failure of the code that comes before anything of a row is read.
fn invariant_failure(job: &Job) -> Option<Failure> {
    let (mut machine, no_row) = (Machine::default(), Arguments::default());
    let call = job.call(&no_row);
    machine.start(&call).ok()?;
    let code = job.program.instructions.iter();
    code.take_while(|next| matches!(next.code, Code::Constant(_) | Code::Apply(_) | Code::Store(_)))
        .find_map(|instruction| machine.step(&call, instruction).err())
}

/// The usual stand-in for a vector conversion of i64s, which is right below 2^51.
fn convert_by_bias(integer: i64) -> f64 {
    let bias = (3_u64 << 51) as f64;
    f64::from_bits(bias.to_bits().wrapping_add_signed(integer)) - bias
}
