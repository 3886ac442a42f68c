//! Batched: the calls as rows, laid out so that each part of a vector loop gets its turn.

use super::{Chance, Row, Word};

/// What `protocol.rows` asks of an engine.
const MAX_ROWS: u32 = 5_000;

/// How N rows are chosen. An engine may give up on vectors where a row fails, so most layouts keep
/// failing rows out, or few.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Layout {
    /// One batch of the calls in their order, repeated up to N rows.
    Listed,
    /// A batch of each length up to N.
    Tails,
    /// N batches, with a failing row in each place in turn.
    Lanes,
    /// Batches whose columns are constant or alike for a while, and then are not.
    Runs,
    /// A batch that succeeds, one of a row more with a few that fail, and one of a row less that succeeds.
    Sparse,
    /// One batch of any calls.
    Mixed,
    /// As `Listed`, and the stages of a warm-up are batches too.
    Warm,
}

impl Word for Layout {
    const ALL: &[Self] = &[
        Self::Listed,
        Self::Tails,
        Self::Lanes,
        Self::Runs,
        Self::Sparse,
        Self::Mixed,
        Self::Warm,
    ];
}

impl Layout {
    pub(super) fn most_rows(self) -> u32 {
        if matches!(self, Self::Tails | Self::Lanes) { 300 } else { MAX_ROWS }
    }

    /// Each batch, of no more rows than `room`. `calls` is not empty.
    pub(super) fn batches(self, calls: &[Row], rows: u32, room: usize) -> Vec<Vec<Row>> {
        let room = room.clamp(1, MAX_ROWS as usize);
        let (all, length) = (Vec::from_iter(calls), room.min(rows as usize));
        let (bad, good): (Vec<_>, Vec<_>) = calls.iter().partition(|row| row.fails());
        let [bad, good] = [bad, good].map(|some| if some.is_empty() { all.clone() } else { some });
        let chance = &mut Chance::new(rows.into());
        let some = |of: &[&Row], count: usize, chance: &mut Chance| -> Vec<Row> {
            (0..count).map(|_| (*chance.pick(of)).clone()).collect()
        };

        match self {
            Self::Listed | Self::Warm => {
                let listed = calls.iter().cycle().take(length.max(calls.len()));
                listed.cloned().collect::<Vec<_>>().chunks(room).map(Vec::from).collect()
            }
            Self::Tails => (1..=length).map(|length| some(&good, length, chance)).collect(),
            Self::Lanes => {
                let with_failure = |lane: usize| {
                    let mut batch = some(&good, length, chance);
                    if lane % 3 == 2 {
                        batch[chance.below(length)] = (*chance.pick(&bad)).clone();
                    }
                    batch[lane] = bad[lane % bad.len()].clone();
                    batch
                };
                (0..length).map(with_failure).collect()
            }
            Self::Runs => {
                let starts = [2, 4, 8, 16, 64, 256].into_iter().filter(|start| *start < length);
                let starts: Vec<_> = starts.chain([length / 2, length - 1]).collect();
                let mut batches = Vec::new();
                // The early calls of a generated plan keep to one profile.
                for alike in [&good[..1], &good[..good.len().min(8)]] {
                    for &start in starts.iter().rev().take(5) {
                        let rest = some(&good, length - start, chance);
                        batches.push([some(alike, start, chance), rest].concat());
                    }
                    let mut one_differs = some(alike, length, chance);
                    one_differs[chance.below(length)] = good[good.len() / 2].clone();
                    batches.push(one_differs);
                }
                batches
            }
            Self::Sparse => {
                let mut spoiled = some(&good, room.min(length + 1), chance);
                for place in [spoiled.len() - 1, length * 7 / 8, chance.below(length)] {
                    spoiled[place] = (*chance.pick(&bad)).clone();
                }
                vec![some(&good, length, chance), spoiled, some(&good, length.max(2) - 1, chance)]
            }
            Self::Mixed => vec![some(&all, length, chance)],
        }
    }
}
