//! A call waits only for others of about its own weight, which is in bytes.

use std::sync::Arc;
use std::time::Duration;

use hyper::StatusCode;
use qomn_interp::Error;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::{Instant, timeout_at};

use super::reply::{self, Reply};

/// The greatest weight in each lane. The first is for served plans alone.
pub const MAX_WEIGHTS: [usize; 4] = [4 << 10, 12 << 10, MEDIUM_BYTES, usize::MAX];
/// Up to this, the number of connections bounds the memory of bodies and of unread replies.
pub const MEDIUM_BYTES: usize = 256 << 10;
/// Past it, this does.
const HEAVY_ROOM_BYTES: usize = 128 << 20;
/// A lane refuses a call among this many others, so that light ones always find a connection.
const MAX_CALLS: [usize; 4] = [usize::MAX, usize::MAX, 416, 384];
const WAIT_TIME: Duration = Duration::from_secs(45);

pub struct Lanes {
    workers: [Arc<Semaphore>; 4],
    heavy_room: Arc<Semaphore>,
    /// Its references count the calls.
    calls: Arc<()>,
}

/// A call's place in its lane.
pub struct Ticket {
    lane: usize,
    workers: Arc<Semaphore>,
    deadline: Instant,
    pub room: OwnedSemaphorePermit,
    _counted: Arc<()>,
}

impl Lanes {
    pub fn new() -> Self {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        // Checking the largest source takes half a gigabyte, so those go one at a time.
        let workers =
            [cores, cores, cores.div_ceil(2).min(8), 1].map(|it| Semaphore::new(it).into());
        Self { workers, heavy_room: Semaphore::new(HEAVY_ROOM_BYTES).into(), calls: Arc::default() }
    }

    pub fn is_out_of_room(&self) -> bool {
        self.heavy_room.available_permits() == 0
    }

    pub async fn admit(&self, weight: usize) -> Result<Ticket, Reply> {
        let lane = MAX_WEIGHTS.partition_point(|most| *most < weight);
        let (_counted, deadline) = (self.calls.clone(), Instant::now() + WAIT_TIME);
        let others = Arc::strong_count(&self.calls) - 2;
        if others >= MAX_CALLS[lane] {
            return Err(busy());
        }
        let bytes = if weight > MEDIUM_BYTES { weight as u32 } else { 0 };
        let room = timeout_at(deadline, self.heavy_room.clone().acquire_many_owned(bytes)).await;
        let room = room.map_err(|_| busy())?.expect("it is never closed");
        Ok(Ticket { lane, workers: self.workers[lane].clone(), deadline, room, _counted })
    }
}

impl Ticket {
    /// Does `work` on a thread of its own, and tells it the lane.
    pub async fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce(usize) -> T + Send + 'static,
    ) -> Result<T, Reply> {
        let worker = timeout_at(self.deadline, self.workers.clone().acquire_owned()).await;
        let (worker, lane) = (worker.map_err(|_| busy())?, self.lane);
        let done = tokio::task::spawn_blocking(move || {
            let (done, _worker) = (work(lane), worker);
            #[cfg(all(target_os = "linux", target_env = "gnu"))]
            if MAX_WEIGHTS[lane] > MEDIUM_BYTES {
                // SAFETY: it only returns free pages, which glibc would keep for each thread.
                #[allow(unsafe_code)]
                unsafe {
                    libc::malloc_trim(0)
                };
            }
            done
        });
        let failed = "the server failed on this request";
        done.await.map_err(|_| reply::refusal(StatusCode::INTERNAL_SERVER_ERROR, failed))
    }
}

fn busy() -> Reply {
    let message = "the server is busy with other heavy requests; try again later".into();
    reply::json(Err(Error::LimitExceeded { limit: "backend", message }), None)
}
