//! Turning rows of cells into a block's columns.

use qomn_interp::{Error, Type, Value};

use super::header::Extra;
use super::layout::Layout;
use super::marks::Marks;
use super::records::Records;
use super::titles::is_comment;
use crate::advice::{self, CALCULATE, NOT_CALCULATED, Notation};
use crate::block::{Block, Span};
use crate::columns::at_line;
use crate::notices::{Kind, Noted};
use crate::number::Readings;
use crate::text::value_for;
use crate::{Reader, parse_input};

/// What a file's header and first rows show about the rest.
#[derive(Clone)]
pub(crate) struct Habits {
    reader: Reader,
    /// For each column, its parameter's index and type.
    columns: Vec<Option<(usize, Type)>>,
    /// Whether a space follows each delimiter, and so is no part of the text.
    is_padded: bool,
    pub(super) marks: Marks,
    /// How many cells a row may have, if those past the header are blank.
    most_cells: usize,
    /// A row with more cells than this is looked at for how many it has.
    trusted_cells: usize,
    extra: Extra,
    has_comments: bool,
    /// The delimiter, if there are several columns.
    delimiter: Option<char>,
}

impl Habits {
    /// The header was `written_width` cells wide.
    pub(super) fn new(
        reader: &Reader,
        &Layout { delimiter, drops_blanks, is_commented, ref first_rows, .. }: &Layout,
        (titles, written_width, extra): (&[String], usize, Extra),
        assigned: &[Option<usize>],
    ) -> Self {
        let with_type = |index: usize| (index, reader.plan.parameters[index].variable.ty);
        let columns: Vec<_> = assigned.iter().map(|parameter| parameter.map(with_type)).collect();
        let numbers = first_rows
            .iter()
            .flat_map(|row| row.iter().zip(&columns))
            .filter(|(_, column)| column.is_some_and(|(_, ty)| ty != Type::Str))
            .map(|(cell, _)| cell);
        // An unquoted comma pushes a row's cells along, and the one pushed out may be blank.
        let is_required = |index: usize| reader.plan.parameters[index].default.is_none();
        let most_cells = match &first_rows[..] {
            _ if delimiter != Some(b',')
                || assigned.last().is_some_and(|last| last.is_some_and(is_required)) =>
            {
                usize::MAX
            }
            [_, _, ..] => first_rows.iter().map(Vec::len).min().unwrap_or(0).max(written_width),
            _ => written_width,
        };
        let is_spaced = delimiter == Some(b' ');
        let delimiter = delimiter.filter(|_| titles.len() > 1).map(char::from);
        Self {
            reader: reader.clone(),
            is_padded: drops_blanks && !is_spaced
                || titles.len() > 1 && titles[1..].iter().all(|title| title.starts_with(' ')),
            marks: Marks::new(reader.decimal, numbers, delimiter == Some(';')),
            most_cells,
            trusted_cells: if is_spaced { 0 } else { columns.len() },
            extra,
            has_comments: is_commented,
            delimiter,
            columns,
        }
    }

    pub fn width(&self) -> usize {
        self.columns.len()
    }

    pub fn parameter_columns(&self) -> impl Iterator<Item = usize> {
        (0..self.width()).filter(|column| self.columns[*column].is_some())
    }

    /// Why a row's cells cannot be told to their columns.
    fn misfit(&self, cells: &[Span], text: &str) -> Option<String> {
        let is_filled = |cell: &Span| !cell.of(text).trim().is_empty();
        if self.delimiter == Some(' ') && !cells.get(self.width() - 1).is_some_and(is_filled) {
            return Some(
                "it has fewer cells than the header, and spaces do not show which is empty".into(),
            );
        }
        let surplus = cells.get(self.width()..).unwrap_or_default();
        let is_unplaced = self.extra == Extra::Unplaced && !surplus.is_empty();
        // A comma can push out no more blank cells than the row had.
        let is_pushed = (1..self.width()).contains(&cells.len().saturating_sub(self.most_cells));
        (is_pushed || is_unplaced || surplus.iter().any(is_filled)).then(|| {
            let surplus: Vec<_> = surplus.iter().map(|cell| cell.of(text)).collect();
            let or_named = match self.extra {
                Extra::Unplaced => " Every row has one more: if the first is the row's name, as R \
                    writes it, start the header with a delimiter",
                _ => "",
            };
            format!("it has more cells than the header, with {surplus:?} left over; is a comma not quoted?{or_named}")
        })
    }
}

pub(crate) struct Cells {
    pub habits: Habits,
    pub noted: Noted,
    block: Block,
    readings: Readings,
    /// The columns of optional parameters that have been empty so far, with those parameters.
    empty: Vec<(usize, usize)>,
}

impl Cells {
    pub fn new(habits: Habits) -> Self {
        let given: Vec<_> = habits.columns.iter().flatten().map(|(index, _)| *index).collect();
        let block = Block::new(&habits.reader, habits.columns.len(), |it| given.contains(&it));
        let is_optional = |index: &usize| habits.reader.plan.parameters[*index].default.is_some();
        let empty = habits.parameter_columns().zip(given).filter(|it| is_optional(&it.1)).collect();
        Self { habits, noted: Noted::default(), block, readings: Readings::default(), empty }
    }

    /// The block takes over the text of the records.
    pub fn block(&mut self, records: &mut Records) -> &Block {
        self.block.clear();
        if self.habits.has_comments {
            records.rows.retain(|(_, row)| !is_comment(records.cells[row.start].of(&records.text)));
        }
        std::mem::swap(&mut self.block.text, &mut records.text);
        let has_lines = memchr::memchr2(b'\n', b'\r', self.block.text.as_bytes()).is_some();
        let can_bind = self.block.can_bind();
        for (line, range) in &records.rows {
            let cells = &records.cells[range.clone()];
            if has_lines {
                self.note_swallowed_rows(*line, cells);
            }
            self.row(*line, cells, records.is_number.get(range.clone()), can_bind);
        }
        self.note_given();
        self.block.close(&mut self.noted);
        &self.block
    }

    #[inline]
    fn row(&mut self, line: u64, cells: &[Span], is_number: Option<&[bool]>, mut fits: bool) {
        let width = self.habits.columns.len();
        let mut problem = match cells.len() > self.habits.trusted_cells {
            true => self.habits.misfit(cells, &self.block.text),
            false => None,
        };
        for column in 0..width {
            let mut cell = cells.get(column).copied().unwrap_or_default();
            if self.habits.is_padded {
                cell = cell.trimmed(&self.block.text);
            }
            let parameter = self.habits.columns[column];
            if let (Some((parameter, Type::F64)), None) = (parameter, is_number)
                && let text = cell.bytes_of(&self.block.text)
                && let Some(number) = self.habits.marks.plain(text, line, &mut self.noted)
            {
                self.block.push_f64(parameter, number);
            } else if let Some((parameter, ty)) = parameter {
                let is_number = is_number.is_some_and(|flags| flags.get(column) == Some(&true));
                match self.push(parameter, ty, &mut cell, is_number, line) {
                    Ok(fitted) => fits &= fitted,
                    Err(cause) => {
                        let name = &self.habits.reader.plan.parameters[parameter].variable.name;
                        problem.get_or_insert(format!("{name}: {cause}"));
                    }
                }
            }
            self.block.cells.push(cell);
        }
        match problem {
            None if fits => self.block.accept(line),
            None => self.block.reject(line, self.fault()),
            Some(cause) => {
                let error = Error::InvalidRequest { message: at_line(line, cause) };
                self.block.reject(line, (error, None))
            }
        }
    }

    /// Spells the cell plainly, gives it to its parameter, and says whether it fits.
    #[inline(never)] // It would crowd the loop over plain numbers.
    fn push(
        &mut self,
        parameter: usize,
        ty: Type,
        cell: &mut Span,
        is_number: bool,
        line: u64,
    ) -> Result<bool, String> {
        let Self { habits: Habits { marks, .. }, noted, block, readings, .. } = self;
        let text = cell.of(&block.text);
        let value = match ty {
            _ if text.is_empty() => return Ok(block.push_default(parameter)),
            Type::Str if is_number && text == NOT_CALCULATED => return Err(CALCULATE.into()),
            Type::Str => return Ok(block.push_text(parameter, Some(*cell))),
            _ if is_number => value_for(text, ty),
            _ if text.trim().is_empty() => {
                *cell = Span::default();
                return Ok(block.push_default(parameter));
            }
            Type::Bool => {
                let words = [("false", false), ("true", true), ("no", false), ("yes", true)];
                let word = words.iter().find(|(word, _)| text.trim().eq_ignore_ascii_case(word));
                word.map(|&(_, flag)| {
                    *cell = block.append(if flag { "true" } else { "false" });
                    Value::Bool(flag)
                })
            }
            _ if let Some(comma) = marks.plain_but_for_comma(text, line, noted) => {
                let (start, comma) = (block.text.len(), cell.start + comma);
                block.text.extend_from_within(cell.start..comma);
                block.text.push('.');
                block.text.extend_from_within(comma + 1..cell.end);
                *cell = Span { start, end: block.text.len() };
                value_for(cell.of(&block.text), ty)
            }
            _ => marks.spell(text, readings, line, noted)?.and_then(|plain| {
                *cell = block.append(plain);
                value_for(plain, ty)
            }),
        };
        Ok(block.push_value(parameter, value))
    }

    /// Why the row whose cells were pushed last does not bind.
    fn fault(&self) -> (Error, Option<String>) {
        let Self { habits: Habits { reader, columns, .. }, block, .. } = self;
        let cells = block.cells[block.cells.len() - columns.len()..].iter();
        let given =
            cells.map(|cell| cell.of(&block.text)).zip(columns).filter_map(|(cell, column)| {
                let (parameter, ty) = column.filter(|_| !cell.is_empty())?;
                Some((parameter, parse_input(cell, ty), cell))
            });
        advice::fault(reader, &given.collect::<Vec<_>>(), Notation::Sheet)
    }

    fn note_given(&mut self) {
        let Self { habits, noted, block, empty, .. } = self;
        let is_filled = |&mut (column, _): &mut (usize, usize)| {
            block.cells.iter().skip(column).step_by(habits.width()).any(|it| !it.range().is_empty())
        };
        for (_, parameter) in empty.extract_if(.., is_filled) {
            let name = &habits.reader.plan.parameters[parameter].variable.name;
            noted.add(0, Kind::Given, || name.clone());
        }
    }

    /// Two stray quotes make one cell of all the rows between them.
    fn note_swallowed_rows(&mut self, line: u64, cells: &[Span]) {
        let Some(delimiter) = self.habits.delimiter else { return };
        let is_row = |text: &str| text.split(delimiter).count() >= self.habits.columns.len();
        let mut cells = cells.iter().map(|cell| cell.of(&self.block.text));
        if cells.any(|cell| cell.contains(['\n', '\r']) && cell.split(['\n', '\r']).any(is_row)) {
            self.noted.add(line, Kind::SwallowedRows, || {
                at_line(line, "a quoted cell has lines that look like rows; is a quote misplaced?")
            });
        }
    }
}
