//! Numbered words, which paths share for as long as they can. A copy costs nothing, and a merge costs
//! only as much as the two sides differ.

use std::array::from_fn;
use std::rc::Rc;

use crate::trusted::Term;

const WAYS: usize = 16;
const LEVELS: u32 = 5;
pub(super) const MOST_CELLS: usize = WAYS.pow(LEVELS + 1);

#[derive(Clone, Default)]
pub(super) enum Cells {
    #[default]
    Empty,
    Leaf(Rc<[Option<Term>; WAYS]>),
    Branch(Rc<[Cells; WAYS]>),
}

fn way(index: usize, level: u32) -> usize {
    index / WAYS.pow(level) % WAYS
}

impl Cells {
    pub fn get(&self, index: usize) -> Option<Term> {
        match (1..=LEVELS).rev().fold(self, |node, level| node.child(way(index, level))) {
            Self::Leaf(words) => words[way(index, 0)],
            _ => None,
        }
    }

    pub fn set(&mut self, index: usize, word: Option<Term>) {
        let mut node = self;
        for level in (1..=LEVELS).rev() {
            if let Self::Empty = node {
                *node = Self::Branch(Rc::default());
            }
            let Self::Branch(children) = node else { unreachable!("leaves are at the last level") };
            node = &mut Rc::make_mut(children)[way(index, level)];
        }
        match node {
            Self::Leaf(words) => Rc::make_mut(words)[way(index, 0)] = word,
            _ => *node = Self::Leaf(Rc::new(from_fn(|n| word.filter(|_| n == way(index, 0))))),
        }
    }

    /// `join` is given each cell in which the two differ.
    pub fn merged(
        &self,
        other: &Self,
        join: &mut impl FnMut(usize, [Option<Term>; 2]) -> Option<Term>,
    ) -> Self {
        self.merged_from(0, other, join)
    }

    fn merged_from(
        &self,
        start: usize,
        other: &Self,
        join: &mut impl FnMut(usize, [Option<Term>; 2]) -> Option<Term>,
    ) -> Self {
        match (self, other) {
            (Self::Empty, Self::Empty) => Self::Empty,
            (Self::Branch(one), Self::Branch(two)) if Rc::ptr_eq(one, two) => self.clone(),
            (Self::Leaf(one), Self::Leaf(two)) if Rc::ptr_eq(one, two) => self.clone(),
            (Self::Branch(_), _) | (_, Self::Branch(_)) => Self::Branch(Rc::new(from_fn(|n| {
                self.child(n).merged_from((start + n) * WAYS, other.child(n), join)
            }))),
            _ => Self::Leaf(Rc::new(from_fn(|n| {
                let words =
                    [self, other].map(|it| if let Self::Leaf(it) = it { it[n] } else { None });
                if words[0] == words[1] { words[0] } else { join(start + n, words) }
            }))),
        }
    }

    fn child(&self, way: usize) -> &Self {
        if let Self::Branch(children) = self { &children[way] } else { self }
    }
}
