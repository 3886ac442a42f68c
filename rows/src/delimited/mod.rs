//! CSV and its kin. A sheet shares all of this but the splitting.

mod blanks;
mod cells;
mod header;
mod layout;
mod marks;
mod quotes;
mod records;
mod titles;

use self::blanks::Unpadded;
pub(crate) use self::cells::{Cells, Habits};
pub(crate) use self::header::Header;
pub(crate) use self::layout::Layout;
pub(crate) use self::records::Records;
use self::records::Splitter;
use crate::block::Block;
use crate::chunks::Chunks;
use crate::names::Names;
use crate::notices::Noted;
use crate::source::{Chunk, Decoder, Sizes, Source};
use crate::stream::Stream;
use crate::{ReadError, Reader, binary};

pub(crate) fn open<'a>(
    reader: &Reader,
    names: &Names,
    Stream { start, bytes }: Stream<'a>,
    sizes: Sizes,
) -> Result<Source<'a>, ReadError> {
    let layout = Layout::sniff(reader, names, &start);
    let delimiter = layout.delimiter.expect("text has one");
    let bytes = if layout.drops_blanks { Box::new(Unpadded::new(bytes, delimiter)) } else { bytes };
    let mut chunks = Chunks::new(bytes, Some(delimiter), sizes.chunk_bytes);
    let mut splitter = Splitter::new(delimiter, reader.encoding);

    let (mut chunk, mut records, mut noted) = Default::default();
    let next_row = || one_row(&mut chunks, &mut chunk, &mut splitter, &mut records, &mut noted);
    let Header { names: header, mut warnings, mut notices, habits } =
        Header::read(reader, names, layout, 0, next_row)
            .map_err(|error| binary::explain(error, &start))?;
    warnings.extend(noted.take().into_iter().filter_map(|notice| notices.warning(notice)));

    let block_rows = sizes.fitted(&reader.plan, header.len()).block_rows;
    let decoder = Box::new(Delimited { splitter, records, cells: Cells::new(habits), block_rows });
    let chunks = Box::new([Ok(chunk)].into_iter().chain(chunks));
    Ok(Source { header, warnings, notes: Vec::new(), length: None, chunks, decoder, notices })
}

/// The next row that is not blank, and its line.
fn one_row(
    chunks: &mut Chunks<'_>,
    chunk: &mut Chunk,
    splitter: &mut Splitter,
    records: &mut Records,
    noted: &mut Noted,
) -> Result<Option<(u64, Vec<String>)>, ReadError> {
    loop {
        if chunk.rest.is_empty() {
            let Some(next) = chunks.next() else { return Ok(None) };
            *chunk = next?;
        }
        splitter.split(chunk, 1, records, noted);
        if let Some((line, _)) = records.rows.first() {
            return Ok(Some((*line, records.texts(0))));
        }
    }
}

struct Delimited {
    splitter: Splitter,
    records: Records,
    cells: Cells,
    block_rows: usize,
}

impl Decoder for Delimited {
    fn next(&mut self, chunk: &mut Chunk) -> Option<&Block> {
        (!chunk.rest.is_empty()).then(|| {
            self.splitter.split(chunk, self.block_rows, &mut self.records, &mut self.cells.noted);
            self.cells.block(&mut self.records)
        })
    }

    fn fork(&self) -> Box<dyn Decoder> {
        Box::new(Self {
            splitter: Splitter::new(self.splitter.delimiter, self.splitter.encoding),
            records: Records::default(),
            cells: Cells::new(self.cells.habits.clone()),
            block_rows: self.block_rows,
        })
    }
}
