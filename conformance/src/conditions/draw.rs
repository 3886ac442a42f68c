//! The conditions that a search puts a generated plan under.

use super::buried::Place;
use super::respelled::Part;
use super::{Chance, Condition, Layout, Profile, Word};
use crate::Level;

pub(crate) const HEAT_PERIOD: u64 = 200;
/// How many plans of each period get a warm-up, and its length, which is a little past a likely threshold.
const HEAT: [(u64, u32); 7] =
    [(1, 10_300), (2, 5_200), (3, 3_200), (16, 1_100), (14, 540), (30, 280), (52, 135)];
/// Sizes at which short jumps, small operands and registers run out.
const BALLAST: [u32; 8] = [40, 140, 300, 1_200, 2_500, 5_000, 9_000, 20_000];
const LIVE: [u32; 6] = [9, 17, 35, 70, 135, 280];
/// The sizes of pipes, pages and common buffers.
const BUFFERS: [u32; 13] = [
    512,
    1_024,
    2_048,
    4_096,
    4_096,
    8_192,
    8_192,
    16_384,
    32_768,
    65_536,
    65_536,
    131_072,
    1 << 20,
];
/// Whole tiles.
const LONG_BATCHES: [u32; 12] = [32, 64, 100, 128, 128, 256, 256, 384, 512, 1_000, 1_024, 4_096];
/// What the requests of one plan may add up to. One plan in twenty gets eight times as much.
const BYTES: usize = 4 << 20;

/// What an engine can be asked.
#[derive(Clone, Copy)]
pub(crate) struct Abilities {
    pub level: Level,
    pub keeps_state: bool,
    pub offers_rows: bool,
    pub has_clients: bool,
}

impl Profile {
    pub fn drawn(chance: &mut Chance) -> Self {
        let usual = [Self::Whole, Self::Whole, Self::Positive, Self::Varying];
        *chance.pick(&[Self::ALL, &usual].concat())
    }

    pub fn nth(number: usize) -> Self {
        Self::ALL[number % Self::ALL.len()]
    }
}

/// The conditions of plan `number`, which has this source.
pub(crate) fn draw(
    chance: &mut Chance,
    number: u64,
    source: &str,
    can: Abilities,
) -> Vec<Condition> {
    let (mut conditions, bytes) = (Vec::new(), source.len());
    let heat = heat(number).filter(|_| can.keeps_state);
    let budget = BYTES * if chance.percent(5) || heat > Some(2_000) { 8 } else { 1 };
    // What each request may take.
    let mut room = (budget / (heat.unwrap_or(0) as usize + 60)).saturating_sub(bytes);
    if let Some(calls) = heat {
        let calls = calls.min((2 * budget / bytes) as u32).max(1);
        conditions.push(Condition::Hot(Profile::drawn(chance), calls));
        // The second meets an engine that has given up on the first.
        if chance.percent(if calls > 500 { 50 } else { 20 }) {
            let again = calls.min(*chance.pick(&[135, 135, 280, 1_100]));
            conditions.push(Condition::Hot(Profile::drawn(chance), again));
        }
    }
    if can.level == Level::Core {
        return conditions;
    }

    if source.contains(": str") && chance.percent(50) {
        // These seeds leave strs that differ only at one end.
        let seed = 4 * chance.below(1_000) + chance.below(2);
        conditions.push(Condition::Respelled(Part::Strings, seed as u32));
    } else if chance.percent(30) {
        for part in Part::ALL {
            let seed = chance.below(100_000) as u32;
            conditions.extend(chance.percent(45).then_some(Condition::Respelled(*part, seed)));
        }
    }
    let is_roomy = budget > BYTES && heat < Some(1_000);
    for _ in 0..usize::from(is_roomy || chance.percent(25)) + usize::from(chance.percent(8)) {
        let place = *chance.pick(Place::ALL);
        let sizes: &[u32] =
            if place == Place::Live { &LIVE } else { &BALLAST[usize::from(is_roomy) * 4..] };
        let each = if place == Place::Live { 30 } else { 5 };
        let amount = (*chance.pick(sizes)).min((room / each) as u32);
        room -= amount as usize * each;
        conditions.extend((amount > 0).then_some(Condition::Buried(place, amount)));
    }
    if heat.is_none() && chance.percent(20) {
        conditions.push(Condition::Carried(*chance.pick(&BUFFERS)));
    } else if can.offers_rows && chance.percent(if heat.is_some() { 25 } else { 70 }) {
        let layout = if heat.is_some() && chance.percent(30) {
            Layout::Warm
        } else {
            *chance.pick(&[Layout::ALL, &[Layout::Mixed]].concat())
        };
        conditions.extend(batched(chance, layout, budget / 8 / bytes));
    } else if can.has_clients && chance.percent(10) {
        conditions.push(Condition::AtOnce(4, 60));
    }
    conditions
}

/// The length of the warm-up of plan `number`. They come in turn, since chance would leave a short run
/// without a long one.
pub(crate) fn heat(number: u64) -> Option<u32> {
    let mut place = (number % HEAT_PERIOD * 77 + 199) % HEAT_PERIOD;
    let mut is_passed =
        |(share, _): &&(u64, _)| place.checked_sub(*share).map(|rest| place = rest).is_some();
    HEAT.iter().find(|heat| !is_passed(heat)).map(|(_, calls)| *calls)
}

/// Batches of no more than about `most` rows in all.
fn batched(chance: &mut Chance, layout: Layout, most: usize) -> Vec<Condition> {
    let rows = match layout {
        Layout::Listed | Layout::Warm => 1,
        Layout::Tails => *chance.pick(&[9, 18, 18, 35]),
        Layout::Lanes => *chance.pick(&[5, 11, 19, 35]),
        Layout::Runs => *chance.pick(&[13, 37, 70, 140, 300]),
        Layout::Sparse | Layout::Mixed => {
            let fitting = LONG_BATCHES.partition_point(|rows| *rows as usize <= most).max(1);
            chance.pick(&LONG_BATCHES[..fitting])
                + u32::from(layout == Layout::Mixed) * chance.below(8) as u32
        }
    };
    let most = match layout {
        Layout::Tails | Layout::Lanes => most.isqrt(),
        Layout::Runs => most / 8,
        _ => usize::MAX,
    };
    let mut conditions = vec![Condition::Batched(layout, most.max(9).min(rows as usize) as u32)];
    if chance.percent(35) {
        let times = if rows == 1 { 6 } else { 1 };
        conditions.push(Condition::Threaded(*chance.pick(&[2, 3, 4, 4, 7, 8, 16]), times));
    }
    conditions
}

/// Whether call `number` of a warm-up is worth checking: a sample, and those beside a round number, at
/// which a tier may take over.
pub(crate) fn is_telling(number: u32) -> bool {
    let step = if number < 110 {
        10
    } else if number < 1_100 {
        50
    } else {
        500
    };
    let is_round = |number: u32| number.is_power_of_two() || number.is_multiple_of(step);
    number.is_multiple_of(37) || (number - 1..=number + 1).any(is_round)
}
