//! Turning the cells of a row into arguments.

use qomn_interp::{Error, Input, Type};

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
}

impl Cells {
    /// Learns the file's habits from its titles and its first rows.
    pub fn new(
        reader: &Reader,
        delimiter: u8,
        titles: &[String],
        assigned: &[Option<usize>],
        first_rows: &[Vec<String>],
    ) -> Self {
        let with_type = |index: usize| (index, reader.plan.parameters[index].variable.ty);
        let columns: Vec<_> = assigned.iter().map(|parameter| parameter.map(with_type)).collect();
        let numbers = first_rows
            .iter()
            .flat_map(|row| row.iter().zip(&columns))
            .filter(|(_, column)| column.is_some_and(|(_, ty)| ty != Type::Str));
        let evidence: Vec<_> =
            numbers.filter_map(|(cell, _)| Readings::of(cell).evidence()).collect();
        Self {
            reader: reader.clone(),
            is_padded: titles.len() > 1 && titles[1..].iter().all(|title| title.starts_with(' ')),
            points: evidence.contains(&Decimal::Point),
            commas: evidence.contains(&Decimal::Comma),
            has_semicolons: delimiter == b';' && titles.len() > 1,
            columns,
        }
    }

    pub fn row(&self, line: u64, mut cells: Vec<String>) -> Row {
        let width = self.columns.len();
        let surplus = cells.split_off(width.min(cells.len()));
        cells.resize(width, String::new());

        let mut inputs = Vec::new();
        let mut problem = surplus.iter().any(|cell| !cell.trim().is_empty()).then(|| {
            format!("it has more cells than the header, with {surplus:?} left over; is a decimal comma not quoted?")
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
        Row { line, cells, arguments, warning: None }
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
            true => (!self.commas).then_some(Decimal::Point),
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
