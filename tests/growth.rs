//! A source ten times as large takes about ten times the memory, and as many more allocations.
//!
//! Neither varies from run to run. `cargo bench` shows the same for time.

mod backends;
mod sources;

use allocation_counter::measure;
use qomn_interp::{Dialect, compile, format};

/// A list that doubles as it grows can be sixteen times as large. A square would be a hundred.
const MOST: f64 = 17.0;

#[track_caller]
fn assert_linear(what: &str, source: fn(usize) -> String, count: usize, work: impl Fn(&str)) {
    let [small, large] =
        [source(count / 10), source(count)].map(|source| measure(|| work(&source)));
    let ratios = [
        large.bytes_max as f64 / small.bytes_max as f64,
        large.bytes_total as f64 / small.bytes_total as f64,
        large.count_total as f64 / small.count_total as f64,
    ];
    assert!(ratios.iter().all(|ratio| *ratio < MOST), "{what}, {count}: {ratios:?}");
}

#[test]
fn on_every_back_end() {
    for (name, backend) in backends::all() {
        let prepare = |source: &str| {
            let program = compile(source).unwrap();
            let _all: Vec<_> =
                program.plans().iter().map(|plan| backend.prepare(plan).unwrap()).collect();
        };
        assert_linear(name, sources::long_plan, 20_000, prepare);
        assert_linear(name, sources::many_plans, 1_000, prepare);
    }
}

#[test]
fn in_the_linter_and_the_formatter() {
    let lint_and_format = |source: &str| {
        compile(source).unwrap().lint().render("f", false);
        format(source, Dialect::Strict).unwrap();
    };
    assert_linear("declarations", sources::long_plan, 20_000, lint_and_format);
    assert_linear("plans", sources::many_plans, 1_000, lint_and_format);
}

#[test]
fn with_an_error_in_every_declaration() {
    let report = |source: &str| drop(compile(source).unwrap_err().to_string());
    assert_linear("declarations", sources::long_plan_of_errors, 20_000, report);
    assert_linear("plans", sources::many_plans_with_errors, 1_000, report);
}
