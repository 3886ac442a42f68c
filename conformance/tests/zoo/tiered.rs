//! An engine that offers rows and threads, and has a fault of the zoo in one tier only.

use std::collections::HashMap;

use qomn_conformance::{Engine, Fault};
use serde::Deserialize;
use serde_json::value::RawValue;

use crate::Wrong;

const HOT_CALLS: u32 = 100;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tier {
    Hot,
    Batch,
    Threads,
}

pub struct Tiered {
    tier: Tier,
    right: Wrong,
    wrong: Wrong,
    /// By source.
    calls: HashMap<String, u32>,
}

#[derive(Deserialize)]
struct Request {
    source: Box<RawValue>,
    plan: Box<RawValue>,
    rows: Option<Vec<Box<RawValue>>>,
    threads: Option<u32>,
}

impl Tiered {
    pub fn new(tier: Tier, fault: &'static str) -> Self {
        Self { tier, right: Wrong::new(&[]), wrong: Wrong::new(&[fault]), calls: HashMap::new() }
    }
}

impl Engine for Tiered {
    fn answer(&mut self, request: &str) -> Result<String, Fault> {
        let Ok(Request { source, plan, rows, threads }) = serde_json::from_str(request) else {
            return self.right.answer(request);
        };
        let calls = self.calls.entry(source.get().into()).or_default();
        *calls += 1;
        let is_wrong = match self.tier {
            Tier::Hot => *calls > HOT_CALLS && rows.is_none(),
            Tier::Batch => rows.is_some(),
            Tier::Threads => threads.is_some(),
        };
        let engine = if is_wrong { &mut self.wrong } else { &mut self.right };
        let Some(rows) = rows else { return engine.answer(request) };
        let requests =
            rows.iter().map(|row| format!(r#"{{"source":{source},"plan":{plan},"inputs":{row}}}"#));
        let responses: Vec<_> = requests.map(|it| engine.answer(&it)).collect::<Result<_, _>>()?;
        Ok(format!(
            r#"{{"responses":[{}],"threads":{}}}"#,
            responses.join(","),
            threads.unwrap_or(1)
        ))
    }

    fn restart(&mut self) {
        *self = Self::new(self.tier, self.wrong.faults[0]);
    }
}
