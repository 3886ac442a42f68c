//! Conditions: ways to make the same calls that must not change their answers.
//!
//! Most faults that a corpus misses are ordinary calculations met in unusual circumstances, so the
//! circumstances are a dimension of their own. Any case or generated plan can be put under any of them,
//! and they compose. Some decide which requests are made (`schedule`), and the others how each is
//! written (`dress`). Stored cases name their conditions, so what a condition does must never change.

mod batched;
mod buried;
mod carried;
mod case;
mod chance;
mod draw;
mod dress;
mod hot;
pub(crate) mod json;
mod probes;
mod respelled;
mod schedule;
mod spelling;
#[cfg(test)]
mod tests;
mod tokens;

use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

pub(crate) use self::batched::Layout;
pub(crate) use self::chance::Chance;
pub(crate) use self::draw::{Abilities, HEAT_PERIOD, draw, heat, is_telling};
pub(crate) use self::hot::{Profile, WarmUp};
pub(crate) use self::probes::{INSIDE, distinct, probes};
pub(crate) use self::schedule::{Row, Script, Subject, Turn};
use self::{buried::Place, respelled::Part};

/// One condition. `docs/cases.md` says how each is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Condition {
    /// After a warm-up of so many calls.
    Hot(Profile, u32),
    /// Among so many operations or live values.
    Buried(Place, u32),
    /// With a seed.
    Respelled(Part, u32),
    /// On lines of about so many bytes.
    Carried(u32),
    /// In batches of about so many rows.
    Batched(Layout, u32),
    /// With each batch on so many threads, and sent so many times.
    Threaded(u32, u32),
    /// By so many clients of one engine at once, which make so many calls each.
    AtOnce(u32, u32),
}

impl Condition {
    /// The rule that an engine breaks if it fails under this condition only.
    pub fn rule(self) -> &'static str {
        match self {
            Self::Hot(..) => "eval.deterministic",
            Self::Buried(Place::Live, _) => "capacity.variables",
            Self::Buried(..) => "capacity.expression",
            Self::Respelled(part, _) => part.rule(),
            Self::Carried(_) => "capacity.message",
            Self::Batched(..) => "protocol.rows",
            Self::Threaded(..) | Self::AtOnce(..) => "protocol.threads",
        }
    }

    /// What follows "only", for people.
    pub fn phrase(self) -> &'static str {
        match self {
            Self::Hot(..) => "when hot",
            Self::Buried(Place::Live, _) => "with many values live",
            Self::Buried(..) => "among many operations",
            Self::Respelled(part, _) => part.phrase(),
            Self::Carried(_) => "on a line of a certain length",
            Self::Batched(..) => "in a batch",
            Self::Threaded(..) => "on several threads",
            Self::AtOnce(..) => "with several clients at once",
        }
    }

    /// The number that makes it harder as it grows, if it has one.
    pub fn amount(&mut self) -> Option<&mut u32> {
        match self {
            Self::Hot(_, amount)
            | Self::Buried(_, amount)
            | Self::Carried(amount)
            | Self::Batched(_, amount)
            | Self::Threaded(_, amount)
            | Self::AtOnce(_, amount) => Some(amount),
            Self::Respelled(..) => None,
        }
    }

    /// Whether a fault under it may show in one run and not in the next.
    pub fn is_racy(self) -> bool {
        matches!(self, Self::Threaded(..) | Self::AtOnce(..))
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Hot(profile, calls) => write!(f, "hot {} {calls}", profile.word()),
            Self::Buried(place, count) => write!(f, "buried {} {count}", place.word()),
            Self::Respelled(part, seed) => write!(f, "respelled {} {seed}", part.word()),
            Self::Carried(bytes) => write!(f, "carried {bytes}"),
            Self::Batched(layout, rows) => write!(f, "batched {} {rows}", layout.word()),
            Self::Threaded(threads, times) => write!(f, "threads {threads} {times}"),
            Self::AtOnce(clients, calls) => write!(f, "clients {clients} {calls}"),
        }
    }
}

impl FromStr for Condition {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let number = |word: &str, range: RangeInclusive<u32>| {
            let number = word.parse().ok().filter(|number| range.contains(number));
            number.ok_or(format!("`{word}` is no number from {} to {}", range.start(), range.end()))
        };
        let read = || match text.split_whitespace().collect::<Vec<_>>()[..] {
            ["hot", how, calls] => Ok(Self::Hot(Word::read(how)?, number(calls, 1..=1_000_000)?)),
            ["buried", at, count] => Ok(Self::Buried(Word::read(at)?, number(count, 1..=20_000)?)),
            ["respelled", part, seed] => {
                Ok(Self::Respelled(Word::read(part)?, number(seed, 0..=u32::MAX)?))
            }
            ["carried", bytes] => Ok(Self::Carried(number(bytes, 1..=carried::MAX_LINE as u32)?)),
            ["batched", layout, rows] => {
                let layout = Layout::read(layout)?;
                Ok(Self::Batched(layout, number(rows, 1..=layout.most_rows())?))
            }
            ["threads", n, times] => {
                Ok(Self::Threaded(number(n, 1..=64)?, number(times, 1..=10_000)?))
            }
            ["clients", n, calls] => {
                Ok(Self::AtOnce(number(n, 2..=64)?, number(calls, 1..=1_000_000)?))
            }
            _ => {
                Err("write `hot PROFILE N`, `buried PLACE N`, `respelled PART SEED`, `carried N`, \
                      `batched LAYOUT N`, `threads N TIMES` or `clients N CALLS`"
                    .to_owned())
            }
        };
        read().map_err(|cause| format!("the condition {text:?}: {cause}"))
    }
}

/// An enum whose variants are written as their names, in lower case.
trait Word: Copy + fmt::Debug + 'static {
    const ALL: &'static [Self];

    fn word(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    fn read(word: &str) -> Result<Self, String> {
        Self::ALL.iter().copied().find(|it| it.word() == word).ok_or_else(|| {
            let words: Vec<_> = Self::ALL.iter().map(|it| it.word()).collect();
            format!("`{word}` is none of {}", words.join(", "))
        })
    }
}
