//! Decoded code, in an order in which paths can wait for one another. Any order would be sound.

use rustc_hash::FxHashMap;

use super::{Edges, Fault, FrontEnd};

/// An epilogue is no longer than this.
pub(super) const MOST_STEPS_TO_RETURN: u32 = 64;

pub(super) struct Graph<I> {
    pub places: Vec<Place<I>>,
    numbers: FxHashMap<u64, usize>,
    ranked: u32,
}

pub(super) struct Place<I> {
    pub at: u64,
    pub instruction: Result<I, Fault>,
    pub edges: Edges,
    /// The number of the place that `edges.next` names.
    pub next: Option<usize>,
    /// Less than that of any place after it, loops aside.
    pub rank: u32,
    /// How many edges lead to it.
    pub entries: u32,
    /// How many steps it is from a return, if no branch is in the way.
    pub to_return: Option<u32>,
    pub begins_a_loop: bool,
}

impl<I> Graph<I> {
    pub fn new() -> Self {
        Self { places: Vec::new(), numbers: FxHashMap::default(), ranked: 0 }
    }

    /// The number of a place. If it is new, all that it leads to is decoded.
    pub fn number(&mut self, front_end: &impl FrontEnd<Instruction = I>, at: u64) -> usize {
        if let Some(&number) = self.numbers.get(&at) {
            return number;
        }
        let first = self.add(front_end, at);
        let (mut open, mut finished) = (vec![(first, 0)], Vec::new());
        let mut is_open = vec![true];
        while let Some((number, tried)) = open.pop() {
            let Edges { next, target } = self.places[number].edges;
            let Some(&edge) = [target, next].get(tried) else {
                self.places[number].to_return = match (next, target) {
                    (None, None) => Some(0),
                    (Some(only), None) | (None, Some(only)) => {
                        self.places[self.numbers[&only]].to_return.map(|steps| steps + 1)
                    }
                    _ => None,
                };
                is_open[number - first] = false;
                finished.push(number);
                continue;
            };
            open.push((number, tried + 1));
            let Some(edge) = edge else { continue };
            let reached = self.numbers.get(&edge).copied().unwrap_or_else(|| {
                open.push((self.places.len(), 0));
                is_open.push(true);
                self.add(front_end, edge)
            });
            let is_new = open.last().is_some_and(|&last| last == (reached, 0));
            self.places[reached].entries += 1;
            self.places[reached].begins_a_loop |=
                !is_new && reached >= first && is_open[reached - first];
            if tried == 1 {
                self.places[number].next = Some(reached);
            }
        }
        for number in finished.into_iter().rev() {
            self.places[number].rank = self.ranked;
            self.ranked += 1;
        }
        first
    }

    fn add(&mut self, front_end: &impl FrontEnd<Instruction = I>, at: u64) -> usize {
        let decoded = front_end.decode(at);
        let edges = decoded.as_ref().map_or(Edges::default(), |&(_, edges)| edges);
        let (instruction, (next, rank, entries, to_return, begins_a_loop)) =
            (decoded.map(|(it, _)| it), Default::default());
        self.numbers.insert(at, self.places.len());
        self.places.push(Place {
            at,
            instruction,
            edges,
            next,
            rank,
            entries,
            to_return,
            begins_a_loop,
        });
        self.places.len() - 1
    }
}
