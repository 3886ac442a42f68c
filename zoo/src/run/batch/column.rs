//! Passes the values of one parameter through its column, tile by tile.

use std::collections::HashMap;
use std::sync::Arc;

use super::{Job, TILE};
use crate::failure::{Failure, Outcome};
use crate::faults::{Batch, Switches, Threads};
use crate::front::plan::Parameter;
use crate::request::Row;
use crate::run::{bind, input};
use crate::value::Value;

#[derive(Default)]
pub struct Column {
    /// For each row of a tile, the value that was put there last.
    cells: Vec<Option<Value>>,
    /// The rows of this thread's earlier tiles.
    loaded: usize,
    broadcast: Option<Value>,
    codes: HashMap<Arc<str>, usize>,
    dictionary: Vec<Value>,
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

/// What is wrong with a row's input for one parameter.
fn failure(row: &Row, parameter: &Parameter, on: &Switches) -> Option<Failure> {
    match given(row, parameter) {
        Some(json) => input::read(json, parameter.ty, on)
            .is_none()
            .then(|| bind::mistyped(parameter, input::json_type(json))),
        None => parameter.default.is_none().then(|| Failure::MissingInput(parameter.name.clone())),
    }
}
