//! Answering the requests of `spec/protocol.md`. Reading and writing them is the caller's job.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;

use super::object::read_object;
use super::rows::{answer_rows, read_rows, read_threads};
use crate::{
    Backend, Diagnostics, Dialect, Error, Executable, Inputs, Response, compile_as, to_json,
};

/// How much a [`Responder`] keeps before it forgets everything and starts again.
const MAX_PLANS: usize = 256;
const MAX_SOURCE_BYTES: usize = 16 << 20;

/// Answers requests on one back end, and keeps recent plans prepared. Threads can share it.
pub struct Responder {
    backend: Arc<dyn Backend>,
    rows_backend: Option<Arc<dyn Backend>>,
    dialect: Dialect,
    on_warnings: Box<dyn Fn(&Diagnostics) + Send + Sync>,
    recent: Mutex<Recent>,
}

crate::opaque_debug!(Responder);

#[derive(Default)]
struct Recent {
    /// By source, plan name and whether the back end is the one for rows.
    plans: HashMap<(String, String, bool), Arc<dyn Executable>>,
    source_bytes: usize,
}

#[derive(Deserialize)]
struct Request {
    source: String,
    plan: String,
    inputs: Inputs,
}

#[derive(Deserialize)]
struct RequestWithRows {
    source: String,
    plan: String,
    inputs: Inputs,
    #[serde(default, deserialize_with = "present")]
    rows: Option<Vec<Box<RawValue>>>,
    #[serde(default, deserialize_with = "present")]
    threads: Option<Box<RawValue>>,
}

/// Serde would take a `null` for an absent key.
fn present<'de, D: Deserializer<'de>, T: Deserialize<'de>>(json: D) -> Result<Option<T>, D::Error> {
    T::deserialize(json).map(Some)
}

impl Responder {
    /// A responder that reads sources in `dialect` and runs them on `backend`.
    pub fn new(backend: Arc<dyn Backend>, dialect: Dialect) -> Self {
        let (on_warnings, recent) = (Box::new(|_: &Diagnostics| {}), Mutex::default());
        Self { backend, rows_backend: None, dialect, on_warnings, recent }
    }

    /// Runs the requests that have `rows` on another back end.
    #[must_use]
    pub fn rows_on(self, backend: Arc<dyn Backend>) -> Self {
        Self { rows_backend: Some(backend), ..self }
    }

    /// Has `show` called when a source that uses compat forms is compiled. No response carries them.
    #[must_use]
    pub fn on_warnings(self, show: impl Fn(&Diagnostics) + Send + Sync + 'static) -> Self {
        Self { on_warnings: Box::new(show), ..self }
    }

    /// Answers any request with one line of JSON, also one with `rows` and `threads`.
    pub fn answer_line(&self, request: &[u8]) -> String {
        let answer = || {
            let RequestWithRows { source, plan, inputs, rows, threads } = read_object(request)?;
            let threads = threads.as_deref().map(read_threads).transpose()?;
            let Some(rows) = rows.as_deref().map(read_rows).transpose()? else {
                return Ok(to_json(&self.prepare(source, plan)?.call(&inputs)));
            };
            let executable = self.prepare_on(self.rows_backend.as_ref(), source, plan);
            answer_rows(executable.as_deref(), &rows, threads)
        };
        answer().unwrap_or_else(|error| to_json(&Err(error)))
    }

    /// Answers one request, given as JSON, and ignores its `rows`. Any bytes get a response.
    pub fn answer(&self, request: &[u8]) -> Response {
        let Request { source, plan, inputs } = read_object(request)?;
        self.prepare(source, plan)?.call(&inputs)
    }

    /// The named plan of a source, ready to call.
    pub fn prepare(&self, source: String, plan: String) -> Result<Arc<dyn Executable>, Error> {
        self.prepare_on(None, source, plan)
    }

    fn prepare_on(
        &self,
        rows_backend: Option<&Arc<dyn Backend>>,
        source: String,
        plan: String,
    ) -> Result<Arc<dyn Executable>, Error> {
        let recent = || self.recent.lock().unwrap_or_else(PoisonError::into_inner);
        let key = (source, plan, rows_backend.is_some());
        if let Some(executable) = recent().plans.get(&key) {
            return Ok(executable.clone());
        }
        let program = compile_as(&key.0, self.dialect)?;
        if !program.warnings().is_empty() {
            (self.on_warnings)(program.warnings());
        }
        let executable = rows_backend.unwrap_or(&self.backend).prepare(program.plan(&key.1)?)?;

        let mut recent = recent();
        if recent.plans.len() >= MAX_PLANS || recent.source_bytes >= MAX_SOURCE_BYTES {
            *recent = Recent::default();
        }
        recent.source_bytes += key.0.len();
        recent.plans.insert(key, executable.clone());
        Ok(executable)
    }
}
