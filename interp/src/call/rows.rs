//! Answering the `rows` of a request, on as many threads as it asks for.

use std::sync::RwLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::{panic, thread};

use serde_json::value::RawValue;

use super::object::read_object;
use crate::{Arguments, Error, Executable, Input, Inputs, Response, Type, Value, to_json};

const MAX_ROWS: usize = 1 << 18;
const MAX_THREADS: usize = 64;
const MAX_RESPONSE_BYTES: usize = 128 << 20;
/// The most arguments and outputs that a thread holds at a time.
const BLOCK_VALUES: usize = 1 << 18;

/// The inputs of each row (`protocol.rows`).
pub(super) fn read_rows(rows: &[Box<RawValue>]) -> Result<Vec<Inputs>, Error> {
    if rows.len() > MAX_ROWS {
        let message = format!("the request has more than {MAX_ROWS} rows");
        return Err(Error::LimitExceeded { limit: "request_rows", message });
    }
    let read = |(row, number): (&RawValue, usize)| {
        read_object(row.get().as_bytes())
            .map_err(|error| Error::InvalidRequest { message: format!("{error} (row {number})") })
    };
    rows.iter().map(Box::as_ref).zip(1..).map(read).collect()
}

/// How many threads to use (`protocol.threads`).
pub(super) fn read_threads(threads: &RawValue) -> Result<usize, Error> {
    match Input::from_json(threads.get()).ok().and_then(|it| it.convert(Type::F64)) {
        Some(Value::Float(count)) if count >= 1.0 && count.fract() == 0.0 => {
            Ok((count as usize).min(MAX_THREADS))
        }
        _ => Err(Error::InvalidRequest {
            message: "invalid request: `threads` must be a positive whole number".into(),
        }),
    }
}

/// The answer as JSON. If there is no plan to run, each row gets the reason.
pub(super) fn answer_rows(
    executable: Result<&dyn Executable, &Error>,
    rows: &[Inputs],
    threads: Option<usize>,
) -> Result<String, Error> {
    let bytes = AtomicUsize::new(0);
    let answer = |share: &[Inputs]| -> Option<Vec<String>> {
        let write = |response| {
            let json = to_json(&response);
            (bytes.fetch_add(json.len(), Ordering::Relaxed) + json.len() <= MAX_RESPONSE_BYTES)
                .then_some(json)
        };
        match executable {
            Ok(executable) => responses(executable, share).map(write).collect(),
            Err(error) => share.iter().map(|_| write(Err(error.clone()))).collect(),
        }
    };
    let count = threads.unwrap_or(1);
    let share = |at: usize| &rows[at * rows.len() / count..(at + 1) * rows.len() / count];
    let shares: Option<Vec<_>> = at_once(count, |at| answer(share(at))).into_iter().collect();
    let shares = shares.ok_or_else(|| Error::LimitExceeded {
        limit: "response_bytes",
        message: format!("the responses are longer than {} MiB", MAX_RESPONSE_BYTES >> 20),
    })?;
    let responses: Vec<_> = shares.into_iter().flatten().collect();
    let threads = threads.map(|count| format!(r#","threads":{count}"#)).unwrap_or_default();
    Ok(format!(r#"{{"responses":[{}]{threads}}}"#, responses.join(",")))
}

fn responses(executable: &dyn Executable, rows: &[Inputs]) -> impl Iterator<Item = Response> {
    let plan = executable.plan();
    let block = BLOCK_VALUES.div_ceil(1 + plan.parameters.len() + plan.outputs.len());
    rows.chunks(block).flat_map(move |block| {
        executable.call_all(block.iter().map(|inputs| Arguments::bind(plan, inputs)).collect())
    })
}

/// `work` for each number below `count`, on threads that start together. This thread takes the
/// first, and any for which the system refuses a thread.
fn at_once<T: Send>(count: usize, work: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let (gate, work) = (&RwLock::new(()), &work);
    thread::scope(|scope| {
        let closed = gate.write();
        let start = |at| {
            thread::Builder::new().spawn_scoped(scope, move || {
                drop(gate.read());
                work(at)
            })
        };
        let others: Vec<_> = (1..count).map(start).collect();
        drop(closed);
        let mut results = vec![work(0)];
        results.extend(others.into_iter().zip(1..).map(|(other, at)| match other {
            Ok(thread) => thread.join().unwrap_or_else(|why| panic::resume_unwind(why)),
            Err(_) => work(at),
        }));
        results
    })
}
