//! The ways in which a header may be written, other than as one row of titles.

use crate::names::{Fit, Names};
use crate::number::is_number;
use crate::units;

/// The most rows that one header has.
const MAX_HEIGHT: usize = 3;
/// How far down such a header, or the data below a comment, is looked for.
const MAX_ROWS: usize = 200;

/// Titles that some rows could stand for.
pub(super) struct Titles {
    pub cells: Vec<String>,
    pub height: usize,
    pub form: Form,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    AsWritten,
    Stacked,
    Uncommented,
    /// It has another delimiter than the rows below it.
    Resplit,
}

/// The readings of a header that ends with `rows[last]`, from the plainest.
pub(super) fn readings(
    names: &Names,
    delimiter: Option<u8>,
    rows: &[Vec<String>],
    last: usize,
) -> Vec<Titles> {
    let (row, is_spaced) = (&rows[last], delimiter == Some(b' '));
    let one_row = |cells, form| Titles { cells, height: 1, form };
    let mut found = vec![one_row(row.clone(), Form::AsWritten)];
    let width = || data_below(rows, last).map(Vec::len);

    if let Some(first) = uncommented(&row[0]) {
        let first = (!is_spaced || !first.is_empty()).then(|| first.to_owned());
        let cells: Vec<_> = first.into_iter().chain(row[1..].iter().cloned()).collect();
        // NumPy writes any text there, whatever the delimiter is.
        let text = cells.join(&char::from(delimiter.unwrap_or(b',')).to_string());
        let split = |mark| text.split(mark).map(str::to_owned).collect();
        let resplit = [',', ';', '\t', '|'].map(split).into_iter().chain([words(&text)]);
        let resplit = resplit.filter(|it| delimiter.is_some() && Some(it.len()) == width());
        found.push(one_row(cells, Form::Uncommented));
        found.extend(resplit.map(|cells| one_row(cells, Form::Resplit)));
    } else if is_spaced {
        found.push(one_row(words(&row.join(" ")), Form::Resplit));
    }

    if is_spaced {
        // Any sentence has spaces, so only the rows below can show that these are titles.
        let is_spaced_header = |it: &Titles| {
            let (titles, is_marked) = (it.cells.len(), uncommented(&it.cells[0]).is_some());
            let has_row_names = it.form == Form::AsWritten && width() == Some(titles + 1);
            !is_marked && (has_row_names || width() == Some(titles))
        };
        found.retain(|it| it.cells.len() > 1 && is_spaced_header(it));
    } else if last < MAX_ROWS {
        let tall = (2..=MAX_HEIGHT.min(last + 1)).map(|height| &rows[last + 1 - height..=last]);
        let tall = tall.take_while(|rows| !rows.iter().any(|row| has_number(row)));
        found.extend(tall.map(|rows| stacked(names, rows)));
    }
    found
}

/// The row that shows how wide the data is. A row of units may come before it.
pub(super) fn data_below(rows: &[Vec<String>], header: usize) -> Option<&Vec<String>> {
    let below = rows[header + 1..].iter().take(MAX_ROWS).filter(|row| !is_comment(&row[0]));
    below.take(2).find(|row| has_number(row))
}

/// What follows the comment mark that a cell starts with.
pub(super) fn uncommented(cell: &str) -> Option<&str> {
    let cell = cell.trim_start();
    let mark = ["#", "%", "//", "--", "!", ";", "*"].into_iter().find(|it| cell.starts_with(it))?;
    Some(cell.trim_start_matches(|c| mark.contains(c)).trim_start())
}

/// Whether a row with this first cell is a comment. `#N/A` is none, nor is a `--` for no value.
pub(super) fn is_comment(cell: &str) -> bool {
    let word = cell.split_whitespace().next().unwrap_or_default();
    word.starts_with(['#', '%', '/']) && uncommented(word) == Some("")
}

fn has_number(row: &[String]) -> bool {
    row.iter().any(|cell| is_number(cell))
}

/// A unit in brackets stays with the word before it.
fn words(text: &str) -> Vec<String> {
    let mut words: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match words.last_mut() {
            Some(last) if word.starts_with(units::is_bracket) => *last += &format!(" {word}"),
            _ => words.push(word.into()),
        }
    }
    words
}

/// A column's title is as many of its last cells as name a parameter, or else all of them.
fn stacked(names: &Names, rows: &[Vec<String>]) -> Titles {
    let mut group = None;
    let title = |column: usize| {
        let cell = |row: usize| rows[row].get(column).filter(|cell| !cell.trim().is_empty());
        let mut cells: Vec<_> = (0..rows.len()).filter_map(cell).map(String::as_str).collect();
        // A merged cell stands in each of its rows.
        cells.dedup();
        // The top cell also heads the columns that are blank beside it: `d` over `in` and `out`.
        group = cell(0).or(group);
        let beside = group.filter(|_| cell(0).is_none() && !cells.is_empty());
        let grouped = beside.map(|group| format!("{group}\n{}", cells.join("\n")));
        let grouped =
            grouped.filter(|it| names.matching(it).is_some_and(|it| it.0 < Fit::WithUnit));
        let mut own = (0..cells.len()).map(|top| cells[top..].join("\n"));
        let named = grouped.or_else(|| own.find(|title| names.matching(title).is_some()));
        named.unwrap_or_else(|| cells.join(" "))
    };
    let width = rows.iter().map(Vec::len).max().unwrap_or(0);
    Titles { cells: (0..width).map(title).collect(), height: rows.len(), form: Form::Stacked }
}
