//! For testing a front end against a real machine: unknowns, and the values that they have in one trial.

use fastrand::Rng;
use rustc_hash::FxHashMap;

use crate::trusted::{Node, Op, SIGN, Sort, Term, Terms};

const EDGES: [f64; 12] = [
    0.0,
    5e-324,
    0.5,
    1.0,
    2.5,
    3e9,
    1e17,
    9223372036854775808.0,
    1e300,
    f64::MAX,
    f64::INFINITY,
    f64::NAN,
];

pub(crate) struct World {
    pub terms: Terms,
    /// An unknown that is not here is 0.
    pub values: FxHashMap<Term, u64>,
}

/// Bits that are often at an edge, as a float of either width or as an integer.
pub(crate) fn telling_bits(random: &mut Rng) -> u64 {
    let (edge, any) = (EDGES[random.usize(..EDGES.len())], random.u64(..));
    let ordinary = random.f64() * 20.0 - 10.0;
    match random.u8(..10) {
        0..=2 => edge.to_bits() | any & SIGN,
        3 | 4 => ordinary.to_bits(),
        5 => u64::from((edge as f32).to_bits()) << 32 | u64::from((ordinary as f32).to_bits()),
        6 => (any % 70).wrapping_sub(3),
        7 => [SIGN, !SIGN, u64::MAX, 0xffff_ffff, 1 << 31, 0x7ff0 << 48 | 1][random.usize(..6)],
        _ => any,
    }
}

impl World {
    pub fn new() -> Self {
        Self { terms: Terms::new(), values: FxHashMap::default() }
    }

    pub fn unknown(&mut self, sort: Sort, value: u64) -> Term {
        let unknown = self.terms.unknown(sort);
        self.values.insert(unknown, value);
        unknown
    }

    /// A word with this value: a constant, an unknown, or a choice.
    pub fn word(&mut self, random: &mut Rng, value: u64) -> Term {
        match random.u8(..5) {
            0 => self.terms.word(value),
            1 => {
                let holds = random.bool();
                let condition = self.unknown(Sort::Truth, holds.into()).negated_if(!holds);
                let [own, other] = [value, telling_bits(random)].map(|it| self.terms.word(it));
                self.terms.choose(condition, own, other)
            }
            _ => self.unknown(Sort::Word, value),
        }
    }

    pub fn value(&self, term: Term) -> u64 {
        let mut values = FxHashMap::<Term, u64>::default();
        let of = |values: &FxHashMap<_, _>, it: Term| {
            values.get(&it.positive()).unwrap_or(&0) ^ u64::from(it.is_negated())
        };
        for inner in self.terms.cone(&[term], |_| true) {
            let Node(op, operands) = self.terms[inner];
            let value = op.apply(operands.map(|it| of(&values, it)));
            values.insert(inner, value.unwrap_or_else(|| of(&self.values, inner)));
        }
        of(&values, term)
    }

    /// Whether the word is `actual`, for some choice of the bits of each NaN that it computes.
    pub fn allows(&mut self, word: Term, actual: u64) -> bool {
        if self.values.get(&word).copied().or(self.terms.value(word)) == Some(actual) {
            return true;
        }
        let computed = self.terms.cone(&[word], |_| true).into_iter().map(|it| self.terms[it]);
        let noises: Vec<_> =
            computed.filter(|it| it.0 == Op::Bits).map(|it| it.1[1]).take(8).collect();
        (0..1 << noises.len()).any(|halves: u32| {
            for (place, &noise) in noises.iter().enumerate() {
                self.values.insert(noise, actual >> (32 * (halves >> place & 1)));
            }
            self.value(word) == actual
        })
    }
}
