//! The rows of a delimited file as text, each with its line.

use std::io::{Chain, Read};

use csv::{ByteRecord, ReaderBuilder};

use crate::ReadError;
use crate::columns::unfit;
use crate::encoding::Pieces;
use crate::stream::Stream;

/// Put after the file. If it does not come back as a row of its own, a quote was left open.
const END: &[u8] = b"\n\0end\0\n";

pub(super) struct Records<'a> {
    csv: csv::Reader<Chain<Stream<'a>, &'static [u8]>>,
    record: ByteRecord,
    pub pieces: Pieces,
}

impl<'a> Records<'a> {
    pub fn new(delimiter: u8, stream: Stream<'a>) -> Self {
        let csv = ReaderBuilder::new()
            .delimiter(delimiter)
            .has_headers(false)
            .flexible(true)
            .from_reader(stream.chain(END));
        Self { csv, record: ByteRecord::new(), pieces: Pieces::default() }
    }

    /// The next row that is not blank, and the line where it starts.
    pub fn next(&mut self) -> Result<Option<(u64, Vec<String>)>, ReadError> {
        loop {
            self.csv.get_mut().get_mut().0.row_bytes = 0;
            let after = self.csv.position().line();
            let more =
                self.csv.read_byte_record(&mut self.record).map_err(|error| unfit(after, error))?;
            let bytes = self.record.as_slice();
            if !more || (bytes == END.trim_ascii() && self.csv.get_ref().get_ref().1.is_empty()) {
                return Ok(None);
            }
            // Counted back from the row's end, since the parser passes over blank lines in silence.
            let line = self.csv.position().line()
                - bytes.iter().filter(|&&byte| byte == b'\n').count() as u64;
            if bytes.ends_with(END) {
                return Err(unfit(line, "a quote is opened and never closed"));
            }
            let cells: Vec<_> = self.record.iter().map(|cell| self.pieces.decode(cell)).collect();
            if cells.iter().any(|cell| !cell.trim().is_empty()) {
                return Ok(Some((line - 1, cells)));
            }
        }
    }
}
