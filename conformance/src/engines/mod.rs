//! The one interface through which every engine is graded, and the kinds that come with it.

mod clock;
mod family;
#[cfg(feature = "http")]
mod http;
mod process;
mod program;
mod renewed;
mod shared;
mod subprocess;

use std::sync::Arc;
use std::time::Duration;

use qomn_interp::protocol::Responder;
use qomn_interp::{Backend, Dialect};

#[cfg(feature = "http")]
pub use http::Http;
pub(crate) use process::lock;
pub use renewed::NewEngine;
pub(crate) use renewed::Renewed;
pub use shared::{Shared, SharedEngine};
pub use subprocess::Subprocess;

/// The longest answer that is read.
const MAX_ANSWER_BYTES: usize = 16 << 20;

/// Something that answers the requests of `spec/protocol.md`.
pub trait Engine {
    /// Answers one request with one response, both as JSON text.
    fn answer(&mut self, request: &str) -> Result<String, Fault>;

    /// Starts afresh. It is called after a fault or an unreadable answer, and to try a case alone.
    fn restart(&mut self) {}

    /// Whether one request can leave something behind for the next. If not, as with a program that
    /// answers once and exits, it is spared the warm-up of a history.
    fn keeps_state(&self) -> bool {
        true
    }

    /// A second way in to the same running instance, for another thread to use at the same time.
    fn another_client(&self) -> Option<Box<dyn Engine + Send>> {
        None
    }

    /// Called after the last request. A fault here fails the last case that was answered.
    fn finish(&mut self) -> Result<(), Fault> {
        Ok(())
    }

    /// What the engine has logged since this was last called, to show beside a failure.
    fn take_log(&mut self) -> String {
        String::new()
    }
}

/// Why an engine gave no answer. It fails the case.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    /// It took longer than this.
    #[error("no answer within {0:?}; if the engine is only slow, give it a longer `--timeout`")]
    Timeout(Duration),
    /// Its answer was too long to read.
    #[error("the answer is longer than {} MiB", MAX_ANSWER_BYTES >> 20)]
    Oversized,
    /// What it wrote is no JSON object, or repeats a key.
    #[error("the answer is not a JSON object ({why}): {start}")]
    NotJson {
        /// What the reader objects to.
        why: String,
        /// The start of the text.
        start: String,
    },
    /// It wrote this when nothing was asked.
    #[error("the engine wrote a line that answers no request: {0}")]
    StrayLine(String),
    /// Anything else, in words.
    #[error("{0}")]
    Other(String),
}

/// A [`Backend`] in this process, behind the reference front end.
#[derive(Debug)]
pub struct InProcess(Arc<Responder>);

impl InProcess {
    /// An engine for the strict dialect.
    pub fn new(backend: Arc<dyn Backend>) -> Self {
        Self(Arc::new(Responder::new(backend, Dialect::Strict)))
    }
}

impl Engine for InProcess {
    fn answer(&mut self, request: &str) -> Result<String, Fault> {
        Ok(self.0.answer_line(request.as_bytes()))
    }

    fn another_client(&self) -> Option<Box<dyn Engine + Send>> {
        Some(Box::new(Self(self.0.clone())))
    }
}

fn text(answer: Vec<u8>) -> Result<String, Fault> {
    String::from_utf8(answer)
        .map_err(|error| Fault::Other(format!("the answer is not UTF-8: {error}")))
}
