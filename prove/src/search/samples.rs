//! The values of terms on a few calls, which suggest which terms are the same.

use std::array::from_fn;
use std::hash::BuildHasher;

use qomn_interp::math::Operation;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::trusted::{Node, Op, SIGN, Sort, Term, Terms};

pub(super) type Values = [u64; 12];

#[derive(Default)]
pub(super) struct Samples(FxHashMap<Term, Values>);

impl Samples {
    pub fn of(&mut self, terms: &Terms, term: Term) -> Values {
        if let Some(&values) = self.0.get(&term) {
            return values;
        }
        for missing in terms.cone(&[term], |it| !self.0.contains_key(&it)) {
            let Node(op, operands) = terms[missing];
            let known = |it: Term| {
                self.0
                    .get(&it.positive())
                    .map_or([0; _], |values| values.map(|value| value ^ u64::from(it.is_negated())))
            };
            let operands = operands.map(known);
            let values = from_fn(|call| {
                let operands = operands.map(|it| it[call]);
                match (op, op.apply(operands)) {
                    (Op::Unknown(Sort::Truth, _), _) => scrambled((op, call)) >> 63,
                    (_, None) => number(scrambled((op, call))),
                    // Were it to fail, all that follows would look alike.
                    (Op::Math(_), Some(bits)) if !f64::from_bits(bits).is_finite() => {
                        stand_in(op, operands)
                    }
                    (_, Some(bits)) => bits,
                }
            });
            self.0.insert(missing, values);
        }
        self.0[&term]
    }
}

pub(super) fn scrambled(seed: impl std::hash::Hash) -> u64 {
    fastrand::Rng::with_seed(FxBuildHasher.hash_one(seed)).u64(..)
}

/// Of either sign and many sizes, and now and then a small whole one.
fn number(random: u64) -> u64 {
    let size = match random & 7 {
        0 | 1 => (random >> 8 & 3) as f64,
        _ => {
            ((random >> 20) as f64 / (1_u64 << 44) as f64 + 1.0)
                * 2_f64.powi((random >> 8 & 15) as i32 - 6)
        }
    };
    if random >> 4 & 3 == 0 { -size } else { size }.to_bits()
}

/// A result for an operation that fails, which is the same for other ways to write it.
fn stand_in(op: Op, [a, b, _]: [u64; 3]) -> u64 {
    let size = |seed: u64| number(scrambled(seed) | 7) & !SIGN;
    match op {
        Op::Math(Operation::Sqrt | Operation::Pow) => size(a),
        _ => size(scrambled(a << 1).wrapping_add(scrambled(b << 1))) | (a ^ b) & SIGN,
    }
}
