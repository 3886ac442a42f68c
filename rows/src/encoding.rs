//! Telling which encoding a text file is in.

use std::borrow::Cow;
use std::str::FromStr;

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::notices::{Kind, Noted};
use crate::{ReadError, binary};

/// The encoding of a file that does not show it. Parse it from a name such as `windows-1251`,
/// `shift_jis` or `cp936`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding(&'static encoding_rs::Encoding);

impl Encoding {
    pub(crate) fn inner(self) -> &'static encoding_rs::Encoding {
        self.0
    }
}

impl FromStr for Encoding {
    type Err = ReadError;

    fn from_str(name: &str) -> Result<Self, ReadError> {
        let lowered = name.trim().to_lowercase().replace('_', "-");
        let label = |label: &str| encoding_rs::Encoding::for_label_no_replacement(label.as_bytes());
        let page = lowered.trim_start_matches("cp").trim_start_matches("windows-").parse();
        let spelled = match &*lowered {
            "mac-roman" | "macroman" => "macintosh".into(),
            "utf-8-sig" => "utf-8".into(),
            other => other.replace("-le", "le").replace("-be", "be").replace("latin-", "latin"),
        };
        let known = label(name).or(label(&spelled));
        known.or(page.ok().and_then(codepage::to_encoding_no_replacement)).map(Self).ok_or_else(
            || {
                ReadError::Unfit(format!(
                    "`{name}` is not among the encodings of the web, such as windows-1250, \
                 windows-1251, iso-8859-15, macintosh, shift_jis, gbk, big5 and euc-kr"
                ))
            },
        )
    }
}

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
pub(crate) fn marked(start: &[u8]) -> Result<Option<&'static encoding_rs::Encoding>, ReadError> {
    let refuse = |what: &str| Err(ReadError::Unfit(format!("it is {what}; save it as UTF-8 text")));
    match start {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => refuse("in UTF-32"),
        _ if let Some(kind) = binary::kind(start) => refuse(kind),
        [1..=255, 0, 1..=255, 0, ..] => Ok(Some(UTF_16LE)),
        [0, 1..=255, 0, 1..=255, ..] => Ok(Some(UTF_16BE)),
        _ => Ok(encoding_rs::Encoding::for_bom(start).map(|(encoding, _)| encoding)),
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

/// The text, if there is nothing to guess or to warn of. A `named` encoding is already decoded.
#[inline]
pub(crate) fn faultless(bytes: &[u8], named: Option<Encoding>) -> Option<&str> {
    str::from_utf8(bytes).ok().filter(|text| named.is_none() || !text.contains('\u{fffd}'))
}

/// Decodes one cell or line, since only the end of a stream could show that the whole is UTF-8.
pub(crate) fn piece<'b>(
    bytes: &'b [u8],
    named: Option<Encoding>,
    line: u64,
    noted: &mut Noted,
) -> Cow<'b, str> {
    if let Some(text) = faultless(bytes, named) {
        return text.into();
    }
    let is_guess = named.is_none() && !is_mostly_utf8(bytes);
    noted.add(line, Kind::Encoding, || match named.map_or(UTF_8, Encoding::inner).name() {
        _ if is_guess => format!(
            "the file is not UTF-8, and is read as {GUESSED}; name another with `--encoding`"
        ),
        name if named.is_some() => format!(
            "the file has a byte that is not {name}, which is read as U+FFFD; is `--encoding` right?"
        ),
        name => format!(
            "the file has a byte that is not {name}, which is read as U+FFFD; \
             if it has another encoding, name that with `--encoding`"
        ),
    });
    if is_guess { WINDOWS_1252 } else { UTF_8 }.decode_without_bom_handling(bytes).0
}
