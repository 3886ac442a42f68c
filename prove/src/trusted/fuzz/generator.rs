//! Random expressions, as written: nothing here simplifies them.
//!
//! Faults hide where parts coincide. So each case has only a few unknowns, constants and operators,
//! and its own taste in shapes, and most operands are earlier steps.

use std::f64::consts::{FRAC_PI_2, PI};

use fastrand::Rng;
use qomn_interp::math::Operation::{self, *};

use crate::trusted::lemmas::{Pattern, VARIABLES};
use crate::trusted::op::{NAN, Op, SIGN, Sort};

/// The f64 that is nearest to an odd multiple of π/2 is 6381956970095103 × 2^797.
const NEAREST_TO_A_POLE: f64 = 5.319372648326541e255;
const COMMON: [f64; 5] = [0.0, 1.0, 2.0, f64::NAN, f64::INFINITY];
const ORDINARY: [f64; 8] = [0.1, 0.5, 1.5, FRAC_PI_2, 3.0, PI, 4503599627370495.5, 1e16];
const EXTREME: [f64; 5] = [5e-324, f64::MIN_POSITIVE, 1e-160, 1e160, 8.98846567431158e307];
pub const WORDS: [u64; 12] =
    [0, !0, SIGN, !SIGN, 1, 63, 64, 0xff, 0xffff_ffff, !0xff, 0x7ff0 << 48, 0x7ff0 << 48 | 1];
const SORTS: [Sort; 3] = [Sort::Truth, Sort::Word, Sort::Float];

/// Operands are the numbers of earlier steps. Those past the arity are 0, the step `false`.
#[derive(Clone, Copy, Debug)]
pub enum Step {
    Not(usize),
    Apply(Op, [usize; 3]),
}

pub struct Case {
    pub random: Rng,
    pub steps: Vec<Step>,
    pub sorts: Vec<Sort>,
    floats: Vec<u64>,
    words: Vec<u64>,
    menu: Vec<Op>,
}

pub fn float_edges() -> Vec<u64> {
    let sizes = [&COMMON[..], &ORDINARY, &EXTREME, &[f64::MAX, NEAREST_TO_A_POLE]].concat();
    sizes.into_iter().flat_map(|size| [size, -size]).map(canonical).collect()
}

/// All but constants and unknowns.
pub fn operators() -> Vec<Op> {
    use Op::*;
    let own = [If, Same, And, BitAnd, BitOr, BitXor, Plus, Minus, Times, ShiftLeft, ShiftRight];
    let tests = [Below, Bit(0), Bit(31), Bit(52), Bit(63), Less, Equal, Nan, Finite];
    let floats = [Float, Bits, Raw, FromInteger, ToInteger, FromSingle, ToSingle, Negate];
    let math = [Add, Subtract, Multiply, Divide, Remainder].iter().chain(Operation::FUNCTIONS);
    let math: Vec<_> = math.copied().map(Math).collect();
    [&own[..], &tests, &floats, &[Fused, Nearest], &math].concat()
}

fn canonical(number: f64) -> u64 {
    if number.is_nan() { NAN } else { number.to_bits() }
}

impl Case {
    /// It holds instances and near misses of the `patterns`.
    pub fn new(seed: u64, patterns: &[Pattern]) -> Self {
        let (mut random, edges, operators) = (Rng::with_seed(seed), float_edges(), operators());
        let floats = [4, 6, 10, edges.len()].map(|first| edges[random.usize(..first)]).into();
        let words = [2, 4, WORDS.len(), WORDS.len()].map(|it| WORDS[random.usize(..it)]).into();
        let menu = (0..4).map(|_| operators[random.usize(..operators.len())]).collect();
        let mut case = Self { random, steps: Vec::new(), sorts: Vec::new(), floats, words, menu };
        case.apply(Op::Constant(Sort::Truth, 0), &[]);
        for _ in 0..case.random.usize(1..4) {
            case.unknown(Sort::Float);
        }
        let taste: Vec<_> = (0..5).map(|_| case.random.u8(..9)).collect();
        for _ in 0..case.random.usize(4..30) {
            let shape = case.one_of(&taste);
            case.grow(shape, patterns);
        }
        case
    }

    /// For an unknown word: often one that the case has as a constant, or one next to that.
    pub fn telling_word(&mut self) -> u64 {
        let near = [&self.floats, &self.words][usize::from(self.random.u8(..4) == 0)];
        let (near, any) = (near[self.random.usize(..near.len())], self.random.u64(..));
        match self.random.u8(..10) {
            0..=2 => near,
            3 => near ^ SIGN,
            4 => near.wrapping_add(any % 3).wrapping_sub(1),
            5 => any | 0x7ff0 << 48,
            6 | 7 => self.one_of(&float_edges()),
            8 => ((any % 33) as f64 / 4.0 - 4.0).to_bits(),
            _ => any,
        }
    }

    /// An earlier step, a late one more often, or else a new constant or unknown.
    fn pick(&mut self, sort: Sort) -> usize {
        let is_open = |&it: &usize| !matches!(self.steps[it], Step::Apply(Op::Constant(..), _));
        let fits = (0..self.steps.len()).rev().filter(|&it| self.sorts[it] == sort);
        let earlier: Vec<_> = fits.filter(is_open).collect();
        let step = match self.random.u8(..20) {
            0 => self.unknown(sort),
            1..=4 if sort != Sort::Truth => self.constant(sort),
            1 => 0,
            _ if earlier.is_empty() && sort == Sort::Truth && self.random.bool() => self.test(),
            _ if earlier.is_empty() => self.unknown(sort),
            5..=13 => self.one_of(&earlier[..earlier.len().min(2)]),
            _ => self.one_of(&earlier),
        };
        if sort == Sort::Truth && self.random.u8(..4) == 0 { self.not(step) } else { step }
    }

    fn grow(&mut self, shape: u8, patterns: &[Pattern]) -> usize {
        match shape {
            0 => {
                let (op, any) = (self.one_of(&self.menu.clone()), self.one_of(&SORTS));
                self.on_picks(op, any)
            }
            1 => {
                let sort = self.one_of(&SORTS);
                self.choice(sort, 2)
            }
            2 => self.test(),
            3 => self.masked(),
            4 => {
                let sort = self.one_of(&SORTS);
                let earlier = self.pick(sort);
                self.variant(earlier)
            }
            5 => {
                let sides = [2, 0].map(|depth| self.choice(Sort::Float, depth));
                let op = self.one_of(&[Op::Less, Op::Equal, Op::Same]);
                self.apply(op, &sides)
            }
            6 => {
                let op = self.one_of(&[Op::And, Op::If, Op::Same]);
                self.on_picks(op, Sort::Truth)
            }
            _ => {
                let (place, slips) = (self.random.usize(..patterns.len()), self.random.bool());
                self.instance(&patterns[place], &mut [None; VARIABLES.len()], slips)
            }
        }
    }

    fn test(&mut self) -> usize {
        let op = self.one_of(&[Op::Less, Op::Equal, Op::Nan, Op::Finite]);
        let one = self.pick(Sort::Float);
        let sides = [one, self.relative(one)];
        self.apply(op, &sides)
    }

    /// Nested, and often between constants, which may have been computed.
    fn choice(&mut self, sort: Sort, depth: u8) -> usize {
        let condition = if self.random.u8(..4) == 0 { self.test() } else { self.pick(Sort::Truth) };
        let [yes, no] = [(); 2].map(|()| match self.random.u8(..8) {
            0..=2 if depth > 0 => self.choice(sort, depth - 1),
            2 | 3 if sort == Sort::Float => {
                let op = self.one_of(&[Op::Negate, Op::Math(Abs), Op::Math(Add), Op::Math(Divide)]);
                let operands = [self.constant(sort), self.constant(sort)];
                self.apply(op, &operands)
            }
            0..=6 if sort != Sort::Truth => self.constant(sort),
            _ => self.pick(sort),
        });
        self.apply(Op::If, &[condition, yes, no])
    }

    /// As code works on the bits of floats.
    fn masked(&mut self) -> usize {
        let one = self.pick(Sort::Float);
        let sides = [one, self.relative(one)].map(|number| match self.random.u8(..6) {
            0 | 1 => {
                let [ones, zero] = [!0, 0].map(|it| self.apply(Op::Constant(Sort::Word, it), &[]));
                let condition = self.pick(Sort::Truth);
                self.apply(Op::If, &[condition, ones, zero])
            }
            2 => self.pick(Sort::Word),
            _ => {
                let noise = self.unknown(Sort::Word);
                self.apply(Op::Bits, &[number, noise])
            }
        });
        let op = self.one_of(&[Op::BitAnd, Op::BitOr, Op::BitXor]);
        let word = self.apply(op, &sides);
        self.apply(Op::Float, &[word])
    }

    /// A second operand, which is often much like the first.
    fn relative(&mut self, step: usize) -> usize {
        if self.random.u8(..3) == 0 { self.pick(self.sorts[step]) } else { self.variant(step) }
    }

    /// A step once more, with an operand changed or none.
    fn variant(&mut self, earlier: usize) -> usize {
        let Step::Apply(op, mut operands) = self.steps[earlier] else { return earlier };
        let place = self.random.usize(..4);
        if place < op.arity() {
            operands[place] = self.relative(operands[place]);
        }
        if op.arity() == 0 { self.pick(self.sorts[earlier]) } else { self.apply(op, &operands) }
    }

    /// If it `slips`, a part may be negated, swapped or something else.
    fn instance(&mut self, pattern: &Pattern, bound: &mut [Option<usize>], slips: bool) -> usize {
        let step = match pattern {
            &Pattern::Variable(index) => {
                *bound[index].get_or_insert_with(|| match (VARIABLES[index], self.random.bool()) {
                    ((_, sort, true), _) => self.constant(sort),
                    ((_, sort, _), true) => self.unknown(sort),
                    ((_, sort, _), false) => self.pick(sort),
                })
            }
            Pattern::Not(inner) => {
                let inner = self.instance(inner, bound, slips);
                self.not(inner)
            }
            Pattern::Apply(op, inner) => {
                let mut operands: Vec<_> =
                    inner.iter().map(|it| self.instance(it, bound, slips)).collect();
                if let [.., one, other] = &mut operands[..]
                    && self.sorts[*one] == self.sorts[*other]
                    && (slips || op.commutes())
                    && self.random.u8(..3) == 0
                {
                    std::mem::swap(one, other);
                }
                self.apply(*op, &operands)
            }
        };
        match self.random.u8(..8) {
            0 if slips => self.pick(self.sorts[step]),
            1 if slips && self.sorts[step] == Sort::Truth => self.not(step),
            1 if slips && self.sorts[step] == Sort::Float => self.apply(Op::Negate, &[step]),
            _ => step,
        }
    }

    fn on_picks(&mut self, op: Op, any: Sort) -> usize {
        let operands: Vec<_> = op.signature(any).0.iter().map(|&sort| self.pick(sort)).collect();
        self.apply(op, &operands)
    }

    fn constant(&mut self, sort: Sort) -> usize {
        let own = if sort == Sort::Float { &self.floats } else { &self.words };
        let value = own[self.random.usize(..own.len())];
        self.apply(Op::Constant(sort, value), &[])
    }

    fn unknown(&mut self, sort: Sort) -> usize {
        if sort == Sort::Float {
            let word = self.unknown(Sort::Word);
            return self.apply(Op::Float, &[word]);
        }
        self.apply(Op::Unknown(sort, 0), &[])
    }

    fn not(&mut self, step: usize) -> usize {
        self.push(Step::Not(step), Sort::Truth)
    }

    fn apply(&mut self, op: Op, operands: &[usize]) -> usize {
        let mut all = [0; 3];
        all[..op.arity()].copy_from_slice(&operands[..op.arity()]);
        let any = self.sorts.get(all[1]).copied().unwrap_or(Sort::Truth);
        self.push(Step::Apply(op, all), op.signature(any).1)
    }

    fn push(&mut self, step: Step, sort: Sort) -> usize {
        self.steps.push(step);
        self.sorts.push(sort);
        self.steps.len() - 1
    }

    fn one_of<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.random.usize(..items.len())]
    }
}
