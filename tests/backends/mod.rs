//! Every way to run a plan, for the tests that hold them all to the same thing.

use std::sync::Arc;

use qomn_interp::{Backend, Interpreter};
use qomn_jit::{Configuration, Threads};
use qomn_wasm::Wasm;

/// The interpreter comes first. Of the JIT it has the default code for single calls and for each
/// tier of this CPU, and the differential test has the rest.
pub fn all() -> Vec<(&'static str, Arc<dyn Backend>)> {
    let mut backends: Vec<(_, Arc<dyn Backend>)> = vec![("interp", Arc::new(Interpreter))];
    let usual = Configuration::ALL.iter().filter(|it| it.is_default() && it.is_supported());
    backends.extend(usual.map(|it| (it.name(), it.backend(Threads::default()).unwrap())));
    backends.push(("wasm", Arc::new(Wasm)));
    backends
}
