//! Reads a request, keeping each input as it was written.

use std::borrow::Cow;
use std::cmp;
use std::collections::BTreeMap;

use serde_json::value::RawValue;

use crate::faults::{Batch, Calls, Host, Size, Switches};
use crate::host;

/// Names and JSON texts, in the order of the request.
pub type Inputs<'a> = Vec<(String, &'a str)>;
/// A row that is no object has no inputs.
pub type Row<'a> = Option<Inputs<'a>>;

#[derive(Debug)]
pub struct Request<'a> {
    pub source: String,
    pub plan: String,
    pub inputs: Inputs<'a>,
    /// When there are rows, they stand in for `inputs`.
    pub rows: Option<Vec<Row<'a>>>,
    pub threads: Option<usize>,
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
        line = Cow::Owned(host::replace_escapes(&line, 0xD800..=0xDFFF));
    }
    if on.has(Host::EscapeAsByte) {
        line = Cow::Owned(host::replace_escapes(&line, 0x80..=0xFF));
    }
    line
}

pub fn read<'a>(line: &'a str, on: &Switches) -> Option<Request<'a>> {
    if on.has(Host::JsonDepth) && host::json_depth(line) > 64 {
        return None;
    }
    let fields = object(line)?;
    let field = |key: &str| fields.get(key).map(|json| json.get());
    let given = inputs(field("inputs")?, on);
    let string = |key: &str| {
        let mut json = field(key)?;
        if on.has(Calls::KeyAtAnyDepth)
            && let Some(&(_, inner)) = given.iter().flatten().find(|(name, _)| name == key)
        {
            json = cmp::min_by_key(json, inner, |json| json.as_ptr());
        }
        serde_json::from_str(json).ok()
    };
    let (source, plan) = (string("source")?, string("plan")?);
    let Some(rows) = field("rows") else {
        return Some(Request { source, plan, inputs: given?, rows: None, threads: None });
    };
    let rows: Vec<&RawValue> = serde_json::from_str(rows).ok()?;
    let is_unbalanced =
        |row: &&RawValue| row.get().matches('{').count() != row.get().matches('}').count();
    if on.has(Batch::RowsByBraces) && rows.iter().any(is_unbalanced) {
        return None;
    }
    let rows = Some(rows.into_iter().map(|row| inputs(row.get(), on)).collect());
    let threads = field("threads").map(str::parse::<f64>).transpose().ok()?;
    let threads = threads.map(|count| count.max(1.0) as usize);
    Some(Request { source, plan, inputs: Vec::new(), rows, threads })
}

fn inputs<'a>(json: &'a str, on: &Switches) -> Row<'a> {
    let mut inputs: Vec<_> =
        object(json)?.into_iter().map(|(name, json)| (name, json.get())).collect();
    // Each text is a slice of the line, so its address gives back the order that the map lost.
    inputs.sort_by_key(|(_, json)| json.as_ptr());
    if on.has(Calls::NamesAsWritten) {
        for (name, value) in &mut inputs {
            let before = &json[..value.as_ptr().addr() - json.as_ptr().addr()];
            *name = before.rsplit('"').nth(1)?.to_owned();
        }
    }
    if on.has(Size::InputTable) {
        inputs.truncate(512);
    }
    let runs_on =
        on.has(Calls::QuoteAfterBackslash) && inputs.iter().any(|(_, json)| json.ends_with("\\\""));
    (!runs_on).then_some(inputs)
}

fn object(json: &str) -> Option<BTreeMap<String, &RawValue>> {
    serde_json::from_str(json).ok()
}
