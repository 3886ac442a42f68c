//! Turning the cells of a row into arguments.

use qomn_interp::{Error, Input, Type};

use super::layout::Layout;
use crate::columns::{self, at_line};
use crate::number::Readings;
use crate::{Decimal, Reader, Row, parse_input};

pub(super) struct Cells {
    reader: Reader,
    /// For each column, its parameter's index and type.
    columns: Vec<Option<(usize, Type)>>,
    /// Whether a space follows each delimiter, and so is no part of the text.
    is_padded: bool,
    /// Whether the first rows have a number that can only be read with that decimal mark.
    points: bool,
    commas: bool,
    has_semicolons: bool,
    /// How many cells a row may have, if those past the header are blank.
    most_cells: usize,
    /// The delimiter, until there has been a warning about a stray quote.
    watched_delimiter: Option<char>,
}

impl Cells {
    /// Learns the file's habits from its first rows. The header was `written_width` cells wide.
    pub fn new(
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
            .filter(|(_, column)| column.is_some_and(|(_, ty)| ty != Type::Str));
        let evidence: Vec<_> =
            numbers.filter_map(|(cell, _)| Readings::of(cell).evidence()).collect();
        // An unquoted comma pushes a row's cells along, and the one pushed out may be blank.
        let is_required = |index: usize| reader.plan.parameters[index].default.is_none();
        let most_cells = match &first_rows[..] {
            _ if delimiter != b','
                || assigned.last().is_some_and(|last| last.is_some_and(is_required)) =>
            {
                usize::MAX
            }
            [_, _, ..] => first_rows.iter().map(Vec::len).min().unwrap_or(0).max(written_width),
            _ => written_width,
        };
        Self {
            reader: reader.clone(),
            is_padded: titles.len() > 1 && titles[1..].iter().all(|title| title.starts_with(' ')),
            points: evidence.contains(&Decimal::Point),
            commas: evidence.contains(&Decimal::Comma),
            has_semicolons: delimiter == b';' && titles.len() > 1,
            most_cells,
            watched_delimiter: (titles.len() > 1).then_some(delimiter.into()),
            columns,
        }
    }

    pub fn row(&mut self, line: u64, mut cells: Vec<String>) -> Row {
        let (width, warnings) =
            (self.columns.len(), self.stray_quote(line, &cells).into_iter().collect());
        let is_too_long = cells.len() > self.most_cells;
        let surplus = cells.split_off(width.min(cells.len()));
        cells.resize(width, String::new());

        let mut inputs = Vec::new();
        let mut problem = (is_too_long || surplus.iter().any(|cell| !cell.trim().is_empty())).then(|| {
            format!("it has more cells than the header, with {surplus:?} left over; is a comma not quoted?")
        });
        for (cell, column) in cells.iter_mut().zip(&self.columns) {
            if self.is_padded {
                *cell = cell.trim().to_owned();
            }
            let Some((parameter, ty)) = *column else { continue };
            match self.input(cell, ty) {
                Ok(input) => inputs.extend(input.map(|input| (parameter, input))),
                Err(cause) => {
                    _ = problem.get_or_insert(format!(
                        "{}: {cause}",
                        self.reader.plan.parameters[parameter].variable.name
                    ))
                }
            }
        }
        let arguments = match problem {
            Some(cause) => Err(Error::InvalidRequest { message: at_line(line, cause) }),
            None => columns::bind(&self.reader, inputs),
        };
        Row { line, cells, arguments, warnings }
    }

    /// Two stray quotes make one cell of all the rows between them.
    fn stray_quote(&mut self, line: u64, cells: &[String]) -> Option<String> {
        let width = self.columns.len();
        self.watched_delimiter.take_if(|delimiter| {
            let is_row = |text: &str| text.split(*delimiter).count() >= width;
            cells.iter().filter(|cell| cell.contains('\n')).any(|cell| cell.lines().any(is_row))
        })?;
        Some(at_line(line, "a quoted cell has lines that look like rows; is a quote misplaced?"))
    }

    /// Spells the cell plainly, and returns its input unless it is empty.
    fn input(&self, cell: &mut String, ty: Type) -> Result<Option<Input>, String> {
        match ty {
            Type::Str => {}
            _ if cell.trim().is_empty() => cell.clear(),
            Type::Bool if ["true", "false"].contains(&&*cell.trim().to_lowercase()) => {
                *cell = cell.trim().to_lowercase()
            }
            Type::Bool => {}
            Type::F64 | Type::F32 | Type::I64 => {
                self.number(cell)?.into_iter().for_each(|plain| *cell = plain)
            }
        }
        Ok((!cell.is_empty()).then(|| parse_input(cell, ty)))
    }

    fn number(&self, cell: &str) -> Result<Option<String>, String> {
        let Readings { point, comma } = Readings::of(cell);
        // What fits both marks is read with its own mark as the decimal one, if the file bears that out.
        let shown = match cell.contains('.') {
            true => {
                (!self.commas && (self.points || !self.has_semicolons)).then_some(Decimal::Point)
            }
            false => {
                (!self.points && (self.commas || self.has_semicolons)).then_some(Decimal::Comma)
            }
        };
        match (self.reader.decimal, point, comma) {
            (Some(Decimal::Point), reading, other) | (Some(Decimal::Comma), other, reading) => {
                match (reading, other) {
                    (None, Some(_)) => Err(format!("`{cell}` has the other decimal mark")),
                    (reading, _) => Ok(reading),
                }
            }
            (None, Some(point), Some(comma)) if point != comma => match shown {
                Some(Decimal::Point) => Ok(Some(point)),
                Some(Decimal::Comma) => Ok(Some(comma)),
                None => Err(format!(
                    "`{cell}` is ambiguous: {point} with `--decimal point`, or {comma} with `--decimal comma`"
                )),
            },
            (None, point, comma) => Ok(point.or(comma)),
        }
    }
}
