//! Replies, with their status, their headers and their JSON.

use std::collections::{HashMap, VecDeque};
use std::sync::Arc;
use std::time::Duration;

use http_body_util::Full;
use hyper::body::{Buf, Bytes};
use hyper::{Response, StatusCode, header};
use qomn_interp::{Error, Plan, Value, to_json};
use tokio::sync::OwnedSemaphorePermit;

pub type Reply = Response<Full<Payload>>;

pub struct Payload {
    pieces: VecDeque<Bytes>,
    unsent: usize,
    _room: Option<OwnedSemaphorePermit>,
}

/// `room` is held until the last of it has been sent.
pub fn json(answer: Result<Vec<Bytes>, Error>, room: Option<OwnedSemaphorePermit>) -> Reply {
    let mut head = Response::builder().status(match answer {
        Ok(_) => StatusCode::OK,
        Err(Error::PlanNotFound { .. }) => StatusCode::NOT_FOUND,
        Err(Error::LimitExceeded { limit: "backend", .. }) => StatusCode::SERVICE_UNAVAILABLE,
        Err(Error::LimitExceeded { .. }) => StatusCode::PAYLOAD_TOO_LARGE,
        Err(Error::AssertionFailed { .. } | Error::Math { .. }) => StatusCode::UNPROCESSABLE_ENTITY,
        Err(_) => StatusCode::BAD_REQUEST,
    });
    if let Err(Error::LimitExceeded { limit: "backend", .. }) = answer {
        head = head.header(header::RETRY_AFTER, 1);
    }
    let pieces = answer.unwrap_or_else(|error| vec![(to_json(&Err(error)) + "\n").into()]);
    let unsent = pieces.iter().map(Bytes::len).sum();
    head.header(header::CONTENT_TYPE, "application/json")
        .header(header::X_CONTENT_TYPE_OPTIONS, "nosniff")
        .body(Full::new(Payload { pieces: pieces.into(), unsent, _room: room }))
        .expect("the headers are fixed")
}

pub fn refusal(status: StatusCode, message: impl ToString) -> Reply {
    let mut reply = json(Err(Error::InvalidRequest { message: message.to_string() }), None);
    *reply.status_mut() = status;
    reply
}

/// The JSON of a success. A str that many outputs name is written out and held once, so the work
/// and the memory of a response follow the size of its request and not its own.
pub fn pieces(plan: &Arc<Plan>, values: &[Value], elapsed: Duration) -> Result<Vec<Bytes>, Error> {
    /// Outputs come first, and no string can hold this, since its quotes would be escaped.
    const BLANK_OUTPUT: &str = r#"{"value":"""#;

    // For `limit.output`.
    plan.respond(Ok(values.to_vec()), elapsed)?;
    let text = |value: &Value| if let Value::Str(text) = value { Some(text.clone()) } else { None };
    let blanked = values.iter().map(|it| text(it).map_or(it.clone(), |_| Value::Str("".into())));
    let json = to_json(&plan.respond(Ok(blanked.collect()), elapsed)) + "\n";
    let ends = json.match_indices(BLANK_OUTPUT).map(|(start, _)| start + BLANK_OUTPUT.len());

    let (mut pieces, mut written, mut start) = (Vec::new(), HashMap::new(), 0);
    for (text, end) in values.iter().filter_map(text).zip(ends) {
        let quoted = written.entry(Arc::as_ptr(&text));
        let quoted = quoted.or_insert_with(|| Bytes::from(Value::Str(text).to_string()));
        pieces.extend([json[start..end - r#""""#.len()].to_owned().into(), quoted.clone()]);
        start = end;
    }
    pieces.push(json[start..].to_owned().into());
    Ok(pieces)
}

impl Buf for Payload {
    fn remaining(&self) -> usize {
        self.unsent
    }

    fn chunk(&self) -> &[u8] {
        self.pieces.front().map_or(&[], |piece| piece)
    }

    fn advance(&mut self, mut count: usize) {
        self.unsent -= count;
        while let Some(sent) = self.pieces.pop_front_if(|piece| piece.len() <= count) {
            count -= sent.len();
        }
        self.pieces.front_mut().into_iter().for_each(|piece| piece.advance(count));
    }
}
