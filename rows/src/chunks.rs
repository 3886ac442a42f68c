//! Cutting a stream of text into chunks of whole rows, without splitting the rows.

use std::io::{ErrorKind, Read};

use memchr::{memchr, memchr_iter, memrchr2};

use crate::ReadError;
use crate::columns::unfit;
use crate::source::Chunk;

pub(crate) const MAX_ROW_BYTES: usize = 16 << 20;

/// A chunk is what one read gives, less the row that it ends in, so a slow pipe is not waited for.
pub(crate) struct Chunks<'a> {
    input: Box<dyn Read + 'a>,
    /// With a delimiter, cells may be quoted and hold line endings.
    delimiter: Option<u8>,
    read_bytes: usize,
    /// The start of a row, and its line.
    pending: Vec<u8>,
    line: u64,
    /// Whether the last chunk ended in CR, which an LF would belong to.
    after_return: bool,
    has_ended: bool,
}

impl<'a> Chunks<'a> {
    pub fn new(input: Box<dyn Read + 'a>, delimiter: Option<u8>, read_bytes: usize) -> Self {
        let (pending, line) = (Vec::new(), 1);
        Self { input, delimiter, read_bytes, pending, line, after_return: false, has_ended: false }
    }

    fn read(&mut self) -> Result<Option<Chunk>, ReadError> {
        let mut scan = Scan { delimiter: self.delimiter, ..Scan::default() };
        let mut bytes = std::mem::take(&mut self.pending);
        let mut filled = bytes.len();
        let end = loop {
            // Never more than one row may be, so that the limit does not depend on the reads.
            let room = (MAX_ROW_BYTES + 1 - filled).min(self.read_bytes);
            if room == 0 {
                let most = MAX_ROW_BYTES >> 20;
                let cause = format!("a row is longer than {most} MiB; is a quote left open?");
                return Err(unfit(self.line, cause));
            }
            bytes.resize(bytes.len().max(filled + room), 0);
            match self.input.read(&mut bytes[filled..filled + room]) {
                Ok(0) if filled == 0 => return Ok(None),
                Ok(0) => {
                    self.has_ended = true;
                    bytes[filled] = b'\n';
                    filled += 1;
                }
                Ok(length) if std::mem::take(&mut self.after_return) && bytes[0] == b'\n' => {
                    bytes.remove(0);
                    filled += length - 1;
                }
                Ok(length) => filled += length,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(unfit(self.line, error)),
            }
            match scan.last_row_end(&bytes[..filled]) {
                Some(end) => break end,
                None if self.has_ended => {
                    return Err(unfit(self.line, "a quote is opened and never closed"));
                }
                None => {}
            }
        };
        self.pending = bytes[end..filled].to_vec();
        self.after_return = end == filled && bytes[end - 1] == b'\r';
        bytes.truncate(end);
        let line = self.line;
        self.line += line_endings(&bytes);
        Ok(Some(Chunk::of_text(bytes, line)))
    }
}

impl Iterator for Chunks<'_> {
    type Item = Result<Chunk, ReadError>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.has_ended {
            return None;
        }
        let next = self.read().transpose();
        self.has_ended |= !matches!(next, Some(Ok(_)));
        next
    }
}

/// Follows the quotes of a growing text that starts with a row, as the CSV parser will.
#[derive(Default)]
struct Scan {
    delimiter: Option<u8>,
    scanned: usize,
    is_quoted: bool,
    /// The place after the last closing quote. A quote there is the second of an escaped pair.
    after_closing: usize,
}

impl Scan {
    /// The place after the last line ending that is new and in no cell.
    fn last_row_end(&mut self, bytes: &[u8]) -> Option<usize> {
        let from = std::mem::replace(&mut self.scanned, bytes.len());
        let end_in =
            |start, stop| memrchr2(b'\n', b'\r', &bytes[start..stop]).map(|at| start + at + 1);
        let Some(delimiter) = self.delimiter else { return end_in(from, bytes.len()) };

        let (mut end, mut unquoted) = (None, from);
        for at in memchr_iter(b'"', &bytes[from..]).map(|at| from + at) {
            if self.is_quoted {
                (self.is_quoted, self.after_closing, unquoted) = (false, at + 1, at + 1);
            } else if at == self.after_closing || [delimiter, b'\n', b'\r'].contains(&bytes[at - 1])
            {
                (self.is_quoted, end) = (true, end_in(unquoted, at).or(end));
            }
        }
        if self.is_quoted { end } else { end_in(unquoted, bytes.len()).or(end) }
    }
}

/// CR LF, LF and CR each end one line.
pub(crate) fn line_endings(bytes: &[u8]) -> u64 {
    let feeds = memchr_iter(b'\n', bytes).count() as u64;
    if memchr(b'\r', bytes).is_none() {
        return feeds;
    }
    // In pieces whose count fits a byte, which makes for wide vectors.
    let lone_returns = bytes.chunks(128).zip(bytes[1..].chunks(128)).map(|(these, next)| {
        let is_lone = |(byte, next): (&u8, &u8)| u8::from((*byte == b'\r') & (*next != b'\n'));
        u64::from(these.iter().zip(next).map(is_lone).sum::<u8>())
    });
    feeds + lone_returns.sum::<u64>() + u64::from(bytes.ends_with(b"\r"))
}
