//! A TOML file of cases and vector tables.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};
use toml::Value;

use super::expand;
use super::written::Written;
use crate::{Case, Level};

/// A `fill` or a vector table multiplies its text, so a small file could otherwise fill memory.
const MAX_EXPANDED_BYTES: usize = 256 << 20;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct File {
    #[serde(default)]
    case: Vec<Written>,
    #[serde(default, skip_serializing)]
    vectors: Vec<Vectors>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Vectors {
    id: String,
    rules: Vec<String>,
    level: Level,
    note: Option<String>,
    ulps: Option<u64>,
    params: Option<String>,
    expr: String,
    columns: Vec<String>,
    rows: Vec<Vec<Value>>,
}

pub(super) fn cases(text: &str) -> Result<Vec<Case>, String> {
    let file: File = toml::from_str(text).map_err(|error| error.to_string())?;
    let (mut cases, mut room) = (Vec::new(), MAX_EXPANDED_BYTES);
    let mut add = |written: &Written| {
        let too_large =
            || format!("the file expands to more than {} MiB", MAX_EXPANDED_BYTES >> 20);
        let calls = written.call.iter().map(|call| Cow::Owned(written.inherited_by(call)));
        for part in [Cow::Borrowed(written)].into_iter().chain(calls) {
            let all_text = serde_json::to_string(&part).expect("a case is plain data");
            room = part.fill.room_after(&all_text, room).ok_or_else(too_large)?;
        }
        let case = expand::case(written)?;
        if !written.under.is_empty() {
            let requests = case.before.iter().map(|call| call.request.len());
            room = room
                .checked_sub(requests.sum::<usize>() + case.request.len())
                .ok_or_else(too_large)?;
        }
        cases.push(case);
        Ok::<_, String>(())
    };
    let in_case = |id: &str, cause: String| format!("case `{id}`: {cause}");
    for case in &file.case {
        check_id(&case.id)?;
        add(case).map_err(|cause| in_case(&case.id, cause))?;
        if case.folded {
            case.as_constants()
                .and_then(|twin| add(&twin))
                .map_err(|cause| in_case(&case.id, cause))?;
        }
    }
    for table in &file.vectors {
        check_id(&table.id)?;
        for (index, row) in table.rows.iter().enumerate() {
            let case = table.row(index + 1, row)?;
            add(&case).map_err(|cause| in_case(&case.id, cause))?;
        }
    }
    Ok(cases)
}

fn check_id(id: &str) -> Result<(), String> {
    if id.is_empty() {
        return Err("a case has no `id`".into());
    }
    let allowed = |c: char| c.is_ascii_lowercase() || c.is_ascii_digit() || matches!(c, '.' | '-');
    if id.starts_with(|c: char| c.is_ascii_alphanumeric()) && id.chars().all(allowed) {
        Ok(())
    } else {
        Err(format!(
            "the id {id:?} must be lower-case letters and digits, with `.` and `-` between"
        ))
    }
}

impl File {
    pub fn of(case: Vec<Written>) -> Self {
        Self { case, vectors: Vec::new() }
    }
}

impl Vectors {
    fn row(&self, number: usize, row: &[Value]) -> Result<Written, String> {
        let id = format!("{}/{number}", self.id);
        let Some((value, inputs)) =
            row.split_last().filter(|(_, inputs)| inputs.len() == self.columns.len())
        else {
            return Err(format!("row `{id}` needs one entry per column, and then its value"));
        };
        let all_f64 = || {
            self.columns.iter().map(|name| format!("{name}: f64")).collect::<Vec<_>>().join(", ")
        };
        Ok(Written {
            id,
            rules: self.rules.clone(),
            level: Some(self.level),
            note: self.note.clone(),
            ulps: self.ulps,
            params: Some(self.params.clone().unwrap_or_else(all_f64)),
            expr: Some(self.expr.clone()),
            inputs: Some(self.columns.iter().cloned().zip(inputs.iter().cloned()).collect()),
            value: Some(value.clone()),
            ..Written::default()
        })
    }
}
