//! A sheet from its XML.

use std::io::Read;

use super::area::{self, Area, Place};
use super::book::Book;
use super::formats::Format;
use super::sheet::{Sheet, Stored};
use super::unreadable;
use super::xml::{self, Attributes, Runs, Tag};
use crate::ReadError;
use crate::columns::unfit;

/// As much of the sheet as could be read, and whether that is all.
pub(super) fn sheet(book: &Book, part: impl Read) -> (Sheet, Result<(), ReadError>) {
    let mut parser = Parser::default();
    let walked = xml::walk(part, |tag| parser.take_in(book, tag));
    let finished = parser.sheet.finish(&parser.uncalculated_arrays);
    (parser.sheet, walked.and(finished))
}

#[derive(Default)]
struct Parser {
    sheet: Sheet,
    uncalculated_arrays: Vec<Area>,
    /// That of the cell being read, or else of the next, which need not state it.
    place: Place,
    last: Option<Place>,
    cell: Option<Cell>,
    /// The text of the cell being read.
    value: Runs,
}

/// What the tags of a cell have said so far.
#[derive(Default)]
struct Cell {
    kind: Kind,
    format: Format,
    stored: Option<Stored>,
    has_formula: bool,
    array: Option<Area>,
}

#[derive(Default, PartialEq)]
enum Kind {
    #[default]
    Number,
    Bool,
    Shared,
    Inline,
    Text,
}

impl Parser {
    fn take_in(&mut self, book: &Book, tag: Tag<'_>) -> Result<(), ReadError> {
        match (tag, &mut self.cell) {
            (Tag::Open("row", tag), None) => {
                self.place = (tag.number("r").unwrap_or(self.place.0.saturating_add(1)), 0)
            }
            (Tag::Open("mergeCell", tag), None) => {
                self.sheet.merged.extend(Area::parse(&tag.get("ref")))
            }
            (Tag::Open("c", tag), None) => self.begin_cell(book, tag)?,
            (_, None) => {}
            (Tag::Open("f", tag), Some(cell)) => {
                cell.has_formula = true;
                let is_array = matches!(&*tag.get("t"), "array" | "dataTable");
                cell.array = Area::parse(&tag.get("ref")).filter(|_| is_array);
            }
            (Tag::Close("f", formula), _) if is_sum_above(formula, self.place) => {
                self.sheet.sums.push(self.place.0)
            }
            (Tag::Close("v", value), Some(cell)) if cell.kind != Kind::Inline => {
                cell.stored = cell.write(book, value, &mut self.value.text)?
            }
            (Tag::Close("is", _), Some(cell)) => cell.stored = Some(Stored::default()),
            (Tag::Close("c", _), _) => self.end_cell(book)?,
            (tag, _) => self.value.take_in(&tag),
        }
        Ok(())
    }

    fn begin_cell(&mut self, book: &Book, tag: Attributes<'_>) -> Result<(), ReadError> {
        let name = tag.get("r");
        if !name.is_empty() {
            let unknown = || unreadable(format_args!("`{name}` is no cell"));
            self.place = area::place(&name).ok_or_else(unknown)?;
        }
        let kind = match &*tag.get("t") {
            "" | "n" => Kind::Number,
            "b" => Kind::Bool,
            "s" => Kind::Shared,
            "inlineStr" | "is" => Kind::Inline,
            _ => Kind::Text,
        };
        let format = tag.number("s").and_then(|style| book.formats.get(style as usize).copied());
        self.cell = Some(Cell { kind, format: format.unwrap_or_default(), ..Cell::default() });
        self.value.text.clear();
        Ok(())
    }

    fn end_cell(&mut self, book: &Book) -> Result<(), ReadError> {
        let (cell, place) = (self.cell.take().unwrap_or_default(), self.place);
        self.place.1 = place.1.saturating_add(1);
        if book.awaits_calculation || cell.stored.is_none() {
            self.uncalculated_arrays.extend(cell.array);
        }
        let is_doubtful = cell.has_formula && book.awaits_calculation;
        match cell.stored.filter(|stored| !(is_doubtful && stored.is_stand_in)) {
            Some(stored) => self.sheet.put(place, &self.value.text, stored)?,
            None if cell.has_formula => self.sheet.put_uncalculated(place)?,
            None => return Ok(()),
        }
        if self.last.replace(place) >= Some(place) {
            return Err(unfit(place.0.into(), "its cells are stored out of order"));
        }
        Ok(())
    }
}

impl Cell {
    /// Writes what its `<v>` stands for, if anything.
    fn write(
        &self,
        book: &Book,
        value: &str,
        text: &mut String,
    ) -> Result<Option<Stored>, ReadError> {
        let mut stored = Stored { is_number: false, is_stand_in: matches!(value, "" | "0") };
        match (&self.kind, value.trim()) {
            (Kind::Number | Kind::Bool | Kind::Shared, "") => return Ok(None),
            (Kind::Number, digits) if let Ok(number) = fast_float2::parse(digits) => {
                self.format.write(number, book.counts_from_1904, text).expect("it takes any text");
                let is_number = self.format == Format::Number;
                stored = Stored { is_number, is_stand_in: number == 0.0 };
            }
            (Kind::Bool, flag @ ("0" | "1")) => {
                text.push_str(if flag == "1" { "true" } else { "false" });
                stored.is_stand_in = false;
            }
            (Kind::Shared, index) => {
                let string = index.parse().ok().and_then(|index: usize| book.strings.get(index));
                text.push_str(string.ok_or_else(|| unreadable("a cell's text is missing"))?);
                stored.is_stand_in = false;
            }
            _ => text.push_str(&xml::unescaped(value)),
        }
        Ok(Some(stored))
    }
}

/// Such as `SUM(B2:B9)` in `B10`.
fn is_sum_above(formula: &str, (row, column): Place) -> bool {
    let Some((function, arguments)) = formula.split_once('(') else { return false };
    let is_above = |area: Area| area.columns().contains(&column) && area.last.0 < row;
    let mut areas = arguments.split([',', ')']).filter_map(Area::parse);
    ["SUM", "SUBTOTAL", "AVERAGE"].iter().any(|it| it.eq_ignore_ascii_case(function))
        && areas.any(|area| area.first != area.last && is_above(area))
}
