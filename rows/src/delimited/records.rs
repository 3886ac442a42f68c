//! Splitting the rows of a chunk into cells.

use std::ops::Range;

use csv_core::{ReadRecordResult, ReaderBuilder};

use super::quotes;
use crate::block::Span;
use crate::chunks::line_endings;
use crate::columns::at_line;
use crate::encoding::{self, Encoding};
use crate::notices::{Kind, Noted};
use crate::source::Chunk;

/// Rows as cells of text, each with the line where it starts. None is blank.
#[derive(Default)]
pub(crate) struct Records {
    pub text: String,
    pub cells: Vec<Span>,
    /// For a sheet, whether each cell is a number there, and not text that spells one.
    pub is_number: Vec<bool>,
    pub rows: Vec<(u64, Range<usize>)>,
}

impl Records {
    pub fn clear(&mut self) {
        self.text.clear();
        self.cells.clear();
        self.is_number.clear();
        self.rows.clear();
    }

    pub fn texts(&self, row: usize) -> Vec<String> {
        self.cells[self.rows[row].1.clone()].iter().map(|cell| cell.of(&self.text).into()).collect()
    }

    fn drop_blank_rows(&mut self) {
        let is_filled = |cell: &Span| {
            cell.bytes_of(&self.text).first().is_some_and(u8::is_ascii_graphic)
                || !cell.of(&self.text).trim_start().is_empty()
        };
        self.rows.retain(|(_, cells)| self.cells[cells.clone()].iter().any(is_filled));
    }
}

pub(super) struct Splitter {
    pub delimiter: u8,
    pub encoding: Option<Encoding>,
    csv: csv_core::Reader,
    /// The cells without their quotes, not yet known to be UTF-8.
    bytes: Vec<u8>,
    ends: Vec<usize>,
}

impl Splitter {
    pub fn new(delimiter: u8, encoding: Option<Encoding>) -> Self {
        let mut csv = ReaderBuilder::new().delimiter(delimiter).build();
        // It would drop a byte-order mark from its first input, which may be any row.
        csv.read_record(b"\n", &mut [0], &mut [0]);
        Self { delimiter, encoding, csv, bytes: Vec::new(), ends: vec![0; 16] }
    }

    /// Takes up to `most` rows off the chunk. A last one that does not end is dropped.
    pub fn split(&mut self, chunk: &mut Chunk, most: usize, into: &mut Records, noted: &mut Noted) {
        into.clear();
        // Room for each cell as it is parsed, and again as it is written.
        self.bytes.resize(self.bytes.len().max(2 * chunk.bytes.len()), 0);
        let mut filled = 0;
        while into.rows.len() < most && !chunk.text_from_next_row().is_empty() {
            let (line, input) = (chunk.line, &chunk.bytes[chunk.rest.start as usize..]);
            let Some((read, width)) = self.parse(input, filled) else {
                chunk.advance(input.len(), 0);
                break;
            };
            let (first, offset) = (into.cells.len(), filled);
            into.cells.extend(self.ends[..width].iter().map(|end| {
                let start = std::mem::replace(&mut filled, offset + end);
                Span { start, end: filled }
            }));
            into.rows.push((line, first..first + width));

            let mut lines = 1;
            let has_quotes = read != filled - offset + width;
            if has_quotes {
                let written = &input[..read - 1];
                lines += line_endings(written);
                self.mend(written, line, &mut into.cells[first..], &mut filled, noted);
            }
            chunk.advance(read, lines);
        }
        self.decode(filled, into, noted);
        into.drop_blank_rows();
    }

    /// Parses one row to `bytes[at..]` and `ends`, and returns its length and how many cells it has.
    #[inline]
    fn parse(&mut self, input: &[u8], mut at: usize) -> Option<(usize, usize)> {
        let (mut read, mut width) = (0, 0);
        // An empty input would tell the parser that the file has ended.
        while read < input.len() {
            let (result, more, written, cells) = self.csv.read_record(
                &input[read..],
                &mut self.bytes[at..],
                &mut self.ends[width..],
            );
            (read, at, width) = (read + more, at + written, width + cells);
            match result {
                ReadRecordResult::Record => return Some((read, width)),
                ReadRecordResult::OutputEndsFull => self.ends.resize(2 * width, 0),
                _ => break,
            }
        }
        None
    }

    fn mend(
        &mut self,
        row: &[u8],
        line: u64,
        cells: &mut [Span],
        at: &mut usize,
        noted: &mut Noted,
    ) {
        for (column, written) in quotes::stray(row, self.delimiter) {
            let meant = quotes::meaning(written);
            cells[column] = Span { start: *at, end: *at + meant.len() };
            self.bytes[cells[column].range()].copy_from_slice(&meant);
            *at += meant.len();
            noted.add(line, Kind::StrayQuote, || {
                let cause = "has a quote that neither ends it nor is doubled, and keeps it as text";
                at_line(line, format_args!("cell {} {cause}", column + 1))
            });
        }
    }

    /// Each cell has its own encoding, so that no guess depends on its neighbours.
    fn decode(&self, filled: usize, records: &mut Records, noted: &mut Noted) {
        let bytes = &self.bytes[..filled];
        if let Some(text) = encoding::faultless(bytes, self.encoding)
            && (text.is_ascii() || records.cells.iter().all(|it| text.get(it.range()).is_some()))
        {
            return records.text.push_str(text);
        }
        for (line, cells) in &records.rows {
            for cell in &mut records.cells[cells.clone()] {
                let text = encoding::piece(&bytes[cell.range()], self.encoding, *line, noted);
                *cell = Span::append(&mut records.text, &text);
            }
        }
    }
}
