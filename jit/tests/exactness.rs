//! The shortcuts and the vector `pow`, against the math library on many inputs.

use std::sync::Arc;

use proptest::prelude::*;
use proptest::test_runner::{RngAlgorithm, RngSeed, TestRng};
use qomn_interp::math::{self, Operation};
use qomn_interp::{Plan, compile};
use qomn_jit::{Buffers, Column, Jit, Listing, Options, Tier};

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

/// One pair from each of the regions where the fast path could go wrong, in turn.
fn base_and_exponent(rng: &mut TestRng, region: usize) -> (f64, f64) {
    let any_magnitude = f64::from_bits(rng.random_range(0..=f64::MAX.to_bits()));
    let reaching = |x: f64, t: f64| (x, if x == 1.0 || x == 0.0 { t } else { t / x.ln() });
    match region % 8 {
        0 => (rng.random_range(0.0..1000.0), rng.random_range(-6.0..6.0)),
        1 => reaching(any_magnitude, rng.random_range(-760.0..720.0)),
        // The error of the logarithm peaks at √2, and a large exponent magnifies it.
        2 => reaching(rng.random_range(1.40..1.43), rng.random_range(-700.0..700.0)),
        3 => reaching(
            1.0 + rng.random_range(-1.0..1.0) * 0.5_f64.powi(rng.random_range(1..53)),
            rng.random_range(-700.0..700.0),
        ),
        // That of the exponential peaks at ln √2.
        4 => reaching(rng.random_range(0.1..10.0), rng.random_range(-0.35..-0.33)),
        5 => (rng.random_range(-50.0..50.0), f64::from(rng.random_range(-40..40)) / 2.0),
        // Exact results and midpoints.
        6 => (f64::from(rng.random_range(-300_000..300_000)), f64::from(rng.random_range(-1..6))),
        _ => (
            any_magnitude,
            f64::from_bits(rng.random_range(0..=f64::MAX.to_bits())) * rng.random_range(-1.0..1.0),
        ),
    }
}

/// `QOMN_POW_INPUTS` sets how many.
#[test]
fn the_vector_pow_is_correctly_rounded() {
    const ROWS: usize = 10_000;
    let inputs: usize =
        std::env::var("QOMN_POW_INPUTS").map_or(400_000, |text| text.parse().unwrap());
    let on_tier = |&tier| {
        let mut options = Options::default();
        options.tier = Some(tier);
        Jit::with_options(options).unwrap().compile_batch(&plan("x ^ y")).unwrap()
    };
    // The portable tier calls the scalar function, so it is of interest only where it is alone.
    let tiers = Tier::ALL
        .iter()
        .filter(|&&tier| tier.is_supported() && (tier != Tier::Portable || tier == Tier::widest()));
    let plans: Vec<_> = tiers.map(on_tier).collect();
    let (mut rng, mut buffers) =
        (TestRng::deterministic_rng(RngAlgorithm::XorShift), Buffers::default());

    for round in 0..inputs.div_ceil(ROWS) {
        // Mixed and in runs by turns, since a run of ordinary inputs takes a shorter path.
        let run = if round % 2 == 0 { 1 } else { 250 };
        let (x, y): (Vec<_>, Vec<_>) =
            (0..ROWS).map(|row| base_and_exponent(&mut rng, row / run)).unzip();
        let expected: Vec<_> =
            x.iter().zip(&y).map(|(&x, &y)| bits(Operation::Pow, x, y)).collect();
        for plan in &plans {
            let batch = plan.bind(ROWS, &[("x", Column::F64(&x)), ("y", Column::F64(&y))]).unwrap();
            let results = batch.run(&mut buffers);
            for (row, (z, succeeded)) in
                results.numbers("z").unwrap().iter().zip(results.succeeded()).enumerate()
            {
                assert_eq!(
                    succeeded.then_some(z.to_bits()),
                    expected[row],
                    "{:e} ^ {:e} on {:?}",
                    x[row],
                    y[row],
                    plan.tier()
                );
            }
        }
    }
    println!("{inputs} inputs on {:?}", plans.iter().map(|plan| plan.tier()).collect::<Vec<_>>());
}
