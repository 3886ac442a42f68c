//! Every way that this program can run a plan on this machine.

use std::num::NonZero;
use std::sync::Arc;

use anyhow::Result;
use qomn_conformance::determinism::Configuration;
use qomn_interp::{Arguments, Backend, Error, Executable, Interpreter, Outcome, Plan};
use qomn_jit::{Jit, Options, OracleCache, Threads};
use qomn_wasm::Wasm;

/// So few that different calls share entries.
const CACHE_ENTRIES: NonZero<usize> = NonZero::new(4).unwrap();

/// The configurations, with the interpreter first, and the names of those that the CPU lacks.
pub fn all() -> Result<(Vec<Configuration>, Vec<String>)> {
    let (mut configurations, mut lacking) = (Vec::new(), Vec::new());
    let mut add = |name: &str, backend: Arc<dyn Backend>| {
        configurations.push(Configuration::backend(name, backend))
    };

    add("interp", Arc::new(Interpreter));
    for compiled in qomn_jit::Configuration::ALL {
        match compiled.is_supported() {
            true => add(compiled.name(), compiled.backend(Threads::Never)?),
            false => lacking.push(compiled.name().into()),
        }
    }
    // These two run the default code in another way.
    add("jit-cached", Arc::new(Twice(OracleCache::new(Arc::new(Jit::new()?), CACHE_ENTRIES))));
    let widest = qomn_jit::Configuration::of_batches(Options::default());
    add("batch-threads", widest.backend(Threads::Always)?);
    add("wasm", Arc::new(Wasm));
    Ok((configurations, lacking))
}

/// Makes each call twice and gives the second outcome, so that a cache's hits are what is compared.
struct Twice<T>(T);

impl<T: Backend> Backend for Twice<T> {
    fn prepare(&self, plan: &Arc<Plan>) -> Result<Arc<dyn Executable>, Error> {
        Ok(Arc::new(Twice(self.0.prepare(plan)?)))
    }
}

impl Executable for Twice<Arc<dyn Executable>> {
    fn plan(&self) -> &Arc<Plan> {
        self.0.plan()
    }

    fn execute(&self, arguments: &Arguments) -> Outcome {
        let _ = self.0.execute(arguments);
        self.0.execute(arguments)
    }
}
