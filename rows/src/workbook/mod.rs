//! One sheet of an `.xlsx` workbook. An archive cannot be streamed, so the sheet is held in memory.

mod sheet;

use std::io::{self, Cursor, Read};
use std::sync::Arc;

use calamine::{Reader as _, SheetType, SheetVisible, Xlsx};
use zip::ZipArchive;

use crate::block::{Block, Span};
use crate::columns::Names;
use crate::delimited::{Cells, Habits, Header, Layout, Records};
use crate::source::{Chunk, Decoder, Sizes, Source};
use crate::stream::START_BYTES;
use crate::{ReadError, Reader};

pub(crate) const SIGNATURE: &[u8] = b"PK\x03\x04";

const MAX_FILE_BYTES: u64 = 100 << 20;
const MAX_UNPACKED_BYTES: u64 = 1 << 30;

type Workbook = Xlsx<Cursor<Vec<u8>>>;

pub(crate) fn open<'a>(
    reader: &Reader,
    input: impl Read,
    sizes: Sizes,
) -> Result<Source<'a>, ReadError> {
    let mut workbook = load(input)?;
    let (name, others) = choose(&workbook, reader.sheet.as_deref())?;
    let in_sheet = |error: ReadError| {
        let hint = others.as_ref().map(|names| format!("; `--sheet` picks another of {names}"));
        ReadError::Unfit(format!("sheet `{name}`, {error}{}", hint.unwrap_or_default()))
    };
    let sheet = Arc::new(sheet::read(&mut workbook, &name).map_err(in_sheet)?);

    let start = sheet
        .rows
        .iter()
        .take_while(|(_, cells)| cells.start + sheet.cells[cells.start].start < START_BYTES);
    let names = Names::new(&reader.plan);
    let first_rows = (0..start.count()).map(|row| sheet.texts(row)).collect();
    let layout = Layout::of(reader, &names, None, first_rows);
    let width = sheet.rows.iter().skip(layout.title_rows).map(|(_, cells)| cells.len()).max();
    let mut rows = 0..sheet.rows.len();
    let next_row = || Ok(rows.next().map(|row| (sheet.rows[row].0, sheet.texts(row))));
    let Header { names: header, warnings, notices, habits } =
        Header::read(reader, &names, layout, width.unwrap_or(0), next_row).map_err(in_sheet)?;

    let block_rows = sizes.fitted(&reader.plan, header.len()).block_rows;
    Ok(Source {
        header,
        warnings,
        length: Some(rows.len() as u64),
        chunks: Box::new(Chunk::of_rows(rows.start as u64..rows.end as u64, block_rows)),
        decoder: Box::new(Sheet::new(sheet, habits)),
        notices,
    })
}

fn load(input: impl Read) -> Result<Workbook, ReadError> {
    let mut bytes = Vec::new();
    input.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > MAX_FILE_BYTES {
        return Err(too_large(format_args!("{} MiB", MAX_FILE_BYTES >> 20)));
    }
    // By unpacking it, since the sizes that an archive states need not be true.
    let mut archive = ZipArchive::new(Cursor::new(&bytes)).map_err(unreadable)?;
    if archive.index_for_name("[Content_Types].xml").is_none() {
        return Err(unreadable("it has no list of contents"));
    }
    let mut left = MAX_UNPACKED_BYTES;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(unreadable)?;
        let length = io::copy(&mut part.take(left + 1), &mut io::sink()).map_err(unreadable)?;
        left = left.checked_sub(length).ok_or_else(too_much_text)?;
    }
    Xlsx::new(Cursor::new(bytes)).map_err(unreadable)
}

/// The sheet that is wanted or else the first that shows, and then the names of all if it has more.
fn choose(
    workbook: &Workbook,
    wanted: Option<&str>,
) -> Result<(String, Option<String>), ReadError> {
    let sheets = || workbook.sheets_metadata().iter().filter(|it| it.typ == SheetType::WorkSheet);
    let quoted: Vec<_> = sheets().map(|sheet| format!("`{}`", sheet.name)).collect();
    let names = quoted.join(", ");
    let Some(wanted) = wanted else {
        let first = sheets().find(|it| it.visible == SheetVisible::Visible).or(sheets().next());
        let first = first.ok_or_else(|| unreadable("it has no sheet"))?;
        return Ok((first.name.clone(), (quoted.len() > 1).then_some(names)));
    };
    // No two sheets differ only in case.
    let sheet = sheets().find(|sheet| sheet.name.to_lowercase() == wanted.to_lowercase());
    let missing = || ReadError::Unfit(format!("it has no sheet `{wanted}`, only {names}"));
    Ok((sheet.ok_or_else(missing)?.name.clone(), None))
}

fn unreadable(cause: impl std::fmt::Display) -> ReadError {
    ReadError::Unfit(format!(
        "it is a workbook or an archive, but no `.xlsx` that can be read ({cause}); \
         save it as `.xlsx` or CSV"
    ))
}

fn too_much_text() -> ReadError {
    too_large(format_args!("{} GiB when it is unpacked", MAX_UNPACKED_BYTES >> 30))
}

fn too_large(limit: impl std::fmt::Display) -> ReadError {
    ReadError::Unfit(format!("a workbook may have at most {limit}; save it as CSV"))
}

struct Sheet {
    whole: Arc<Records>,
    part: Records,
    cells: Cells,
}

impl Sheet {
    fn new(whole: Arc<Records>, habits: Habits) -> Self {
        Self { whole, part: Records::default(), cells: Cells::new(habits) }
    }
}

impl Decoder for Sheet {
    fn next(&mut self, chunk: &mut Chunk) -> Option<&Block> {
        let Self { whole, part, cells } = self;
        part.clear();
        for (line, range) in chunk.rest.by_ref().map(|row| &whole.rows[row as usize]) {
            let first = part.cells.len();
            let copy = |cell: &Span| Span::append(&mut part.text, cell.of(&whole.text));
            part.cells.extend(whole.cells[range.clone()].iter().map(copy));
            part.is_number.extend(&whole.is_number[range.clone()]);
            part.rows.push((*line, first..part.cells.len()));
        }
        (!part.rows.is_empty()).then(|| cells.block(part))
    }

    fn fork(&self) -> Box<dyn Decoder> {
        Box::new(Self::new(self.whole.clone(), self.cells.habits.clone()))
    }
}
