//! The corpus leaves an engine the allowance of `spec/conformance.md`.

use std::sync::LazyLock;

use qomn_conformance::{Case, Level, check, corpus};
use qomn_interp::math::Operation;

use crate::liberal::{Liberal, Off, Zero};

/// Without their warm-ups, which cannot matter to an engine that keeps no state. A case under
/// conditions is left to the one that it is made from.
static CASES: LazyLock<Vec<Case>> = LazyLock::new(|| {
    let mut cases = corpus::builtin();
    cases.retain(|case| case.level < Level::Exact && !case.matches("under"));
    cases.iter_mut().for_each(|case| case.before.retain(|call| call.expected.is_some()));
    cases
});

fn assert_passes(engines: &[Liberal], is_asked: fn(&&Case) -> bool) {
    let failure = |case: &Case| {
        engines.iter().filter(|engine| case.level <= engine.level).find_map(|engine| {
            let why = check(&mut { *engine }, case, engine.level).err()?;
            Some(format!("{}: {engine:?}\n{why}\n", case.id))
        })
    };
    let failures: String = CASES.iter().filter(is_asked).filter_map(failure).collect();
    assert!(failures.is_empty(), "{failures}");
}

fn may_have_a_transcendental(case: &&Case) -> bool {
    let functions = Operation::FUNCTIONS.iter().filter(|it| it.is_transcendental());
    let mut marks = functions.map(|it| it.name()).chain(["^", "\\u"]);
    let requests = || case.before.iter().map(|call| &call.request).chain([&case.request]);
    marks.any(|mark| requests().any(|request| request.contains(mark)))
}

#[test]
fn each_case_below_exact_has_the_tolerance_that_the_allowance_needs() {
    let needs = CASES.iter().map(|case| (&case.id, case.ulps, case.allowance()));
    let unfair = Vec::from_iter(needs.filter(|(_, has, needs)| needs.is_none_or(|it| it > *has)));
    assert!(unfair.is_empty(), "id, tolerance and need: {unfair:?}");
}

#[test]
fn the_allowance_is_what_the_specification_works_out() {
    for (expr, x, needed) in [
        ("x / 3.0", "1.0", Some(0)),
        ("sin(x)", "1.0", Some(4)),
        // Steps below 1 are half as long as those above.
        ("x ^ 2.0 - 0.5", "1.125", Some(8)),
        ("x ^ 2.0 - 1.0", "1.0009765625", None),
        ("ceil(2.0 ^ x)", "-1.0", Some(0)),
        ("ceil(2.0 ^ x)", "3.0", None),
        ("1.0 / log(x)", "1.0", Some(0)),
        ("sqrt(sin(x))", "-1.0", Some(4)),
        ("1.0 / 2.0 ^ x", "-2000.0", None),
        ("(2.0 ^ x) ^ 2.0", "-2000.0", Some(4)),
        ("atan2(x, -1.0)", "0.0", Some(4)),
        ("atan2(x, -1.0)", "-0.0", None),
        ("atan2(x * 2.0, -1.0)", "0.0", None),
        ("atan2(x * 2.0, 1.0)", "0.0", Some(0)),
    ] {
        let keys = "id = 'a'\nrules = ['num.ieee']\nlevel = 'full'\nvalue = 0.0";
        let toml = format!("[[case]]\n{keys}\nexpr = '{expr}'\ninputs = {{ x = {x} }}");
        assert_eq!(corpus::parse("a", &toml).unwrap()[0].allowance(), needed, "{expr} at {x}");
    }
}

#[test]
fn an_engine_that_loses_the_sign_of_zero_passes_full() {
    let engine = |zero| Liberal { zero, ..Liberal::at(Level::Full) };
    assert_passes(&[Zero::Positive, Zero::Flipped].map(engine), |_| true);
}

#[test]
fn an_engine_that_is_up_to_four_ulps_off_passes_full() {
    let outward = (-4..=4).map(Off::Outward);
    let others = [Off::Upward(4), Off::Upward(-4), Off::Either(2, 1), Off::Either(4, 2)];
    let engine = |off| Liberal { level: Level::Full, off, zero: Zero::Kept };
    assert_passes(&Vec::from_iter(outward.chain(others).map(engine)), may_have_a_transcendental);

    let mut beyond = engine(Off::Outward(5));
    assert!(CASES.iter().any(|case| check(&mut beyond, case, Level::Full).is_err()));
}

#[test]
fn an_engine_that_takes_every_liberty_of_core_passes_it() {
    let engine = |ulps| Liberal { off: Off::Outward(ulps), ..Liberal::at(Level::Core) };
    assert_passes(&Vec::from_iter((-4..=4).map(engine).chain([Liberal::at(Level::Core)])), |_| {
        true
    });
}
