//! The ways in which an operation can fail.

use std::fmt;

/// Why an operation has no result, and the operand to blame (`error.reason`).
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[error("{reason} (value {value:?})")]
pub struct MathError {
    /// The `reason` of the response.
    pub reason: Reason,
    /// The `value` of the response.
    pub value: f64,
}

/// The ways in which an operation fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[expect(missing_docs, reason = "`text` describes each")]
pub enum Reason {
    DivisionByZero,
    ModuloByZero,
    SqrtOfNegative,
    LogOfNonPositive,
    Log10OfNonPositive,
    AsinOutOfRange,
    AcosOutOfRange,
    ZeroToNegativePower,
    NegativeToFractionalPower,
    Overflow,
}

impl Reason {
    /// Every reason.
    pub const ALL: &[Reason] = &[
        Self::DivisionByZero,
        Self::ModuloByZero,
        Self::SqrtOfNegative,
        Self::LogOfNonPositive,
        Self::Log10OfNonPositive,
        Self::AsinOutOfRange,
        Self::AcosOutOfRange,
        Self::ZeroToNegativePower,
        Self::NegativeToFractionalPower,
        Self::Overflow,
    ];

    /// The reason as a response words it.
    pub const fn text(self) -> &'static str {
        match self {
            Self::DivisionByZero => "division by zero",
            Self::ModuloByZero => "modulo by zero",
            Self::SqrtOfNegative => "sqrt of negative number",
            Self::LogOfNonPositive => "log of non-positive number",
            Self::Log10OfNonPositive => "log10 of non-positive number",
            Self::AsinOutOfRange => "asin argument outside [-1, 1]",
            Self::AcosOutOfRange => "acos argument outside [-1, 1]",
            Self::ZeroToNegativePower => "zero to a negative power",
            Self::NegativeToFractionalPower => "negative base with fractional exponent",
            Self::Overflow => "overflow",
        }
    }
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.text())
    }
}

impl serde::Serialize for Reason {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.text())
    }
}
