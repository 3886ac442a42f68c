//! Telling a file's delimiter and its header from its start.

use std::collections::HashSet;

use qomn_interp::Type;

use super::records::{Records, Splitter};
use crate::Reader;
use crate::columns::Names;
use crate::notices::Noted;
use crate::number::readings;
use crate::source::Chunk;

/// On a tie the last wins. With one column they all tie, and a semicolon leaves a decimal comma whole.
const DELIMITERS: [u8; 4] = *b"|\t,;";

pub(crate) struct Layout {
    /// A sheet has none.
    pub delimiter: Option<u8>,
    /// How many rows come before the header.
    pub title_rows: usize,
    /// Those after it, as far as the start goes. Each is whole.
    pub first_rows: Vec<Vec<String>>,
    /// How many parameters the header names, and how wide it is.
    fit: (usize, usize),
}

impl Layout {
    /// With the delimiter under which the header names the most parameters.
    pub fn sniff(reader: &Reader, names: &Names, start: &[u8]) -> Self {
        let under = |delimiter| {
            let (mut chunk, mut records) = (Chunk::of_text(start.into(), 1), Records::default());
            let mut splitter = Splitter::new(delimiter, None);
            splitter.split(&mut chunk, usize::MAX, &mut records, &mut Noted::default());
            let rows = (0..records.rows.len()).map(|row| records.texts(row)).collect();
            Self::of(reader, names, Some(delimiter), rows)
        };
        DELIMITERS.into_iter().map(under).max_by_key(|layout| layout.fit).expect("there are some")
    }

    pub fn of(
        reader: &Reader,
        names: &Names,
        delimiter: Option<u8>,
        mut rows: Vec<Vec<String>>,
    ) -> Self {
        let (title_rows, named) = header(reader, names, &rows);
        let width = rows.get(title_rows).map_or(0, Vec::len);
        let first_rows = rows.split_off(rows.len().min(title_rows + 1));
        Self { delimiter, title_rows, first_rows, fit: (named, width) }
    }
}

/// The first row that names the most parameters, and how many that is.
///
/// The search ends at data under a header that would do, so that no such row is taken for a title.
fn header(reader: &Reader, names: &Names, rows: &[Vec<String>]) -> (usize, usize) {
    let parameters = &reader.plan.parameters;
    // The best row so far, and its columns with their parameters.
    let (mut best, mut columns, mut would_do) = (0, Vec::new(), false);
    let bare = |row: &[String]| row.iter().filter(|cell| !names.bare(cell).is_empty()).count();
    for (index, row) in rows.iter().enumerate() {
        let column =
            |(column, cell): (usize, &String)| Some((column, *names.matching(cell).first()?));
        let named: Vec<_> = row.iter().enumerate().filter_map(column).collect();
        let has_value = |&(column, parameter): &(usize, usize)| {
            let is_text = matches!(parameters[parameter].variable.ty, Type::Str | Type::Bool);
            row.get(column).is_some_and(|cell| is_text || !readings(cell).is_empty())
        };
        let is_data = would_do && columns.iter().any(has_value);
        // A title such as `Flow (March)` looks like a name with a unit.
        let outdoes_title =
            !is_data && named.len() == columns.len() && bare(row) > bare(&rows[best]);
        if named.len() > columns.len() || outdoes_title {
            let served: HashSet<_> = row.iter().flat_map(|cell| names.matching(cell)).collect();
            would_do = parameters.iter().enumerate().all(|(index, parameter)| {
                let is_fixed = reader.fixed.get(&parameter.variable.name).is_some();
                parameter.default.is_some() || is_fixed || served.contains(&index)
            });
            (best, columns) = (index, named);
        } else if is_data {
            break;
        }
    }
    (best, columns.len())
}
