//! The steps on integers that take more than a line.

use qomn_interp::math::Operation;

use crate::machine::{Fault, Step, ones};
use crate::trusted::{Node, Op, SIGN, Term, Terms, ZERO};

/// A sum, a difference or a product, modulo 2^`width`.
pub(super) fn wrapping(terms: &mut Terms, op: Op, operands: [Term; 2], width: u32) -> Term {
    // No higher bit matters, and without their masks the constants of an address gather.
    let operands = operands.map(|word| match terms[word] {
        Node(Op::BitAnd, [a, b, _]) if terms.value(b) == Some(ones(width)) => a,
        Node(Op::BitAnd, [a, b, _]) if terms.value(a) == Some(ones(width)) => b,
        _ => word,
    });
    let whole = terms.make(op, &operands);
    terms.low(whole, width)
}

/// How many of the bits at these places are 0 before the first that is 1.
pub(super) fn zeros_before(
    terms: &mut Terms,
    word: Term,
    places: impl DoubleEndedIterator<Item = u32> + ExactSizeIterator,
) -> Term {
    let all = terms.word(places.len() as u64);
    places.enumerate().rev().fold(all, |later, (count, place)| {
        let (bit, count) = (terms.bit(word, place), terms.word(count as u64));
        terms.choose(bit, count, later)
    })
}

/// The quotient or the remainder, by long division.
pub(super) fn divided(
    step: &mut Step<'_, '_>,
    operands: [Term; 2],
    width: u32,
    is_signed: bool,
    is_quotient: bool,
) -> Term {
    let terms = &mut *step.terms;
    let negated_if = |terms: &mut Terms, condition: Term, word: Term| {
        let negated = wrapping(terms, Op::Minus, [ZERO, word], width);
        terms.choose(condition, negated, word)
    };
    let signs = operands.map(|it| terms.bit(if is_signed { it } else { ZERO }, width - 1));
    let [dividend, divisor] = [0, 1].map(|n| negated_if(terms, signs[n], operands[n]));
    let (mut quotient, mut rest) = (ZERO, ZERO);
    for place in (0..width).rev() {
        let parts = [terms.with(Op::ShiftLeft, rest, 1), terms.field(dividend, place, 1)];
        rest = terms.make(Op::BitOr, &parts);
        let fits = !terms.make(Op::Below, &[rest, divisor]);
        let (less, digit) =
            (terms.make(Op::Minus, &[rest, divisor]), terms.value_if(fits, 1 << place));
        rest = terms.choose(fits, less, rest);
        quotient = terms.make(Op::BitOr, &[quotient, digit]);
    }
    let mut traps = terms.same(operands[1], ZERO);
    if is_signed && is_quotient {
        let least = terms.with(Op::Same, operands[0], 1 << (width - 1));
        let minus_one = terms.with(Op::Same, operands[1], ones(width));
        let overflows = terms.and(least, minus_one);
        traps = terms.or(traps, overflows);
    }
    let (is_negative, magnitude) =
        if is_quotient { (!terms.same(signs[0], signs[1]), quotient) } else { (signs[0], rest) };
    let result = negated_if(terms, is_negative, magnitude);
    step.require(!traps, Fault::Traps);
    result
}

/// The nearest float.
pub(super) fn to_float(
    terms: &mut Terms,
    word: Term,
    [from, to]: [u32; 2],
    is_signed: bool,
) -> Term {
    let mut word = if is_signed { terms.signed(word, from) } else { word };
    if (from, to) == (64, 32) {
        // Rounding twice is harmless only if the first is to odd, after which binary64 is exact.
        let shifted = terms.with(Op::Plus, word, if is_signed { 1 << 52 } else { 0 });
        let (is_exact, odd) =
            (terms.with(Op::Below, shifted, 1 << 53), rounded_to_odd(terms, word, 11));
        word = terms.choose(is_exact, word, odd);
    }
    let mut number = terms.make(Op::FromInteger, &[word]);
    if from == 64 && !is_signed {
        let (is_large, odd) = (terms.bit(word, 63), rounded_to_odd(terms, word, 1));
        let half = terms.field(odd, 1, 63);
        let half = terms.make(Op::FromInteger, &[half]);
        let whole = terms.math(Operation::Add, &[half, half]);
        number = terms.choose(is_large, whole, number);
    }
    terms.encoded(number, to)
}

/// Towards zero. A number that does not fit saturates or traps.
pub(super) fn of_float(
    step: &mut Step<'_, '_>,
    number: Term,
    width: u32,
    is_signed: bool,
    saturates: bool,
) -> Term {
    let terms = &mut *step.terms;
    let mut word = terms.make(Op::ToInteger, &[number]);
    if width == 64 && is_signed && saturates {
        return word;
    }
    if width == 64 && !is_signed {
        let half = terms.number(SIGN as f64);
        let excess = terms.math(Operation::Subtract, &[number, half]);
        let (is_small, excess) =
            (terms.make(Op::Less, &[number, half]), terms.make(Op::ToInteger, &[excess]));
        let (large, is_nan) =
            (terms.with(Op::BitXor, excess, SIGN), terms.make(Op::Nan, &[number]));
        let is_direct = terms.or(is_small, is_nan);
        word = terms.choose(is_direct, word, large);
    }
    let digits = width - u32::from(is_signed);
    let (least, above) = (if is_signed { 1 << digits } else { 0 }, (1_u128 << digits) as f64);
    let below = (-(least as f64) - 1.0).min((-(least as f64)).next_down());
    let [below, above] = [below, above].map(|it| terms.number(it));
    let word = terms.low(word, width);
    let [is_above, is_below] =
        [[below, number], [number, above]].map(|it| terms.make(Op::Less, &it));
    let fits = terms.and(is_above, is_below);
    if !saturates {
        step.require(fits, Fault::Traps);
        return word;
    }
    let [least, most] =
        [(is_below, least), (is_above, ones(digits))].map(|(side, end)| terms.value_if(side, end));
    let end = terms.make(Op::BitOr, &[least, most]);
    terms.choose(fits, word, end)
}

/// Clears the bits below `place`, and sets that one if any of them was set.
fn rounded_to_odd(terms: &mut Terms, word: Term, place: u32) -> Term {
    let (kept, lost) = (terms.with(Op::BitAnd, word, !ones(place)), terms.low(word, place));
    let is_exact = terms.same(lost, ZERO);
    let odd = terms.value_if(!is_exact, 1 << place);
    terms.make(Op::BitOr, &[kept, odd])
}
