//! Random plans as source text, with inputs to call them on. The same seed gives the same plans.

pub(crate) mod calls;
mod expressions;
mod faults;
pub(crate) mod lift;
pub(crate) mod model;
mod plans;
mod print;
mod reach;
pub(crate) mod shrink;
mod values;

use std::str::FromStr;

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

use self::model::Model;
pub use self::reach::Reach;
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
    /// The most calls of one plan.
    pub calls: usize,
    /// The percentage of plans that have one static fault.
    pub invalid_percent: u32,
    /// Whether plans may use conditions as values, which needs the compat dialect.
    pub compat: bool,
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
    pub(crate) fn of(self, total: u64) -> impl Iterator<Item = u64> {
        (self.index..total).step_by(self.count as usize)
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

    /// The plans of this shard, each with its number in the whole run.
    pub(crate) fn models(&self) -> impl Iterator<Item = (u64, Model)> + use<> {
        let (strategy, seed) = (plans::model(self), self.seed);
        self.shard.of(self.plans).map(move |number| (number, draw(&strategy, seed, number)))
    }
}

/// Each value has a generator of its own, so that no shard needs the plans before its own.
fn draw<S: Strategy>(strategy: &S, seed: u64, number: u64) -> S::Value {
    let key = [seed, number, 0, 0].map(u64::to_le_bytes).concat();
    let mut runner =
        TestRunner::new_with_rng(Config::default(), TestRng::from_seed(RngAlgorithm::ChaCha, &key));
    strategy.new_tree(&mut runner).expect("no strategy here rejects a value").current()
}

/// One of `choices`, each as likely as its weight. A weight of 0 leaves a choice out.
fn weighted<T: std::fmt::Debug + 'static>(
    choices: impl IntoIterator<Item = (u32, BoxedStrategy<T>)>,
) -> BoxedStrategy<T> {
    let choices: Vec<_> = choices.into_iter().filter(|(weight, _)| *weight > 0).collect();
    proptest::strategy::Union::new_weighted(choices).boxed()
}

fn one_of(texts: &'static [&'static str]) -> BoxedStrategy<String> {
    proptest::sample::select(texts).prop_map(str::to_owned).boxed()
}
