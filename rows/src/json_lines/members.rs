//! Finding the members of a JSON object, without copying them.

use std::fmt;

use serde::Deserializer as _;
use serde::de::{MapAccess, Visitor};
use serde_json::value::RawValue;

use crate::block::Span;

/// Where a key and its value are written, with their quotes.
pub(super) struct Member {
    pub key: Span,
    pub value: Span,
}

/// Fills `found`, if `text` is one object.
pub(super) fn members(text: &str, found: &mut Vec<Member>) -> Option<()> {
    found.clear();
    let mut json = serde_json::Deserializer::from_str(text);
    json.deserialize_map(Finder { text, found }).and_then(|()| json.end()).ok()
}

struct Finder<'a> {
    text: &'a str,
    found: &'a mut Vec<Member>,
}

impl<'de> Visitor<'de> for Finder<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        let span = |part: &RawValue| {
            let start = part.get().as_ptr().addr() - self.text.as_ptr().addr();
            Span { start, end: start + part.get().len() }
        };
        while let Some((key, value)) = map.next_entry()? {
            self.found.push(Member { key: span(key), value: span(value) });
        }
        Ok(())
    }
}
