//! A table as chunks that are read in order, and that any thread can turn into blocks.

use std::collections::VecDeque;
use std::ops::Range;

use qomn_interp::Plan;

use crate::block::Block;
use crate::notices::{Notice, Notices};
use crate::{ReadError, Row, Table};

/// What [`Table`] is a layer over.
pub struct Source<'a> {
    /// As in [`Table`].
    pub header: Vec<String>,
    /// As in [`Table`].
    pub warnings: Vec<String>,
    /// What was decided for the user. A [`Table`] has these among its warnings.
    pub notes: Vec<String>,
    /// As in [`Table`].
    pub length: Option<u64>,
    /// Nothing follows an error.
    pub chunks: Box<dyn Iterator<Item = Result<Chunk, ReadError>> + 'a>,
    /// Each thread needs a fork of it.
    pub decoder: Box<dyn Decoder>,
    /// It must be given the notices of all blocks in order, and then be asked for the last warnings.
    pub notices: Notices,
}

qomn_interp::opaque_debug!(Source<'_>);

/// Whole rows that are still to be decoded.
#[derive(Debug, Default)]
pub struct Chunk {
    /// Lines of text, each with its ending. A sweep and a sheet have none.
    pub(crate) bytes: Vec<u8>,
    /// What is left: of `bytes` if there are any, and else the numbers of the rows.
    pub(crate) rest: Range<u64>,
    /// The line where the rest starts.
    pub(crate) line: u64,
}

/// Turns the chunks of one table into blocks.
pub trait Decoder: Send + Sync {
    /// Takes the next block off `chunk`, until that is empty. Chunks must come in the table's order.
    fn next(&mut self, chunk: &mut Chunk) -> Option<&Block>;

    /// Another for the same table.
    fn fork(&self) -> Box<dyn Decoder>;
}

/// How a table is cut up. No result depends on it.
#[derive(Clone, Copy, Debug)]
pub struct Sizes {
    /// How much of a text is read at once. A chunk is about a millisecond of work.
    pub chunk_bytes: usize,
    /// The same for a sweep that is only summed up.
    pub chunk_rows: usize,
    /// The most rows of a block, whose columns should stay in the second-level cache.
    pub block_rows: usize,
}

impl Default for Sizes {
    fn default() -> Self {
        Self { chunk_bytes: 128 << 10, chunk_rows: 1 << 18, block_rows: 2_048 }
    }
}

impl Sizes {
    /// With fewer rows to a block where rows are so wide that a block would fill memory.
    pub(crate) fn fitted(self, plan: &Plan, width: usize) -> Self {
        const MAX_VALUES: usize = 1 << 18;
        let values = 1 + width + plan.parameters.len() + plan.outputs.len();
        Self { block_rows: self.block_rows.min(MAX_VALUES / values).max(1), ..self }
    }
}

impl Chunk {
    pub(crate) fn of_text(bytes: Vec<u8>, line: u64) -> Self {
        Self { rest: 0..bytes.len() as u64, bytes, line }
    }

    /// `rows` in chunks of `each`.
    pub(crate) fn of_rows(
        rows: Range<u64>,
        each: usize,
    ) -> impl Iterator<Item = Result<Self, ReadError>> {
        rows.clone().step_by(each).map(move |start| {
            let end = start.saturating_add(each as u64).min(rows.end);
            Ok(Self { rest: start..end, ..Self::default() })
        })
    }

    /// Moves past any blank lines, and returns the text from there on.
    #[inline]
    pub(crate) fn text_from_next_row(&mut self) -> &[u8] {
        let mut at = self.rest.start as usize;
        while let Some(&byte @ (b'\r' | b'\n')) = self.bytes.get(at) {
            let ends_pair = byte == b'\n' && at > 0 && self.bytes[at - 1] == b'\r';
            (self.line, at) = (self.line + u64::from(!ends_pair), at + 1);
        }
        self.rest.start = at as u64;
        &self.bytes[at..]
    }

    /// Moves past text that ends this many lines.
    #[inline]
    pub(crate) fn advance(&mut self, bytes: usize, lines: u64) {
        (self.rest.start, self.line) = (self.rest.start + bytes as u64, self.line + lines);
    }
}

impl<'a> From<Source<'a>> for Table<'a> {
    fn from(source: Source<'a>) -> Self {
        let Source { header, warnings, notes, length, mut chunks, mut decoder, mut notices } =
            source;
        let (mut chunk, mut ready, mut has_ended) = (Chunk::default(), VecDeque::new(), false);
        let mut waiting: VecDeque<Notice> = VecDeque::new();
        let rows = std::iter::from_fn(move || {
            // One row ahead, since the last has warnings about the whole table.
            while ready.len() < 2 && !has_ended {
                match decoder.next(&mut chunk) {
                    Some(block) => {
                        ready.extend(rows(block).map(Ok));
                        waiting.extend(block.notices.iter().cloned());
                    }
                    None => match chunks.next() {
                        Some(Ok(next)) => chunk = next,
                        end => {
                            ready.extend(end.and_then(Result::err).map(Err));
                            has_ended = true;
                        }
                    },
                }
            }
            Some(ready.pop_front()?.map(|mut row| {
                while let Some(notice) = waiting.pop_front_if(|notice| notice.line <= row.line) {
                    row.warnings.extend(notices.warning(notice));
                }
                if ready.is_empty() {
                    row.warnings.extend(notices.at_the_end());
                }
                row
            }))
        });
        Self { header, warnings: [notes, warnings].concat(), length, rows: Box::new(rows) }
    }
}

fn rows(block: &Block) -> impl Iterator<Item = Row> {
    block.places().enumerate().map(|(row, place)| Row {
        line: block.line(row),
        cells: block.cells(row),
        arguments: place.map(|call| block.arguments(call)).map_err(|fault| fault.error.clone()),
        advice: place.err().and_then(|fault| fault.advice.clone()),
        warnings: Vec::new(),
    })
}
