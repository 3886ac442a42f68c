//! A default that steps in beside a column that nothing takes: the sign of a title that was missed.

use crate::columns::{flag, one_line};

const MAX_LISTED: usize = 20;

#[derive(Debug, Default)]
pub(crate) struct Unused {
    /// The parameters that no row gives a value.
    pub defaulted: Vec<String>,
    pub columns: Vec<Left>,
}

/// A column that is left over.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Left {
    Titled(String),
    /// With its number, from 1.
    Untitled(usize),
}

impl Unused {
    pub fn warning(&self) -> Option<String> {
        let names = self.defaulted.iter().map(|name| format!("`{name}`"));
        let titles = self.columns.iter().map(|column| match column {
            Left::Titled(title) => format!("`{}`", one_line(title)),
            Left::Untitled(number) => format!("{number} (untitled)"),
        });
        let (take, name) = match &self.defaulted[..] {
            [] => return None,
            [only] => ("takes its default", &**only),
            _ => ("take their defaults", "NAME"),
        };
        let (columns, are, title) = match &self.columns[..] {
            [] => return None,
            [Left::Titled(only)] => ("column", "is", Some(&**only)),
            [_] => ("column", "is", None),
            _ => ("columns", "are", None),
        };
        Some(format!(
            "{} {take} in every row, while the {columns} {} {are} left over; if one is meant for the other, add {}",
            listed(names),
            listed(titles),
            flag(name, title)
        ))
    }
}

fn listed(items: impl ExactSizeIterator<Item = String>) -> String {
    let more = items.len().saturating_sub(MAX_LISTED);
    let list = items.take(MAX_LISTED).collect::<Vec<_>>().join(", ");
    if more == 0 { list } else { format!("{list} and {more} more") }
}
