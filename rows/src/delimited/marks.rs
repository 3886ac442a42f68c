//! Which decimal mark a file's numbers are read with.

use crate::Decimal::{self, Comma, Point};
use crate::notices::{Kind, Noted};
use crate::number::Readings;

#[derive(Clone, Copy)]
pub(super) struct Marks {
    /// The user's word, which holds for every cell.
    stated: Option<Decimal>,
    /// The mark that the file bears out. What fits both is read with it, if that is the mark it has.
    pub assumed: Option<Decimal>,
}

impl Marks {
    /// From the cells of numbers in the first rows.
    pub fn new<'a>(
        stated: Option<Decimal>,
        numbers: impl Iterator<Item = &'a String>,
        has_semicolons: bool,
    ) -> Self {
        let evidence: Vec<_> = numbers.filter_map(|cell| Readings::of(cell).evidence()).collect();
        let assumed = match (evidence.contains(&Point), evidence.contains(&Comma)) {
            (true, true) => None,
            (true, false) => Some(Point),
            (false, true) => Some(Comma),
            (false, false) => Some(if has_semicolons { Comma } else { Point }),
        };
        Self { stated, assumed }
    }

    /// The value of a cell that is spelled plainly and leaves nothing to decide, as most are.
    #[inline(always)]
    pub fn plain(self, cell: &[u8], line: u64, noted: &mut Noted) -> Option<f64> {
        let number = fast_float2::parse(cell).ok().filter(|number: &f64| number.is_finite())?;
        if self.stated.or(self.assumed) != Some(Point) {
            return (!cell.contains(&b'.')).then_some(number);
        }
        if self.stated.is_none() && could_be_thousands(cell, b'.') {
            noted.add(line, Kind::Assumed, || String::from_utf8_lossy(cell).into());
        }
        Some(number)
    }

    /// Where the comma stands in a cell such as `-0,75`, if that is this file's decimal mark.
    #[inline]
    pub fn plain_but_for_comma(self, cell: &str, line: u64, noted: &mut Noted) -> Option<usize> {
        let unsigned = cell.as_bytes().strip_prefix(b"-").unwrap_or(cell.as_bytes());
        let whole = unsigned.iter().take_while(|byte| byte.is_ascii_digit()).count();
        let fraction = unsigned[whole..].strip_prefix(b",")?;
        if self.stated.or(self.assumed) != Some(Comma)
            || whole == 0
            || !fraction.iter().all(u8::is_ascii_digit)
        {
            return None;
        }
        if self.stated.is_none() && could_be_thousands(cell.as_bytes(), b',') {
            noted.add(line, Kind::Assumed, || cell.into());
        }
        Some(cell.len() - fraction.len() - 1)
    }

    /// Any cell spelled plainly, if it is a number, or why it cannot be read.
    pub fn spell<'r>(
        self,
        cell: &str,
        readings: &'r mut Readings,
        line: u64,
        noted: &mut Noted,
    ) -> Result<Option<&'r str>, String> {
        readings.read(cell);
        let own_mark = if cell.contains('.') { Point } else { Comma };
        match (self.stated, readings.with(Point), readings.with(Comma)) {
            (Some(Point), reading, other) | (Some(Comma), other, reading) => match (reading, other)
            {
                (None, Some(_)) => Err(format!("`{cell}` has the other decimal mark")),
                (reading, _) => Ok(reading),
            },
            (None, Some(point), Some(comma)) if point != comma => {
                if self.assumed != Some(own_mark) {
                    return Err(format!(
                        "`{cell}` is ambiguous: {point} with `--decimal point`, or {comma} with `--decimal comma`"
                    ));
                }
                noted.add(line, Kind::Assumed, || cell.trim().into());
                Ok(readings.with(own_mark))
            }
            (None, point, comma) => {
                if readings.evidence().is_some_and(|shown| Some(shown) != self.assumed) {
                    noted.add(line, Kind::Contrary, || cell.trim().into());
                }
                Ok(point.or(comma))
            }
        }
    }
}

/// Whether a number with this one mark is like `12.500`.
#[inline]
fn could_be_thousands(cell: &[u8], mark: u8) -> bool {
    match cell {
        [whole @ .., fourth_last, b'0'..=b'9', b'0'..=b'9', _] if *fourth_last == mark => {
            let whole = whole.strip_prefix(b"-").or(whole.strip_prefix(b"+")).unwrap_or(whole);
            (1..=3).contains(&whole.len()) && whole[0] != b'0'
        }
        _ => false,
    }
}
