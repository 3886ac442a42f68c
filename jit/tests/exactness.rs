//! The shortcuts of the bytecode, against the math library on many inputs.

use std::sync::Arc;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use qomn_interp::math::{self, Operation};
use qomn_interp::{Plan, compile};
use qomn_jit::{Jit, Listing};

fn plan(expr: &str) -> Arc<Plan> {
    plan_with(&format!(r#"let z = {expr}; output z label "z";"#))
}

fn plan_with(body: &str) -> Arc<Plan> {
    let meta = r#"meta { standard: "s", source: "s", domain: "civil", version: "2.2", }"#;
    compile(&format!("plan_t(x: f64, y: f64) {{ {meta} {body} }}")).unwrap().plans()[0].clone()
}

fn seeded() -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(1);
    ProptestConfig { cases: 20_000, rng_seed, failure_persistence: None, ..Default::default() }
}

fn bits(operation: Operation, x: f64, y: f64) -> Option<u64> {
    math::apply(operation, &[x, y]).ok().map(f64::to_bits)
}

#[test]
fn each_shortcut_has_the_bits_of_the_operation_that_it_replaces() {
    use prop::num::f64::{NEGATIVE, NORMAL, POSITIVE, SUBNORMAL, ZERO};
    let powers = [2.0, 1.0, -1.0, 0.5, 3.0].map(|y| (Operation::Pow, "^", y));
    let divisors = [4.0, -0.125, f64::MIN_POSITIVE, 2.0_f64.powi(1023), 5e-324, 10.0]
        .map(|y| (Operation::Divide, "/", y));

    for (operation, symbol, y) in powers.into_iter().chain(divisors) {
        let compiled = Jit::new().unwrap().compile(&plan(&format!("x {symbol} {y}"))).unwrap();
        proptest!(seeded(), |(x in POSITIVE | NEGATIVE | NORMAL | SUBNORMAL | ZERO)| {
            let mut z = [0.0];
            let actual = compiled.call_f64(&[x, 0.0], &mut z).then(|| z[0].to_bits());
            prop_assert_eq!(actual, bits(operation, x, y), "{} {} {}", x, symbol, y);
        });
    }
}

#[test]
fn divisions_that_share_an_instruction_keep_their_bits() {
    use prop::num::f64::{NEGATIVE, NORMAL, POSITIVE, SUBNORMAL, ZERO};
    let finite = POSITIVE | NEGATIVE | NORMAL | SUBNORMAL | ZERO;
    let config = ProptestConfig { cases: 300, ..seeded() };
    proptest!(config, |(divisors in [finite; 3], dividends in [finite; 16])| {
        let lets = divisors.iter().enumerate().map(|(n, divisor)| {
            format!(r#"let q{n} = x / {divisor}; output q{n} label "";"#)
        });
        let compiled = Jit::new().unwrap().compile(&plan_with(&lets.collect::<String>())).unwrap();
        for x in dividends {
            let mut quotients = [0.0; 3];
            let called = compiled.call_f64(&[x, 0.0], &mut quotients);
            let expected: Option<Vec<_>> =
                divisors.iter().map(|&divisor| bits(Operation::Divide, x, divisor)).collect();
            prop_assert_eq!(called.then(|| quotients.map(f64::to_bits).to_vec()), expected);
        }
    });

    let paired = plan_with("let a = x / 3.0; let b = x / 7.0;");
    assert!(Jit::new().unwrap().listing(&paired, Listing::Clif).unwrap().contains("f64x2"));
}
