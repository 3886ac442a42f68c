//! The cells of a sheet as text. A number keeps all its digits, whatever its format shows.

use std::fmt::{self, Write};

use calamine::{DataRef, ExcelDateTime};

use super::{MAX_UNPACKED_BYTES, Workbook, too_large, too_much_text, unreadable};
use crate::ReadError;
use crate::block::Span;
use crate::columns::unfit;
use crate::delimited::Records;

/// The empty cells before a row's last count too.
const MAX_CELLS: usize = 20_000_000;
/// For a formula that was saved without its value. An empty cell would take the default.
const NOT_CALCULATED: &str = "#NOT CALCULATED";

pub(super) fn read(workbook: &mut Workbook, name: &str) -> Result<Records, ReadError> {
    let mut reader = workbook.worksheet_cells_reader(name).map_err(unreadable)?;
    let (mut sheet, mut last) = (Records::default(), None);
    while let Some(cell) = reader.next_cell_with_formula_metadata().map_err(unreadable)? {
        let value = match cell.value {
            DataRef::Empty if cell.formula.is_some() => DataRef::SharedString(NOT_CALCULATED),
            DataRef::Empty => continue,
            value => value,
        };
        let (line, column) = (u64::from(cell.pos.0) + 1, cell.pos.1 as usize);
        if last.replace(cell.pos) >= Some(cell.pos) {
            return Err(unfit(line, "its cells are stored out of order"));
        }
        if sheet.rows.last().is_none_or(|(last, _)| *last != line) {
            sheet.rows.push((line, sheet.cells.len()..sheet.cells.len()));
        }
        let (_, cells) = sheet.rows.last_mut().expect("there is one");
        cells.end = cells.start + column + 1;
        if cells.end > MAX_CELLS {
            return Err(too_large(format_args!("{} million cells", MAX_CELLS / 1_000_000)));
        }

        let start = sheet.text.len();
        write(&value, &mut sheet.text).expect("a string takes any text");
        if sheet.text.len() as u64 > MAX_UNPACKED_BYTES {
            return Err(too_much_text());
        }
        sheet.cells.resize(cells.end - 1, Span { start, end: start });
        sheet.cells.push(Span { start, end: sheet.text.len() });
        sheet.is_number.resize(cells.end - 1, false);
        sheet.is_number.push(matches!(value, DataRef::Int(_) | DataRef::Float(_)));
    }
    sheet.drop_blank_rows();
    Ok(sheet)
}

fn write(value: &DataRef<'_>, text: &mut String) -> fmt::Result {
    match value {
        DataRef::Int(integer) => write!(text, "{integer}"),
        DataRef::Float(float) if *float == 0.0 || (1e-5..1e16).contains(&float.abs()) => {
            write!(text, "{float}")
        }
        DataRef::Float(float) => write!(text, "{float:e}"),
        DataRef::Bool(flag) => write!(text, "{flag}"),
        DataRef::SharedString(string) => text.write_str(string),
        DataRef::String(string) | DataRef::DateTimeIso(string) | DataRef::DurationIso(string) => {
            text.write_str(string)
        }
        DataRef::DateTime(moment) => write_moment(moment, text),
        DataRef::Error(error) => write!(text, "{error}"),
        DataRef::Empty => Ok(()),
    }
}

/// As ISO 8601 has it, and so as no number: the count of days that is stored is seldom meant.
fn write_moment(moment: &ExcelDateTime, text: &mut String) -> fmt::Result {
    const DAYS_TO_YEAR_10000: f64 = 2_958_466.0;
    let days = moment.as_f64();
    if moment.is_duration() || !(1.0..DAYS_TO_YEAR_10000).contains(&days) {
        let (sign, millis) =
            (if days < 0.0 { "-" } else { "" }, (days.abs() * 864e5).round() as u64);
        let seconds = millis / 1_000;
        write!(text, "{sign}{:02}:{:02}:{:02}", seconds / 3_600, seconds / 60 % 60, seconds % 60)?;
        return write_millis(millis % 1_000, text);
    }
    let (year, month, day, hour, minute, second, millis) = moment.to_ymd_hms_milli();
    write!(text, "{year:04}-{month:02}-{day:02}")?;
    if days.fract() != 0.0 {
        write!(text, " {hour:02}:{minute:02}:{second:02}")?;
    }
    write_millis(millis.into(), text)
}

fn write_millis(millis: u64, text: &mut String) -> fmt::Result {
    if millis == 0 { Ok(()) } else { write!(text, ".{millis:03}") }
}
