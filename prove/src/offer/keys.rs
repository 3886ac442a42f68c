//! Reading the keys of a JSON object, with refusals that name them.

use base64::Engine as _;
use base64::engine::general_purpose::{STANDARD, STANDARD_NO_PAD};
use qomn_interp::internal::near_miss;
use serde_json::{Map, Value as Json};

use super::{MAX_ITEMS, Result};

const MAX_SHOWN: usize = 80;

/// It knows which keys were asked for, and so refuses the rest.
pub(super) struct Keys<'a> {
    name: &'static str,
    object: &'a Map<String, Json>,
    asked: Vec<&'static str>,
}

impl<'a> Keys<'a> {
    pub fn of(name: &'static str, json: &'a Json) -> Result<Self> {
        match json {
            Json::Object(object) => Ok(Self { name, object, asked: Vec::new() }),
            _ => refuse!("{name} is {}, and must be an object", shown(json.clone())),
        }
    }

    pub fn has(&mut self, key: &'static str) -> bool {
        self.asked.push(key);
        self.object.contains_key(key)
    }

    /// `read` gives `None` for a value that is not `wanted`.
    pub fn get<T>(
        &mut self,
        key: &'static str,
        wanted: &str,
        read: impl FnOnce(&'a Json) -> Option<T>,
    ) -> Result<Option<T>> {
        self.asked.push(key);
        let Some(value) = self.object.get(key) else { return Ok(None) };
        let items = value.as_array().map(Vec::len).or(value.as_object().map(Map::len));
        if items > Some(MAX_ITEMS) {
            refuse!("`{key}` has more than {MAX_ITEMS} entries");
        }
        match read(value) {
            None => refuse!("`{key}` is {}, and must be {wanted}", shown(value.clone())),
            read => Ok(read),
        }
    }

    pub fn required<T>(
        &mut self,
        key: &'static str,
        read: impl FnOnce(&mut Self, &'static str) -> Result<Option<T>>,
    ) -> Result<T> {
        if let Some(value) = read(self, key)? {
            return Ok(value);
        }
        match near_miss(key, self.object.keys().map(String::as_str)) {
            Some(other) => refuse!("{} lacks `{key}`, and has {}", self.name, shown(other)),
            None => refuse!("{} lacks `{key}`", self.name),
        }
    }

    pub fn text(&mut self, key: &'static str) -> Result<Option<&'a str>> {
        self.get(key, "a string", Json::as_str)
    }

    pub fn list(&mut self, key: &'static str) -> Result<Option<&'a [Json]>> {
        self.get(key, "an array", |json| json.as_array().map(Vec::as_slice))
    }

    pub fn object(&mut self, key: &'static str) -> Result<Option<&'a Map<String, Json>>> {
        self.get(key, "an object", Json::as_object)
    }

    /// Encoders differ on padding, and some break lines.
    pub fn bytes(&mut self, key: &'static str) -> Result<Option<Vec<u8>>> {
        let Some(text) = self.text(key)? else { return Ok(None) };
        let text: String = text.split_ascii_whitespace().collect();
        match STANDARD_NO_PAD.decode(text.trim_end_matches('=')) {
            Ok(bytes) => Ok(Some(bytes)),
            Err(error) => refuse!("`{key}` is not base64: {error}"),
        }
    }

    /// A key that is passed over might have been meant to narrow what is claimed.
    pub fn finish(self) -> Result<()> {
        let Some(key) = self.object.keys().find(|key| !self.asked.contains(&key.as_str())) else {
            return Ok(());
        };
        let meant = near_miss(key, self.asked.iter().copied());
        let hint = meant.map(|meant| format!("; did you mean `{meant}`?")).unwrap_or_default();
        refuse!("{} has the key {}, which has no place there{hint}", self.name, shown(key.as_str()))
    }
}

/// An integer, which may be written `1.0` as long as f64 holds it exactly.
pub(super) fn integer<T: TryFrom<i128>>(json: &Json) -> Option<T> {
    let is_exact = |float: &f64| float.fract() == 0.0 && float.abs() < (1_u64 << 53) as f64;
    let written = json.as_number()?.as_i128();
    written.or(json.as_f64().filter(is_exact).map(|float| float as i128))?.try_into().ok()
}

pub(super) fn encoded(bytes: &[u8]) -> String {
    STANDARD.encode(bytes)
}

/// The start of a value, as JSON.
pub(super) fn shown(value: impl Into<Json>) -> String {
    let text = value.into().to_string();
    match text.char_indices().nth(MAX_SHOWN) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text,
    }
}
