//! Many rows at once.

use std::sync::Arc;
use std::time::Duration;

use qomn_interp::Plan;
use qomn_jit::{BatchPlan, Buffers, Column, Jit, Options, Threads, Tier};

use crate::by_hand::ByHand;
use crate::turns::{SHORT_TURN, Turns};
use crate::{library, noise, row, rust_batch};

pub const ROWS: usize = 4_096;
/// A virtual machine can take milliseconds to wake an idle core, so this measures sustained work.
const THREADED_TURN: Duration = Duration::from_millis(300);

/// Each tier against Rust vectorised for the same instructions, or a loop on the system's `pow`.
pub fn against_rust<const N: usize, const M: usize, P: ByHand<N, M>>(turns: &mut Turns) {
    let inputs = columns(P::TYPICAL, ROWS);
    let (mut outputs, mut succeeded) = ([(); M].map(|()| vec![0.0; ROWS + 8]), [false; ROWS]);
    for &tier in Tier::ALL.iter().rev().filter(|tier| tier.is_supported()) {
        let mut rust = || {
            let (inputs, outputs) = (inputs.each_ref(), outputs.each_mut().map(aligned));
            rust_batch::run::<N, M, P>(tier, inputs.map(Vec::as_slice), outputs, &mut succeeded);
        };
        rust();
        turns.compare(
            (P::NAME, ROWS, SHORT_TURN),
            (tier.name(), routine(&on_one_thread(library(P::NAME), tier), &inputs, ROWS)),
            (if P::CALLS_POW { "system-pow-loop" } else { "rust-batch" }, rust),
        );
        assert_eq!(succeeded, [true; ROWS]);
    }
}

pub fn failing<const N: usize, const M: usize, P: ByHand<N, M>>(turns: &mut Turns) {
    let (plan, clean) =
        (on_one_thread(library(P::NAME), Tier::widest()), columns(P::TYPICAL, ROWS));
    let mut spoiled = clean.clone();
    let failing: Vec<_> = (0..ROWS).filter(|&row| noise(row + ROWS) < 0.3).collect();
    failing.iter().for_each(|&row| spoiled[0][row] *= -1.0);
    turns.compare(
        (P::NAME, ROWS, SHORT_TURN),
        ("30-percent-failing", routine(&plan, &spoiled, ROWS - failing.len())),
        ("clean", routine(&plan, &clean, ROWS)),
    );
}

pub fn threads<const N: usize>(turns: &mut Turns, name: &str, typical: [f64; N], rows: usize) {
    let (inputs, alone) = (columns(typical, rows), on_one_thread(library(name), Tier::widest()));
    let shared = Jit::new().unwrap().compile_batch(library(name)).unwrap();
    turns.compare(
        (&format!("threads-{name}"), rows, THREADED_TURN),
        ("one", routine(&alone, &inputs, rows)),
        ("all", routine(&shared, &inputs, rows)),
    );
}

pub fn on_one_thread(plan: &Arc<Plan>, tier: Tier) -> BatchPlan {
    let mut options = Options::default();
    (options.tier, options.threads) = (Some(tier), Threads::Never);
    Jit::with_options(options).unwrap().compile_batch(plan).unwrap()
}

/// Runs the batch, of which `successes` rows must succeed.
pub fn routine<'a>(plan: &'a BatchPlan, columns: &'a [Vec<f64>], successes: usize) -> impl FnMut() {
    let names = qomn_interp::Executable::plan(plan).parameters.iter().map(|p| &*p.variable.name);
    let named: Vec<_> = names.zip(columns.iter().map(|column| Column::F64(column))).collect();
    let (batch, mut buffers) = (plan.bind(columns[0].len(), &named).unwrap(), Buffers::default());
    assert_eq!(batch.run(&mut buffers).succeeded().iter().filter(|&&row| row).count(), successes);
    move || _ = batch.run(&mut buffers)
}

fn columns<const N: usize>(typical: [f64; N], rows: usize) -> [Vec<f64>; N] {
    let distinct: Vec<_> = (0..rows.min(1 << 16)).map(|index| row(typical, index)).collect();
    std::array::from_fn(|column| {
        distinct.iter().cycle().take(rows).map(|row| row[column]).collect()
    })
}

/// The rows from the first cache line on, as the JIT's own outputs have them.
#[expect(clippy::ptr_arg, reason = "it is mapped over an array of Vecs")]
fn aligned(column: &mut Vec<f64>) -> &mut [f64] {
    let start = column.as_ptr().align_offset(64);
    &mut column[start..start + ROWS]
}
