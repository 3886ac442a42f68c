//! What a wrong number has in common with the right one.

use serde_json::Number;

use crate::grading::compare::ulps_apart;

/// As many as the tolerance of a transcendental.
const FEW_ULPS: u64 = 4;

/// One pair can show several, so it is for a whole cause to tell which it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Likeness {
    SignOfZero,
    Flushed,
    RoundedInteger,
    DigitsCut,
    Narrowed,
    OneUlp,
    FewUlps,
    Negated,
}

impl Likeness {
    /// The most telling first.
    pub const ALL: [Self; 8] = [
        Self::SignOfZero,
        Self::Flushed,
        Self::RoundedInteger,
        Self::DigitsCut,
        Self::Narrowed,
        Self::OneUlp,
        Self::FewUlps,
        Self::Negated,
    ];

    /// Ways to write a number wrongly, whatever worked it out.
    pub const OF_WRITING: [Self; 3] = [Self::Flushed, Self::RoundedInteger, Self::DigitsCut];

    pub fn holds(self, expected: &Number, actual: &Number) -> bool {
        let (Some(wanted), Some(got)) = (expected.as_f64(), actual.as_f64()) else { return false };
        let ulps = ulps_apart(wanted, got);
        match self {
            Self::SignOfZero => wanted == 0.0 && got == 0.0,
            Self::Flushed => wanted.is_subnormal() && got == 0.0,
            Self::RoundedInteger => !expected.is_f64() && wanted == got,
            Self::DigitsCut => wanted != got && is_cut(wanted, got),
            Self::Narrowed => wanted != got && f64::from(wanted as f32) == got,
            Self::OneUlp => ulps == 1,
            Self::FewUlps => (1..=FEW_ULPS).contains(&ulps),
            Self::Negated => wanted != 0.0 && wanted == -got,
        }
    }

    pub fn words(self) -> &'static str {
        match self {
            Self::SignOfZero => "a zero has the wrong sign",
            Self::Flushed => "a subnormal number becomes zero",
            Self::RoundedInteger => "an integer past 2^53 is rounded to an f64",
            Self::DigitsCut => "a number is written with too few digits",
            Self::Narrowed => "a number has the precision of an f32",
            Self::OneUlp => "a number is one ulp off",
            Self::FewUlps => "a number is an ulp or a few off",
            Self::Negated => "a number has the wrong sign",
        }
    }
}

/// The digits of the shortest decimal that reads back.
fn digits(x: f64) -> usize {
    format!("{x:e}").bytes().take_while(|&byte| byte != b'e').filter(u8::is_ascii_digit).count()
}

/// Whether `got` is `wanted` to fewer digits, as `%g` or `%f` prints it.
fn is_cut(wanted: f64, got: f64) -> bool {
    const FEWEST: usize = 5;
    let reads_as_got = |text: String| text.parse() == Ok(got);
    let to_digits = |digits: usize| reads_as_got(format!("{wanted:.*e}", digits - 1));
    let to_places = |places: usize| reads_as_got(format!("{wanted:.places$}"));
    (digits(got).max(FEWEST)..=16).any(to_digits) || (wanted.abs() < 1.0 && (6..=17).any(to_places))
}
