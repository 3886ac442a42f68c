//! Shared terms: the language in which both the plan and the code are stated. Equal terms are one term.

use std::ops::{Index, Not};

use rustc_hash::{FxHashMap, FxHashSet};

use super::circuits::Bits;
use super::op::{Op, Sort};

/// A node's number, and in the low bit whether a truth is negated. A term is greater than its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Term(u32);

pub(crate) const FALSE: Term = Term(0);
pub(crate) const TRUE: Term = Term(1);
/// The word.
pub(crate) const ZERO: Term = Term(2);

/// Operands past the arity are [`FALSE`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Node(pub Op, pub [Term; 3]);

pub(crate) struct Terms {
    entries: Vec<Entry>,
    /// For each node that has been asked for, a term with its value.
    pub(super) made: FxHashMap<Node, Term>,
    pub(super) circuits: FxHashMap<Term, Box<Bits>>,
    /// How many rewrites are under way.
    pub(super) depth: usize,
}

struct Entry {
    node: Node,
    sort: Sort,
    /// See [`Terms::opaque_bits`].
    opaque: u64,
}

pub(crate) fn truth(holds: bool) -> Term {
    Term(holds.into())
}

impl Term {
    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn positive(self) -> Self {
        Self(self.0 & !1)
    }

    pub fn negated_if(self, negates: bool) -> Self {
        Self(self.0 ^ u32::from(negates))
    }

    /// Dense, and shared with its negation.
    pub fn index(self) -> usize {
        self.0 as usize / 2
    }
}

impl Not for Term {
    type Output = Self;
    fn not(self) -> Self {
        self.negated_if(true)
    }
}

impl Node {
    pub fn operands(&self) -> &[Term] {
        &self.1[..self.0.arity()]
    }
}

/// That of the term without its negation.
impl Index<Term> for Terms {
    type Output = Node;
    fn index(&self, term: Term) -> &Node {
        &self.entries[term.index()].node
    }
}

impl Terms {
    pub fn new() -> Self {
        let node = Node(Op::Constant(Sort::Truth, 0), [FALSE; 3]);
        let (entries, (made, circuits)) =
            (vec![Entry { node, sort: Sort::Truth, opaque: 0 }], Default::default());
        let mut terms = Self { entries, made, circuits, depth: 0 };
        terms.constant(Sort::Word, 0);
        terms
    }

    /// One more than the greatest [`Term::index`].
    pub fn count(&self) -> usize {
        self.entries.len()
    }

    pub fn oldest_first(&self) -> impl Iterator<Item = Term> + use<> {
        (0..self.count() as u32).map(|index| Term(2 * index))
    }

    pub fn sort(&self, term: Term) -> Sort {
        let sort = self.entries[term.index()].sort;
        assert!(sort == Sort::Truth || !term.is_negated(), "only a truth is negated");
        sort
    }

    pub fn constant(&mut self, sort: Sort, value: u64) -> Term {
        let value = match sort {
            Sort::Truth => return truth(value != 0),
            Sort::Word => value,
            Sort::Float => Op::Float.apply([value, 0, 0]).expect("it is no unknown"),
        };
        self.verbatim(Node(Op::Constant(sort, value), [FALSE; 3]))
    }

    /// A new one.
    pub fn unknown(&mut self, sort: Sort) -> Term {
        if sort == Sort::Float {
            let word = self.unknown(Sort::Word);
            return self.make(Op::Float, &[word]);
        }
        self.push(Node(Op::Unknown(sort, self.count() as u32), [FALSE; 3]))
    }

    /// That of a constant.
    pub fn value(&self, term: Term) -> Option<u64> {
        let Op::Constant(_, value) = self[term].0 else { return None };
        Some(value ^ u64::from(term.is_negated()))
    }

    /// The terms under `roots` that `is_wanted`, and that no other hides, from the oldest on and
    /// without negations. Terms nest deeper than a stack allows, so walks go by this order.
    pub fn cone(&self, roots: &[Term], mut is_wanted: impl FnMut(Term) -> bool) -> Vec<Term> {
        let (mut seen, mut found, mut next) = (FxHashSet::default(), Vec::new(), roots.to_vec());
        while let Some(term) = next.pop().map(Term::positive) {
            if seen.insert(term) && is_wanted(term) {
                found.push(term);
                next.extend(self[term].operands());
            }
        }
        found.sort_unstable();
        found
    }

    /// The `roots` of `other`, with a term of `self` for each unknown. `given` is asked once for each,
    /// and one that it leaves out becomes a new unknown.
    pub fn import(
        &mut self,
        other: &Self,
        roots: &[Term],
        mut given: impl FnMut(Term) -> Option<Term>,
    ) -> Vec<Term> {
        let mut new = vec![FALSE; other.count()];
        for term in other.cone(roots, |_| true) {
            let Node(op, operands) = other[term];
            new[term.index()] = match op {
                Op::Unknown(sort, _) => given(term).unwrap_or_else(|| self.unknown(sort)),
                _ => self.make(op, &operands.map(|it| new[it.index()].negated_if(it.is_negated()))),
            };
            assert_eq!(self.sort(new[term.index()]), other.sort(term));
        }
        roots.iter().map(|root| new[root.index()].negated_if(root.is_negated())).collect()
    }

    /// The sort of a node whose operands have theirs.
    pub(super) fn sort_of(&self, Node(op, operands): Node) -> Sort {
        let (wanted, sort) = op.signature(self.sort(operands[1]));
        let fits = wanted.iter().zip(operands).all(|(&wanted, it)| self.sort(it) == wanted);
        assert!(fits, "the operands of {op:?} have its sorts");
        sort
    }

    /// The term with just this node, unless it has had another.
    pub(super) fn verbatim(&mut self, node: Node) -> Term {
        self.made.get(&node).copied().unwrap_or_else(|| {
            let term = self.push(node);
            self.made.insert(node, term);
            term
        })
    }

    pub(super) fn push(&mut self, node: Node) -> Term {
        let term = u32::try_from(2 * self.count()).expect("memory ends before 2^31 terms");
        let (sort, opaque) = (self.sort_of(node), self.opaque_bits(node));
        self.entries.push(Entry { node, sort, opaque });
        Term(term)
    }

    /// The bits of a word that may hold data, and not just constants and conditions. It only decides
    /// when a circuit is worth making, so no result depends on its being right.
    pub(super) fn opaque_bits(&self, Node(op, operands): Node) -> u64 {
        let [a, b, c] = operands.map(|it| self.entries[it.index()].opaque);
        let may_be_set = |side: usize| self.value(operands[side]).unwrap_or(u64::MAX);
        match (op, self.value(operands[1])) {
            (Op::Constant(..), _) => 0,
            (Op::If, _) => b | c,
            (Op::BitAnd, _) => a & may_be_set(1) | b & may_be_set(0),
            (Op::BitOr | Op::BitXor | Op::Same | Op::Below, _) => a | b,
            (Op::Plus | Op::Minus | Op::Times, _) => (a | b) | (a | b).wrapping_neg(),
            (Op::ShiftLeft | Op::ShiftRight, Some(by)) => op.apply([a, by, 0]).unwrap_or(0),
            (Op::ShiftLeft | Op::ShiftRight, None) if a | b == 0 => 0,
            (Op::Bit(place), _) => a >> place & 1,
            _ => u64::MAX,
        }
    }
}
