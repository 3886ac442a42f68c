//! A number as text. It keeps all its digits, unless its format makes it a date or a time.

use std::collections::HashMap;
use std::fmt::{self, Write};
use std::io::Read;

use chrono::{Days, NaiveDate};

use super::xml::{self, Tag};
use crate::ReadError;

const DAY_MILLIS: u64 = 86_400_000;
const DAYS_TO_YEAR_10000: f64 = 2_958_466.0;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Format {
    #[default]
    Number,
    Moment,
    Duration,
}

impl Format {
    /// That of each style that a cell can have.
    pub fn of_styles(part: impl Read) -> Result<Vec<Self>, ReadError> {
        let (mut custom, mut ids) = (HashMap::new(), Vec::new());
        // Other lists have tags of the same names.
        let mut is_in_list = false;
        xml::walk(part, |tag| {
            match tag {
                Tag::Open("numFmts" | "cellXfs", _) => is_in_list = true,
                Tag::Close("numFmts" | "cellXfs", _) => is_in_list = false,
                Tag::Open("numFmt", tag) if is_in_list => {
                    custom.insert(tag.number("numFmtId"), Self::of_code(&tag.get("formatCode")));
                }
                Tag::Open("xf", tag) if is_in_list => ids.push(tag.number("numFmtId")),
                _ => {}
            }
            Ok(())
        })?;
        let built_in = |id| match id {
            Some(46 | 79) => Self::Duration,
            Some(14..=22 | 27..=36 | 45 | 47 | 50..=58 | 71..=81) => Self::Moment,
            _ => Self::Number,
        };
        Ok(ids.into_iter().map(|id| custom.get(&id).copied().unwrap_or(built_in(id))).collect())
    }

    /// A date is written as ISO 8601 has it, and so as no number: its count of days is seldom meant.
    pub fn write(self, number: f64, counts_from_1904: bool, text: &mut String) -> fmt::Result {
        match self {
            Self::Number if number == 0.0 || (1e-5..1e16).contains(&number.abs()) => {
                write!(text, "{number}")
            }
            Self::Number => write!(text, "{number:e}"),
            Self::Moment if (1.0..DAYS_TO_YEAR_10000).contains(&number) => {
                let millis = (number.fract() * DAY_MILLIS as f64).round() as u64;
                write_date(number as u64 + millis / DAY_MILLIS, counts_from_1904, text)?;
                if number.fract() == 0.0 {
                    return Ok(());
                }
                text.push(' ');
                write_time(millis % DAY_MILLIS, text)
            }
            Self::Moment | Self::Duration => {
                text.push_str(if number < 0.0 { "-" } else { "" });
                write_time((number.abs() * DAY_MILLIS as f64).round() as u64, text)
            }
        }
    }

    /// Letters beside a place for digits are a unit, as in `0.0 kg`, unless they plainly spell a
    /// time that goes on with zeros, as in `mm:ss.0`.
    fn of_code(code: &str) -> Self {
        let (symbols, is_elapsed) = symbols(&code.to_lowercase());
        let is_time = match symbols.replace("general", "0").split_once(['0', '#', '?', '@']) {
            None => symbols.contains(['d', 'm', 'y', 'h', 's', 'e', 'g', 'b']),
            Some((before, _)) => {
                let is_field = |word| ["yy", "yyyy", "dd", "mmm", "hh", "ss"].contains(&word);
                before.split(|c: char| !c.is_alphabetic()).any(is_field)
                    || before.ends_with("mmss.")
                    || before.starts_with("h:m")
                    || ["h:", "s."].contains(&before)
            }
        } || symbols.contains("aaa");
        match (is_time, is_elapsed) {
            (false, _) => Self::Number,
            (true, false) => Self::Moment,
            (true, true) => Self::Duration,
        }
    }
}

/// A code's first section without its literal text, colours, conditions and locales, and whether
/// it counts elapsed time, as `[h]` does.
fn symbols(code: &str) -> (String, bool) {
    let (mut symbols, mut is_elapsed, mut rest) = (String::new(), false, code.chars());
    while let Some(symbol) = rest.next() {
        match symbol {
            ';' => break,
            '"' => drop(rest.find(|it| *it == '"')),
            '\\' | '_' | '*' => drop(rest.next()),
            '[' => {
                let within: String = rest.by_ref().take_while(|it| *it != ']').collect();
                if ["h", "hh", "m", "mm", "s", "ss"].contains(&&*within) {
                    is_elapsed = true;
                    symbols += &within;
                }
            }
            _ => symbols.push(symbol),
        }
    }
    (symbols, is_elapsed)
}

fn write_date(day: u64, counts_from_1904: bool, text: &mut String) -> fmt::Result {
    let (year, month, first) = match day {
        _ if counts_from_1904 => (1904, 1, 1),
        // Spreadsheets count this day, which the calendar does not have.
        60 => return text.write_str("1900-02-29"),
        ..60 => (1899, 12, 31),
        _ => (1899, 12, 30),
    };
    let epoch = NaiveDate::from_ymd_opt(year, month, first).expect("it is a date");
    write!(text, "{}", epoch + Days::new(day))
}

fn write_time(millis: u64, text: &mut String) -> fmt::Result {
    let seconds = millis / 1_000;
    write!(text, "{:02}:{:02}:{:02}", seconds / 3_600, seconds / 60 % 60, seconds % 60)?;
    if millis.is_multiple_of(1_000) { Ok(()) } else { write!(text, ".{:03}", millis % 1_000) }
}
