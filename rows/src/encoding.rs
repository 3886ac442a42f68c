//! Telling which encoding a text file is in.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::ReadError;

/// What [`decode`] calls the one encoding that it cannot be sure of.
pub const GUESSED: &str = "Windows-1252";

/// The text of a whole file, and the name of its encoding unless that is UTF-8.
///
/// What is neither UTF-8 nor UTF-16 is taken for Windows-1252. A byte-order mark is kept.
pub fn decode(bytes: &[u8]) -> Result<(String, Option<&'static str>), ReadError> {
    let encoding = match (marked(bytes)?, str::from_utf8(bytes)) {
        (Some(encoding), _) => encoding,
        (None, Ok(_)) => UTF_8,
        (None, Err(error)) if is_mostly_utf8(bytes) => {
            let line = bytes[..error.valid_up_to()].split(|&byte| byte == b'\n').count();
            return Err(ReadError::Unfit(format!(
                "it is UTF-8, but line {line} has a byte that is not"
            )));
        }
        (None, Err(_)) if bytes.contains(&0) => {
            return Err(ReadError::Unfit("it is not text".into()));
        }
        (None, Err(_)) => WINDOWS_1252,
    };
    let name = if encoding == WINDOWS_1252 { GUESSED } else { encoding.name() };
    let text = encoding.decode_without_bom_handling_and_without_replacement(bytes);
    let text = text.ok_or_else(|| ReadError::Unfit(format!("it is not valid {name}")))?;
    Ok((text.into_owned(), (encoding != UTF_8).then_some(name)))
}

/// `text` as bytes that can replace `original`: UTF-8, unless [`decode`] could only guess at its
/// encoding. Undoing the guess then gives back the same bytes, even if the guess was wrong.
pub fn encode_like(original: &[u8], text: &str) -> Vec<u8> {
    match decode(original) {
        Ok((_, Some(GUESSED))) => WINDOWS_1252.encode(text).0.into_owned(),
        _ => text.into(),
    }
}

/// The encoding that the start of a file shows, by a byte-order mark or by the zero bytes of UTF-16.
pub(crate) fn marked(start: &[u8]) -> Result<Option<&'static Encoding>, ReadError> {
    let refuse = |what: &str| Err(ReadError::Unfit(format!("it is {what}; save it as UTF-8 text")));
    match start {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => refuse("in UTF-32"),
        [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            refuse("a workbook, a document or an archive")
        }
        [0x1f, 0x8b, ..] => refuse("compressed"),
        [1..=255, 0, 1..=255, 0, ..] => Ok(Some(UTF_16LE)),
        [0, 1..=255, 0, 1..=255, ..] => Ok(Some(UTF_16BE)),
        _ => Ok(Encoding::for_bom(start).map(|(encoding, _)| encoding)),
    }
}

/// Whether it has more good characters beyond ASCII than bad bytes. A code page would garble those.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let good: usize = bytes
        .utf8_chunks()
        .map(|chunk| chunk.valid().chars().filter(|c| !c.is_ascii()).count())
        .sum();
    good > bytes.utf8_chunks().map(|chunk| chunk.invalid().len()).sum()
}

/// Decodes a stream piece by piece, since only its end could show that the whole is UTF-8.
#[derive(Default)]
pub(crate) struct Pieces {
    has_guessed: bool,
    /// Set by the first piece that is not UTF-8.
    pub warning: Option<String>,
}

impl Pieces {
    pub fn decode(&mut self, bytes: &[u8]) -> String {
        str::from_utf8(bytes).map(str::to_owned).unwrap_or_else(|_| {
            let (encoding, warning) = match is_mostly_utf8(bytes) {
                true => (UTF_8, "the file has a byte that is not UTF-8, which is read as U+FFFD"),
                false => (WINDOWS_1252, "the file is not UTF-8, and is read as Windows-1252"),
            };
            if !std::mem::replace(&mut self.has_guessed, true) {
                self.warning = Some(warning.into());
            }
            encoding.decode_without_bom_handling(bytes).0.into_owned()
        })
    }
}
