//! Steps on words that several instruction sets have. A narrow integer has zeros above it.

use crate::trusted::{Op, Sort, Term, Terms, ZERO};

impl Terms {
    pub fn word(&mut self, value: u64) -> Term {
        self.constant(Sort::Word, value)
    }

    /// Bits that have nothing to do with the call.
    pub fn junk(&mut self) -> Term {
        self.unknown(Sort::Word)
    }

    /// `op` on a word and a constant.
    pub fn with(&mut self, op: Op, word: Term, constant: u64) -> Term {
        let constant = self.word(constant);
        self.make(op, &[word, constant])
    }

    pub fn inverted(&mut self, word: Term) -> Term {
        self.with(Op::BitXor, word, u64::MAX)
    }

    pub fn bit(&mut self, word: Term, place: u32) -> Term {
        self.make(Op::Bit(place as u8), &[word])
    }

    /// `value` where the condition holds, and else 0.
    pub fn value_if(&mut self, condition: Term, value: u64) -> Term {
        let value = self.word(value);
        self.choose(condition, value, ZERO)
    }

    /// The low `width` bits.
    pub fn low(&mut self, word: Term, width: u32) -> Term {
        if width == 64 { word } else { self.with(Op::BitAnd, word, ones(width)) }
    }

    /// `width` bits from `start` on.
    pub fn field(&mut self, word: Term, start: u32, width: u32) -> Term {
        let moved = if start == 0 { word } else { self.with(Op::ShiftRight, word, start.into()) };
        if start + width == 64 { moved } else { self.low(moved, width) }
    }

    /// With the low `width` bits of `part` from `start` on.
    pub fn with_field(&mut self, word: Term, start: u32, width: u32, part: Term) -> Term {
        if width == 64 {
            return part;
        }
        let (rest, part) =
            (self.with(Op::BitAnd, word, !(ones(width) << start)), self.low(part, width));
        let part = self.with(Op::ShiftLeft, part, start.into());
        self.make(Op::BitOr, &[rest, part])
    }

    /// The low `width` bits, with their sign extended.
    pub fn signed(&mut self, word: Term, width: u32) -> Term {
        if width == 64 {
            return word;
        }
        let (sign, low) = (self.bit(word, width - 1), self.low(word, width));
        let above = self.value_if(sign, !ones(width));
        self.make(Op::BitOr, &[low, above])
    }

    /// The low `width` bits, with their sign or with zeros above them.
    pub fn extended(&mut self, word: Term, width: u32, is_signed: bool) -> Term {
        if is_signed { self.signed(word, width) } else { self.low(word, width) }
    }

    /// Of all 64 bits, filling with the sign.
    pub fn shifted_by_sign(&mut self, word: Term, by: Term) -> Term {
        let (sign, all) = (self.bit(word, 63), self.word(u64::MAX));
        let [moved, kept] = [word, all].map(|it| self.make(Op::ShiftRight, &[it, by]));
        let filled = self.inverted(kept);
        let above = self.choose(sign, filled, ZERO);
        self.make(Op::BitOr, &[moved, above])
    }

    /// Of the low `width` bits, by an amount that is taken modulo `width`.
    pub fn rotated_right(&mut self, word: Term, by: Term, width: u32) -> Term {
        let (word, back) = (self.low(word, width), self.make(Op::Minus, &[ZERO, by]));
        let [by, back] = [by, back].map(|it| self.with(Op::BitAnd, it, u64::from(width - 1)));
        let parts =
            [self.make(Op::ShiftRight, &[word, by]), self.make(Op::ShiftLeft, &[word, back])];
        let whole = self.make(Op::BitOr, &parts);
        self.low(whole, width)
    }

    /// Of the low `width` bits of each, as signed numbers.
    pub fn is_less(&mut self, a: Term, b: Term, width: u32) -> Term {
        let [a, b] = [a, b].map(|it| self.low(it, width));
        let signs = [a, b].map(|it| self.bit(it, width - 1));
        if b == ZERO || self.value(a) == Some(ones(width)) {
            return if b == ZERO { signs[0] } else { !signs[1] };
        }
        let (agree, below) = (self.same(signs[0], signs[1]), self.make(Op::Below, &[a, b]));
        self.choose(agree, below, signs[0])
    }

    /// Elements of `width` bits, from the lowest, of a vector's words.
    pub fn split(&mut self, words: &[Term], width: u32) -> Vec<Term> {
        let places =
            words.iter().flat_map(|&it| (0..64).step_by(width as usize).map(move |n| (it, n)));
        places.map(|(word, start)| self.field(word, start, width)).collect()
    }

    /// The words that hold the low `width` bits of each element, and then zeros.
    pub fn joined(&mut self, elements: &[Term], width: u32) -> Vec<Term> {
        if width == 64 {
            return elements.to_vec();
        }
        let word = |elements: &[Term]| {
            // Parts that are put back in their places give the word itself.
            let whole = self[elements[0]]
                .1
                .into_iter()
                .find(|&it| self.sort(it) == Sort::Word && self.split(&[it], width) == elements);
            whole.unwrap_or_else(|| {
                (0..).zip(elements).fold(ZERO, |word, (place, &element)| {
                    let element = self.low(element, width);
                    let moved = self.with(Op::ShiftLeft, element, place * u64::from(width));
                    self.make(Op::BitOr, &[word, moved])
                })
            })
        };
        elements.chunks(64 / width as usize).map(word).collect()
    }

    /// Truths as the bits of a word, from the lowest.
    pub fn of_bits(&mut self, bits: &[Term]) -> Term {
        bits.iter().enumerate().fold(ZERO, |word, (place, &bit)| {
            let bit = self.value_if(bit, 1 << place);
            self.make(Op::BitOr, &[word, bit])
        })
    }
}

/// A word with the low `width` bits set, for a width from 1 to 64.
pub(crate) fn ones(width: u32) -> u64 {
    u64::MAX >> (64 - width)
}
