//! What a header says: which column is for which parameter.

use std::collections::HashSet;

use qomn_interp::Type;

use super::cells::Habits;
use super::layout::Layout;
use super::titles::is_comment;
use crate::columns::{self, at_line, unfit};
use crate::names::Names;
use crate::notices::Notices;
use crate::unused::{Left, Unused};
use crate::{ReadError, Reader, units};

pub(crate) struct Header {
    /// A parameter's column has the parameter's name.
    pub names: Vec<String>,
    pub warnings: Vec<String>,
    pub notices: Notices,
    pub habits: Habits,
}

/// What the first rows show about a cell that each has more than the header.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Extra {
    /// There is none, or it is blank in all of them.
    Nothing,
    /// It is the first, and has the row's name, as R writes it.
    RowName,
    /// It could be the first or the last.
    Unplaced,
}

impl Header {
    /// Takes the titles, the header and a row of units from `next_row`, and keeps at least
    /// `least_width` columns.
    pub fn read(
        reader: &Reader,
        names: &Names,
        mut layout: Layout,
        least_width: usize,
        mut next_row: impl FnMut() -> Result<Option<(u64, Vec<String>)>, ReadError>,
    ) -> Result<Self, ReadError> {
        for _ in 1..layout.title_rows + layout.header_rows {
            next_row()?;
        }
        let (line, written) =
            next_row()?.ok_or_else(|| ReadError::Unfit("it has no header".into()))?;
        let percent = written[0].trim().strip_prefix('%').filter(|it| !it.is_empty());
        let doubt = percent.filter(|_| layout.is_commented).map(|title| {
            at_line(
                line,
                format_args!("the `%` of `%{title}` is read as a comment mark, and no unit"),
            )
        });
        let mut titles = layout.titles.take().unwrap_or(written);
        let is_numeric = |title: &str| {
            let parameter = names.matching(title).map(|(_, it)| &reader.plan.parameters[it[0]]);
            parameter.map(|parameter| parameter.variable.ty != Type::Str)
        };
        // In a column of text, a mark may be the start of a value.
        layout.is_commented &= layout.delimiter.is_some() && is_numeric(&titles[0]) != Some(false);
        let extra = extra(&layout, titles.len(), is_numeric(&titles[0]) == Some(true));
        let mut warnings = Vec::from_iter(doubt);
        warnings.extend(extra_warning(&layout, extra, titles.len()));
        if extra == Extra::RowName {
            titles.insert(0, String::new());
        }
        let written_width = titles.len();
        // A delimiter at the end of every line is no column.
        let filled = |row: &Vec<String>| row.iter().rposition(|cell| !cell.trim().is_empty());
        let last_filled = layout.first_rows.iter().chain([&titles]).filter_map(filled).max();
        titles.truncate(last_filled.map_or(0, |column| column + 1));
        titles.resize(titles.len().max(least_width), String::new());

        let assigned =
            columns::assign(reader, names, &titles).map_err(|cause| unfit(line, cause))?;
        let (lookalikes, defaulted) =
            check(reader, names, &titles, &assigned).map_err(|cause| unfit(line, cause))?;
        warnings.extend(lookalikes);
        warnings.extend(columns::units_warning(names, &titles, &assigned));
        while let Some(row) = layout.first_rows.first()
            && let Some(has_units) = continues_header(reader, row, &titles, &assigned)
            && let Some((line, _)) = next_row()?
        {
            layout.first_rows.remove(0);
            if has_units {
                let cause = "it holds units, which are not converted, and is passed over";
                warnings.push(at_line(line, cause));
                break;
            }
        }
        layout.first_rows.retain(|row| !(layout.is_commented && is_comment(&row[0])));

        let mut unused = Unused { defaulted, columns: left_over(&layout, &titles, &assigned) };
        warnings.extend(unused.warning());
        // Whether a column is empty in every row shows only at the end.
        let optional = assigned.iter().flatten().map(|index| &reader.plan.parameters[*index]);
        let optional = optional.filter(|parameter| parameter.default.is_some());
        unused.defaulted = optional.map(|parameter| parameter.variable.name.clone()).collect();

        let habits = Habits::new(reader, &layout, (&titles, written_width, extra), &assigned);
        let heading = |(title, it): (&String, &_)| columns::heading(reader, title.trim(), *it);
        let names = titles.iter().zip(&assigned).map(heading).collect();
        Ok(Self { names, warnings, notices: Notices::new(habits.marks.assumed, unused), habits })
    }
}

fn extra(layout: &Layout, width: usize, starts_with_number: bool) -> Extra {
    let rows =
        || layout.first_rows.iter().filter(|it| !(layout.is_commented && is_comment(&it[0])));
    let is_wider = |row: &Vec<String>| row.len() == width + 1;
    let spills = rows().any(|row| is_wider(row) && !row[width].trim().is_empty());
    // A number with a comma is quoted too.
    let mut seen = HashSet::new();
    let has_names = layout.quotes_like_r
        && rows().all(|row| seen.insert(&row[0]) && (spills || !row[0].contains(',')))
        && (spills || starts_with_number);
    match layout.delimiter {
        // Between spaces, an empty cell leaves no trace.
        Some(b' ') if has_names => Extra::RowName,
        Some(_) if rows().all(is_wider) && has_names => Extra::RowName,
        Some(_) if rows().all(is_wider) && spills => Extra::Unplaced,
        _ => Extra::Nothing,
    }
}

fn extra_warning(layout: &Layout, extra: Extra, width: usize) -> Option<String> {
    let counts = |(row, number): (&Vec<String>, usize)| {
        row.len() == width + 1 && row[0] == number.to_string()
    };
    let is_numbered = layout.first_rows.len() > 1 && layout.first_rows.iter().zip(1..).all(counts);
    let reading = match extra {
        Extra::RowName => "the first is read as the row's name, as R writes it",
        Extra::Nothing if is_numbered && layout.delimiter.is_some() => {
            "the last is blank and is dropped; if the first is the row's name, as R writes it, \
             start the header with a delimiter"
        }
        _ => return None,
    };
    Some(format!("each row has one cell more than the header: {reading}"))
}

/// Whether a row still belongs to the header, and if so whether it holds units. A title that is
/// merged downwards stands in it again.
fn continues_header(
    reader: &Reader,
    row: &[String],
    titles: &[String],
    assigned: &[Option<usize>],
) -> Option<bool> {
    let (mut cells, mut others, mut repeats) = (Vec::new(), Vec::new(), false);
    for ((cell, title), parameter) in row.iter().zip(titles).zip(assigned) {
        let variable = parameter.map(|index| &reader.plan.parameters[index].variable);
        match variable.filter(|variable| variable.ty != Type::Str) {
            // A parameter may be named as its unit is.
            Some(_) if cell == title && !units::is_unit(cell) => repeats = true,
            Some(variable) => cells.push((&*variable.name, &**cell)),
            None if cell == title => {}
            None => others.push(&**cell),
        }
    }
    let is_in_titles =
        |(_, cell): &(_, &str)| cell.is_empty() || titles.iter().any(|it| it == cell);
    match repeats && cells.iter().all(is_in_titles) {
        true => Some(false),
        false => units::is_row(&cells, &others).then_some(true),
    }
}

/// Why the header is not one for this plan. Or else, of the parameters without a column, warnings
/// about those that have a lookalike, and the names of the others.
fn check(
    reader: &Reader,
    names: &Names,
    titles: &[String],
    assigned: &[Option<usize>],
) -> Result<(Vec<String>, Vec<String>), String> {
    columns::find_chosen(reader, names, assigned)?;
    let (mut warnings, mut defaulted) = (Vec::new(), Vec::new());
    for (is_required, name, lookalike) in columns::unserved(reader, titles, assigned) {
        let flag = columns::flag(name, lookalike);
        match (is_required, lookalike) {
            (true, Some(title)) => {
                return Err(format!(
                    "there is no column `{name}`; is `{title}` meant? Then add {flag}"
                ));
            }
            (true, None) => {
                return Err(format!("the header has no column `{name}`; {flag} names one"));
            }
            (false, Some(title)) => warnings.push(columns::lookalike_warning(title, name)),
            (false, None) => defaulted.push(name.to_owned()),
        }
    }
    match defaulted.first() {
        Some(name) if warnings.is_empty() && assigned.iter().all(Option::is_none) => {
            Err(format!("there is no header that names a parameter, such as `{name}`"))
        }
        _ => Ok((warnings, defaulted)),
    }
}

/// The titles that no parameter takes. A column without one goes by its number, if it is in use.
fn left_over(layout: &Layout, titles: &[String], assigned: &[Option<usize>]) -> Vec<Left> {
    let is_used = |column: usize| {
        layout.first_rows.iter().any(|row| row.get(column).is_some_and(|it| !it.trim().is_empty()))
    };
    let left = |column: usize| match titles[column].trim() {
        "" => is_used(column).then_some(Left::Untitled(column + 1)),
        title => Some(Left::Titled(title.into())),
    };
    (0..titles.len()).filter(|column| assigned[*column].is_none()).filter_map(left).collect()
}
