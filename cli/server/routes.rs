//! From a request to its reply.

use std::ops::ControlFlow::{Break, Continue};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use http_body_util::BodyExt;
use hyper::body::{Body, Bytes, Incoming};
use hyper::header::{self, HeaderValue};
use hyper::http::request::Parts;
use hyper::{Request, StatusCode};
use tokio::time::timeout;

use super::lanes::MEDIUM_BYTES;
use super::reply::{self, Reply, refusal};
use super::{Api, Guard, IS_CROWDED, IS_STOPPING, READ_TIME, TICK, Turn, guard};
use crate::reading::lines::request_too_long;

const MAX_BODY_BYTES: usize = 16 << 20;

pub(super) async fn answer(
    request: Request<Incoming>,
    api: &Arc<Api>,
    guard: &Guard,
    turn: &Turn,
) -> Reply {
    turn.set(Some(Instant::now()));
    let (head, body) = request.into_parts();
    let mut upload = Upload { body, bytes: Vec::new(), is_whole: false };
    let mut reply = match guard.check(&head) {
        Ok(()) => guard::share(&head, route(&head, &mut upload, api, turn).await),
        Err(cause) => refusal(StatusCode::FORBIDDEN, cause),
    };
    reply.headers_mut().insert(header::VARY, HeaderValue::from_static("Origin"));
    // The connection goes on only past a whole body. In a crowd, clients that always have a next
    // request would keep new ones out.
    let _ = timeout(TICK, upload.read(MEDIUM_BYTES)).await;
    if !upload.is_whole || IS_CROWDED.load(Relaxed) || IS_STOPPING.load(Relaxed) {
        reply.headers_mut().insert(header::CONNECTION, HeaderValue::from_static("close"));
    }
    turn.set(Some(Instant::now()));
    reply
}

async fn route(head: &Parts, upload: &mut Upload, api: &Arc<Api>, turn: &Turn) -> Reply {
    let fixed = |json| reply::json(Ok(vec![json]), None);
    let methods = match (head.uri.path(), head.method.as_str()) {
        ("/qomn/execute", "POST") => return call(upload, api, turn).await.unwrap_or_else(|it| it),
        ("/qomn/plans", "GET" | "HEAD") => return fixed(api.listing.clone()),
        ("/qomn/health", "GET" | "HEAD") => return fixed("{\"status\":\"ok\"}\n".into()),
        ("/qomn/execute", _) => "POST",
        ("/qomn/plans" | "/qomn/health", _) => "GET, HEAD",
        _ => {
            let routes = "the routes are POST /qomn/execute, GET /qomn/plans and GET /qomn/health";
            return refusal(StatusCode::NOT_FOUND, routes);
        }
    };
    guard::preflight(head, methods).unwrap_or_else(|| {
        let mut reply =
            refusal(StatusCode::METHOD_NOT_ALLOWED, format!("this route takes {methods}"));
        reply.headers_mut().insert(header::ALLOW, HeaderValue::from_static(methods));
        reply
    })
}

async fn call(upload: &mut Upload, api: &Arc<Api>, turn: &Turn) -> Result<Reply, Reply> {
    // A long body is read only when there is room for it. One in chunks may be of any length.
    upload.read(MEDIUM_BYTES).await?;
    let length = match upload.is_left_within(MAX_BODY_BYTES) {
        true => upload.body.size_hint().exact().map_or(MAX_BODY_BYTES, |it| it as usize),
        false => upload.bytes.len(),
    };
    turn.set(None);
    let mut ticket = api.lanes.admit(length).await?;
    turn.set(Some(Instant::now()));
    upload.read(MAX_BODY_BYTES).await?;
    turn.set(None);
    if !upload.is_whole {
        return Err(reply::json(Err(request_too_long(MAX_BODY_BYTES)), None));
    }
    let body = Bytes::from(std::mem::take(&mut upload.bytes));
    // Only a worker looks into the body, so a call may turn out to belong in a heavier lane.
    loop {
        let (worker, body) = (api.clone(), body.clone());
        match ticket.run(move |lane| worker.execute(&body, lane)).await? {
            Ok(Continue(weight)) => ticket = api.lanes.admit(weight).await?,
            Ok(Break(pieces)) => return Ok(reply::json(Ok(pieces), Some(ticket.room))),
            Err(error) => return Ok(reply::json(Err(error), Some(ticket.room))),
        }
    }
}

struct Upload {
    body: Incoming,
    bytes: Vec<u8>,
    is_whole: bool,
}

impl Upload {
    /// Reads to the end, or until the body proves longer than `most`.
    async fn read(&mut self, most: usize) -> Result<(), Reply> {
        let read = async {
            while self.is_left_within(most) {
                self.bytes.reserve(self.body.size_hint().lower() as usize);
                match self.body.frame().await.transpose()? {
                    Some(frame) => {
                        self.bytes.extend_from_slice(&frame.into_data().unwrap_or_default())
                    }
                    None => self.is_whole = true,
                }
            }
            Ok(())
        };
        let read = timeout(READ_TIME, read).await;
        read.map_err(|_| refusal(StatusCode::REQUEST_TIMEOUT, "the body took too long to arrive"))?
            .map_err(|error: hyper::Error| refusal(StatusCode::BAD_REQUEST, error))
    }

    fn is_left_within(&self, most: usize) -> bool {
        let least = self.body.size_hint().lower().saturating_add(self.bytes.len() as u64);
        !self.is_whole && least <= most as u64
    }
}
