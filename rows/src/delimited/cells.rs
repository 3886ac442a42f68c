//! Turning rows of cells into a block's columns.

use qomn_interp::{Error, Type, Value};

use super::layout::Layout;
use super::marks::Marks;
use super::records::Records;
use crate::advice::{self, Notation};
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
    /// The delimiter, if there are several columns.
    delimiter: Option<char>,
}

impl Habits {
    /// The header was `written_width` cells wide.
    pub(super) fn new(
        reader: &Reader,
        &Layout { delimiter, ref first_rows, .. }: &Layout,
        (titles, written_width): (&[String], usize),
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
        let delimiter = delimiter.filter(|_| titles.len() > 1).map(char::from);
        Self {
            reader: reader.clone(),
            is_padded: titles.len() > 1 && titles[1..].iter().all(|title| title.starts_with(' ')),
            marks: Marks::new(reader.decimal, numbers, delimiter == Some(';')),
            most_cells,
            delimiter,
            columns,
        }
    }
}

pub(crate) struct Cells {
    pub habits: Habits,
    pub noted: Noted,
    block: Block,
    readings: Readings,
}

impl Cells {
    pub fn new(habits: Habits) -> Self {
        let given: Vec<_> = habits.columns.iter().flatten().map(|(index, _)| *index).collect();
        let block = Block::new(&habits.reader, habits.columns.len(), |it| given.contains(&it));
        Self { habits, noted: Noted::default(), block, readings: Readings::default() }
    }

    /// The block takes over the text of the records.
    pub fn block(&mut self, records: &mut Records) -> &Block {
        self.block.clear();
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
        self.block.notices = self.noted.take();
        &self.block
    }

    #[inline]
    fn row(&mut self, line: u64, cells: &[Span], is_number: Option<&[bool]>, mut fits: bool) {
        let width = self.habits.columns.len();
        let mut problem = if cells.len() > width { self.surplus(cells) } else { None };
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
        let Self { habits: Habits { marks, .. }, noted, block, readings } = self;
        let text = cell.of(&block.text);
        let value = match ty {
            _ if text.is_empty() => return Ok(block.push_default(parameter)),
            Type::Str => return Ok(block.push_text(parameter, Some(*cell))),
            _ if is_number => value_for(text, ty),
            _ if text.trim().is_empty() => {
                *cell = Span::default();
                return Ok(block.push_default(parameter));
            }
            Type::Bool => {
                let words = [("false", false), ("true", true)].into_iter();
                words.clone().find(|(word, _)| text.trim().eq_ignore_ascii_case(word)).map(
                    |(word, flag)| {
                        *cell = block.append(word);
                        Value::Bool(flag)
                    },
                )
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

    fn surplus(&self, cells: &[Span]) -> Option<String> {
        let surplus =
            || cells[self.habits.columns.len()..].iter().map(|it| it.of(&self.block.text));
        (cells.len() > self.habits.most_cells || surplus().any(|cell| !cell.trim().is_empty())).then(|| {
            let surplus: Vec<_> = surplus().collect();
            format!("it has more cells than the header, with {surplus:?} left over; is a comma not quoted?")
        })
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
