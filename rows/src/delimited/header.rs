//! What a header says: which column is for which parameter.

use qomn_interp::Type;

use super::cells::Habits;
use super::layout::Layout;
use crate::columns::{self, Names, at_line, unfit};
use crate::notices::Notices;
use crate::{ReadError, Reader, units};

pub(crate) struct Header {
    /// A parameter's column has the parameter's name.
    pub names: Vec<String>,
    pub warnings: Vec<String>,
    pub notices: Notices,
    pub habits: Habits,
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
        for _ in 0..layout.title_rows {
            next_row()?;
        }
        let (line, mut titles) =
            next_row()?.ok_or_else(|| ReadError::Unfit("it has no header".into()))?;
        let written_width = titles.len();
        // A delimiter at the end of every line is no column.
        let filled = |row: &Vec<String>| row.iter().rposition(|cell| !cell.trim().is_empty());
        let last_filled = layout.first_rows.iter().chain([&titles]).filter_map(filled).max();
        titles.truncate(last_filled.map_or(0, |column| column + 1));
        titles.resize(titles.len().max(least_width), String::new());

        let assigned =
            columns::assign(reader, names, &titles).map_err(|cause| unfit(line, cause))?;
        let mut warnings = check(reader, &titles, &assigned).map_err(|cause| unfit(line, cause))?;
        warnings.extend(columns::units_warning(names, &titles, &assigned));
        if layout.first_rows.first().is_some_and(|row| is_of_units(reader, row, &assigned))
            && let Some((line, _)) = next_row()?
        {
            layout.first_rows.remove(0);
            warnings
                .push(at_line(line, "it holds units, which are not converted, and is passed over"));
        }

        let name = |(title, parameter): (&String, &Option<usize>)| match parameter {
            Some(index) => reader.plan.parameters[*index].variable.name.clone(),
            None => title.trim().to_owned(),
        };
        let habits = Habits::new(reader, &layout, (&titles, written_width), &assigned);
        let (names, notices) =
            (titles.iter().zip(&assigned).map(name).collect(), Notices::new(habits.marks.assumed));
        Ok(Self { names, warnings, notices, habits })
    }
}

fn is_of_units(reader: &Reader, row: &[String], assigned: &[Option<usize>]) -> bool {
    let (mut cells, mut others) = (Vec::new(), Vec::new());
    for (cell, parameter) in row.iter().zip(assigned) {
        match parameter.map(|index| &reader.plan.parameters[index].variable) {
            Some(variable) if variable.ty != Type::Str => cells.push((&*variable.name, &**cell)),
            _ => others.push(&**cell),
        }
    }
    units::is_row(&cells, &others)
}

/// Why the header is not one for this plan, or else the warnings about it.
fn check(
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
