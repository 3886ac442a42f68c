//! A CPU's condition flags. They are kept as what set them, so that a test of them is one comparison.

use std::rc::Rc;

use crate::trusted::{FALSE, Op, Term, Terms, ZERO};

/// Flags that have passed through more choices than this are forgotten.
const MOST_CHOICES: u8 = 12;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Flags {
    #[default]
    Unknown,
    /// Those of `a - b` in the low `width` bits.
    Difference {
        a: Term,
        b: Term,
        width: u32,
    },
    /// `None` for one that is not known.
    Each {
        zero: Option<Term>,
        sign: Option<Term>,
        borrow: Option<Term>,
        overflow: Option<Term>,
    },
    /// Two floats were compared.
    Floats(Term, Term),
    Choice {
        condition: Term,
        sides: Rc<[Flags; 2]>,
        choices: u8,
    },
}

/// What a condition asks of flags that integers have set. AArch64's carry is the opposite of a borrow.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Test {
    Zero,
    Sign,
    Borrow,
    Overflow,
    BorrowOrZero,
    Less,
    LessOrEqual,
    /// It is known of floats only.
    Parity,
}

impl Flags {
    /// The zero and sign flags of the low `width` bits of a result, with these others.
    pub fn of(terms: &mut Terms, result: Term, width: u32, others: [Option<Term>; 2]) -> Self {
        let ([borrow, overflow], low) = (others, terms.low(result, width));
        let (zero, sign) = (terms.same(low, ZERO), terms.bit(result, width - 1));
        Self::Each { zero: Some(zero), sign: Some(sign), borrow, overflow }
    }

    /// As a function finds them, or leaves them.
    pub fn junk(terms: &mut Terms) -> Self {
        let word = terms.junk();
        let [zero, sign, borrow, overflow] = [0, 1, 2, 3].map(|place| Some(terms.bit(word, place)));
        Self::Each { zero, sign, borrow, overflow }
    }

    pub fn choice(condition: Term, yes: &Self, no: &Self) -> Self {
        let choices =
            |side: &Self| if let Self::Choice { choices, .. } = side { *choices } else { 0 };
        let choices = 1 + choices(yes) + choices(no);
        match choices {
            _ if condition.positive() == FALSE => if condition == FALSE { no } else { yes }.clone(),
            _ if yes == no => no.clone(),
            ..=MOST_CHOICES => {
                Self::Choice { condition, sides: Rc::new([yes.clone(), no.clone()]), choices }
            }
            _ => Self::Unknown,
        }
    }

    /// Whether a condition holds. After a comparison of floats, it holds on these `outcomes`.
    pub fn test(&self, terms: &mut Terms, test: Test, outcomes: u8) -> Option<Term> {
        Some(match *self {
            Self::Unknown => return None,
            Self::Floats(a, b) => terms.compare(outcomes, a, b),
            Self::Choice { condition, ref sides, .. } => {
                let yes = sides[0].test(terms, test, outcomes)?;
                let no = sides[1].test(terms, test, outcomes)?;
                terms.choose(condition, yes, no)
            }
            Self::Difference { a, b, width } => {
                let [a, b] = [a, b].map(|it| terms.low(it, width));
                match test {
                    Test::Zero => terms.same(a, b),
                    Test::Borrow => terms.make(Op::Below, &[a, b]),
                    Test::BorrowOrZero => !terms.make(Op::Below, &[b, a]),
                    Test::Less => terms.is_less(a, b, width),
                    Test::LessOrEqual => !terms.is_less(b, a, width),
                    Test::Sign | Test::Overflow => {
                        let difference = terms.make(Op::Minus, &[a, b]);
                        let sign = terms.bit(difference, width - 1);
                        let less =
                            if test == Test::Sign { FALSE } else { terms.is_less(a, b, width) };
                        !terms.same(sign, less)
                    }
                    Test::Parity => return None,
                }
            }
            Self::Each { zero, sign, borrow, overflow } => match test {
                Test::Zero => zero?,
                Test::Sign => sign?,
                Test::Borrow => borrow?,
                Test::Overflow => overflow?,
                Test::BorrowOrZero => terms.or(borrow?, zero?),
                Test::Less => !terms.same(sign?, overflow?),
                Test::LessOrEqual => {
                    let less = !terms.same(sign?, overflow?);
                    terms.or(less, zero?)
                }
                Test::Parity => return None,
            },
        })
    }
}

impl Terms {
    /// `a + b + carry` in the low `width` bits, whether it carries out, and whether it overflows.
    pub fn added(&mut self, a: Term, b: Term, carry: Term, width: u32) -> [Term; 3] {
        let (sum, carry) = (self.make(Op::Plus, &[a, b]), self.value_if(carry, 1));
        let sum = self.make(Op::Plus, &[sum, carry]);
        let [x, y, z] = [a, b, sum].map(|it| self.bit(it, width - 1));
        let (agree, keeps_sign) = (self.same(x, y), self.same(x, z));
        [self.low(sum, width), self.choose(agree, x, !z), self.and(agree, !keeps_sign)]
    }
}
