//! CSV and its kin: finding the delimiter and the header.

mod cells;
mod records;

use self::cells::Cells;
use self::records::Records;
use crate::columns::{self, Names, unfit};
use crate::stream::Stream;
use crate::{ReadError, Reader, Row, Table, until_error};

/// On a tie the last wins. With one column they all tie, and a semicolon leaves a decimal comma whole.
const DELIMITERS: [u8; 4] = *b"|\t,;";

pub(crate) fn read<'a>(
    reader: &Reader,
    start: &[u8],
    stream: Stream<'a>,
) -> Result<Table<'a>, ReadError> {
    let names = Names::new(&reader.plan);
    let (delimiter, title_rows, first_rows) = sniff(&names, start);
    let mut records = Records::new(delimiter, stream);
    for _ in 0..title_rows {
        records.next()?;
    }
    let (line, mut titles) =
        records.next()?.ok_or_else(|| ReadError::Unfit("it has no header".into()))?;
    // A delimiter at the end of every line is no column.
    let last_filled_in = |row: &Vec<String>| row.iter().rposition(|cell| !cell.trim().is_empty());
    let last_filled = first_rows.iter().chain([&titles]).filter_map(last_filled_in).max();
    titles.truncate(last_filled.map_or(0, |column| column + 1));
    let assigned = columns::assign(reader, &names, &titles).map_err(|cause| unfit(line, cause))?;

    let mut warnings = Vec::new();
    for (is_required, name, lookalike) in columns::unserved(reader, &titles, &assigned) {
        match lookalike {
            Some(title) if is_required => {
                return Err(unfit(
                    line,
                    format!("there is no column `{name}`; is `{title}` meant?"),
                ));
            }
            None if is_required => {
                return Err(unfit(line, format!("the header has no column `{name}`")));
            }
            Some(title) => warnings.push(columns::lookalike_warning(title, name)),
            None => {}
        }
    }
    let title = |(title, parameter): (&String, &Option<usize>)| match parameter {
        Some(index) => reader.plan.parameters[*index].variable.name.clone(),
        None => title.trim().to_owned(),
    };
    let header = titles.iter().zip(&assigned).map(title).collect();
    let cells = Cells::new(reader, delimiter, &titles, &assigned, &first_rows);
    let rows = until_error(move || {
        Ok(records.next()?.map(|(line, texts)| Row {
            warning: records.pieces.warning.take(),
            ..cells.row(line, texts)
        }))
    });
    Ok(Table { header, warnings, length: None, rows })
}

/// The delimiter under which some row names the most parameters, how many rows come before the
/// first such, and the rows after it.
fn sniff(names: &Names, start: &[u8]) -> (u8, usize, Vec<Vec<String>>) {
    let under = |delimiter| {
        let mut records = Records::new(delimiter, Stream::of(start));
        let mut rows: Vec<_> =
            std::iter::from_fn(|| records.next().ok()?).map(|(_, cells)| cells).collect();
        let named =
            |row: &Vec<String>| row.iter().filter(|cell| !names.matching(cell).is_empty()).count();
        let (header, named) = rows
            .iter()
            .map(named)
            .enumerate()
            .rev()
            .max_by_key(|(_, named)| *named)
            .unwrap_or_default();
        let width = rows.get(header).map_or(0, Vec::len);
        ((named, width), (delimiter, header, rows.split_off(rows.len().min(header + 1))))
    };
    DELIMITERS.into_iter().map(under).max_by_key(|(fit, _)| *fit).expect("there are delimiters").1
}
