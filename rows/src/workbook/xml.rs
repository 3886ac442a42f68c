//! The XML of a workbook's parts, as a stream of tags. Prefixes of names do not count.

use std::borrow::Cow;
use std::io::{BufReader, Read};

use encoding_rs_io::DecodeReaderBytesBuilder;
use quick_xml::XmlVersion;
use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};

use super::unreadable;
use crate::ReadError;

pub(super) enum Tag<'a> {
    Open(&'a str, Attributes<'a>),
    /// With the text since the tag before it.
    Close(&'a str, &'a str),
}

#[derive(Clone, Copy)]
pub(super) struct Attributes<'a>(&'a BytesStart<'a>);

impl<'a> Attributes<'a> {
    /// Empty if it is absent.
    pub fn get(self, name: &str) -> Cow<'a, str> {
        let mut all = self.0.attributes();
        let found =
            all.with_checks(false).flatten().find(|it| it.key.local_name().as_ref() == name);
        found.and_then(|it| it.normalized_value(XmlVersion::Implicit1_0).ok()).unwrap_or_default()
    }

    pub fn number(self, name: &str) -> Option<u32> {
        self.get(name).trim().parse().ok()
    }

    pub fn is_set(self, name: &str) -> bool {
        matches!(self.get(name).trim(), "1" | "true")
    }
}

pub(super) fn walk(
    part: impl Read,
    mut visit: impl FnMut(Tag<'_>) -> Result<(), ReadError>,
) -> Result<(), ReadError> {
    let decoded = DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(part);
    let mut xml = quick_xml::Reader::from_reader(BufReader::new(decoded));
    xml.config_mut().expand_empty_elements = true;
    xml.config_mut().check_end_names = false;
    let (mut buffer, mut text, mut depth) = (Vec::new(), String::new(), 0_i64);
    loop {
        buffer.clear();
        match xml.read_event_into(&mut buffer).map_err(unreadable)? {
            Event::Start(tag) => {
                visit(Tag::Open(tag.local_name().as_ref(), Attributes(&tag)))?;
                depth += 1;
                text.clear();
            }
            Event::End(tag) => {
                visit(Tag::Close(tag.local_name().as_ref(), &text))?;
                depth -= 1;
                text.clear();
            }
            Event::Text(piece) => text += &piece.xml10_content(),
            Event::CData(piece) => text += &piece.xml10_content(),
            Event::GeneralRef(name) => {
                text += &unescape(&format!("&{};", name.xml10_content())).map_err(unreadable)?
            }
            Event::Eof if depth > 0 => return Err(unreadable("a part of it is cut short")),
            Event::Eof => return Ok(()),
            _ => {}
        }
    }
}

/// Gathers a string from its runs, without the phonetic guides over them.
#[derive(Default)]
pub(super) struct Runs {
    pub text: String,
    is_phonetic: bool,
    keeps_blanks: bool,
}

impl Runs {
    pub fn take_in(&mut self, tag: &Tag<'_>) {
        match *tag {
            Tag::Open("rPh", _) => self.is_phonetic = true,
            Tag::Close("rPh", _) => self.is_phonetic = false,
            Tag::Open("t", run) => self.keeps_blanks = run.get("space") == "preserve",
            Tag::Close("t", run) if !self.is_phonetic => {
                self.text += &unescaped(if self.keeps_blanks { run } else { run.trim_ascii() })
            }
            _ => {}
        }
    }
}

/// A workbook writes what XML cannot hold as `_x000D_`, in units of UTF-16.
pub(super) fn unescaped(mut text: &str) -> Cow<'_, str> {
    if !text.contains('_') {
        return text.into();
    }
    let mut units = Vec::new();
    while let Some(next) = text.chars().next() {
        let digits = text.get(..7).and_then(|it| it.strip_prefix("_x")?.strip_suffix('_'));
        let unit = digits.filter(|it| !it.starts_with('+')).map(|it| u16::from_str_radix(it, 16));
        if let Some(Ok(unit)) = unit {
            units.push(unit);
            text = &text[7..];
        } else {
            units.extend_from_slice(next.encode_utf16(&mut [0; 2]));
            text = &text[next.len_utf8()..];
        }
    }
    String::from_utf16_lossy(&units).into()
}
