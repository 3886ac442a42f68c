//! Places on a sheet, such as `B2` and `B2:C4`.

use std::ops::RangeInclusive;

/// A row from 1, and a column from 0.
pub(super) type Place = (u32, u32);

#[derive(Clone, Copy)]
pub(super) struct Area {
    pub first: Place,
    pub last: Place,
}

impl Area {
    pub fn parse(text: &str) -> Option<Self> {
        let (one, other) = text.split_once(':').unwrap_or((text, text));
        let (one, other) = (place(one)?, place(other)?);
        let first = (one.0.min(other.0), one.1.min(other.1));
        Some(Self { first, last: (one.0.max(other.0), one.1.max(other.1)) })
    }

    pub fn rows(self) -> RangeInclusive<u32> {
        self.first.0..=self.last.0
    }

    pub fn columns(self) -> RangeInclusive<u32> {
        self.first.1..=self.last.1
    }
}

pub(super) fn place(text: &str) -> Option<Place> {
    let (letters, digits) = text.split_at(text.find(|c: char| c.is_ascii_digit())?);
    let mut letters = letters.bytes().filter(|byte| *byte != b'$');
    let column = letters.try_fold(0_u32, |column, letter| {
        let value = char::from(letter).to_digit(36)? - 9;
        column.checked_mul(26)?.checked_add(value)
    })?;
    Some((digits.parse().ok()?, column.checked_sub(1)?))
}

/// Those of some sorted numbers that are in a range.
pub(super) fn within(sorted: &[u32], range: RangeInclusive<u32>) -> &[u32] {
    let from = &sorted[sorted.partition_point(|it| it < range.start())..];
    &from[..from.partition_point(|it| it <= range.end())]
}
