//! Numbers as spreadsheets write them: with either decimal mark, and with or without grouping.

/// The mark between a number's whole part and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Decimal {
    /// `1,234.5`
    Point,
    /// `1.234,5`
    Comma,
}

pub(crate) const CURRENCIES: [char; 6] = ['$', '€', '£', '¥', '₹', '₩'];

/// What a cell could mean under each mark, spelled plainly. It keeps its room from cell to cell.
#[derive(Default)]
pub(crate) struct Readings {
    point: String,
    comma: String,
}

impl Readings {
    pub fn of(cell: &str) -> Self {
        let mut readings = Self::default();
        readings.read(cell);
        readings
    }

    pub fn read(&mut self, cell: &str) {
        for (plain, marks) in [(&mut self.point, ['.', ',']), (&mut self.comma, [',', '.'])] {
            plain.clear();
            if !spell(cell.trim(), marks, |c| plain.push(c)) {
                plain.clear();
            }
        }
    }

    pub fn with(&self, mark: Decimal) -> Option<&str> {
        let plain = if mark == Decimal::Point { &self.point } else { &self.comma };
        (!plain.is_empty()).then_some(plain)
    }

    /// The mark that the cell must have been written with, if only one fits.
    pub fn evidence(&self) -> Option<Decimal> {
        match (self.point.is_empty(), self.comma.is_empty()) {
            (false, true) => Some(Decimal::Point),
            (true, false) => Some(Decimal::Comma),
            _ => None,
        }
    }
}

/// The different numbers that `text` could be, spelled plainly: none, one or two.
pub fn readings(text: &str) -> Vec<String> {
    let Readings { point, comma } = Readings::of(text);
    let mut readings: Vec<_> = [comma, point].into_iter().filter(|it| !it.is_empty()).collect();
    readings.dedup();
    readings
}

/// Whether it has any reading.
pub(crate) fn is_number(text: &str) -> bool {
    spell(text.trim(), ['.', ','], drop) || spell(text.trim(), [',', '.'], drop)
}

/// Whether a spreadsheet of some country takes `text` for a number, perhaps of percent or money.
pub fn is_spreadsheet_number(text: &str) -> bool {
    let text = text.trim();
    let unsigned = text.strip_prefix(is_sign).unwrap_or(text);
    let bare = match unsigned.strip_prefix(CURRENCIES) {
        Some(amount) => amount,
        None => unsigned.strip_suffix(|c| c == '%' || CURRENCIES.contains(&c)).unwrap_or(unsigned),
    };
    let bare = bare.trim_matches([' ', '\u{a0}', '\u{202f}']);
    let fits = |text, marks| spell(text, marks, drop);
    !bare.starts_with(is_sign)
        && (fits(bare, ['.', ',']) || fits(bare, [',', '.']) || fits(after_lakhs(bare), ['.', ',']))
}

/// `12,34,567` without the Indian groups of two before its last: `34,567`.
fn after_lakhs(mut text: &str) -> &str {
    while let Some((group, rest)) = text.split_once(',')
        && (1..=2).contains(&group.len())
        && group.bytes().all(|byte| byte.is_ascii_digit())
        && rest.find(',') == Some(2)
    {
        text = rest;
    }
    text
}

fn is_sign(c: char) -> bool {
    matches!(c, '+' | '-' | '−')
}

/// Whether `cell` is a number with these marks. If so, `put` has been given its plain spelling.
fn spell(cell: &str, [decimal, group]: [char; 2], mut put: impl FnMut(char)) -> bool {
    fn sign<'t>(text: &'t str, put: &mut impl FnMut(char)) -> &'t str {
        let Some(unsigned) = text.strip_prefix(is_sign) else { return text };
        put(if text.starts_with('+') { '+' } else { '-' });
        unsigned
    }
    fn digits<'t>(text: &'t str, put: &mut impl FnMut(char)) -> (usize, &'t str) {
        let count = text.bytes().take_while(u8::is_ascii_digit).count();
        text.bytes().take(count).for_each(|digit| put(digit.into()));
        (count, &text[count..])
    }

    let unsigned = sign(cell, &mut put);
    let (first, mut rest) = digits(unsigned, &mut put);
    while let Some(after) = rest.strip_prefix([group, ' ', '\u{a0}', '\u{202f}', '\'', '’']) {
        let count;
        (count, rest) = digits(after, &mut put);
        if count != 3 || !(1..=3).contains(&first) || unsigned.starts_with('0') {
            return false;
        }
    }
    let mut fraction = 0;
    if let Some(after) = rest.strip_prefix(decimal) {
        put('.');
        (fraction, rest) = digits(after, &mut put);
    }
    if let Some(after) = rest.strip_prefix(['e', 'E']) {
        put(rest.as_bytes()[0].into());
        let exponent;
        (exponent, rest) = digits(sign(after, &mut put), &mut put);
        if exponent == 0 {
            return false;
        }
    }
    first + fraction > 0 && rest.is_empty()
}
