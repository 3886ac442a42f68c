//! Reads a request, keeping each input as it was written.

use std::borrow::Cow;
use std::collections::BTreeMap;

use serde_json::value::RawValue;

use crate::faults::{Host, Size, Switches};
use crate::host;

#[derive(Debug)]
pub struct Request<'a> {
    pub source: String,
    pub plan: String,
    /// Names and JSON texts, in the order of the request.
    pub inputs: Vec<(String, &'a str)>,
}

/// The line as the engine's reader delivers it.
pub fn receive<'a>(line: &'a str, on: &Switches) -> Cow<'a, str> {
    let mut line = on.cut(Size::LineBuffer, line, 1_000_000);
    if on.has(Host::SplitLines) {
        line = line.split(['\u{85}', '\u{2028}', '\u{2029}']).next().unwrap_or(line);
    }
    let mut line = Cow::Borrowed(line);
    if on.has(Size::ChunksDecodedApart) {
        line = Cow::Owned(line.as_bytes().chunks(65_536).map(String::from_utf8_lossy).collect());
    }
    if on.has(Host::SurrogatesApart) {
        line = Cow::Owned(host::replace_surrogates(&line));
    }
    line
}

pub fn read<'a>(line: &'a str, on: &Switches) -> Option<Request<'a>> {
    if on.has(Host::JsonDepth) && host::json_depth(line) > 64 {
        return None;
    }
    let fields = object(line)?;
    let string = |key| serde_json::from_str(fields.get(key)?.get()).ok();
    let inputs = object(fields.get("inputs").copied()?.get())?;
    let mut inputs: Vec<_> = inputs.into_iter().map(|(name, json)| (name, json.get())).collect();
    // Each text is a slice of the line, so its address gives back the order that the map lost.
    inputs.sort_by_key(|(_, json)| json.as_ptr());
    if on.has(Size::InputTable) {
        inputs.truncate(512);
    }
    Some(Request { source: string("source")?, plan: string("plan")?, inputs })
}

fn object(json: &str) -> Option<BTreeMap<String, &RawValue>> {
    serde_json::from_str(json).ok()
}
