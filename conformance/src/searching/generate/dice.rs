//! Random choices one at a time, for the parts of a plan that depend on those before them.

use std::ops::RangeInclusive;

use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

pub(super) struct Dice(TestRunner);

impl Dice {
    /// Each plan has dice of its own, so that no shard needs the plans before its own.
    pub fn new(seed: u64, number: u64) -> Self {
        let key = [seed, number, 0, 0].map(u64::to_le_bytes).concat();
        let rng = TestRng::from_seed(RngAlgorithm::ChaCha, &key);
        Self(TestRunner::new_with_rng(Config::default(), rng))
    }

    pub fn draw<S: Strategy>(&mut self, strategy: &S) -> S::Value {
        strategy.new_tree(&mut self.0).expect("no strategy here rejects a value").current()
    }

    /// Drawn as a `u32`, so that a seed gives the same plans whatever the width of `usize`.
    pub fn within(&mut self, range: RangeInclusive<usize>) -> usize {
        self.draw(&(*range.start() as u32..=*range.end() as u32)) as usize
    }

    pub fn percent(&mut self, chance: usize) -> bool {
        self.within(1..=100) <= chance
    }

    pub fn pick<'a, T>(&mut self, choices: &'a [T]) -> &'a T {
        &choices[self.within(0..=choices.len() - 1)]
    }

    /// One of `choices`, each as likely as its weight.
    pub fn weighted<T: Copy>(&mut self, choices: &[(usize, T)]) -> T {
        let mut left = self.within(1..=choices.iter().map(|(weight, _)| weight).sum());
        let reached = choices.iter().find(|(weight, _)| {
            left = left.saturating_sub(*weight);
            left == 0
        });
        reached.expect("the draw is within the sum").1
    }
}
