//! Telling a file's delimiter and its header from its start.

use std::collections::HashSet;

use qomn_interp::Type;

use super::records::Records;
use crate::Reader;
use crate::columns::Names;
use crate::number::readings;
use crate::stream::Stream;

/// On a tie the last wins. With one column they all tie, and a semicolon leaves a decimal comma whole.
const DELIMITERS: [u8; 4] = *b"|\t,;";

pub(super) struct Layout {
    pub delimiter: u8,
    /// How many rows come before the header.
    pub title_rows: usize,
    /// Those after it, as far as the start goes.
    pub first_rows: Vec<Vec<String>>,
}

impl Layout {
    /// With the delimiter under which the header names the most parameters.
    pub fn sniff(reader: &Reader, names: &Names, start: &[u8]) -> Self {
        let under = |delimiter| {
            let mut records = Records::new(delimiter, Stream::of(start));
            let mut rows: Vec<_> =
                std::iter::from_fn(|| records.next().ok()?).map(|(_, cells)| cells).collect();
            let (title_rows, named) = header(reader, names, &rows);
            let width = rows.get(title_rows).map_or(0, Vec::len);
            let first_rows = rows.split_off(rows.len().min(title_rows + 1));
            ((named, width), Self { delimiter, title_rows, first_rows })
        };
        DELIMITERS.into_iter().map(under).max_by_key(|(fit, _)| *fit).expect("there are some").1
    }
}

/// The first row that names the most parameters, and how many that is.
///
/// The search ends at data under a header that would do, so that no such row is taken for a title.
fn header(reader: &Reader, names: &Names, rows: &[Vec<String>]) -> (usize, usize) {
    let parameters = &reader.plan.parameters;
    // The best row so far, and its columns with their parameters.
    let (mut best, mut columns, mut would_do) = (0, Vec::new(), false);
    for (index, row) in rows.iter().enumerate() {
        let column =
            |(column, cell): (usize, &String)| Some((column, *names.matching(cell).first()?));
        let named: Vec<_> = row.iter().enumerate().filter_map(column).collect();
        let has_value = |&(column, parameter): &(usize, usize)| {
            let is_text = matches!(parameters[parameter].variable.ty, Type::Str | Type::Bool);
            row.get(column).is_some_and(|cell| is_text || !readings(cell).is_empty())
        };
        if named.len() > columns.len() {
            let served: HashSet<_> = row.iter().flat_map(|cell| names.matching(cell)).collect();
            would_do = parameters.iter().enumerate().all(|(index, parameter)| {
                let is_fixed = reader.fixed.get(&parameter.variable.name).is_some();
                parameter.default.is_some() || is_fixed || served.contains(&index)
            });
            (best, columns) = (index, named);
        } else if would_do && columns.iter().any(has_value) {
            break;
        }
    }
    (best, columns.len())
}
