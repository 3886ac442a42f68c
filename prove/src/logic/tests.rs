//! The lemmas as this crate reads them, on real numbers. That covers the assumed ones too, and ties
//! the solver's operators to ours.

use std::f64::consts::{FRAC_PI_2, PI};

use super::lemmas::{LEMMAS, Pattern};
use crate::terms::{Op, Terms};

/// The f64 that is nearest to an odd multiple of π/2 is 6381956970095103 × 2^797.
const NEAREST_TO_A_POLE: f64 = 5.319372648326541e255;

fn edges() -> Vec<f64> {
    let ordinary = [0.1, 0.5, 1.0, 1.5, FRAC_PI_2, 2.0, 3.0, PI, 1e16, NEAREST_TO_A_POLE];
    let extreme = [0.0, 5e-324, f64::MIN_POSITIVE, 1e-160, 1e160, 2_f64.powi(1023), f64::MAX];
    let sizes = ordinary.into_iter().chain(extreme).chain([f64::INFINITY, f64::NAN]);
    sizes.flat_map(|size| [size, -size]).collect()
}

/// The value of each pattern for each pair of edges, where `t` is the first pattern.
fn table(patterns: &[&Pattern]) -> Vec<([f64; 2], Vec<u64>)> {
    let mut terms = Terms::new();
    let [a, b] = [0, 1].map(|index| Some(terms.make(Op::Input(index), &[])));
    let t = Some(patterns[0].build(&mut terms, &[a, b, None]));
    let built: Vec<_> = patterns.iter().map(|it| it.build(&mut terms, &[a, b, t])).collect();
    let row = |pair: [f64; 2]| {
        let free = |op| if let Op::Input(index) = op { Some(pair[index].to_bits()) } else { None };
        (pair, built.iter().map(|&term| terms.evaluate(term, &free).unwrap()).collect())
    };
    edges().into_iter().flat_map(|a| edges().into_iter().map(move |b| [a, b])).map(row).collect()
}

#[test]
fn every_fact_holds_at_the_edges() {
    for fact in &LEMMAS.facts {
        for (of, holds) in fact.of.iter().flat_map(|of| fact.holds.iter().map(move |it| (of, it))) {
            for (pair, values) in table(&[of, holds]) {
                assert_eq!(values[1], 1, "{holds:?} of {of:?} at {pair:?}");
            }
        }
    }
}

#[test]
fn every_rewrite_holds_at_the_edges() {
    let always = Pattern::Apply(Op::Truth(true), Vec::new());
    for rewrite in &LEMMAS.rewrites {
        let mut rows =
            table(&[&rewrite.from, &rewrite.to, rewrite.when.as_ref().unwrap_or(&always)]);
        rows.retain(|(pair, values)| pair.iter().all(|it| it.is_finite()) && values[2] == 1);
        assert!(!rows.is_empty());
        for (pair, values) in rows {
            let both_fail = values[..2].iter().all(|&bits| !f64::from_bits(bits).is_finite());
            assert!(values[0] == values[1] || both_fail, "{:?} at {pair:?}", rewrite.from);
        }
    }
}
