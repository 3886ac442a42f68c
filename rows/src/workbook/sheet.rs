//! The cells of a sheet as text. Only those that hold something are kept.

use std::ops::Range;

use super::area::{Area, Place, within};
use super::{MAX_UNPACKED_BYTES, too_large, too_much_text};
use crate::ReadError;
use crate::advice::NOT_CALCULATED;

/// The empty cells before a row's last count too.
const MAX_CELLS: usize = 20_000_000;

#[derive(Default)]
pub(super) struct Sheet {
    text: String,
    /// In order, but for those that were put since it was last settled.
    cells: Vec<Cell>,
    /// The cells of each row that is not blank.
    rows: Vec<Range<usize>>,
    /// How many cells and bytes of text have been put or looked at, copies included.
    spent: (usize, u64),
    pub merged: Vec<Area>,
    /// The rows with a formula that adds up the cells above it.
    pub sums: Vec<u32>,
}

#[derive(Clone)]
struct Cell {
    place: Place,
    text: Range<u32>,
    stored: Stored,
}

/// What the file holds for a cell.
#[derive(Clone, Copy, Default)]
pub(super) struct Stored {
    /// Whether its text was written here, for a number or for the lack of one.
    pub is_number: bool,
    /// Whether it is what writers save for a formula that they do not calculate: 0 or no text.
    pub is_stand_in: bool,
}

impl Sheet {
    pub fn put(&mut self, place: Place, text: &str, stored: Stored) -> Result<(), ReadError> {
        self.spend(text.len())?;
        let start = self.text.len() as u32;
        self.text.push_str(text);
        self.cells.push(Cell { place, text: start..self.text.len() as u32, stored });
        Ok(())
    }

    /// An empty cell would take the default.
    pub fn put_uncalculated(&mut self, place: Place) -> Result<(), ReadError> {
        self.put(place, NOT_CALCULATED, Stored { is_number: true, is_stand_in: false })
    }

    /// Ends the reading. Only the first cell of an array formula says that it is one.
    pub fn finish(&mut self, uncalculated_arrays: &[Area]) -> Result<(), ReadError> {
        let read = self.cells.len();
        for area in uncalculated_arrays {
            for place in area.rows().flat_map(|row| area.columns().map(move |it| (row, it))) {
                match at(&self.cells[..read], place) {
                    Some(cell) if !cell.stored.is_stand_in => self.spend(0)?,
                    _ => self.put_uncalculated(place)?,
                }
            }
        }
        self.settle()
    }

    /// Copies each merged cell to those that it covers in some of its columns. A row that holds
    /// nothing else stays blank, since it only makes the row above it taller.
    pub fn spread(&mut self, columns: impl Fn(Area) -> Vec<u32>) -> Result<(), ReadError> {
        let lines: Vec<_> = (0..self.rows()).map(|row| self.line(row)).collect();
        let settled = self.cells.len();
        for area in self.merged.clone() {
            let shown = at(&self.cells[..settled], area.first).filter(|it| self.is_filled(it));
            let Some(shown) = shown.cloned() else { continue };
            for column in columns(area) {
                for &line in within(&lines, area.rows()) {
                    self.spend(shown.text.len())?;
                    self.cells.push(Cell { place: (line, column), ..shown.clone() });
                }
            }
        }
        if self.cells.len() > settled { self.settle() } else { Ok(()) }
    }

    /// How many are not blank.
    pub fn rows(&self) -> usize {
        self.rows.len()
    }

    pub fn line(&self, row: usize) -> u32 {
        self.cells[self.rows[row].start].place.0
    }

    /// Up to the last cell that shows anything.
    pub fn width(&self, row: usize) -> usize {
        let last = self.cells[self.rows[row].clone()].iter().rfind(|cell| self.is_filled(cell));
        last.map_or(0, |cell| cell.place.1 as usize + 1)
    }

    /// The first `width` cells of a row, each with whether it is a number.
    pub fn cells(&self, row: usize, width: usize) -> impl Iterator<Item = (&str, bool)> {
        let mut cells = self.cells[self.rows[row].clone()].iter().peekable();
        (0..width).map(move |column| match cells.next_if(|it| it.place.1 as usize == column) {
            Some(cell) => (self.text_of(cell), cell.stored.is_number),
            None => ("", false),
        })
    }

    pub fn texts(&self, row: usize) -> Vec<String> {
        self.cells(row, self.width(row)).map(|(text, _)| text.into()).collect()
    }

    /// Sorts the cells, of which the last that was put in a place stays, and finds the rows.
    fn settle(&mut self) -> Result<(), ReadError> {
        if !self.cells.is_sorted_by(|one, next| one.place < next.place) {
            self.cells.reverse();
            self.cells.sort_by_key(|cell| cell.place);
            self.cells.dedup_by_key(|cell| cell.place);
        }
        self.rows.clear();
        let (mut start, mut spanned) = (0, 0);
        for row in self.cells.chunk_by(|one, next| one.place.0 == next.place.0) {
            if let Some(last) = row.iter().rfind(|cell| self.is_filled(cell)) {
                spanned += last.place.1 as usize + 1;
                check_count(spanned)?;
                self.rows.push(start..start + row.len());
            }
            start += row.len();
        }
        Ok(())
    }

    fn spend(&mut self, bytes: usize) -> Result<(), ReadError> {
        self.spent = (self.spent.0 + 1, self.spent.1 + bytes as u64);
        if self.spent.1 > MAX_UNPACKED_BYTES {
            return Err(too_much_text());
        }
        check_count(self.spent.0)
    }

    fn text_of(&self, cell: &Cell) -> &str {
        &self.text[cell.text.start as usize..cell.text.end as usize]
    }

    fn is_filled(&self, cell: &Cell) -> bool {
        let is_unseen = |c: char| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}');
        !self.text_of(cell).chars().all(is_unseen)
    }
}

fn at(sorted: &[Cell], place: Place) -> Option<&Cell> {
    sorted.binary_search_by_key(&place, |cell| cell.place).ok().map(|index| &sorted[index])
}

fn check_count(cells: usize) -> Result<(), ReadError> {
    match cells {
        ..=MAX_CELLS => Ok(()),
        _ => Err(too_large(format_args!("{} million cells", MAX_CELLS / 1_000_000))),
    }
}
