//! A file's bytes as UTF-8 if its encoding is known, and its start, which tells the format.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use encoding_rs::UTF_8;
use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::chunks::MAX_ROW_BYTES;
use crate::encoding::{self, Encoding};
use crate::{ReadError, binary};

/// The lines that start within this many bytes show the format, the header and the decimal mark.
pub(crate) const START_BYTES: usize = 64 << 10;

pub(crate) struct Stream<'a> {
    /// Whole lines, each ending in LF.
    pub start: Vec<u8>,
    /// All of the file, with its own line endings.
    pub bytes: Box<dyn Read + 'a>,
}

/// The first bytes of `input`, and all of it.
pub(crate) fn peek(mut input: impl Read) -> io::Result<(Vec<u8>, impl Read)> {
    let mut first = Vec::new();
    (&mut input).take(binary::SIGNATURE_BYTES).read_to_end(&mut first)?;
    Ok((first.clone(), Cursor::new(first).chain(input)))
}

pub(crate) fn open<'a>(
    first: &[u8],
    input: impl Read + 'a,
    named: Option<Encoding>,
) -> Result<Stream<'a>, ReadError> {
    // A file that shows its encoding is not misread because another was named.
    let encoding = match (encoding::marked(first)?, named) {
        (Some(shown), _) => Some(shown).filter(|shown| *shown != UTF_8),
        (None, named) => named.map(Encoding::inner),
    };
    let mut decoded = DecodeReaderBytesBuilder::new();
    decoded.encoding(encoding).utf8_passthru(encoding.is_none()).strip_bom(true);
    let mut decoded = BufReader::new(decoded.build_with_buffer(input, vec![0; 64 << 10])?);

    let (mut start, mut written) = (Vec::new(), Vec::new());
    let mut whole_lines = 0;
    while whole_lines < START_BYTES {
        let buffered = match decoded.fill_buf() {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            other => other?,
        };
        if buffered.is_empty() {
            start.push(b'\n');
            break;
        }
        let ending = memchr::memchr2(b'\n', b'\r', buffered);
        let piece = &buffered[..ending.map_or(buffered.len(), |at| at + 1)];
        if !(piece == b"\n" && written.ends_with(b"\r")) {
            start.extend(piece.iter().map(|&byte| if byte == b'\r' { b'\n' } else { byte }));
        }
        written.extend(piece);
        let length = piece.len();
        decoded.consume(length);
        if ending.is_some() {
            whole_lines = start.len();
        } else if start.len() - whole_lines > MAX_ROW_BYTES {
            // It has no ending, so it is no row, and will be refused in its turn.
            break;
        }
    }
    binary::refuse_unprintable(&start)?;
    Ok(Stream { start, bytes: Box::new(Cursor::new(written).chain(decoded)) })
}
