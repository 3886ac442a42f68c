//! CSV and its kin.

mod cells;
mod layout;
mod records;

use self::cells::Cells;
use self::layout::Layout;
use self::records::Records;
use crate::columns::{self, Names, unfit};
use crate::stream::Stream;
use crate::{ReadError, Reader, Table, until_error};

pub(crate) fn read<'a>(
    reader: &Reader,
    start: &[u8],
    stream: Stream<'a>,
) -> Result<Table<'a>, ReadError> {
    let names = Names::new(&reader.plan);
    let layout = Layout::sniff(reader, &names, start);
    let mut records = Records::new(layout.delimiter, stream);
    for _ in 0..layout.title_rows {
        records.next()?;
    }
    let (line, mut titles) =
        records.next()?.ok_or_else(|| ReadError::Unfit("it has no header".into()))?;
    let written_width = titles.len();
    // A delimiter at the end of every line is no column.
    let last_filled_in = |row: &Vec<String>| row.iter().rposition(|cell| !cell.trim().is_empty());
    let last_filled = layout.first_rows.iter().chain([&titles]).filter_map(last_filled_in).max();
    titles.truncate(last_filled.map_or(0, |column| column + 1));
    let assigned = columns::assign(reader, &names, &titles).map_err(|cause| unfit(line, cause))?;

    let warnings = check_header(reader, &titles, &assigned).map_err(|cause| unfit(line, cause))?;
    let title = |(title, parameter): (&String, &Option<usize>)| match parameter {
        Some(index) => reader.plan.parameters[*index].variable.name.clone(),
        None => title.trim().to_owned(),
    };
    let header = titles.iter().zip(&assigned).map(title).collect();
    let mut cells = Cells::new(reader, &layout, (&titles, written_width), &assigned);
    let rows = until_error(move || {
        let Some((line, texts)) = records.next()? else { return Ok(None) };
        let mut row = cells.row(line, texts);
        row.warnings.extend(records.pieces.warning.take());
        Ok(Some(row))
    });
    Ok(Table { header, warnings, length: None, rows })
}

/// Why the header is not one for this plan, or else the warnings about it.
fn check_header(
    reader: &Reader,
    titles: &[String],
    assigned: &[Option<usize>],
) -> Result<Vec<String>, String> {
    let (mut warnings, mut defaulted) = (Vec::new(), None);
    for (is_required, name, lookalike) in columns::unserved(reader, titles, assigned) {
        match (is_required, lookalike) {
            (true, Some(title)) => {
                return Err(format!("there is no column `{name}`; is `{title}` meant?"));
            }
            (true, None) => return Err(format!("the header has no column `{name}`")),
            (false, Some(title)) => warnings.push(columns::lookalike_warning(title, name)),
            (false, None) => defaulted = defaulted.or(Some(name)),
        }
    }
    match defaulted {
        Some(name) if warnings.is_empty() && assigned.iter().all(Option::is_none) => {
            Err(format!("there is no header that names a parameter, such as `{name}`"))
        }
        _ => Ok(warnings),
    }
}
