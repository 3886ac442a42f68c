//! The HTTP server. This file holds its connections, and `routes` answers their requests.

mod api;
mod guard;
mod lanes;
mod reply;
mod routes;
mod weight;

use std::convert::Infallible;
use std::future::poll_fn;
use std::io::{self, ErrorKind::WouldBlock};
use std::net::SocketAddr;
use std::pin::Pin;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::{TokioIo, TokioTimer};
use tokio::io::AsyncWrite;
use tokio::net::{TcpListener, TcpSocket, TcpStream};
use tokio::task::JoinHandle;
use tokio::time::{sleep, timeout};

pub use self::api::Api;
pub use self::guard::Guard;
use crate::grading::interrupt;
use crate::showing::output;

const MAX_CONNECTIONS: usize = 512;
/// For the head of a request, and again for its body.
const READ_TIME: Duration = Duration::from_secs(10);
/// How long a client may keep the server waiting: as a rule, when heavy calls have no room or the
/// server is stopping, and when its connection is needed.
const PATIENCE: Duration = Duration::from_secs(120);
const SHORT_PATIENCE: Duration = Duration::from_secs(12);
const PATIENCE_IN_A_CROWD: Duration = Duration::from_secs(1);
const TICK: Duration = Duration::from_millis(100);

static IS_STOPPING: AtomicBool = AtomicBool::new(false);
static IS_CROWDED: AtomicBool = AtomicBool::new(false);

/// Serves until a signal comes, and then finishes the calls in flight, unless a second one comes.
pub fn listen(address: SocketAddr, api: Api, guard: Guard) -> Result<()> {
    interrupt::on_signal(|| {
        if IS_STOPPING.swap(true, Relaxed) {
            std::process::exit(130);
        }
    })?;
    tokio::runtime::Runtime::new()?.block_on(async {
        let listener = bind(address).with_context(|| format!("cannot listen on {address}"))?;
        output::remark("listening", format_args!("http://{}", listener.local_addr()?));
        for (connection, _) in accept(listener, Arc::new(api), Arc::new(guard)).await {
            let _ = connection.await;
        }
        Ok(())
    })
}

/// Since when it has been a client's turn to send or to read.
#[derive(Clone)]
struct Turn(Arc<Mutex<Option<Instant>>>);

impl Turn {
    fn set(&self, since: Option<Instant>) {
        *self.0.lock().expect("nothing panics with it") = since;
    }

    fn length(&self) -> Duration {
        self.0.lock().expect("nothing panics with it").map_or(Duration::ZERO, |it| it.elapsed())
    }
}

fn bind(address: SocketAddr) -> io::Result<TcpListener> {
    let socket = if address.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
    // On Windows this would let another process take the port.
    socket.set_reuseaddr(cfg!(unix))?;
    socket.set_send_buffer_size(256 << 10)?;
    socket.bind(address)?;
    socket.listen(2 * MAX_CONNECTIONS as u32)
}

/// Returns the connections that are open when the server is told to stop.
async fn accept(
    from: TcpListener,
    api: Arc<Api>,
    guard: Arc<Guard>,
) -> Vec<(JoinHandle<()>, Turn)> {
    let mut open: Vec<(JoinHandle<()>, Turn)> = Vec::new();
    while !IS_STOPPING.load(Relaxed) {
        open.retain(|(connection, _)| !connection.is_finished());
        if open.len() < MAX_CONNECTIONS {
            IS_CROWDED.store(false, Relaxed);
            let Ok(accepted) = timeout(TICK, from.accept()).await else { continue };
            // It fails when there are no more file descriptors, which is a crowd too.
            if let Ok((stream, _)) = accepted {
                let turn = Turn(Arc::new(Some(Instant::now()).into()));
                open.push((
                    tokio::spawn(attend(stream, api.clone(), guard.clone(), turn.clone())),
                    turn,
                ));
                continue;
            }
        }
        IS_CROWDED.store(true, Relaxed);
        match open.iter().max_by_key(|(_, turn)| turn.length()) {
            Some((slowest, turn)) if turn.length() > PATIENCE_IN_A_CROWD => slowest.abort(),
            _ => {}
        }
        sleep(Duration::from_millis(1)).await;
    }
    open
}

async fn attend(mut stream: TcpStream, api: Arc<Api>, guard: Arc<Guard>, turn: Turn) {
    let _ = stream.set_nodelay(true);
    let answer = service_fn(|request| async {
        Ok::<_, Infallible>(routes::answer(request, &api, &guard, &turn).await)
    });
    let is_in_time = || {
        let is_pressed = api.lanes.is_out_of_room() || IS_STOPPING.load(Relaxed);
        turn.length() < if is_pressed { SHORT_PATIENCE } else { PATIENCE }
    };
    let mut http = http1::Builder::new();
    http.timer(TokioTimer::new()).header_read_timeout(READ_TIME);
    http.half_close(true).max_buf_size(64 << 10);
    let mut connection = http.serve_connection(TokioIo::new(&mut stream), answer);
    while timeout(TICK, &mut connection).await.is_err() && is_in_time() {
        if IS_STOPPING.load(Relaxed) {
            Pin::new(&mut connection).graceful_shutdown();
        }
    }
    drop(connection);

    // To close with input unread would reset the connection, and the client would lose its reply.
    let _ = poll_fn(|context| Pin::new(&mut stream).poll_shutdown(context)).await;
    while is_in_time() {
        let _ = timeout(TICK, stream.readable()).await;
        match stream.try_read(&mut [0; 16 << 10]) {
            Ok(1..) => tokio::task::yield_now().await,
            Err(error) if error.kind() == WouldBlock && !IS_STOPPING.load(Relaxed) => {}
            _ => break,
        }
    }
}
