//! Random plans as source text, with inputs to call them on. The same seed gives the same plans.

mod allowance;
mod builder;
mod composed;
mod conditions;
mod declarations;
mod dice;
mod edits;
mod estimate;
mod expressions;
pub(crate) mod fairness;
mod faults;
mod idioms;
mod inputs;
mod large;
pub(crate) mod lift;
mod mix;
pub(crate) mod model;
mod names;
mod plans;
mod print;
mod range;
mod reach;
mod reuse;
pub(crate) mod shrink;
mod size;
mod text;
mod twin;
mod values;

use std::str::FromStr;
use std::sync::Arc;
use std::time::Duration;

use qomn_interp::{Plan, Program};

pub(crate) use self::composed::composed;
use self::dice::Dice;
pub(crate) use self::idioms::{plan_of_operation, plans_of_idioms};
use self::model::Model;
pub use self::reach::Reach;
pub(crate) use self::twin::Twin;
use crate::{Level, ParseError};

/// What to generate. Start from the default and set fields.
///
/// A seed's plans hold still within a release, but not from one release to the next.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// Decides every choice.
    pub seed: u64,
    /// How many plans, over all shards.
    pub plans: u64,
    /// The share of those plans to generate here.
    pub shard: Shard,
    /// Plans use only what this level asks of an engine.
    pub level: Level,
    /// The most calls of one plan, before any are repeated.
    pub calls: usize,
    /// The percentage of plans that have one static fault.
    pub invalid_percent: u32,
    /// Whether plans may use conditions as values, which needs the compat dialect.
    pub compat: bool,
    /// [`fuzz::run`](crate::fuzz::run) starts no plan after this long.
    pub time: Option<Duration>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            seed: 0,
            plans: 1_000,
            shard: Shard::WHOLE,
            level: Level::Exact,
            calls: 8,
            invalid_percent: 0,
            compat: false,
            time: None,
        }
    }
}

/// One of several equal parts of a run, written `2/5`. Together they make up the whole run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    /// From 0.
    index: u64,
    count: u64,
}

impl Shard {
    /// `1/1`.
    pub const WHOLE: Self = Self { index: 0, count: 1 };

    /// This shard's numbers, of those below `total`.
    pub fn of(self, total: u64) -> impl Iterator<Item = u64> {
        (self.index..total).step_by(self.count as usize)
    }

    /// As it is written: 2 and 5 for `2/5`.
    pub(crate) fn number_and_count(self) -> (u64, u64) {
        (self.index + 1, self.count)
    }

    /// This shard cut into `parts`, for as many threads.
    pub(crate) fn split(self, parts: u64) -> impl Iterator<Item = Self> {
        (0..parts).map(move |part| Self {
            index: self.index + part * self.count,
            count: self.count * parts,
        })
    }
}

impl FromStr for Shard {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let numbers = text
            .split_once('/')
            .and_then(|(i, n)| Some((i.parse::<u32>().ok()?, n.parse::<u32>().ok()?)));
        match numbers {
            Some((i, n)) if (1..=n).contains(&i) => {
                Ok(Self { index: u64::from(i - 1), count: u64::from(n) })
            }
            _ => Err(ParseError("write `i/n` with i from 1 to n, such as `2/5`")),
        }
    }
}

impl Settings {
    /// How many plans this shard has.
    pub fn plans_in_shard(&self) -> u64 {
        self.plans.saturating_sub(self.shard.index).div_ceil(self.shard.count)
    }

    /// The plan with this number in the whole run, and the program that it is part of. It has no
    /// static fault, whatever [`Self::invalid_percent`] is.
    pub fn plan(&self, number: u64) -> (Program, Arc<Plan>) {
        let valid = Self { invalid_percent: 0, ..self.clone() };
        plans::model(&mut Dice::new(self.seed, number), &valid, number).compiled()
    }

    /// The plans of this shard, each with its number in the whole run.
    pub(crate) fn models(&self) -> impl Iterator<Item = (u64, Model)> + use<> {
        let settings = self.clone();
        self.shard.of(self.plans).map(move |number| {
            (number, plans::model(&mut Dice::new(settings.seed, number), &settings, number))
        })
    }
}
