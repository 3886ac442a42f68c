use std::collections::HashSet;
use std::sync::Arc;

use qomn_interp::{Dialect, Error, Plan, compile_as};
use serde_json::Value as Json;

use super::calls;

const COUNT: usize = 500;

/// A plan's calls, each with what the interpreter makes of it.
struct Calls(Vec<(Json, Result<(), Error>)>);

impl Calls {
    fn of(parameters: &str, body: &str, seed: u64) -> Self {
        let plan = plan(parameters, body);
        let call = |json: String| {
            let outcome = plan.call(&serde_json::from_str(&json).unwrap()).map(|_| ());
            (serde_json::from_str(&json).unwrap(), outcome)
        };
        Self(calls(&plan, seed, COUNT).into_iter().map(call).collect())
    }

    fn values(&self, name: &str, succeeds: bool) -> Vec<&Json> {
        let calls = self.0.iter().filter(|(_, outcome)| outcome.is_ok() == succeeds);
        calls.map(|(inputs, _)| &inputs[name]).collect()
    }

    /// Whether a success and a failure differ only by the least step of one f64.
    fn straddle(&self, is_wanted: impl Fn(&Json, &Error) -> bool) -> bool {
        let are_adjacent = |one: &Json, other: &Json| {
            let entries = one.as_object().unwrap().iter();
            let differing: Vec<_> = entries.filter(|(name, x)| other[name] != **x).collect();
            let [(name, x)] = differing[..] else { return false };
            x.as_f64()
                .zip(other[name].as_f64())
                .is_some_and(|(x, y)| x.min(y).next_up() == x.max(y))
        };
        self.0.iter().any(|(outside, outcome)| {
            outcome.as_ref().is_err_and(|error| is_wanted(outside, error))
                && self.0.iter().any(|(inside, it)| it.is_ok() && are_adjacent(inside, outside))
        })
    }
}

/// In `body`, a statement that is no const or let is an assert, whose message is its own text.
fn plan(parameters: &str, body: &str) -> Arc<Plan> {
    let statement = |text: &str| match text.starts_with("let ") || text.starts_with("const ") {
        true => format!("{text};\n"),
        false => format!("assert {text} msg {text:?};\n"),
    };
    let body: String = body.split(';').map(str::trim).map(statement).collect();
    let source = format!(
        "plan_p({parameters}) {{
            meta {{ standard: \"s\", source: \"s\", domain: \"civil\", version: \"2.2\", }}
            {body} let one = 1.0; output one label \"1\";
        }}"
    );
    compile_as(&source, Dialect::Compat).unwrap_or_else(|it| panic!("{it}")).plans()[0].clone()
}

fn floats(names: &str) -> String {
    names.split(' ').map(|name| format!("{name}: f64")).collect::<Vec<_>>().join(", ")
}

/// Half the calls succeed, and among those each input takes at least `variety` values.
#[track_caller]
fn assert_reached(parameters: &str, body: &str, variety: usize) {
    for seed in 0..2 {
        let calls = Calls::of(parameters, body, seed);
        assert_eq!(calls.0.len(), COUNT);
        assert!(calls.0.iter().step_by(2).all(|(_, it)| it.is_ok()), "{body}: {:?}", calls.0[0]);
        for name in parameters.split(", ").map(|it| it.split(':').next().unwrap()) {
            // To four digits, so that a creep within a tolerance is no variety.
            let rough = |x: &Json| x.as_f64().map_or(x.to_string(), |x| format!("{x:.3e}"));
            let values: HashSet<_> = calls.values(name, true).into_iter().map(rough).collect();
            assert!(values.len() >= variety, "{body}: {name} is only {values:?}");
        }
    }
}

#[test]
fn many_narrow_ranges_are_met_at_once() {
    for count in [10, 150] {
        let names: Vec<_> = (0..count).map(|index| format!("x{index}")).collect();
        let ranges: Vec<_> = names.iter().map(|x| format!("{x} > 4.71 && {x} < 4.89")).collect();
        assert_reached(&floats(&names.join(" ")), &ranges.join(";"), 50);
    }
}

#[test]
fn asserts_that_relate_floats_are_met() {
    for (names, body) in [
        ("x", "const LOW = 3.0 * 10.0 ^ 11.0; const HIGH = LOW * 1.1; x > LOW; x < HIGH"),
        ("x", "let y = x * 10.0 ^ 30.0; y < -4.0; y > -5.0"),
        ("a b c", "a > 100.0; b > 200.0; a + b < c; c < 330.0"),
        ("a b c d", "a > 7.0; a < b; b < c; c < d; d < 7.5"),
        ("x y", "abs(x - y) < 0.000001; x > 50.0"),
        ("x y", "x == y * 3.0"),
        ("x y", "abs(x * x + y * y - 1.0) < 0.000000001"),
        ("x y", "(x - 300.0) ^ 2.0 + (y + 700.0) ^ 2.0 < 100.0"),
        ("a b c", "a > 0.2 && b > 0.2 && c > 0.2; a + b + c == 1.0"),
        (
            "a b c",
            "a > 0.0; b > 0.0; c > 0.0; abs(a + b + c - 1.0) < 0.000000001;
             abs(a * 16.0 + b * 30.0 + c * 44.0 - 25.0) < 0.000001",
        ),
        (
            "rho v d mu",
            "let re = rho * v * d / mu; rho > 900.0 && rho < 1100.0; v > 0.0 && v < 5.0;
             d > 0.01 && d < 2.0; mu > 0.0005 && mu < 0.002; re > 2300.0 && re < 2310.0",
        ),
        ("x y", "!(x < 91.0 || x > 92.0); !(y < x) && !(y - 1.0 >= x)"),
        ("x y", "x >= 0.0; x < 0.0 || abs(y * y - 7777.0) < 90.0"),
        ("x y", "let r = sqrt(x - 5000.0) + log(5100.0 - x) + asin(y - x); r > 0.0"),
        ("x y", "x == 0.0 || 1.0 / x > 400.0; floor(y / 1000.0) == 77.0"),
        ("x", "round(x, 1) == x; x > 1000.0 && x < 1100.0"),
        ("x y", "let both = (x > 70.0) + (y < -70.0); both == 2.0"),
    ] {
        assert_reached(&floats(names), body, 30);
    }
}

#[test]
fn every_type_is_searched() {
    assert_reached("n: i64, m: i64", "n > 100000; n % 97 == 13; m == n * 2 + 1", 30);
    assert_reached("n: i64, m: i64", "n > 1; m > 1; n * m == 391", 2);
    assert_reached("x: f32, y: f32 = 4.8", "x > 4.71 && x < 4.89; y > x && y < 4.9", 30);
    assert_reached("d: f64", "d == 50.8 || d == 63.5 || d == 76.2 || d == 101.6", 4);
    assert_reached("s: str, t: str", r#"s == t; s != "a""#, 3);
    assert_reached(
        "kind: str, wet: bool, x: f64",
        r#"kind == "steel" && wet && x > 900.0 && x < 901.0 || kind == "pvc" && !wet && x < -5.0"#,
        2,
    );
}

#[test]
fn a_single_solution_is_found() {
    assert_reached(&floats("a b"), "a + b == 1000.0; a - b == 250.0", 1);
    assert_reached(&floats("a b"), "a <= 1.5; b <= 2.5; a + b >= 4.0", 1);
    assert_reached("x: f64", "x * 8.0 == 12345.0", 1);
}

#[test]
fn a_tight_chain_and_a_far_plateau_are_overcome() {
    let names: Vec<_> = (0..12).map(|index| format!("x{index}")).collect();
    let links = names.windows(2).map(|pair| format!("{} + 0.01 < {};", pair[0], pair[1]));
    let body = format!("x0 > 4.71; {} x11 < 4.89", links.collect::<String>());
    assert_reached(&floats(&names.join(" ")), &body, 10);
    assert_reached(&floats("x y"), "x ^ y > 10.0 ^ 300.0; y > 1.0; y < 3.0", 30);
}

#[test]
fn each_bound_has_a_call_on_either_side() {
    let body = "x > 4.71; x <= 4.89; y >= 0.1; y < 0.2; n < 1000; abs(z - 50.0) < 1.0";
    let calls = Calls::of("x: f64, y: f32, n: i64, z: f64", body, 0);
    for (name, inside, outside) in [
        ("x", 4.71_f64.next_up(), 4.71),
        ("x", 4.89, 4.89_f64.next_up()),
        ("y", 0.1_f32.into(), 0.1_f32.next_down().into()),
        ("y", 0.2_f32.next_down().into(), 0.2_f32.into()),
        ("n", 999.0, 1000.0),
        ("z", 49_f64.next_up(), 49.0),
        ("z", 51_f64.next_down(), 51.0),
    ] {
        let has =
            |x, succeeds| calls.values(name, succeeds).iter().any(|it| it.as_f64() == Some(x));
        assert!(has(inside, true) && has(outside, false), "{name} at {inside}");
    }
}

#[test]
fn bounds_on_lets_and_domains_are_straddled_while_all_else_holds() {
    for (names, body) in [
        (
            "a b c",
            "let v = a * b * c; a > 1.0; a < 2.0; b > 1.0; b < 2.0; c > 1.0; c < 2.0; v < 7.9",
        ),
        ("a b", "a / b > 1.618033; a / b < 1.618034; b > 1000000.0"),
        ("a b c", "a > 0.1; b > 0.1; c > 0.1; a < 0.7; abs(a + b + c - 1.0) < 0.000001"),
    ] {
        let calls = Calls::of(&floats(names), body, 0);
        for assert in body.split("; ").filter(|it| !it.starts_with("let")) {
            let fails_it = |_: &Json, error: &Error| matches!(error, Error::AssertionFailed { message, .. } if message == assert);
            assert!(calls.straddle(fails_it), "{assert}");
        }
    }
    let calls = Calls::of(&floats("x y"), "let r = sqrt(x - 3.0) + acos(y / 8.0)", 0);
    for (name, outside) in
        [("x", 3_f64.next_down()), ("y", 8_f64.next_up()), ("y", -8_f64.next_up())]
    {
        assert!(calls.straddle(|inputs, _| inputs[name] == outside), "{name} at {outside}");
    }
}

#[test]
fn a_plan_that_cannot_succeed_gets_calls_too_and_the_first_shows_why() {
    for parameters in ["x: f64, y: f64", "x: f64 = 1.0, y: i64"] {
        let calls = Calls::of(parameters, "x > 4.71; x < 4.89; y > 9.0; y < x", 0);
        assert_eq!(calls.values("x", false).len(), COUNT);
        let Err(Error::AssertionFailed { message, .. }) = &calls.0[0].1 else { panic!() };
        assert_eq!(message, "y < x");
    }
    assert_eq!(Calls::of("", "1.0 > 2.0", 0).values("x", false).len(), COUNT);
    assert_eq!(Calls::of("", "1.0 < 2.0", 0).values("x", true).len(), COUNT);
}

#[test]
fn a_seed_decides_the_calls() {
    let plan = plan("x: f64", "x > 1.0");
    assert_eq!(calls(&plan, 1, 20), calls(&plan, 1, 20));
    assert_ne!(calls(&plan, 1, 20), calls(&plan, 2, 20));
}
