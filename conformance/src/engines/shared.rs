//! One engine in this process that many threads call at once.

use std::sync::{Arc, Mutex};

use super::{Engine, Fault, lock};

/// An engine that threads can call at the same time.
pub trait SharedEngine: Send + Sync {
    /// Answers one request with one response, both as JSON text.
    fn answer(&self, request: &str) -> Result<String, Fault>;
}

/// A way in to one [`SharedEngine`]. Its clones reach the same instance.
#[derive(Clone)]
pub struct Shared {
    new_engine: Arc<dyn Fn() -> Arc<dyn SharedEngine> + Send + Sync>,
    running: Arc<Mutex<Option<Arc<dyn SharedEngine>>>>,
}

qomn_interp::opaque_debug!(Shared);

impl Shared {
    /// It calls `new_engine` for the first request, and for the first after each restart.
    pub fn new<E: SharedEngine + 'static>(
        new_engine: impl Fn() -> E + Send + Sync + 'static,
    ) -> Self {
        Self { new_engine: Arc::new(move || Arc::new(new_engine())), running: Arc::default() }
    }

    /// A way in to a new instance, which this one's clients do not reach.
    pub(crate) fn apart(&self) -> Self {
        Self { new_engine: self.new_engine.clone(), running: Arc::default() }
    }
}

impl Engine for Shared {
    fn answer(&mut self, request: &str) -> Result<String, Fault> {
        let engine = lock(&self.running).get_or_insert_with(&*self.new_engine).clone();
        engine.answer(request)
    }

    fn restart(&mut self) {
        *lock(&self.running) = None;
    }

    fn another_client(&self) -> Option<Box<dyn Engine + Send>> {
        Some(Box::new(self.clone()))
    }
}
