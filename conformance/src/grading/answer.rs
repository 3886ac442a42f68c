//! Reading an engine's answer, more strictly than `serde_json` does.

use std::collections::BTreeMap;
use std::fmt;

use qomn_interp::Response;
use serde::de::{self, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde_json::map::Entry;
use serde_json::{Map, Value as Json};

use crate::report::clip;
use crate::{Engine, Fault};

/// An engine's answer, as written and as read. After a fault the engine is restarted.
pub(crate) fn ask(
    engine: &mut dyn Engine,
    request: &str,
) -> Result<(String, Map<String, Json>), Fault> {
    ask_and_read(engine, request, parse)
}

/// As [`ask`], for a call whose answer need only be a JSON object, and is not kept.
pub(crate) fn warm(engine: &mut dyn Engine, request: &str) -> Result<(), Fault> {
    let is_object = |text: &str| serde_json::from_str::<BTreeMap<String, IgnoredAny>>(text);
    ask_and_read(engine, request, is_object).map(drop)
}

fn ask_and_read<T>(
    engine: &mut dyn Engine,
    request: &str,
    read: impl Fn(&str) -> Result<T, serde_json::Error>,
) -> Result<(String, T), Fault> {
    let read = |text: String| match read(&text) {
        Ok(object) => Ok((text, object)),
        Err(error) => {
            Err(Fault::NotJson { why: clip(&error.to_string(), 200), start: clip(&text, 200) })
        }
    };
    engine.answer(request).and_then(read).inspect_err(|_| engine.restart())
}

/// The answer as a JSON object in which no key is repeated.
pub(crate) fn parse(text: &str) -> Result<Map<String, Json>, serde_json::Error> {
    let mut reader = serde_json::Deserializer::from_str(text);
    let object = reader.deserialize_map(UniqueKeys)?;
    reader.end()?;
    let Json::Object(object) = object else { unreachable!("a map was asked for") };
    Ok(object)
}

/// A response as the answer that an engine would give.
pub(crate) fn of_response(response: &Response) -> Map<String, Json> {
    match response.as_ref().map_or_else(serde_json::to_value, serde_json::to_value) {
        Ok(Json::Object(object)) => object,
        _ => unreachable!("a response is a JSON object"),
    }
}

/// Reads any JSON value without a repeated key. `serde_json` would keep the last and say nothing.
struct UniqueKeys;

impl<'de> DeserializeSeed<'de> for UniqueKeys {
    type Value = Json;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Json, D::Error> {
        deserializer.deserialize_any(self)
    }
}

macro_rules! accept {
    ($($visit:ident($ty:ty),)*) => {
        $(fn $visit<E>(self, value: $ty) -> Result<Json, E> { Ok(value.into()) })*
    };
}

impl<'de> Visitor<'de> for UniqueKeys {
    type Value = Json;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    accept! { visit_bool(bool), visit_i64(i64), visit_u64(u64), visit_f64(f64), visit_str(&str), }

    fn visit_unit<E>(self) -> Result<Json, E> {
        Ok(Json::Null)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Json, A::Error> {
        std::iter::from_fn(|| items.next_element_seed(Self).transpose()).collect()
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Json, A::Error> {
        let mut object = Map::new();
        while let Some(key) = entries.next_key::<String>()? {
            match object.entry(key) {
                Entry::Vacant(entry) => _ = entry.insert(entries.next_value_seed(Self)?),
                Entry::Occupied(entry) => {
                    return Err(de::Error::custom(format!(
                        "the key {:?} is repeated",
                        entry.key()
                    )));
                }
            }
        }
        Ok(object.into())
    }
}
