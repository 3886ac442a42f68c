//! Reading an engine's answer, more strictly than `serde_json` does.

use std::collections::HashSet;
use std::fmt;

use qomn_interp::Response;
use serde::de::{self, Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::{Map, Value as Json};

use crate::report::clip;
use crate::{Engine, Fault};

/// An engine's answer, as written and as read. After a fault the engine is restarted.
pub(crate) fn ask(
    engine: &mut dyn Engine,
    request: &str,
) -> Result<(String, Map<String, Json>), Fault> {
    let read = |text: String| match parse(&text) {
        Ok(object) => Ok((text, object)),
        Err(error) => {
            let start = clip(&text, 200);
            Err(Fault::Other(format!("the answer is not a JSON object ({error}): {start}")))
        }
    };
    engine.answer(request).and_then(read).inspect_err(|_| engine.restart())
}

/// The answer as a JSON object in which no key is repeated.
pub(crate) fn parse(text: &str) -> Result<Map<String, Json>, serde_json::Error> {
    serde_json::from_str::<UniqueKeys>(text)?;
    serde_json::from_str(text)
}

/// A response as the answer that an engine would give.
pub(crate) fn of_response(response: &Response) -> Map<String, Json> {
    match response.as_ref().map_or_else(serde_json::to_value, serde_json::to_value) {
        Ok(Json::Object(object)) => object,
        _ => unreachable!("a response is a JSON object"),
    }
}

/// Any JSON value without a repeated key. `serde_json` would keep the last and say nothing.
struct UniqueKeys;

impl<'de> Deserialize<'de> for UniqueKeys {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(UniqueKeys)
    }
}

macro_rules! accept {
    ($($visit:ident($($ty:ty)?),)*) => {
        $(fn $visit<E>(self $(, _: $ty)?) -> Result<Self, E> { Ok(self) })*
    };
}

impl<'de> Visitor<'de> for UniqueKeys {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("JSON")
    }

    accept! { visit_unit(), visit_bool(bool), visit_i64(i64), visit_u64(u64), visit_f64(f64), visit_str(&str), }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Self, A::Error> {
        while items.next_element::<Self>()?.is_some() {}
        Ok(self)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Self, A::Error> {
        let mut keys = HashSet::new();
        while let Some((key, Self)) = entries.next_entry::<String, Self>()? {
            if let Some(repeated) = keys.replace(key) {
                return Err(de::Error::custom(format!("the key {repeated:?} is repeated")));
            }
        }
        Ok(self)
    }
}
