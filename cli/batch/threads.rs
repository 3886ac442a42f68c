//! Work on several threads whose results are taken in order, with only so many of them waiting.

use std::collections::VecDeque;
use std::sync::Mutex;
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::thread;

use anyhow::{Context, Result};

/// Enough that a thread finds its next job while this one is busy writing.
const JOBS_PER_THREAD: usize = 4;

/// Takes a result, and fails if no more are wanted.
pub type Emit<'a, R> = &'a mut dyn FnMut(R) -> Result<()>;

/// A job's results, and then how it ended.
enum Message<R> {
    Result(R),
    End(Result<()>),
}

/// Has a worker for each thread do the jobs, and gives all that they emit to `take`, in order.
///
/// `jobs` and `take` stay on this thread. Each worker gets its jobs in order.
pub fn in_order<J: Send, R: Send, W: FnMut(J, Emit<'_, R>) -> Result<()>>(
    threads: usize,
    mut jobs: impl Iterator<Item = J>,
    worker: impl Fn() -> W + Sync,
    mut take: impl FnMut(R) -> Result<()>,
) -> Result<()> {
    if threads == 1 {
        let mut work = worker();
        return jobs.try_for_each(|job| work(job, &mut take));
    }
    let (queue, queued) = mpsc::channel::<(J, SyncSender<Message<R>>)>();
    let queued = Mutex::new(queued);
    let serve = || {
        let mut work = worker();
        let next = || queued.lock().expect("waiting cannot panic").recv().ok();
        while let Some((job, results)) = next() {
            let send = |message| results.send(message).ok().context("the run has ended");
            let end = work(job, &mut |result| send(Message::Result(result)));
            if send(Message::End(end)).is_err() {
                break;
            }
        }
    };
    thread::scope(|scope| {
        // These are dropped on any way out, which ends the threads.
        let (queue, mut started) = (queue, VecDeque::new());
        for (number, job) in jobs.enumerate() {
            if number < threads {
                thread::Builder::new()
                    .spawn_scoped(scope, serve)
                    .context("cannot start a thread")?;
            }
            // Room for one result and the end. A job with more waits for its turn.
            let (sender, results) = mpsc::sync_channel(2);
            queue.send((job, sender)).expect("the queue outlives this");
            started.push_back(results);
            if started.len() >= threads * JOBS_PER_THREAD {
                drain(started.pop_front().expect("there are some"), &mut take)?;
            }
        }
        started.into_iter().try_for_each(|results| drain(results, &mut take))
    })
}

fn drain<R>(results: Receiver<Message<R>>, take: Emit<'_, R>) -> Result<()> {
    loop {
        match results.recv().context("a thread has panicked")? {
            Message::Result(result) => take(result)?,
            Message::End(end) => return end,
        }
    }
}
