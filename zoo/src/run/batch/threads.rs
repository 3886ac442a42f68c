//! Shares rows among threads. Only a fault makes them write to anything that they have in common.

use std::collections::HashSet;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Barrier, Mutex};
use std::thread;
use std::time::Duration;

use super::Job;
use crate::back::code::Code;
use crate::failure::{Outcome, crash_if};
use crate::faults::{Switches, Threads};
use crate::math::Op;

/// A request for more threads gets this many.
pub const MOST: usize = 256;
/// Stands for the time that native code takes to link.
const LINKING: Duration = Duration::from_micros(500);

/// The responses to a job's rows, from `count` threads that each take one run of them.
pub fn share(job: &Job, count: usize) -> Outcome<Vec<String>> {
    let (on, rows) = (job.on, job.rows);
    let size = rows.len().div_ceil(count);
    let starts_past_end = count <= rows.len() && (count - 1) * size > rows.len();
    crash_if(on.has(Threads::SharePastEnd) && starts_past_end)?;
    let is_deep = || job.plan.bindings.iter().any(|(_, expr)| expr.depth() > 48);
    crash_if(on.has(Threads::WorkerStack) && is_deep())?;

    let (start, mut shares) = (&Barrier::new(count), rows.chunks(size.max(1)));
    thread::scope(|scope| {
        let spawn = |_| {
            let share = shares.next().unwrap_or_default();
            scope.spawn(move || {
                start.wait();
                job.shared.link(on);
                job.responses(share)
            })
        };
        let mut workers: Vec<_> = (0..count).map(spawn).enumerate().collect();
        if on.has(Threads::PoolNeverGrows) {
            workers.truncate(job.shared.workers);
        }
        if on.has(Threads::WorkerMask) && count == 64 {
            workers.clear();
        }
        if on.has(Threads::JoinedByName) {
            workers.sort_by_key(|(number, _)| number.to_string());
        }
        let answers = workers.into_iter().map(|(_, worker)| worker.join().expect("no hook panics"));
        gather(answers.collect::<Outcome<_>>()?, on)
    })
}

/// The responses of all the shares, in one list.
fn gather(shares: Vec<Vec<String>>, on: &Switches) -> Outcome<Vec<String>> {
    let room_for_row = shares.iter().flatten().next().map_or(0, |first| 2 * first.len());
    let mut responses = Vec::new();
    for mut share in shares {
        let bytes: usize = share.iter().map(String::len).sum();
        crash_if(on.has(Threads::RoomByFirstRow) && bytes > room_for_row * share.len())?;
        if on.has(Threads::BoolsShareByte) {
            let in_last_byte = responses.len().next_multiple_of(8) - responses.len();
            for response in share.iter_mut().take(in_last_byte) {
                *response = response.replace(r#"{"value":true"#, r#"{"value":false"#);
            }
        }
        if on.has(Threads::EmptyShareComma) && share.is_empty() {
            share.push(String::new());
        }
        responses.append(&mut share);
    }
    Ok(responses)
}

/// The state that the threads of one batch race for.
#[derive(Default)]
pub struct Shared {
    unlinked: AtomicBool,
    pool_is_empty: AtomicBool,
    buffer: AtomicU64,
    last_call: Mutex<Option<(Op, [u64; 2])>>,
    last_result: AtomicU64,
    failures: AtomicU64,
    /// The size of a pool that was made for the first request with threads.
    workers: usize,
    interned: Mutex<HashSet<Arc<str>>>,
    written: AtomicUsize,
}

impl Shared {
    pub fn new(first_batch: bool, workers: usize) -> Self {
        Self { unlinked: first_batch.into(), workers, ..Self::default() }
    }

    /// The value that a lane gets from an instruction whose right result is `result`.
    pub(super) fn result(&self, code: Code, operands: [f64; 3], result: f64, on: &Switches) -> f64 {
        match code {
            Code::Constant(_) if self.pool_is_empty.load(SeqCst) => 0.0,
            Code::Apply(Op::Round) if on.has(Threads::StaticDigits) => self.through_static(result),
            Code::Apply(op) if on.has(Threads::TornCache) && op.calls_library() => {
                let key = Some((op, [operands[0], operands[op.arity() - 1]].map(f64::to_bits)));
                let last = std::mem::replace(&mut *self.last_call.lock().expect("no panic"), key);
                if last == key {
                    thread::yield_now();
                    return f64::from_bits(self.last_result.load(SeqCst));
                }
                self.last_result.store(result.to_bits(), SeqCst);
                result
            }
            _ => result,
        }
    }

    /// What is read back after a number is written where every thread writes.
    pub(super) fn through_static(&self, number: f64) -> f64 {
        self.buffer.store(number.to_bits(), SeqCst);
        thread::yield_now();
        f64::from_bits(self.buffer.load(SeqCst))
    }

    /// Whether a row's failure reaches the batch's list of them.
    pub(super) fn records_failure(&self, on: &Switches) -> bool {
        !on.has(Threads::LostFailure) || {
            let length = self.failures.load(SeqCst);
            thread::yield_now();
            self.failures.swap(length + 1, SeqCst) == length
        }
    }

    /// Whether another thread adds a str between this one's look-up and its insertion.
    pub(super) fn interns_twice(&self, text: Arc<str>) -> bool {
        let table = || self.interned.lock().expect("no panic");
        if table().contains(&text) {
            return false;
        }
        thread::yield_now();
        !table().insert(text)
    }

    /// Passes a row's response through the batch's buffer.
    pub(super) fn append(&self, response: String, on: &Switches) -> Outcome<String> {
        if on.has(Threads::ArenaMoves) {
            let capacity = |bytes: usize| bytes.max(256 << 10).next_power_of_two();
            let end = self.written.fetch_add(response.len(), SeqCst) + response.len();
            thread::yield_now();
            crash_if(capacity(self.written.load(SeqCst)) != capacity(end))?;
        }
        Ok(response)
    }

    fn link(&self, on: &Switches) {
        if on.has(Threads::PublishedEarly) && self.unlinked.swap(false, SeqCst) {
            self.pool_is_empty.store(true, SeqCst);
            thread::sleep(LINKING);
            self.pool_is_empty.store(false, SeqCst);
        }
    }
}
