//! JSON as it is written, since reading it would change numbers, and `$count` is none yet.

use serde_json::Value as Json;

/// The keys of an object, each with the text of its value.
pub(crate) type Members = Vec<(String, String)>;

/// Strings, punctuation and the words between them, without white space.
pub(super) fn tokens(mut text: &str) -> impl Iterator<Item = &str> {
    let is_punctuation = |c: char| "{}[]:,".contains(c);
    std::iter::from_fn(move || {
        text = text.trim_ascii_start();
        let length = match text.chars().next()? {
            '"' => string_length(text),
            c if is_punctuation(c) => 1,
            _ => text
                .find(|c| is_punctuation(c) || " \t\n\r\x0c\"".contains(c))
                .unwrap_or(text.len()),
        };
        let token;
        (token, text) = text.split_at(length);
        Some(token)
    })
}

/// Of the quoted string that starts `text`, in JSON or in a source.
pub(super) fn string_length(text: &str) -> usize {
    let mut is_escaped = false;
    let closes = |byte: u8| {
        let closes = byte == b'"' && !is_escaped;
        is_escaped = byte == b'\\' && !is_escaped;
        closes
    };
    text.bytes().skip(1).position(closes).map_or(text.len(), |at| at + 2)
}

/// `None` if `object` does not look like one.
pub(crate) fn members(object: &str) -> Option<Members> {
    let mut tokens = tokens(object);
    tokens.next().filter(|first| *first == "{")?;
    let mut members = Members::new();
    while let Some(key) = tokens.next().filter(|key| *key != "}") {
        tokens.next().filter(|colon| *colon == ":")?;
        let (mut value, mut depth) = (String::new(), 0);
        for token in tokens.by_ref() {
            match token {
                "," | "}" if depth == 0 => break,
                "{" | "[" => depth += 1,
                "}" | "]" => depth -= 1,
                _ => {}
            }
            value += token;
        }
        members.push((serde_json::from_str(key).ok()?, value));
    }
    Some(members)
}

pub(crate) fn object(members: &[(String, String)]) -> String {
    let member = |(key, value): &(String, String)| format!("{}: {value}", quoted(key));
    format!("{{{}}}", members.iter().map(member).collect::<Vec<_>>().join(", "))
}

pub(crate) fn quoted(text: &str) -> String {
    Json::from(text).to_string()
}

pub(super) fn get<'m>(members: &'m Members, key: &str) -> Option<&'m str> {
    members.iter().find(|(other, _)| other == key).map(|(_, value)| value.as_str())
}

/// `members`, with `key` set to `value`, or left out for `None`.
pub(super) fn with(members: &Members, key: &str, value: Option<&str>) -> Members {
    let mut members = members.clone();
    match (members.iter().position(|(other, _)| other == key), value) {
        (Some(at), Some(value)) => members[at].1 = value.into(),
        (Some(at), None) => _ = members.remove(at),
        (None, value) => members.extend(value.map(|value| (key.into(), value.into()))),
    }
    members
}
