//! A case as `docs/cases.md` spells it, before any shorthand is expanded.

use serde::{Deserialize, Serialize};
use toml::{Table, Value};

use super::fill::Fills;
use crate::Level;

/// A case, or one call of a history.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Written {
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub id: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub rules: Vec<String>,
    pub level: Option<Level>,
    pub note: Option<String>,
    pub ulps: Option<u64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub under: Vec<String>,
    pub times: Option<u32>,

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
    pub or_expect: Option<Table>,

    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub call: Vec<Written>,
}

impl Written {
    pub fn plan_name(&self) -> String {
        self.fill.apply(self.plan.as_deref().unwrap_or("plan_t"))
    }

    /// The keys that give a source or a whole request. A case has one of them.
    pub fn forms(&self) -> impl Iterator<Item = &String> {
        [&self.expr, &self.condition, &self.body, &self.source, &self.request].into_iter().flatten()
    }

    pub fn expects(&self) -> bool {
        self.value.is_some() || self.holds.is_some() || self.expect.is_some()
    }

    /// One call of this history, with what it inherits.
    pub fn inherited_by(&self, call: &Self) -> Self {
        let mut whole = call.clone();
        if call.forms().next().is_none() {
            (whole.expr, whole.condition) = (self.expr.clone(), self.condition.clone());
            (whole.body, whole.source) = (self.body.clone(), self.source.clone());
            whole.request = self.request.clone();
        }
        if whole.source.is_none() && whole.request.is_none() {
            whole.params = whole.params.or_else(|| self.params.clone());
        }
        if call.inputs.is_none() && call.inputs_json.is_none() && call.request.is_none() {
            (whole.inputs, whole.inputs_json) = (self.inputs.clone(), self.inputs_json.clone());
        }
        whole.plan = whole.plan.or_else(|| self.plan.clone());
        whole.fill = call.fill.over(&self.fill);
        whole
    }

    /// The twin of an `expr` case that an engine can work out while it compiles.
    pub fn as_constants(&self) -> Result<Self, String> {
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
