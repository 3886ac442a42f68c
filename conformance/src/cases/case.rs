//! One conformance case, with every shorthand expanded.

use std::borrow::Cow;
use std::sync::Arc;

use serde_json::Value as Json;
use serde_json::value::RawValue;

use crate::Level;
use crate::conditions::Condition;
use crate::corpus::request::compose;

/// A request, and the response that the rules demand.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Case {
    /// Permanent and unique.
    pub id: String,
    /// The ids of the rules that it tests, the main one first.
    pub rules: Vec<String>,
    /// The lowest level that includes it.
    pub level: Level,
    /// The mistake that it catches, or how its value was worked out.
    pub note: Option<String>,
    /// One line of the engine protocol.
    pub request: String,
    /// The response, without `execution_ms` and without what is left to each engine.
    pub expected: Json,
    /// How far a number may be off below [`Level::Exact`].
    pub ulps: u64,
    /// Another response that passes too.
    pub or_expected: Option<Json>,
    /// The calls that the same process gets first, if the case is a history.
    pub before: Vec<Call>,
    /// As [`Call::rows`] and [`Call::batch`].
    pub(crate) rows: Vec<Expected>,
    pub(crate) batch: Option<String>,
    /// Those that it is under, and the case without them.
    pub(crate) conditions: Vec<Condition>,
    pub(crate) plain: Option<Arc<Self>>,
}

impl Case {
    /// A case of level `full` with no id.
    pub(crate) fn of_calls(
        rules: Vec<String>,
        ulps: u64,
        mut calls: Vec<Call>,
    ) -> Result<Self, String> {
        let mut last = calls.pop().expect("a case has a call");
        if last.times > 1 {
            calls.push(last.cut_to(last.times - 1));
            last = last.counted(last.times);
        }
        calls.iter_mut().chain([&mut last]).for_each(Call::stow_batch);
        Ok(Self {
            id: String::new(),
            rules,
            level: Level::Full,
            note: None,
            request: last.request,
            expected: last.expected.ok_or("the last call needs `value`, `holds` or `expect`")?,
            ulps,
            or_expected: None,
            before: calls,
            rows: last.rows,
            batch: last.batch,
            conditions: Vec::new(),
            plain: None,
        })
    }

    /// The id of the vector table that this case is a row of, if it is one.
    pub fn table(&self) -> Option<&str> {
        let (table, row) = self.id.rsplit_once('/')?;
        row.parse::<usize>().is_ok().then_some(table)
    }

    /// Whether `pattern` names this case: its id, or the id up to a `.` or `/`.
    pub fn matches(&self, pattern: &str) -> bool {
        has_prefix(&self.id, pattern)
    }

    /// Whether it tests the rule `pattern`, or one of the family that `pattern` starts, such as `fn`.
    pub fn tests(&self, pattern: &str) -> bool {
        self.rules.iter().any(|rule| has_prefix(rule, pattern))
    }

    pub(crate) fn last_call(&self) -> Call {
        let line = self.batch.as_ref().unwrap_or(&self.request);
        let call = Call::new(line.clone(), Some(self.expected.clone()), 1);
        Call { rows: self.rows.clone(), ..call }
    }

    pub(crate) fn calls(&self) -> Vec<Call> {
        self.before.iter().map(Call::as_sent).chain([self.last_call()]).collect()
    }

    /// Whether the source or the request must be refused, so that refusing everything passes it.
    pub fn must_reject(&self) -> bool {
        self.expected.get("plan").is_none() && self.or_expected.is_none()
    }

    /// How many requests it makes of an engine that keeps state.
    pub fn requests(&self) -> u64 {
        self.before.iter().map(|call| u64::from(call.times)).sum::<u64>() + 1
    }
}

/// A call that comes before the request of a history.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Call {
    /// One line of the engine protocol.
    pub request: String,
    /// As [`Case::expected`]. Without it, any JSON object will do.
    pub expected: Option<Json>,
    /// How often it is made. If more than once, [`Self::COUNT`] in the request and in the strings of
    /// the response stands for 1, 2, 3 and so on.
    pub times: u32,
    /// If the request has `rows`, what each must give. [`Self::expected`] is then the first row's.
    pub(crate) rows: Vec<Expected>,
    /// In a [`Case`], the line with those rows. [`Self::request`] is then the first row's too, so that
    /// the two still go together for a program that knows nothing of rows.
    pub(crate) batch: Option<String>,
    /// In place of [`Case::ulps`].
    pub(crate) ulps: Option<u64>,
}

/// A response, and how far its numbers may be off below [`Level::Exact`].
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Expected {
    pub response: Arc<Json>,
    pub ulps: u64,
}

impl Call {
    /// Stands for the number of a repeat.
    pub const COUNT: &str = "$count";

    /// Each repeat as a call of its own.
    pub fn repeats(&self) -> impl Iterator<Item = Self> {
        (1..=self.times)
            .map(|count| if self.times > 1 { self.counted(count) } else { self.clone() })
    }

    /// The request for one row of a call that has rows.
    pub(crate) fn of_row(&self, row: usize) -> String {
        #[derive(serde::Deserialize)]
        struct Batch<'r> {
            source: String,
            plan: String,
            #[serde(borrow)]
            rows: Vec<&'r RawValue>,
        }
        let line = self.batch.as_ref().unwrap_or(&self.request);
        let Batch { source, plan, rows } = serde_json::from_str(line).expect("this crate wrote it");
        compose(&source, &plan, rows[row].get())
    }

    fn stow_batch(&mut self) {
        if !self.rows.is_empty() && self.batch.is_none() {
            let first = self.of_row(0);
            self.batch = Some(std::mem::replace(&mut self.request, first));
        }
    }

    /// The call with the line that the engine gets.
    pub(crate) fn as_sent(&self) -> Self {
        let mut call = self.clone();
        call.request = call.batch.take().unwrap_or(call.request);
        call
    }

    pub(crate) fn new(request: String, expected: Option<Json>, times: u32) -> Self {
        Self { request, expected, times, rows: Vec::new(), batch: None, ulps: None }
    }

    pub(crate) fn expecting(self, wanted: Option<Expected>) -> Self {
        let ulps = wanted.as_ref().map(|it| it.ulps);
        Self { expected: wanted.map(|it| Arc::unwrap_or_clone(it.response)), ulps, ..self }
    }

    /// What it expects, in a case whose tolerance is `ulps`.
    pub(crate) fn wanted(&self, ulps: u64) -> Option<Expected> {
        Some(Expected { response: self.expected.clone()?.into(), ulps: self.ulps.unwrap_or(ulps) })
    }

    /// The first `times` repeats.
    pub(crate) fn cut_to(&self, times: u32) -> Self {
        if times == 1 { self.counted(1) } else { Self { times, ..self.clone() } }
    }

    /// One of the repeats.
    pub(crate) fn counted(&self, count: u32) -> Self {
        let fill = |text: &str| text.replace(Self::COUNT, &count.to_string());
        let expected = self.expected.as_ref().map(|expected| map_strings(expected, &fill));
        let (rows, batch) = (self.rows.clone(), self.batch.as_deref().map(fill));
        Self { request: fill(&self.request), expected, times: 1, rows, batch, ..*self }
    }
}

/// An expected response without the keys that only the reference is held to.
pub(crate) fn compared_at(level: Level, expected: &Json) -> Cow<'_, Json> {
    match expected.get("plan") {
        None if level < Level::Reference => {
            Cow::Owned(serde_json::json!({ "error": expected["error"] }))
        }
        _ => Cow::Borrowed(expected),
    }
}

/// `json` with each key and string changed.
pub(super) fn map_strings(json: &Json, change: &impl Fn(&str) -> String) -> Json {
    match json {
        Json::String(text) => change(text).into(),
        Json::Object(object) => {
            object.iter().map(|(key, value)| (change(key), map_strings(value, change))).collect()
        }
        other => other.clone(),
    }
}

fn has_prefix(id: &str, pattern: &str) -> bool {
    id.strip_prefix(pattern).is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '/']))
}
