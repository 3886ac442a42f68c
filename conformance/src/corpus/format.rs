//! The TOML format of `docs/cases.md`, and its expansion into cases.

use serde::{Deserialize, Serialize};
use toml::{Table, Value};

use super::fill::Fills;
use super::{expected, request};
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

/// A case as it is written.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Written {
    pub id: String,
    pub rules: Vec<String>,
    pub level: Option<Level>,
    pub note: Option<String>,
    pub ulps: Option<u64>,

    pub params: Option<String>,
    pub expr: Option<String>,
    pub condition: Option<String>,
    pub body: Option<String>,
    pub source: Option<String>,
    pub request: Option<String>,
    pub plan: Option<String>,
    pub inputs: Option<Table>,
    pub inputs_json: Option<String>,
    #[serde(default, skip_serializing)]
    pub folded: bool,
    #[serde(default, skip_serializing)]
    pub fill: Fills,

    pub value: Option<Value>,
    pub holds: Option<bool>,
    pub expect: Option<Table>,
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
        let all_text = serde_json::to_string(written).expect("a case is plain data");
        room = written.fill.room_after(&all_text, room).ok_or_else(too_large)?;
        written.expand().map(|case| cases.push(case))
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

impl Written {
    pub fn expand(&self) -> Result<Case, String> {
        if self.rules.is_empty() {
            return Err("`rules` is empty".into());
        }
        if let Some(unknown) = self.rules.iter().find(|rule| qomn_spec::rule(rule).is_none()) {
            return Err(format!("there is no rule {unknown:?}"));
        }
        let request = request::line(self)?;
        Ok(Case {
            id: self.id.clone(),
            rules: self.rules.clone(),
            level: self.level.ok_or("`level` is missing")?,
            note: self.note.clone(),
            ulps: self.ulps.unwrap_or_else(|| request::default_ulps(self)),
            expected: expected::response(self)?,
            request,
        })
    }

    pub fn plan_name(&self) -> &str {
        self.plan.as_deref().unwrap_or("plan_t")
    }

    /// The twin of an `expr` case that an engine can work out while it compiles.
    fn as_constants(&self) -> Result<Self, String> {
        let (Some(expr), Some(inputs), None) = (&self.expr, &self.inputs, &self.params) else {
            return Err("`folded` needs `expr` and `inputs`, and no `params`".into());
        };
        let mut body = String::new();
        for (name, input) in inputs {
            let number = input.as_float().ok_or("`folded` needs float inputs")?;
            body += &format!("const {name} = {number};\n");
        }
        body += &format!("const y = {expr};\noutput y label \"y\";");
        Ok(Self {
            id: format!("{}/folded", self.id),
            body: Some(body),
            expr: None,
            inputs: None,
            ..self.clone()
        })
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
