//! Single calls.

use std::hint::black_box;
use std::num::NonZero;
use std::sync::Arc;

use qomn_interp::{Arguments, Backend, Interpreter};
use qomn_jit::{Jit, OracleCache};

use crate::by_hand::ByHand;
use crate::turns::{SHORT_TURN, Turns};
use crate::{library, row};

const CALLS: usize = 256;

/// Against Rust behind a function pointer, with the same `pow`.
pub fn against_rust<const N: usize, const M: usize, P: ByHand<N, M>>(turns: &mut Turns) {
    let compiled = Jit::new().unwrap().compile(library(P::NAME)).unwrap();
    let by_hand: fn(&[f64; N], &mut [f64; M]) -> bool = black_box(|inputs, outputs| {
        let succeeded;
        (*outputs, succeeded) = P::run(*inputs, core_math::pow);
        succeeded
    });
    let rows: Vec<_> = (0..CALLS).map(|index| row(P::TYPICAL, index)).collect();
    let (mut ours, mut theirs) = ([0.0; M], [0.0; M]);
    for row in &rows {
        assert!(compiled.call_f64(row, &mut ours) && by_hand(row, &mut theirs));
        assert_eq!(ours, theirs, "{}", P::NAME);
    }
    turns.compare(
        (P::NAME, CALLS, SHORT_TURN),
        ("jit-call", || rows.iter().all(|row| compiled.call_f64(row, &mut ours))),
        ("rust-call", || rows.iter().all(|row| by_hand(row, &mut theirs))),
    );
}

/// A cache that always hits, against none.
pub fn cache(turns: &mut Turns, name: &str, numbers: &[f64]) {
    let plan = library(name);
    let names = plan.parameters.iter().map(|parameter| &parameter.variable.name);
    let arguments = Arguments::bind(plan, &names.zip(numbers.iter().copied()).collect()).unwrap();
    let backends: [(_, Arc<dyn Backend>); 2] =
        [("jit", Arc::new(Jit::new().unwrap())), ("interp", Arc::new(Interpreter))];
    for (backend_name, backend) in backends {
        let cache = OracleCache::new(backend.clone(), NonZero::new(1_024).unwrap());
        let (cached, plain) = (cache.prepare(plan).unwrap(), backend.prepare(plan).unwrap());
        turns.compare(
            (&format!("cache-{name}"), 1, SHORT_TURN),
            (&format!("{backend_name}-hit"), || cached.execute(black_box(&arguments)).unwrap()),
            (backend_name, || plain.execute(black_box(&arguments)).unwrap()),
        );
    }
}
