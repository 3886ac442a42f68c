//! What one plan is made of. Each plan leaves most features out (swarm testing), since a plan with a
//! little of everything has enough of nothing: no twenty divisions, no page without an error.

use qomn_interp::Type;
use qomn_interp::math::Operation::{self, *};

use super::dice::Dice;
use super::names::Naming;
use crate::Level;

/// One plan in so many is large. It is a prime, so that shards share them evenly.
const LARGE_EVERY: u64 = 11;
/// Where tables fill and counters wrap.
const THRESHOLDS: [usize; 7] = [256, 16, 64, 32, 256, 8, 128];

#[rustfmt::skip]
const OPERATIONS: &[(usize, Operation)] = &[
    (10, Add), (10, Subtract), (12, Multiply), (10, Divide), (4, Remainder), (4, Sqrt), (2, Abs),
    (2, Floor), (2, Ceil), (3, Min), (3, Max), (2, Clamp), (4, Round), (1, Pi), (1, E), (10, Pow),
    (2, Log), (2, Log10), (2, Sin), (2, Cos), (2, Tan), (2, Asin), (2, Acos), (2, Atan), (2, Atan2),
];

/// A way in which a plan can be large.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Large {
    Parameters,
    Consts,
    Lets,
    Asserts,
    Formulas,
    MetaFields,
    Siblings,
    /// An expression whose left operands all wait for its innermost one.
    Nesting,
    Chain,
    /// One condition of many comparisons.
    Logic,
    /// Its bytes are the square of the count.
    Text,
    /// Calls of the math library, in a plan that is repeated hundreds of times.
    Library,
}

#[derive(Clone)]
pub(super) struct Mix {
    pub level: Level,
    pub compat: bool,
    pub operations: Vec<(usize, Operation)>,
    pub types: Vec<(usize, Type)>,
    pub naming: Naming,
    /// How often its first call is repeated, if it is.
    pub repeats: Option<u32>,
    // The rest are percentages.
    pub consts: usize,
    pub defaults: usize,
    pub literals: usize,
    pub edge_literals: usize,
    pub negations: usize,
    /// Of subtrees, those that repeat an earlier one or nearly so.
    pub reuse: usize,
    pub idioms: usize,
    /// Of operands, those that are kept within a function's domain.
    pub tamed: usize,
    /// Of strings, those that mean something to a host.
    pub odd_text: usize,
    large: Vec<(Large, usize)>,
}

impl Mix {
    /// At `core` it is small and plain: capacities, and most names, are clarified rules.
    pub fn new(dice: &mut Dice, level: Level, compat: bool, number: u64) -> Self {
        let is_plain = level == Level::Core;
        let (share, transcendentals) = (*dice.pick(&[15, 50, 50, 100]), dice.percent(60));
        let mut operations = OPERATIONS.to_vec();
        operations.retain(|(_, operation)| {
            dice.percent(share) && (transcendentals || !operation.is_transcendental())
        });
        if operations.iter().all(|(_, operation)| operation.arity() == 0) {
            operations.push(*dice.pick(&OPERATIONS[..4]));
        }
        let mut types = vec![(3, Type::I64), (2, Type::Bool), (2, Type::Str), (2, Type::F32)];
        types.retain(|(_, ty)| dice.percent(50) && !(is_plain && *ty == Type::F32));
        types.push((*dice.pick(&[3, 10, 10]), Type::F64));

        let mut large = if is_plain { Vec::new() } else { large(dice, number) };
        // Tiers start at tens to thousands of calls. The long runs come in turn, as large plans do.
        let repeats = match () {
            () if number % 331 == 97 && large.is_empty() => Some(1_000..=5_000),
            () if number % 151 == 47 && large.is_empty() => {
                large.extend((!is_plain).then_some((Large::Library, 30)));
                Some(100..=600)
            }
            () => dice.percent(4).then_some(10..=70),
        };
        let naming = if is_plain { Naming::Plain } else { Naming::new(dice, large.is_empty()) };
        let beyond_core = usize::from(!is_plain);
        Self {
            repeats: repeats.map(|times| dice.within(times) as u32),
            consts: *dice.pick(&[0, 15, 15, 50]),
            defaults: *dice.pick(&[0, 20, 60]),
            literals: *dice.pick(&[10, 33, 33, 60]),
            edge_literals: beyond_core * dice.pick(&[0, 0, 5, 25]),
            negations: *dice.pick(&[0, 6, 20]),
            reuse: *dice.pick(&[0, 15, 40]),
            idioms: *dice.pick(&[0, 10, 40]),
            tamed: if is_plain || !large.is_empty() { 100 } else { *dice.pick(&[30, 70, 100]) },
            odd_text: beyond_core * dice.pick(&[0, 0, 50]),
            level,
            compat,
            operations,
            types,
            naming,
            large,
        }
    }

    /// How many there are to be of something, if the plan is large in that way.
    pub fn large(&self, way: Large) -> Option<usize> {
        self.large.iter().find(|(other, _)| *other == way).map(|(_, count)| *count)
    }

    pub fn is_large(&self) -> bool {
        !self.large.is_empty()
    }

    /// The mix of a plan that stands beside this one.
    pub fn of_sibling(&self) -> Self {
        Self { large: Vec::new(), ..self.clone() }
    }
}

/// Large plans take each way past each threshold in turn, since chance would leave gaps in a short run.
fn large(dice: &mut Dice, number: u64) -> Vec<(Large, usize)> {
    use Large::*;
    const WAYS: [Large; 11] = [
        Lets, Nesting, Parameters, Text, Siblings, Asserts, Consts, Logic, Chain, Formulas,
        MetaFields,
    ];
    if number % LARGE_EVERY != LARGE_EVERY - 1 {
        return Vec::new();
    }
    let turn = (number / LARGE_EVERY % (WAYS.len() * THRESHOLDS.len()) as u64) as usize;
    let mut ways = vec![(WAYS[turn % WAYS.len()], THRESHOLDS[turn / WAYS.len()])];
    if dice.percent(40) {
        ways.push((*dice.pick(&WAYS[..4]), *dice.pick(&[8, 16, 32])));
    }
    let past = |(way, threshold): (_, usize)| (way, threshold + dice.within(1..=threshold.min(24)));
    ways.into_iter().map(past).collect()
}
