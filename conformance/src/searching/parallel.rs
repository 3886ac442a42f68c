//! Working through a shard on every core, with the results in their order.

use std::ops::ControlFlow;
use std::sync::mpsc;
use std::thread;

use crate::generate::Shard;

/// How far a thread may get ahead of the reader.
const BACKLOG: usize = 64;

/// Has `work` make the items of each thread's part of `shard`, and gives them to `take` in order.
pub(crate) fn in_order<T: Send, I: Iterator<Item = T>, B>(
    shard: Shard,
    work: impl Fn(Shard) -> I + Sync,
    take: impl FnMut(T) -> ControlFlow<B>,
) -> Option<B> {
    let threads = thread::available_parallelism().map_or(1, |count| count.get() as u64);
    thread::scope(|scope| {
        let start = |part| {
            let ((sender, receiver), work) = (mpsc::sync_channel(BACKLOG), &work);
            scope.spawn(move || work(part).try_for_each(|item| sender.send(item).ok()));
            receiver
        };
        // The parts interleave, so the first that runs out marks the end of them all.
        let parts: Vec<_> = shard.split(threads).map(start).collect();
        parts.iter().cycle().map_while(|part| part.recv().ok()).try_for_each(take).break_value()
    })
}
