//! An engine that is made anew for each restart, so that it keeps nothing.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::{Engine, Fault};

/// Makes an engine that is as fresh as a new process.
pub type NewEngine<'a> = dyn Fn() -> Result<Box<dyn Engine>, Fault> + Send + Sync + 'a;

/// It makes its engine when it is first asked, and takes a panic for a fault.
pub(crate) struct Renewed<F> {
    new_engine: F,
    engine: Option<Box<dyn Engine>>,
    /// Of engines that have gone.
    log: String,
}

impl<F> Renewed<F> {
    pub fn new(new_engine: F) -> Self {
        Self { new_engine, engine: None, log: String::new() }
    }
}

impl<F: Fn() -> Result<Box<dyn Engine>, Fault>> Engine for Renewed<F> {
    fn answer(&mut self, request: &str) -> Result<String, Fault> {
        let engine = self.engine.take().map_or_else(&self.new_engine, Ok)?;
        answer_or_panic(&mut **self.engine.insert(engine), request)
    }

    fn restart(&mut self) {
        if let Some(mut engine) = self.engine.take() {
            engine.restart();
            self.log = engine.take_log();
        }
    }

    fn keeps_state(&self) -> bool {
        self.engine.as_ref().is_none_or(|engine| engine.keeps_state())
    }

    fn another_client(&self) -> Option<Box<dyn Engine + Send>> {
        Some(Box::new(Client(self.engine.as_ref()?.another_client()?)))
    }

    fn finish(&mut self) -> Result<(), Fault> {
        self.engine.as_mut().map_or(Ok(()), |engine| engine.finish())
    }

    fn take_log(&mut self) -> String {
        let current = self.engine.as_mut().map(|engine| engine.take_log());
        std::mem::take(&mut self.log) + &current.unwrap_or_default()
    }
}

/// Another client of a [`Renewed`] engine, which takes a panic for a fault too.
struct Client(Box<dyn Engine + Send>);

impl Engine for Client {
    fn answer(&mut self, request: &str) -> Result<String, Fault> {
        answer_or_panic(&mut *self.0, request)
    }

    fn restart(&mut self) {
        self.0.restart();
    }

    fn take_log(&mut self) -> String {
        self.0.take_log()
    }
}

fn answer_or_panic(engine: &mut dyn Engine, request: &str) -> Result<String, Fault> {
    // A fault is followed by a restart, so whatever the panic left half done is dropped.
    catch_unwind(AssertUnwindSafe(|| engine.answer(request))).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or_default();
        Err(Fault::Other(format!("the engine panicked: {text}")))
    })
}
