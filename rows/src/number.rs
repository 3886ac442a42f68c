//! Numbers as spreadsheets write them: with either decimal mark, and with or without grouping.

use crate::text::is_plain_number;

/// The mark between a number's whole part and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Decimal {
    /// `1,234.5`
    Point,
    /// `1.234,5`
    Comma,
}

/// What a cell could mean under each mark, spelled plainly.
pub(crate) struct Readings {
    pub point: Option<String>,
    pub comma: Option<String>,
}

impl Readings {
    pub fn of(cell: &str) -> Self {
        let cell = cell.trim().replace('−', "-");
        Self { point: plain(&cell, '.', ','), comma: plain(&cell, ',', '.') }
    }

    /// The mark that the cell must have been written with, if only one fits.
    pub fn evidence(&self) -> Option<Decimal> {
        match (&self.point, &self.comma) {
            (Some(_), None) => Some(Decimal::Point),
            (None, Some(_)) => Some(Decimal::Comma),
            _ => None,
        }
    }
}

/// The different numbers that `text` could be, spelled plainly: none, one or two.
pub fn readings(text: &str) -> Vec<String> {
    let Readings { point, comma } = Readings::of(text);
    let mut readings: Vec<_> = comma.into_iter().chain(point).collect();
    readings.dedup();
    readings
}

fn plain(cell: &str, decimal: char, group: char) -> Option<String> {
    let unsigned = cell.trim_start_matches(['+', '-']);
    let (whole, rest) =
        unsigned.split_at(unsigned.find([decimal, 'e', 'E']).unwrap_or(unsigned.len()));
    let groups: Vec<&str> = whole.split([group, ' ', '\u{a0}', '\u{202f}', '\'', '’']).collect();
    let is_grouped_well = match &groups[..] {
        [] | [_] => true,
        [first, others @ ..] => {
            (1..=3).contains(&first.len())
                && !first.starts_with('0')
                && others.iter().all(|group| group.len() == 3)
        }
    };
    let plain = format!(
        "{}{}{}",
        &cell[..cell.len() - unsigned.len()],
        groups.concat(),
        rest.replace(decimal, ".")
    );
    (is_grouped_well && !rest.contains(group) && is_plain_number(&plain)).then_some(plain)
}
