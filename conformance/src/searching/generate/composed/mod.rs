//! Plans in which one operation feeds another, on operands of which an optimiser knows something.
//!
//! A range analysis that is wrong about the inner result drops or cheapens the outer operation, or
//! its check: `ceil(2.0 ^ n)` is not `2.0 ^ n` at n = -1. Each such pair has parameters of its own,
//! so one call can take all pairs to their edges, or make just one of them fail.

mod draft;
mod forms;
mod pair;
mod points;
#[cfg(test)]
mod tests;

use std::sync::LazyLock;

use self::forms::{FACTS, Fact, INNER, OUTER, listed};
use self::pair::Pair;
use super::dice::Dice;
use super::model::{Call, Model};
use crate::Level;

/// Calls that succeed, after the first.
const SUCCESSES: usize = 20;
/// A prime, so that the walk visits every cell, and a plan's cells are unlike each other.
const STRIDE: u64 = 1_000_003;

/// Each use of each fact, and then twice every operation, on a fact that is left to chance.
static OUTERS: LazyLock<Vec<(Option<&Fact>, &str)>> = LazyLock::new(|| {
    let uses = |fact: &'static Fact| listed(fact.uses).into_iter().map(move |it| (Some(fact), it));
    let any = listed(OUTER).repeat(2).into_iter().map(|outer| (None, outer));
    FACTS.iter().flat_map(uses).chain(any).collect()
});

/// A plan of `lets` pairs, or as many as the level has room for. Consecutive numbers walk through
/// every fact, inner operation and outer one, in some 7,400 pairs.
///
/// The first call succeeds, and so do most calls with small positive inputs.
pub(crate) fn composed(seed: u64, number: u64, level: Level, lets: usize) -> Model {
    let (most_pairs, most_parameters) = if level == Level::Core { (8, 20) } else { (80, 200) };
    let (count, inners) = (lets.clamp(1, most_pairs) as u64, listed(INNER));
    let cells = (inners.len() * OUTERS.len()) as u64;
    let dice = &mut Dice::new(!seed, number);
    let (mut model, mut pairs) = (Model::default(), Vec::new());
    for index in 0..count {
        let cell = ((seed % cells + number % cells * count + index) * STRIDE % cells) as usize;
        let (fact, outer) = OUTERS[cell / inners.len()];
        let fact = fact.unwrap_or_else(|| dice.pick(FACTS));
        let pair = Pair::new(dice, level, index, fact, inners[cell % inners.len()], outer);
        let fits = |pair: &Pair| model.parameters.len() + pair.parameters.len() <= most_parameters;
        if let Some(mut pair) = pair.filter(fits) {
            model.parameters.append(&mut pair.parameters);
            model.declarations.append(&mut pair.declarations);
            pairs.push(pair);
        }
    }
    let has_defaults = dice.percent(50);
    if !has_defaults {
        model.parameters.iter_mut().for_each(|parameter| parameter.default = None);
    }
    Model { calls: calls(dice, &pairs, has_defaults), ..model }
}

fn calls(dice: &mut Dice, pairs: &[Pair], has_defaults: bool) -> Vec<Call> {
    let success = |turn: usize| {
        pairs.iter().flat_map(|it| it.successes[turn % it.successes.len()].clone()).collect()
    };
    let mut calls: Vec<Call> = (0..=SUCCESSES).map(success).collect();

    let mut failures = Vec::new();
    for (index, pair) in pairs.iter().enumerate() {
        failures.extend(pair.failures.iter().map(|(rank, inputs)| (*rank, index, inputs)));
    }
    failures.sort_by_key(|(rank, ..)| *rank);
    for (_, failing, inputs) in failures.into_iter().take(pairs.len().div_ceil(2)) {
        let others = pairs.iter().enumerate().filter(|(at, _)| *at != failing && !has_defaults);
        let call = others.flat_map(|(_, pair)| &pair.successes[0]).chain(inputs).cloned().collect();
        calls.insert(dice.within(1..=calls.len()), call);
    }
    calls
}
