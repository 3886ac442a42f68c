//! Passes the values of one parameter through its column, tile by tile.

use std::collections::HashMap;
use std::sync::Arc;

use super::{Job, TILE};
use crate::failure::{Failure, Outcome};
use crate::faults::{Batch, Switches, Threads};
use crate::front::plan::{Parameter, Plan};
use crate::request::{Inputs, Row};
use crate::run::{bind, input};
use crate::value::{Type, Value};

#[derive(Default)]
pub struct Column {
    /// For each row of a tile, the value that was put there last.
    cells: Vec<Option<Value>>,
    /// The rows of this thread's earlier tiles.
    loaded: usize,
    broadcast: Option<Value>,
    codes: HashMap<Arc<str>, usize>,
    dictionary: Vec<Value>,
    /// The length of the first tile's longest str.
    width: usize,
    /// This tile's strs, end to end.
    bytes: Vec<u8>,
}

impl Column {
    /// Takes argument `index` from each row that is `bound`, and leaves what the column gives back.
    pub fn load(
        &mut self,
        job: &Job,
        index: usize,
        rows: &[Row],
        bound: &mut [Outcome<Vec<Value>>],
    ) {
        let (on, parameter) = (job.on, &job.plan.parameters[index]);
        let is_float = on.has(Batch::ColumnTurnsFloat)
            && rows
                .iter()
                .filter_map(|row| given(row, parameter))
                .any(|json| input::json_type(json) == "number" && json.contains(['.', 'e', 'E']));
        self.cells.resize(TILE, None);
        self.bytes.clear();
        for (at, (row, bound)) in rows.iter().zip(bound).enumerate() {
            let value = match bound {
                Ok(arguments) => &mut arguments[index],
                Err(first @ (Failure::MissingInput(_) | Failure::Mistyped { .. }))
                    if on.has(Batch::LastBadColumn) =>
                {
                    if let Some(later) = failure(row, parameter, on) {
                        *first = later;
                    }
                    continue;
                }
                Err(_) => continue,
            };
            let mistaken = match &*value {
                _ if self.broadcast.is_some() => self.broadcast.clone(),
                _ if on.has(Batch::DefaultsFilledOnce) && given(row, parameter).is_none() => {
                    self.cells[at].clone()
                }
                Value::Bool(_) if on.has(Batch::BoolShift) && at % 64 >= 32 => {
                    self.cells[at - 32].clone()
                }
                &Value::Integer(integer) if is_float => Some(Value::Integer(integer as f64 as i64)),
                Value::Str(text) if on.has(Batch::DictionaryCode) => {
                    Some(self.through_dictionary(text))
                }
                Value::Str(text) if on.has(Batch::StrWidth) => {
                    if self.loaded == 0 {
                        self.width = self.width.max(text.len());
                    }
                    Some(Value::Str(on.cut(Batch::StrWidth, text, self.width).into()))
                }
                Value::Str(text) if on.has(Batch::StrOffsets) => {
                    let start = self.bytes.len() % 65_536;
                    self.bytes.extend(text.bytes());
                    Some(Value::Str(
                        String::from_utf8_lossy(&self.bytes[start..][..text.len()]).into(),
                    ))
                }
                Value::Str(_) if on.has(Threads::StrsNotOffset) => {
                    given(&job.rows[self.loaded + at], parameter)
                        .and_then(|json| input::read(json, parameter.ty, on))
                }
                _ => None,
            };
            *value = self.cells[at].insert(mistaken.unwrap_or_else(|| value.clone())).clone();
        }
        if on.has(Batch::UniformByFirstTile) && self.loaded == 0 {
            let mut values = self.cells.iter().flatten();
            self.broadcast =
                values.next().filter(|&first| values.all(|value| value == first)).cloned();
        }
        self.loaded += rows.len();
    }

    fn through_dictionary(&mut self, text: &Arc<str>) -> Value {
        let code = *self.codes.entry(text.clone()).or_insert_with(|| {
            self.dictionary.push(Value::Str(text.clone()));
            self.dictionary.len() - 1
        });
        self.dictionary[code % 256].clone()
    }
}

/// The JSON text that a row gives for a parameter.
pub fn given<'a>(row: &Row<'a>, parameter: &Parameter) -> Option<&'a str> {
    row.iter().flatten().find(|(name, _)| *name == parameter.name).map(|&(_, json)| json)
}

/// For each parameter, whether every row omits it.
pub fn omitted(plan: &Plan, rows: &[Row]) -> Vec<bool> {
    let is_omitted = |parameter| rows.iter().all(|row| given(row, parameter).is_none());
    plan.parameters.iter().map(is_omitted).collect()
}

/// The inputs, with the largest f32 for each that is too large to be one.
pub fn saturated<'a>(plan: &Plan, mut inputs: Inputs<'a>) -> Inputs<'a> {
    for (name, json) in &mut inputs {
        if plan
            .parameter_index
            .get(name)
            .is_some_and(|&index| plan.parameters[index].ty == Type::F32)
            && json.parse().is_ok_and(f32::is_infinite)
        {
            *json = if json.starts_with('-') { "-3.4028234e38" } else { "3.4028234e38" };
        }
    }
    inputs
}

/// What is wrong with a row's input for one parameter.
fn failure(row: &Row, parameter: &Parameter, on: &Switches) -> Option<Failure> {
    match given(row, parameter) {
        Some(json) => input::read(json, parameter.ty, on)
            .is_none()
            .then(|| bind::mistyped(parameter, input::json_type(json))),
        None => parameter.default.is_none().then(|| Failure::MissingInput(parameter.name.clone())),
    }
}
