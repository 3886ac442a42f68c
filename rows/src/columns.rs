//! Matching the names in a file to a plan's parameters.

use std::collections::HashMap;

use qomn_interp::internal::near_miss;
use qomn_interp::{Arguments, Error, Input, Plan};

use crate::{ReadError, Reader, units};

/// The parameters by their names in lower case.
#[derive(Clone)]
pub(crate) struct Names(HashMap<String, Vec<usize>>);

impl Names {
    pub fn new(plan: &Plan) -> Self {
        let mut names: HashMap<_, Vec<_>> = HashMap::new();
        for (index, parameter) in plan.parameters.iter().enumerate() {
            names.entry(parameter.variable.name.to_lowercase()).or_default().push(index);
        }
        Self(names)
    }

    /// The parameters that a column of this title could be for.
    pub fn matching(&self, title: &str) -> &[usize] {
        self.bare(units::strip(title).unwrap_or(title))
    }

    /// The same, if it has no unit.
    pub fn bare(&self, column: &str) -> &[usize] {
        self.0
            .get(&column.trim().to_lowercase().replace([' ', '\u{a0}', '-'], "_"))
            .map_or(&[], Vec::as_slice)
    }
}

/// For each column, the parameter that it is for. Case counts only where it has to.
///
/// A title such as `x (old)` is for `x` only if nothing else gives it.
pub(crate) fn assign(
    reader: &Reader,
    names: &Names,
    header: &[String],
) -> Result<Vec<Option<usize>>, String> {
    let name = |parameter: usize| reader.plan.parameters[parameter].variable.name.as_str();
    let mut column_of: Vec<Option<usize>> = vec![None; reader.plan.parameters.len()];
    let mut assigned = vec![None; header.len()];
    let has_unit = |column: &usize| units::strip(&header[*column]).is_some();
    let is_exact = |column: usize, parameter: usize| {
        units::strip(&header[column]).unwrap_or(&header[column]).trim() == name(parameter)
    };

    let (with_unit, bare): (Vec<_>, Vec<_>) = (0..header.len()).partition(has_unit);
    for column in bare.into_iter().chain(with_unit) {
        let title = &header[column];
        let is_given = |parameter: &usize| {
            column_of[*parameter].is_some_and(|other| !has_unit(&other))
                || reader.fixed.get(name(*parameter)).is_some()
        };
        let candidates = names.matching(title);
        let meant = candidates.iter().find(|&&parameter| is_exact(column, parameter));
        if has_unit(&column) && meant.map_or(candidates.iter().all(is_given), is_given) {
            continue;
        }
        let parameter = match candidates {
            [] => continue,
            [only] => *only,
            several => *meant.ok_or_else(|| {
                let (title, first, second) = (title.trim(), name(several[0]), name(several[1]));
                format!("the column `{title}` could be `{first}` or `{second}`, which differ only in case")
            })?,
        };
        if let Some(other) = column_of[parameter].replace(column) {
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
    let with_unit = titles.filter(|(title, index)| index.is_some() && names.bare(title).is_empty());
    let quote =
        |title: &str| format!("`{}`", title.split_whitespace().collect::<Vec<_>>().join(" "));
    let quoted: Vec<_> = with_unit.map(|(title, _)| quote(title)).collect();
    (!quoted.is_empty()).then(|| {
        format!("units are not converted: the numbers of {} go in as they are", quoted.join(", "))
    })
}

pub(crate) fn lookalike_warning(title: &str, parameter: &str) -> String {
    format!(
        "the column `{title}` looks like the optional parameter `{parameter}`, which takes its default"
    )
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
