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
    #[inline]
    pub fn plain(self, cell: &str, line: u64, noted: &mut Noted) -> Option<f64> {
        let number = fast_float2::parse(cell).ok().filter(|number: &f64| number.is_finite())?;
        if self.stated.or(self.assumed) != Some(Point) {
            return (!cell.contains('.')).then_some(number);
        }
        if self.stated.is_none() && could_be_thousands(cell.as_bytes()) {
            noted.add(line, Kind::Assumed, || cell.into());
        }
        Some(number)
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

/// Whether a plain number is like `12.500`.
#[inline]
fn could_be_thousands(cell: &[u8]) -> bool {
    match cell {
        [whole @ .., b'.', _, b'0'..=b'9', _] if cell[cell.len() - 3].is_ascii_digit() => {
            let whole = whole.strip_prefix(b"-").or(whole.strip_prefix(b"+")).unwrap_or(whole);
            (1..=3).contains(&whole.len()) && whole[0] != b'0'
        }
        _ => false,
    }
}
