//! Words, comparisons and signs, exactly, as gates on bits. The result of arithmetic is 64 opaque bits.

use std::array::from_fn;

use qomn_interp::math::Operation;

use super::op::{NAN, Op, Sort};
use super::terms::{FALSE, Node, TRUE, Term, Terms, truth};

/// From the lowest. Those of a float encode it, and for NaN they are those of any NaN.
pub(super) type Bits = [Term; 64];

const FRACTION: usize = 52;
const TOP: usize = 63;

impl Terms {
    /// Of a word or a float.
    pub fn bits(&mut self, term: Term) -> Bits {
        if let Some(value) = self.value(term) {
            return constant(value);
        }
        // Operands come first, so that this never recurses far.
        let is_missing = |it| self.is_transparent(it) && !self.circuits.contains_key(&it);
        if is_missing(term) {
            for missing in self.cone(&[term], is_missing) {
                let bits = self.bits_of(self[missing]).expect("it is transparent");
                self.circuits.insert(missing, Box::new(bits));
            }
        }
        if let Some(bits) = self.circuits.get(&term) {
            return **bits;
        }
        let is_float = self.sort(term) == Sort::Float;
        let word = if is_float { self.verbatim(Node(Op::Raw, [term, FALSE, FALSE])) } else { term };
        let bits = from_fn(|place| self.verbatim(Node(Op::Bit(place as u8), [word, FALSE, FALSE])));
        self.circuits.insert(term, Box::new(bits));
        bits
    }

    /// Whether the bits of a word or a float follow from those of its operands.
    pub fn is_transparent(&self, term: Term) -> bool {
        use Op::*;
        match self[term].0 {
            If => self.sort(term) != Sort::Truth,
            BitAnd | BitOr | BitXor | Plus | Minus | Times | ShiftLeft | ShiftRight => true,
            Float | Bits | Raw | Negate | Math(Operation::Abs) => true,
            _ => false,
        }
    }

    /// Gates with the value of a test of words or floats.
    pub(super) fn circuit(&mut self, Node(op, [a, b, _]): Node) -> Option<Term> {
        if op.arity() == 0 || self.sort(a) == Sort::Truth {
            return None;
        }
        let (x, y) = (self.bits(a), if op.arity() == 2 { self.bits(b) } else { constant(0) });
        Some(match op {
            Op::Bit(place) => x[usize::from(place)],
            Op::Below => self.is_below(&x, &y),
            Op::Same if self.sort(a) == Sort::Word => self.are_same(&x, &y),
            Op::Finite => !self.all(&x[FRACTION..TOP]),
            Op::Nan => self.is_nan(&x),
            Op::Same => {
                let (nans, same) = ([self.is_nan(&x), self.is_nan(&y)], self.are_same(&x, &y));
                self.choose(nans[0], nans[1], same)
            }
            Op::Equal | Op::Less => {
                let zeros = [&x, &y].map(|it| self.are_same(&it[..TOP], &[FALSE; TOP]));
                let (zeros, nans) = (self.all(&zeros), [self.is_nan(&x), self.is_nan(&y)]);
                let holds = if op == Op::Equal {
                    let same = self.are_same(&x, &y);
                    self.or(zeros, same)
                } else {
                    let smaller = self.is_below(&x[..TOP], &y[..TOP]);
                    let larger = self.is_below(&y[..TOP], &x[..TOP]);
                    let (if_negative, if_not) =
                        (self.or(!y[TOP], larger), self.and(!y[TOP], smaller));
                    let less = self.choose(x[TOP], if_negative, if_not);
                    self.and(!zeros, less)
                };
                self.all(&[!nans[0], !nans[1], holds])
            }
            _ => return None,
        })
    }

    /// Of a node that is transparent.
    pub(super) fn bits_of(&mut self, Node(op, [a, b, c]): Node) -> Option<Bits> {
        if op == Op::If {
            let (yes, no) = (self.bits(b), self.bits(c));
            return Some(self.chosen(a, &yes, &no));
        }
        let (mut x, y) = (self.bits(a), if op.arity() == 2 { self.bits(b) } else { constant(0) });
        match op {
            Op::Float => {}
            Op::Negate => x[TOP] = !x[TOP],
            Op::Math(Operation::Abs) => x[TOP] = FALSE,
            Op::Raw | Op::Bits => {
                let (quiet, is_nan, keeps) = (constant(NAN), self.is_nan(&x), self.is_nan(&y));
                let made_quiet = from_fn(|n| self.or(y[n], quiet[n]));
                let nan = self.chosen(keeps, &y, &made_quiet);
                x = self.chosen(is_nan, &nan, &x);
            }
            Op::BitAnd => x = from_fn(|n| self.and(x[n], y[n])),
            Op::BitOr => x = from_fn(|n| self.or(x[n], y[n])),
            Op::BitXor => x = from_fn(|n| !self.same(x[n], y[n])),
            Op::Plus => x = self.sum(&x, &y, FALSE),
            Op::Minus => x = self.sum(&x, &y.map(|bit| !bit), TRUE),
            Op::Times => {
                // The factor that is constant has the fewer addends.
                let (many, few) = if self.value(a).is_some() { (y, x) } else { (x, y) };
                x = constant(0);
                for place in (0..64).filter(|&place| few[place] != FALSE) {
                    let addend =
                        shifted(&many, place as isize).map(|bit| self.and(few[place], bit));
                    x = self.sum(&x, &addend, FALSE);
                }
            }
            Op::ShiftLeft | Op::ShiftRight => {
                let direction = if op == Op::ShiftLeft { 1 } else { -1 };
                for stage in (0..6).filter(|&stage| y[stage] != FALSE) {
                    x = self.chosen(y[stage], &shifted(&x, direction << stage), &x);
                }
            }
            _ => return None,
        }
        Some(x)
    }

    fn chosen(&mut self, condition: Term, yes: &Bits, no: &Bits) -> Bits {
        from_fn(|n| if yes[n] == no[n] { no[n] } else { self.choose(condition, yes[n], no[n]) })
    }

    fn sum(&mut self, x: &Bits, y: &Bits, mut carry: Term) -> Bits {
        from_fn(|n| {
            let agree = self.same(x[n], y[n]);
            let bit = self.same(agree, carry);
            carry = self.choose(agree, x[n], carry);
            bit
        })
    }

    fn is_below(&mut self, x: &[Term], y: &[Term]) -> Term {
        x.iter().zip(y).fold(FALSE, |by_lower_bits, (&x, &y)| {
            let agree = self.same(x, y);
            self.choose(agree, by_lower_bits, y)
        })
    }

    fn are_same(&mut self, x: &[Term], y: &[Term]) -> Term {
        let agree: Vec<_> = x.iter().zip(y).map(|(&x, &y)| self.same(x, y)).collect();
        self.all(&agree)
    }

    fn is_nan(&mut self, x: &Bits) -> Term {
        let is_whole = self.are_same(&x[..FRACTION], &[FALSE; FRACTION]);
        let is_special = self.all(&x[FRACTION..TOP]);
        self.and(is_special, !is_whole)
    }

    pub fn all(&mut self, truths: &[Term]) -> Term {
        truths.iter().fold(TRUE, |all, &one| self.and(all, one))
    }
}

fn constant(value: u64) -> Bits {
    from_fn(|place| truth(value >> place & 1 == 1))
}

/// To the left, or to the right by a negative number.
fn shifted(x: &Bits, by: isize) -> Bits {
    from_fn(|n| n.checked_add_signed(-by).and_then(|from| x.get(from)).copied().unwrap_or(FALSE))
}
