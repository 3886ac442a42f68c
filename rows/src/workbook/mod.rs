//! One sheet of an `.xlsx` workbook. An archive cannot be streamed, so the sheet is held in memory.

mod area;
mod book;
mod formats;
mod package;
mod parse;
mod sheet;
mod xml;

use std::collections::BTreeSet;
use std::io::Read;
use std::ops::Range;
use std::sync::Arc;

use self::area::{Area, within};
use self::book::{Book, Listed};
use self::package::Package;
use self::sheet::Sheet;
use crate::block::{Block, Span};
use crate::columns::at_line;
use crate::delimited::{Cells, Habits, Header, Layout, Records};
use crate::names::Names;
use crate::source::{Chunk, Decoder, Sizes, Source};
use crate::stream::START_BYTES;
use crate::{ReadError, Reader};

pub(crate) const SIGNATURE: &[u8] = b"PK\x03\x04";

const MAX_UNPACKED_BYTES: u64 = 1 << 30;
/// How many other sheets are looked at for a header, and how much XML of each.
const MAX_GLANCES: usize = 256;
const GLANCE_BYTES: u64 = 256 << 10;

pub(crate) fn open<'a>(
    reader: &Reader,
    names: &Names,
    input: impl Read,
    sizes: Sizes,
) -> Result<Source<'a>, ReadError> {
    let mut package = Package::load(input)?;
    let book = Book::read(&mut package)?;
    let chosen = book.choose(reader.sheet.as_deref())?;
    let has_choice = reader.sheet.is_none() && book.sheets.len() > 1;
    let mut source = read(reader, names, &mut package, &book, chosen, sizes).map_err(|error| {
        let hint = format!("; `--sheet` picks another of {}", book::names(&book.sheets));
        let hint = if has_choice { &*hint } else { "" };
        ReadError::Unfit(format!("sheet `{}`, {error}{hint}", chosen.name))
    })?;

    let others = book.sheets.iter().filter(|it| has_choice && it.is_visible);
    let would_fit = |other: &&Listed| {
        let Ok(part) = package.part(&other.path) else { return false };
        let (start, _) = parse::sheet(&book, part.take(GLANCE_BYTES));
        header(reader, names, &start).is_ok_and(|(_, rows)| !rows.is_empty())
    };
    let fitting = others.filter(|it| it.name != chosen.name).take(MAX_GLANCES).filter(would_fit);
    let (name, fitting) = (&chosen.name, book::names(fitting));
    if !fitting.is_empty() {
        let note = format!("sheet `{name}` is read; {fitting} would fit too, with `--sheet`");
        source.notes.insert(0, note);
    }
    Ok(source)
}

fn read<'a>(
    reader: &Reader,
    names: &Names,
    package: &mut Package,
    book: &Book,
    listed: &Listed,
    sizes: Sizes,
) -> Result<Source<'a>, ReadError> {
    let (mut sheet, outcome) = parse::sheet(book, package.part(&listed.path)?);
    outcome?;
    // Sideways only below the header, where a title that spans two columns would name both.
    sheet.spread(|area| vec![area.first.1])?;
    let (Header { names: header, warnings, mut notices, habits }, rows) =
        header(reader, names, &sheet)?;
    let top = rows.clone().next().map_or(u32::MAX, |row| sheet.line(row));
    let titled: Vec<_> = (0..).zip(&header).filter(|it| !it.1.is_empty()).map(|it| it.0).collect();
    sheet.spread(|area| match area.first.0 >= top && area.first.1 < area.last.1 {
        true => within(&titled, area.columns()).into(),
        false => Vec::new(),
    })?;

    let (totals, mut notes) = (totals(package, listed, &habits)?, Vec::new());
    let mut rows: Vec<_> = rows.collect();
    for row in rows.extract_if(.., |row| totals.contains(&sheet.line(*row))) {
        notes.push(at_line(
            sheet.line(row).into(),
            "it is a table's totals row, and is passed over",
        ));
    }
    let sum = sheet.sums.iter().find(|line| **line >= top && !totals.contains(line));
    notices.first_sum = sum.map(|line| u64::from(*line));

    let (length, block_rows) =
        (rows.len() as u64, sizes.fitted(&reader.plan, header.len()).block_rows);
    Ok(Source {
        decoder: Box::new(Rows::new(Arc::new((sheet, rows)), habits)),
        header,
        warnings,
        notes,
        length: Some(length),
        chunks: Box::new(Chunk::of_rows(0..length, block_rows)),
        notices,
    })
}

/// The header, and the rows below it.
fn header(
    reader: &Reader,
    names: &Names,
    sheet: &Sheet,
) -> Result<(Header, Range<usize>), ReadError> {
    let (mut rows, mut bytes) = (0..sheet.rows(), 0);
    let start = rows.clone().map(|row| sheet.texts(row)).take_while(|cells| {
        let is_in_start = bytes < START_BYTES;
        bytes += cells.iter().map(|cell| cell.len() + 1).sum::<usize>();
        is_in_start
    });
    let layout = Layout::of(reader, names, None, start.collect());
    let width = rows.clone().skip(layout.title_rows).map(|row| sheet.width(row)).max();
    let next_row = || Ok(rows.next().map(|row| (sheet.line(row).into(), sheet.texts(row))));
    Ok((Header::read(reader, names, layout, width.unwrap_or(0), next_row)?, rows))
}

/// The lines that the sheet's tables declare as totals, if they total a parameter's column.
fn totals(
    package: &mut Package,
    listed: &Listed,
    habits: &Habits,
) -> Result<BTreeSet<u32>, ReadError> {
    let tables = package.relationships(&listed.path)?.into_iter().filter(|it| it.kind == "table");
    let mut lines = BTreeSet::new();
    for path in tables.map(|table| table.path).collect::<BTreeSet<_>>() {
        package.each_tag(&path, |name, tag| {
            if name == "table"
                && tag.number("totalsRowCount").is_some_and(|count| count > 0)
                && let Some(area) = Area::parse(&tag.get("ref"))
                && habits.parameter_columns().any(|it| area.columns().contains(&(it as u32)))
            {
                lines.insert(area.last.0);
            }
        })?;
    }
    Ok(lines)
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

struct Rows {
    /// The sheet, and those of its rows that are data.
    whole: Arc<(Sheet, Vec<usize>)>,
    part: Records,
    cells: Cells,
}

impl Rows {
    fn new(whole: Arc<(Sheet, Vec<usize>)>, habits: Habits) -> Self {
        Self { whole, part: Records::default(), cells: Cells::new(habits) }
    }
}

impl Decoder for Rows {
    fn next(&mut self, chunk: &mut Chunk) -> Option<&Block> {
        let Self { whole, part, cells } = self;
        let (sheet, rows) = &**whole;
        part.clear();
        for row in chunk.rest.by_ref().map(|index| rows[index as usize]) {
            let first = part.cells.len();
            for (text, is_number) in sheet.cells(row, cells.habits.width()) {
                part.cells.push(Span::append(&mut part.text, text));
                part.is_number.push(is_number);
            }
            part.rows.push((sheet.line(row).into(), first..part.cells.len()));
        }
        (!part.rows.is_empty()).then(|| cells.block(part))
    }

    fn fork(&self) -> Box<dyn Decoder> {
        Box::new(Self::new(self.whole.clone(), self.cells.habits.clone()))
    }
}
