//! Telling a file's delimiter and its header from its start.

use std::collections::HashSet;
use std::io::Read;

use qomn_interp::Type;

use super::blanks::{self, Unpadded};
use super::records::{Records, Splitter};
use super::titles::{self, Form, Titles};
use crate::Reader;
use crate::names::{Fit, Names};
use crate::notices::Noted;
use crate::number::is_number;
use crate::source::Chunk;

/// On a tie the last wins. With one column they all tie, and a semicolon leaves a decimal comma whole.
const DELIMITERS: [u8; 5] = *b" |\t,;";

#[derive(Default)]
pub(crate) struct Layout {
    /// A sheet has none.
    pub delimiter: Option<u8>,
    /// Whether the file is to be read as [`Unpadded`].
    pub drops_blanks: bool,
    /// How many rows come before the header, and how many it has.
    pub title_rows: usize,
    pub header_rows: usize,
    /// The titles, unless they are the cells of one row as they stand.
    pub titles: Option<Vec<String>>,
    /// Whether they were behind a comment mark.
    pub is_commented: bool,
    /// The rows after the header, as far as the start goes. Each is whole.
    pub first_rows: Vec<Vec<String>>,
    /// Whether the header and the first cell below it are quoted, and a number there is not.
    pub quotes_like_r: bool,
    merit: Merit,
}

/// What speaks for a delimiter, from the weightiest.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Merit {
    named: usize,
    comment_fits_data: bool,
    splits_header: bool,
    is_no_space: bool,
    width: usize,
}

impl Layout {
    /// With the delimiter under which the header names the most parameters.
    pub fn sniff(reader: &Reader, names: &Names, start: &[u8]) -> Self {
        let under =
            |delimiter, drops_blanks| Self::under(reader, names, start, delimiter, drops_blanks);
        let best = |delimiter| match delimiter {
            b' ' if !start.contains(&b' ') => Self::default(),
            b' ' => under(delimiter, true).0,
            _ => match under(delimiter, false) {
                (_, true) => under(delimiter, true).0,
                (layout, false) => layout,
            },
        };
        DELIMITERS.into_iter().map(best).max_by_key(|layout| layout.merit).expect("there are some")
    }

    pub fn of(
        reader: &Reader,
        names: &Names,
        delimiter: Option<u8>,
        mut rows: Vec<Vec<String>>,
    ) -> Self {
        let is_no_space = delimiter != Some(b' ');
        let Some((last, named, Titles { cells, height, form })) =
            header(reader, names, delimiter, &rows)
        else {
            let width = rows.first().map_or(0, Vec::len);
            let merit = Merit { is_no_space, width, ..Merit::default() };
            let first_rows = rows.split_off(rows.len().min(1));
            return Self { delimiter, header_rows: 1, first_rows, merit, ..Self::default() };
        };
        let has_mark = titles::uncommented(&rows[last][0]).is_some();
        let data_width = titles::data_below(&rows, last).map(Vec::len);
        let merit = Merit {
            named,
            comment_fits_data: has_mark && data_width == Some(cells.len()),
            splits_header: form != Form::Resplit,
            is_no_space,
            width: cells.len(),
        };
        Self {
            delimiter,
            title_rows: last + 1 - height,
            header_rows: height,
            titles: (form != Form::AsWritten || !is_no_space).then_some(cells),
            is_commented: has_mark && matches!(form, Form::Uncommented | Form::Resplit),
            first_rows: rows.split_off(last + 1),
            merit,
            ..Self::default()
        }
    }

    /// Also says whether blanks stand before a quote, in the header or below it.
    fn under(
        reader: &Reader,
        names: &Names,
        start: &[u8],
        delimiter: u8,
        drops_blanks: bool,
    ) -> (Self, bool) {
        let mut text = Vec::new();
        match drops_blanks {
            true => drop(Unpadded::new(start, delimiter).read_to_end(&mut text)),
            false => text.extend(start),
        }
        let (mut chunk, mut records) = (Chunk::of_text(text, 1), Records::default());
        let mut splitter = Splitter::new(delimiter, None);
        splitter.split(&mut chunk, usize::MAX, &mut records, &mut Noted::default());
        let mut rows: Vec<_> = (0..records.rows.len()).map(|row| records.texts(row)).collect();
        if delimiter == b' ' {
            rows.iter_mut().for_each(|row| drop(row.pop_if(|last| last.is_empty())));
        }
        let last_hidden =
            rows.iter().rposition(|row| row.iter().any(|it| blanks::hide_a_quote(it)));

        let mut layout = Self { drops_blanks, ..Self::of(reader, names, Some(delimiter), rows) };
        let quoted = |row: usize| {
            let line = records.rows.get(layout.title_rows + row)?.0 as usize;
            chunk
                .bytes
                .split(|byte| *byte == b'\n')
                .nth(line - 1)
                .filter(|it| it.starts_with(b"\""))
        };
        let is_bare_number = |cell: &[u8]| str::from_utf8(cell).is_ok_and(is_number);
        layout.quotes_like_r = quoted(0)
            .and(quoted(1))
            .is_some_and(|line| line.split(|byte| *byte == delimiter).any(is_bare_number));
        let hides_quotes = last_hidden.is_some_and(|row| row >= layout.title_rows);
        (layout, hides_quotes)
    }
}

/// The first header that names the most parameters: its last row, how many those are, and its titles.
///
/// The search ends at data under a header that would do, so that no such row is taken for a title.
fn header(
    reader: &Reader,
    names: &Names,
    delimiter: Option<u8>,
    rows: &[Vec<String>],
) -> Option<(usize, usize, Titles)> {
    let parameters = &reader.plan.parameters;
    let mut best: Option<(usize, usize, Titles)> = None;
    // The best one's columns with their parameters, if it would do.
    let mut columns: Vec<(usize, usize)> = Vec::new();
    let is_plain = |cell: &&String| names.matching(cell).is_some_and(|it| it.0 <= Fit::Plain);
    let plain = |row: usize| rows[row].iter().filter(is_plain).count();
    for (index, row) in rows.iter().enumerate() {
        let is_data = columns.iter().any(|&(column, parameter)| {
            let is_text = matches!(parameters[parameter].variable.ty, Type::Str | Type::Bool);
            row.get(column).is_some_and(|cell| is_text || is_number(cell))
        });
        for titles in titles::readings(names, delimiter, rows, index) {
            let matching =
                |(column, cell): (usize, &String)| Some((column, names.matching(cell)?.1));
            let named: Vec<_> = titles.cells.iter().enumerate().filter_map(matching).collect();
            let served: HashSet<_> = named.iter().flat_map(|(_, parameters)| *parameters).collect();
            let count = named.len().min(served.len());
            let is_better = best.as_ref().map_or(count > 0, |(last, most, known)| {
                // A title such as `Flow (March)` looks like a name with a unit.
                let outdoes_title = || !is_data && known.height == 1 && plain(index) > plain(*last);
                count > *most || count == *most && titles.height == 1 && outdoes_title()
            });
            if is_better {
                let would_do = parameters.iter().enumerate().all(|(index, parameter)| {
                    let is_fixed = reader.fixed.get(&parameter.variable.name).is_some();
                    parameter.default.is_some() || is_fixed || served.contains(&index)
                });
                columns = named.iter().filter(|_| would_do).map(|it| (it.0, it.1[0])).collect();
                best = Some((index, count, titles));
            }
        }
        if is_data && best.as_ref().is_some_and(|(last, ..)| *last < index) {
            break;
        }
    }
    best
}
