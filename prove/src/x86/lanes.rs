//! The models of vector instructions that take each element as an integer, or as bits.

use super::operands::Operands;
use crate::machine::{Fault, ones};
use crate::trusted::{FALSE, Op, TRUE, Term, Terms, ZERO};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Lanewise {
    Plain(Op),
    AndNot,
    /// Any function of three bits, which the immediate tabulates.
    Table,
    /// Whether it is signed, as in the next two, and then the operator.
    Saturating(bool, Op),
    /// Whether it takes the greater.
    Extreme(bool, bool),
    /// The predicate, unless the immediate is that.
    Compare(bool, Option<u8>),
    /// Whether the two have a bit in common, or else whether they have none.
    Test(bool),
    /// `None` for one that fills with the sign.
    Shift(Option<Op>),
}

impl Lanewise {
    pub fn bitwise(stem: &str) -> Option<Self> {
        Some(match stem {
            "and" => Self::Plain(Op::BitAnd),
            "or" => Self::Plain(Op::BitOr),
            "xor" => Self::Plain(Op::BitXor),
            "andn" => Self::AndNot,
            _ => return None,
        })
    }

    pub fn named(stem: &str) -> Option<Self> {
        let is_signed = !stem.ends_with('u') && !stem.ends_with("us");
        Some(match stem {
            "add" => Self::Plain(Op::Plus),
            "sub" => Self::Plain(Op::Minus),
            "mull" => Self::Plain(Op::Times),
            "ternlog" => Self::Table,
            "adds" | "addus" => Self::Saturating(is_signed, Op::Plus),
            "subs" | "subus" => Self::Saturating(is_signed, Op::Minus),
            "mins" | "minu" | "maxs" | "maxu" => Self::Extreme(is_signed, stem.starts_with("max")),
            "cmpeq" => Self::Compare(true, Some(0)),
            "cmpgt" => Self::Compare(true, Some(6)),
            "cmp" | "cmpu" => Self::Compare(is_signed, None),
            "testm" | "testnm" => Self::Test(stem == "testm"),
            "sll" => Self::Shift(Some(Op::ShiftLeft)),
            "srl" => Self::Shift(Some(Op::ShiftRight)),
            "sra" => Self::Shift(None),
            _ => return Self::bitwise(stem),
        })
    }
}

impl Operands<'_, '_, '_> {
    pub fn lanewise(&mut self, model: Lanewise, width: u32) -> Result<(), Fault> {
        let is_bitwise = matches!(
            model,
            Lanewise::Plain(Op::BitAnd | Op::BitOr | Op::BitXor)
                | Lanewise::AndNot
                | Lanewise::Table
        );
        let width = if is_bitwise && !self.instruction.has_op_mask() { 64 } else { width };
        let ([first, last], immediate) = (self.sources(), self.immediate());
        let count = (self.vector_width()? / width) as usize;
        let (a, b) = match (model, immediate) {
            (Lanewise::Shift(_), Some(by)) => {
                (self.elements(last, width, count)?, vec![self.step.terms.word(by.into()); count])
            }
            (Lanewise::Shift(_), None) => {
                (self.elements(first, width, count)?, vec![self.words(last)?[0]; count])
            }
            _ => (self.elements(first, width, count)?, self.elements(last, width, count)?),
        };
        let own =
            if model == Lanewise::Table { self.elements(0, width, count)? } else { a.clone() };
        let terms = &mut *self.step.terms;
        let each = |place: usize| {
            apply(terms, model, [own[place], a[place], b[place]], width, immediate.unwrap_or(0))
        };
        let results: Vec<_> = (0..count).map(each).collect();
        match model {
            Lanewise::Compare(..) | Lanewise::Test(_) => self.set_truths(&results, width),
            _ => self.set_elements(&results, width, count),
        }
    }
}

/// A truth for a comparison, and else a word.
fn apply(
    terms: &mut Terms,
    model: Lanewise,
    [own, a, b]: [Term; 3],
    width: u32,
    immediate: u8,
) -> Term {
    let less = |terms: &mut Terms, is_signed: bool, a: Term, b: Term| match is_signed {
        true => terms.is_less(a, b, width),
        false => terms.make(Op::Below, &[a, b]),
    };
    match model {
        Lanewise::Plain(op) => terms.make(op, &[a, b]),
        Lanewise::AndNot => {
            let inverted = terms.inverted(a);
            terms.make(Op::BitAnd, &[inverted, b])
        }
        Lanewise::Table => tabulated(terms, &[own, a, b], immediate),
        // Only bytes and halves of words saturate, so the whole result fits.
        Lanewise::Saturating(is_signed, op) => {
            let sides = [a, b].map(|it| if is_signed { terms.signed(it, width) } else { it });
            let whole = terms.make(op, &sides);
            saturated(terms, whole, width, is_signed)
        }
        Lanewise::Extreme(is_signed, takes_greater) => {
            let is_less = less(terms, is_signed, a, b);
            terms.choose(is_less.negated_if(takes_greater), a, b)
        }
        Lanewise::Compare(is_signed, predicate) => {
            let predicate = predicate.unwrap_or(immediate);
            let holds = match predicate & 3 {
                0 => terms.same(a, b),
                1 => less(terms, is_signed, a, b),
                2 => !less(terms, is_signed, b, a),
                _ => FALSE,
            };
            holds.negated_if(predicate & 4 != 0)
        }
        Lanewise::Test(shares) => {
            let shared = terms.make(Op::BitAnd, &[a, b]);
            terms.same(shared, ZERO).negated_if(shares)
        }
        Lanewise::Shift(op) => {
            let (is_inside, most) = (terms.with(Op::Below, b, width.into()), terms.word(63));
            let Some(op) = op else {
                let (word, by) = (terms.signed(a, width), terms.choose(is_inside, b, most));
                return terms.shifted_by_sign(word, by);
            };
            let moved = terms.make(op, &[a, b]);
            terms.choose(is_inside, moved, ZERO)
        }
    }
}

/// The nearest to a signed word that fits in `width` bits.
pub(super) fn saturated(terms: &mut Terms, whole: Term, width: u32, is_signed: bool) -> Term {
    let most = ones(width - u32::from(is_signed));
    let [least, most] = [if is_signed { !most } else { 0 }, most].map(|it| terms.word(it));
    let (is_under, is_over) = (terms.is_less(whole, least, 64), terms.is_less(most, whole, 64));
    let capped = terms.choose(is_over, most, whole);
    terms.choose(is_under, least, capped)
}

/// Bit `n` of the table is the result where the words' bits, from the first, spell `n`.
fn tabulated(terms: &mut Terms, words: &[Term], table: u8) -> Term {
    let Some((&first, rest)) = words.split_first() else {
        return terms.value_if(if table & 1 == 1 { TRUE } else { FALSE }, u64::MAX);
    };
    let [set, clear] = [table >> (1 << rest.len()), table].map(|it| tabulated(terms, rest, it));
    if set == clear {
        return set;
    }
    let inverted = terms.inverted(first);
    let parts = [[first, set], [inverted, clear]].map(|it| terms.make(Op::BitAnd, &it));
    terms.make(Op::BitOr, &parts)
}
