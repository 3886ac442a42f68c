//! The levels of `spec/conformance.md`.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::ParseError;

/// How much is asked of an engine. Each level includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Level {
    /// Only what the 2.2 text says outright.
    Core,
    /// The clarified rules too, with a tolerance on transcendentals.
    Full,
    /// Every bit.
    Exact,
    /// Also what binds only the reference implementation. It is part of no grade.
    Reference,
}

impl Level {
    /// Every level, in order.
    pub const ALL: &[Level] = &[Self::Core, Self::Full, Self::Exact, Self::Reference];

    /// The level as cases and flags spell it.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Core => "core",
            Self::Full => "full",
            Self::Exact => "exact",
            Self::Reference => "reference",
        }
    }
}

impl fmt::Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Level {
    type Err = ParseError;

    fn from_str(name: &str) -> Result<Self, ParseError> {
        let level = Self::ALL.iter().copied().find(|level| level.name() == name);
        level.ok_or(ParseError("the levels are core, full, exact and reference"))
    }
}
