//! Shared terms: the language in which both the plan and the code are stated.
//!
//! Equal terms are one term. [`Terms::make`] simplifies logic and masks, and never arithmetic.

mod op;
mod table;

use std::ops::Index;

use qomn_interp::math::Operation;
use rustc_hash::FxHashMap;

pub(crate) use self::op::{Op, SIGN, mirrored, outcome};
pub(crate) use self::table::Table;

/// A term is younger, and so greater, than its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Term(u32);

pub(crate) const FALSE: Term = Term(0);
pub(crate) const TRUE: Term = Term(1);
pub(crate) const ZERO: Term = Term(2);

/// Operands past the arity are [`FALSE`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Node(pub Op, pub [Term; 3]);

pub(crate) struct Terms {
    nodes: Vec<Node>,
    known: FxHashMap<Node, Term>,
    /// The commonest terms are conditions on one other. They are found beside it, without a hash.
    conditions: Table<[Term; 4]>,
}

impl Node {
    pub fn operands(&self) -> &[Term] {
        &self.1[..self.0.arity()]
    }
}

impl Index<Term> for Terms {
    type Output = Node;
    fn index(&self, term: Term) -> &Node {
        &self.nodes[term.0 as usize]
    }
}

pub(crate) fn truth(holds: bool) -> Term {
    if holds { TRUE } else { FALSE }
}

impl Terms {
    pub fn new() -> Self {
        let mut terms =
            Self { nodes: Vec::new(), known: FxHashMap::default(), conditions: Table::default() };
        for op in [Op::Truth(false), Op::Truth(true), Op::Constant(0)] {
            terms.verbatim(op, &[]);
        }
        terms
    }

    /// The term with just this operator and these operands.
    pub fn verbatim(&mut self, op: Op, operands: &[Term]) -> Term {
        let mut node = Node(op, [FALSE; 3]);
        node.1[..op.arity()].copy_from_slice(&operands[..op.arity()]);
        let mut add = || {
            self.nodes.push(node);
            Term(u32::try_from(self.nodes.len() - 1).expect("memory ends before 2^32 terms"))
        };
        let Some(kind) = [Op::Not, Op::Finite, Op::Nan, Op::Zero].iter().position(|&it| it == op)
        else {
            return *self.known.entry(node).or_insert_with(add);
        };
        let mut conditions = self.conditions.get(operands[0]).unwrap_or([FALSE; 4]);
        if conditions[kind] == FALSE {
            conditions[kind] = add();
            self.conditions.set(operands[0], conditions);
        }
        conditions[kind]
    }

    /// A term with the same value as [`Self::verbatim`], for all inputs.
    pub fn make(&mut self, op: Op, operands: &[Term]) -> Term {
        let simpler = match (op, operands) {
            (Op::Not, &[a]) => self.negated(a),
            (Op::And | Op::Or, &[a, b]) => self.joined(op, a, b),
            (Op::If, &[TRUE, yes, _]) => Some(yes),
            (Op::If, &[condition, yes, no]) if condition == FALSE || yes == no => Some(no),
            (Op::If, &[condition, TRUE, FALSE]) => Some(condition),
            (Op::If, &[condition, FALSE, TRUE]) => Some(self.not(condition)),
            (Op::Compare(0), _) => Some(FALSE),
            (Op::Compare(outcome::ANY), _) => Some(TRUE),
            (Op::Mask, &[FALSE]) => Some(ZERO),
            (Op::Mask, &[TRUE]) => Some(self.constant(u64::MAX)),
            (Op::ShiftLeft(_) | Op::ShiftRight(_), &[a]) => {
                self.bits(a).and_then(|bits| op.apply([bits, 0, 0])).map(|it| self.constant(it))
            }
            (Op::BitXor, &[a, b]) if a == b => Some(ZERO),
            (Op::BitAndNot, &[a, b]) => self.on_masks(op, a, b),
            (Op::BitAnd | Op::BitOr | Op::BitXor, &[a, b]) => {
                self.on_masks(op, a, b).or_else(|| self.on_masks(op, b, a))
            }
            _ => None,
        };
        simpler.unwrap_or_else(|| self.verbatim(op, operands))
    }

    pub fn constant(&mut self, bits: u64) -> Term {
        self.verbatim(Op::Constant(bits), &[])
    }

    /// A new unknown.
    pub fn junk(&mut self) -> Term {
        self.verbatim(Op::Junk(self.nodes.len()), &[])
    }

    pub fn not(&mut self, a: Term) -> Term {
        self.make(Op::Not, &[a])
    }

    pub fn and(&mut self, a: Term, b: Term) -> Term {
        self.make(Op::And, &[a, b])
    }

    pub fn or(&mut self, a: Term, b: Term) -> Term {
        self.make(Op::Or, &[a, b])
    }

    pub fn implies(&mut self, a: Term, b: Term) -> Term {
        let not_a = self.not(a);
        self.or(not_a, b)
    }

    pub fn iff(&mut self, a: Term, b: Term) -> Term {
        let not_b = self.not(b);
        if a == b { TRUE } else { self.make(Op::If, &[a, b, not_b]) }
    }

    pub fn finite(&mut self, a: Term) -> Term {
        self.make(Op::Finite, &[a])
    }

    /// From the oldest on.
    pub fn all(&self) -> impl Iterator<Item = Term> + use<> {
        (0..self.nodes.len() as u32).map(Term)
    }

    /// The value of a constant, or of a truth as 1 or 0.
    pub fn bits(&self, term: Term) -> Option<u64> {
        match self[term].0 {
            Op::Constant(bits) => Some(bits),
            Op::Truth(holds) => Some(holds.into()),
            _ => None,
        }
    }

    /// The value of a term whose operands are constants.
    pub fn folded(&self, term: Term) -> Option<u64> {
        let Node(op, [a, b, c]) = self[term];
        op.apply([self.bits(a)?, self.bits(b)?, self.bits(c)?])
    }

    /// The value of a shallow term, where `free` gives those of inputs and flags.
    pub fn evaluate(&self, term: Term, free: &impl Fn(Op) -> Option<u64>) -> Option<u64> {
        let mut values = [0; 3];
        for (value, &operand) in values.iter_mut().zip(self[term].operands()) {
            *value = self.evaluate(operand, free)?;
        }
        self[term].0.apply(values).or_else(|| free(self[term].0))
    }

    /// Every finite constant so far.
    pub fn constants(&self) -> Vec<f64> {
        let constant = |node: &Node| match node.0 {
            Op::Constant(bits) => Some(f64::from_bits(bits)),
            _ => None,
        };
        self.nodes.iter().filter_map(constant).filter(|constant| constant.is_finite()).collect()
    }

    /// As `lemmas.toml` would write it, with `…` below `depth`.
    pub fn show(&self, term: Term, depth: usize, name: &impl Fn(Op) -> String) -> String {
        let node = self[term];
        let operand = |&operand: &Term| self.show(operand, depth - 1, name);
        match node.operands() {
            [] => name(node.0),
            _ if depth == 0 => "…".into(),
            operands => {
                let operands: Vec<_> = operands.iter().map(operand).collect();
                format!("({} {})", node.0.name(), operands.join(" "))
            }
        }
    }

    fn negated(&mut self, a: Term) -> Option<Term> {
        match self[a] {
            Node(Op::Truth(holds), _) => Some(truth(!holds)),
            Node(Op::Not, [b, ..]) => Some(b),
            Node(Op::Compare(outcomes), sides) => {
                Some(self.make(Op::Compare(outcomes ^ outcome::ANY), &sides))
            }
            _ => None,
        }
    }

    fn joined(&mut self, op: Op, a: Term, b: Term) -> Option<Term> {
        let (neutral, absorbing) = (truth(op == Op::And), truth(op == Op::Or));
        match (self[a], self[b]) {
            _ if a == absorbing || b == absorbing => Some(absorbing),
            _ if a == neutral || a == b => Some(b),
            _ if b == neutral => Some(a),
            (Node(Op::Not, [inner, ..]), _) if inner == b => Some(absorbing),
            (_, Node(Op::Not, [inner, ..])) if inner == a => Some(absorbing),
            (Node(Op::Compare(x), sides), Node(Op::Compare(y), others)) if sides == others => {
                Some(self.make(Op::Compare(if op == Op::And { x & y } else { x | y }), &sides))
            }
            _ => None,
        }
    }

    /// A bitwise operation whose first operand is a mask, or the mask of a sign.
    fn on_masks(&mut self, op: Op, a: Term, b: Term) -> Option<Term> {
        let condition = |node: Node| match node {
            Node(Op::Mask, [condition, ..]) => Some(condition),
            Node(Op::Constant(u64::MAX), _) => Some(TRUE),
            Node(Op::Constant(0), _) => Some(FALSE),
            _ => None,
        };
        match (op, condition(self[a]), condition(self[b])) {
            (_, Some(x), Some(y)) => {
                let not_x = self.not(x);
                let both = match op {
                    Op::BitAnd => self.and(x, y),
                    Op::BitOr => self.or(x, y),
                    Op::BitAndNot => self.and(not_x, y),
                    _ => self.make(Op::If, &[y, not_x, x]),
                };
                Some(self.make(Op::Mask, &[both]))
            }
            (Op::BitAnd, Some(x), _) => Some(self.make(Op::If, &[x, b, ZERO])),
            (Op::BitAndNot, Some(x), _) => Some(self.make(Op::If, &[x, ZERO, b])),
            (Op::BitXor, ..) if self.bits(a) == Some(SIGN) => Some(self.make(Op::Negate, &[b])),
            (Op::BitAnd, ..) if self.bits(a) == Some(!SIGN) => {
                Some(self.make(Op::Math(Operation::Abs), &[b]))
            }
            _ => None,
        }
    }
}
