//! Making terms. Each step keeps a term's value, for all values of the unknowns.

use super::lemmas::LEMMAS;
use super::op::{Op, Sort};
use super::terms::{FALSE, Node, TRUE, Term, Terms, truth};

/// Past so many rewrites within one another, a term stays as it is.
const MOST_DEPTH: usize = 100;

impl Terms {
    /// A term with the value of `op` on `operands`. Any past its arity are ignored.
    pub fn make(&mut self, op: Op, operands: &[Term]) -> Term {
        let arity = op.arity();
        let mut all =
            std::array::from_fn(|place| if place < arity { operands[place] } else { FALSE });
        let order = |term: Term| (self.value(term).is_none(), term);
        if op.commutes() && order(all[0]) > order(all[1]) {
            all.swap(0, 1);
        }
        let node = Node(op, all);
        let sort = self.sort_of(node);
        if let Some(plainer) = self.by_logic(node, sort) {
            return plainer;
        }
        if let Some(&made) = self.made.get(&node) {
            return made;
        }
        self.depth += 1;
        let is_open = self.depth < MOST_DEPTH;
        let simpler = is_open.then(|| self.simpler(node, sort)).flatten();
        self.depth -= 1;
        let term = simpler.unwrap_or_else(|| self.verbatim(node));
        self.made.insert(node, term);
        term
    }

    pub fn and(&mut self, a: Term, b: Term) -> Term {
        self.make(Op::And, &[a, b])
    }

    pub fn or(&mut self, a: Term, b: Term) -> Term {
        !self.and(!a, !b)
    }

    pub fn same(&mut self, a: Term, b: Term) -> Term {
        self.make(Op::Same, &[a, b])
    }

    pub fn choose(&mut self, condition: Term, yes: Term, no: Term) -> Term {
        self.make(Op::If, &[condition, yes, no])
    }

    /// The laws of `and`, `if` and `same`. Of operands that commute, a constant stands first.
    fn by_logic(&mut self, Node(op, [a, b, c]): Node, sort: Sort) -> Option<Term> {
        let of_truths = self.sort(b) == Sort::Truth;
        Some(match op {
            Op::Constant(_, value) => self.constant(sort, value),
            Op::Unknown(..) => unreachable!("only `Terms::unknown` makes one"),
            Op::And if a == FALSE || a == !b => FALSE,
            Op::And if a == TRUE || a == b => b,
            Op::Same if a == b => TRUE,
            Op::Same if of_truths && a == FALSE => !b,
            Op::Same if a.is_negated() => !self.same(!a, b),
            Op::Same if b.is_negated() => !self.same(a, !b),
            Op::If if a.is_negated() => self.choose(!a, c, b),
            Op::If if a == FALSE || b == c => c,
            Op::If if of_truths && (b == TRUE || b == a) => self.or(a, c),
            Op::If if of_truths && (b == FALSE || b == !a) => self.and(!a, c),
            Op::If if of_truths && (c == TRUE || c == !a) => self.or(!a, b),
            Op::If if of_truths && (c == FALSE || c == a) => self.and(a, b),
            Op::If if of_truths && b == !c => self.same(a, b),
            Op::If if b.is_negated() => !self.choose(a, !b, !c),
            _ => return None,
        })
    }

    fn simpler(&mut self, node: Node, sort: Sort) -> Option<Term> {
        if sort == Sort::Truth && self.sort(node.1[0]) == Sort::Truth {
            return None;
        }
        let folded = self.folded(node, sort);
        folded.or_else(|| LEMMAS.rewrite(self, node)).or_else(|| self.by_circuit(node, sort))
    }

    /// Of constants, or of choices between constants that have one condition.
    fn folded(&mut self, Node(op, operands): Node, sort: Sort) -> Option<Term> {
        let (mut condition, mut sides) = (None, [[0; 3]; 2]);
        for (place, operand) in operands.into_iter().enumerate() {
            let [yes, no] = match self[operand] {
                Node(Op::If, [own, yes, no]) if *condition.get_or_insert(own) == own => [yes, no],
                _ => [operand; 2],
            };
            // A choice between two constant truths is never a term, so no negation is lost.
            (sides[0][place], sides[1][place]) = (self.value(yes)?, self.value(no)?);
        }
        let [yes, no] =
            [op.apply(sides[0])?, op.apply(sides[1])?].map(|it| self.constant(sort, it));
        Some(self.choose(condition.unwrap_or(TRUE), yes, no))
    }

    /// Steps on words that hold only conditions, as flags and masks do, come back to those conditions.
    fn by_circuit(&mut self, node: Node, sort: Sort) -> Option<Term> {
        let is_plain = node.0 == Op::If && node.1[1..].iter().all(|&it| self.value(it).is_some());
        if sort == Sort::Float || is_plain || self.opaque_bits(node) != 0 {
            return None;
        }
        if sort == Sort::Truth {
            return self.circuit(node);
        }
        let bits = self.bits_of(node)?;
        let condition = bits.iter().map(|bit| bit.positive()).max()?;
        let mut values = [0, 0];
        for (place, bit) in bits.into_iter().enumerate() {
            for (value, holds) in values.iter_mut().zip([true, false]) {
                let bit = match bit.positive() {
                    FALSE => bit,
                    own if own == condition => truth(holds).negated_if(bit.is_negated()),
                    _ => return None,
                };
                *value |= u64::from(bit == TRUE) << place;
            }
        }
        let [yes, no] = values.map(|value| self.constant(sort, value));
        Some(self.choose(condition, yes, no))
    }
}
