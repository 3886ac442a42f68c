//! Matching the names in a file to a plan's parameters.

use qomn_interp::internal::near_miss;
use qomn_interp::{Arguments, Error, Input};

use crate::names::{Fit, Names};
use crate::{ReadError, Reader};

/// For each column, the parameter that it is for. Case counts only where it has to.
///
/// A title such as `x (old)` is for `x` only if nothing else gives it.
pub(crate) fn assign(
    reader: &Reader,
    names: &Names,
    header: &[String],
) -> Result<Vec<Option<usize>>, String> {
    let name = |parameter: usize| reader.plan.parameters[parameter].variable.name.as_str();
    let mut column_of: Vec<Option<(Fit, usize)>> = vec![None; reader.plan.parameters.len()];
    let mut assigned = vec![None; header.len()];

    let matching = |column: usize| names.matching(&header[column]).map(|it| (it.0, column, it.1));
    let mut matches: Vec<_> = (0..header.len()).filter_map(matching).collect();
    matches.sort();
    for (fit, column, candidates) in matches {
        let title = &header[column];
        let is_given = |parameter: &usize| {
            column_of[*parameter].is_some_and(|(closer, _)| closer < fit)
                || fit > Fit::Plain && reader.fixed.get(name(*parameter)).is_some()
        };
        let meant = candidates.iter().find(|&&parameter| names.is_exact(title, parameter));
        if meant.map_or(candidates.iter().all(is_given), is_given) {
            continue;
        }
        let parameter = match candidates {
            [only] => *only,
            several => *meant.ok_or_else(|| {
                let (title, first, second) = (title.trim(), name(several[0]), name(several[1]));
                format!("the column `{title}` could be `{first}` or `{second}`, which differ only in case")
            })?,
        };
        if let Some((_, other)) = column_of[parameter].replace((fit, column)) {
            let (first, second) = (header[other].trim(), title.trim());
            return Err(format!(
                "the columns `{first}` and `{second}` are both for `{}`",
                name(parameter)
            ));
        }
        if reader.fixed.get(name(parameter)).is_some() {
            return Err(format!(
                "`{}` has a column, and is also given a value for every row",
                name(parameter)
            ));
        }
        assigned[column] = Some(parameter);
    }
    Ok(assigned)
}

/// Refuses a title that was chosen for a parameter, if no column has it.
pub(crate) fn find_chosen(
    reader: &Reader,
    names: &Names,
    assigned: &[Option<usize>],
) -> Result<(), String> {
    let mut absent = (0..reader.plan.parameters.len()).filter(|it| !assigned.contains(&Some(*it)));
    absent.find_map(|parameter| names.chosen(parameter)).map_or(Ok(()), |title| {
        Err(format!("there is no column `{title}`, which `--column` names"))
    })
}

/// What a column is called in the output. One that `--column` displaced must differ from the new one.
pub(crate) fn heading(reader: &Reader, title: &str, parameter: Option<usize>) -> String {
    match parameter {
        Some(index) => reader.plan.parameters[index].variable.name.clone(),
        None if reader.columns.iter().any(|(name, _)| name == title) => format!("{title} (unused)"),
        None => title.into(),
    }
}

/// For each parameter with no column and no fixed value: whether it is required, its name, and the
/// other column that looks meant for it.
pub(crate) fn unserved<'a>(
    reader: &'a Reader,
    header: &'a [String],
    assigned: &'a [Option<usize>],
) -> impl Iterator<Item = (bool, &'a str, Option<&'a str>)> {
    let parameters = reader.plan.parameters.iter().enumerate();
    let unserved = parameters.filter(|(index, parameter)| {
        !assigned.contains(&Some(*index)) && reader.fixed.get(&parameter.variable.name).is_none()
    });
    unserved.map(move |(_, parameter)| {
        let name = parameter.variable.name.as_str();
        let mut others = header
            .iter()
            .zip(assigned)
            .filter(|(_, parameter)| parameter.is_none())
            .map(|(title, _)| title.trim());
        (parameter.default.is_none(), name, others.find(|title| resembles(title, name)))
    })
}

/// Says that the units in the titles of parameters are not converted, if there are any.
pub(crate) fn units_warning(
    names: &Names,
    header: &[String],
    assigned: &[Option<usize>],
) -> Option<String> {
    let titles = header.iter().zip(assigned);
    let has_unit = |title: &str| names.matching(title).is_some_and(|it| it.0 == Fit::WithUnit);
    let with_unit = titles.filter(|(title, index)| index.is_some() && has_unit(title));
    let quoted: Vec<_> = with_unit.map(|(title, _)| format!("`{}`", one_line(title))).collect();
    (!quoted.is_empty()).then(|| {
        format!("units are not converted: the numbers of {} go in as they are", quoted.join(", "))
    })
}

pub(crate) fn lookalike_warning(title: &str, parameter: &str) -> String {
    format!(
        "the column `{title}` looks like the optional parameter `{parameter}`, which takes its default; \
         if it is, add {}",
        flag(parameter, Some(title))
    )
}

/// What to type to give a parameter a column. A title that a shell would act on is left out.
pub(crate) fn flag(parameter: &str, title: Option<&str>) -> String {
    let title = title.map(one_line).filter(|it| !it.contains(['"', '$', '`', '\\', '!']));
    format!("`--column {parameter}=\"{}\"`", title.as_deref().unwrap_or("TITLE"))
}

pub(crate) fn one_line(title: &str) -> String {
    title.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// A slip of the hand, a longer form (`efficiency`), or the name with more after it (`eff %`).
fn resembles(title: &str, name: &str) -> bool {
    let extends = title
        .to_lowercase()
        .strip_prefix(&name.to_lowercase())
        .is_some_and(|rest| name.len() >= 3 || !rest.starts_with(char::is_alphanumeric));
    extends || near_miss(title, [name]).or(near_miss(name, [title])).is_some()
}

/// Binds one row's inputs, each with the index of its parameter, together with the fixed ones.
pub(crate) fn bind(
    reader: &Reader,
    given: impl IntoIterator<Item = (usize, Input)>,
) -> Result<Arguments, Error> {
    let fixed = reader
        .plan
        .parameters
        .iter()
        .map(|parameter| reader.fixed.get(&parameter.variable.name).cloned());
    let mut inputs: Vec<_> = fixed.collect();
    given.into_iter().for_each(|(parameter, input)| inputs[parameter] = Some(input));
    Arguments::bind_in_order(&reader.plan, inputs.iter().map(Option::as_ref))
}

pub(crate) fn at_line(line: u64, cause: impl std::fmt::Display) -> String {
    format!("row {line}: {cause}")
}

pub(crate) fn unfit(line: u64, cause: impl std::fmt::Display) -> ReadError {
    ReadError::Unfit(at_line(line, cause))
}
