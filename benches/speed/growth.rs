//! The time for a source against that for one a tenth of its size.

use std::sync::Arc;

use qomn_interp::{Backend, Error, Interpreter, compile};
use qomn_jit::{Batched, Jit};
use qomn_wasm::Wasm;

use crate::turns::{SHORT_TURN, Turns};

#[path = "../../tests/sources/mod.rs"]
mod sources;

/// From source text to something that can be called, or to the rendered errors.
pub fn compilation(turns: &mut Turns) {
    let jit = Jit::new().unwrap();
    let backends: [(_, Arc<dyn Backend>); 4] = [
        ("interp", Arc::new(Interpreter)),
        ("jit", Arc::new(jit.clone())),
        ("batch", Arc::new(Batched(jit))),
        ("wasm", Arc::new(Wasm)),
    ];
    let mut compare =
        |group: &str, what, source: fn(usize) -> String, count, work: &dyn Fn(&str)| {
            let [large, small] = [count, count / 10].map(|n| (format!("{n}-{what}"), source(n)));
            turns.compare(
                (group, 1, SHORT_TURN),
                (&large.0, || work(&large.1)),
                (&small.0, || work(&small.1)),
            );
        };
    for (name, backend) in backends {
        let prepare = |source: &str| {
            let program = compile(source).unwrap();
            let prepared = program.plans().iter().map(|plan| backend.prepare(plan));
            prepared.collect::<Result<Vec<_>, Error>>().unwrap();
        };
        let group = format!("compile-{name}");
        compare(&group, "declarations", sources::long_plan, 2_000, &prepare);
        compare(&group, "declarations", sources::long_plan, 20_000, &prepare);
        compare(&group, "plans", sources::many_plans, 1_000, &prepare);
    }
    let report = |source: &str| drop(compile(source).unwrap_err().to_string());
    compare("errors", "declarations", sources::long_plan_of_errors, 20_000, &report);
    compare("errors", "plans", sources::many_plans_with_errors, 1_000, &report);
}
