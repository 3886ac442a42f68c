//! The JIT against hand-written Rust, and against itself. `docs/performance.md` has the figures.

mod batches;
mod by_hand;
mod calls;
mod functions;
mod growth;
mod memory;
mod rust_batch;
mod turns;

use std::sync::Arc;

use qomn_interp::Plan;

use crate::by_hand::*;
use crate::turns::Turns;

/// A plan with several transcendentals, whose time is nearly all computation.
const DARCY: &str = "plan_darcy_weisbach";
const DARCY_TYPICAL: [f64; 4] = [20.0, 150.0, 300.0, 0.045];

fn main() {
    if std::env::args().any(|argument| argument == "memory") {
        return memory::print(library(Pump::NAME));
    }
    let mut turns = Turns::new();
    against_rust::<_, _, Pump>(&mut turns);
    against_rust::<_, _, Pipe>(&mut turns);
    against_rust::<_, _, ThreePhase>(&mut turns);
    against_rust::<_, _, Stopping>(&mut turns);
    against_rust::<_, _, HazenWilliams>(&mut turns);
    against_rust::<_, _, BodySurface>(&mut turns);
    functions::all(&mut turns);
    batches::threads(&mut turns, DARCY, DARCY_TYPICAL, 1 << 20);
    batches::threads(&mut turns, HazenWilliams::NAME, HazenWilliams::TYPICAL, 1 << 18);
    calls::cache(&mut turns, Pump::NAME, &Pump::TYPICAL);
    calls::cache(&mut turns, HazenWilliams::NAME, &HazenWilliams::TYPICAL);
    calls::cache(&mut turns, DARCY, &DARCY_TYPICAL);
    growth::compilation(&mut turns);
    turns.print();
}

fn against_rust<const N: usize, const M: usize, P: ByHand<N, M>>(turns: &mut Turns) {
    calls::against_rust::<N, M, P>(turns);
    batches::against_rust::<N, M, P>(turns);
    batches::failing::<N, M, P>(turns);
}

fn library(name: &str) -> &'static Arc<Plan> {
    &qomn_stdlib::find(name).unwrap().plan
}

/// A row of inputs that are each up to a fifth below the typical ones.
fn row<const N: usize>(typical: [f64; N], row: usize) -> [f64; N] {
    std::array::from_fn(|column| typical[column] * (1.0 - 0.2 * noise(row * N + column)))
}

/// From 0 to 1, in no order that a branch predictor could learn from the index.
fn noise(index: usize) -> f64 {
    ((index as f64).sin() * 1e6).rem_euclid(1.0)
}
