//! Sharing a batch among threads.

use std::sync::Mutex;

use crate::bytecode::{Bytecode, Instruction};

/// In instructions run on a row. It is about a tenth of a millisecond, which pays for waking a thread.
const WORK_PER_THREAD: usize = 1 << 22;
/// A call of the math library takes at least as long as this many other instructions.
const WORK_OF_A_CALL: usize = 50;

/// When a batch is shared among the threads of rayon's current pool. It never changes a result.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Threads {
    /// When its rows and its plan make enough work for each.
    #[default]
    WhenWorthwhile,
    /// Every batch stays on the calling thread.
    Never,
    /// However small it is, for tests.
    Always,
}

impl Threads {
    /// The fewest rows of this plan that get a thread of their own.
    pub(super) fn rows_each(self, bytecode: &Bytecode) -> usize {
        let work =
            |instruction: &Instruction| if instruction.is_call() { WORK_OF_A_CALL } else { 1 };
        match self {
            Self::WhenWorthwhile => {
                WORK_PER_THREAD.div_ceil(1 + bytecode.code.iter().map(work).sum::<usize>())
            }
            Self::Never => usize::MAX,
            Self::Always => 1,
        }
    }
}

/// How many threads `rows` rows get. A small batch does not start rayon's pool.
pub(super) fn count(rows: usize, rows_each: usize) -> usize {
    match rows / rows_each {
        0 | 1 => 1,
        worthwhile => worthwhile.min(rayon::current_num_threads()),
    }
}

/// Works through `parts` on one thread for each of `scratch`.
///
/// The caller is one of them. It is awake already, and a sleeping core can take as long to start as
/// the whole batch takes to run.
pub(super) fn share<P, S: Send>(
    parts: impl Iterator<Item = P> + Send,
    scratch: &mut [S],
    run: impl Fn(P, &mut S) + Sync,
) {
    let (own, others) = scratch.split_first_mut().expect("there is a thread");
    if others.is_empty() {
        return parts.for_each(|part| run(part, own));
    }
    let parts = Mutex::new(parts);
    let next = || parts.lock().expect("taking a part cannot panic").next();
    let work = |scratch: &mut S| std::iter::from_fn(next).for_each(|part| run(part, scratch));
    rayon::in_place_scope(|scope| {
        others.iter_mut().for_each(|scratch| scope.spawn(|_| work(scratch)));
        work(own);
    });
}
