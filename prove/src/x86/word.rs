//! What is known of 64 bits in a register or in memory.

use std::rc::Rc;

use iced_x86::Register;

use crate::terms::{FALSE, Node, Op, TRUE, Term, Terms, ZERO, truth};

/// A term, and the lane whose row it is about. One that is about no row is the same for all.
///
/// All lanes use the same terms. The tag is what keeps one row's values from another's.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Tagged {
    pub term: Term,
    pub lane: Option<u8>,
}

/// A condition, or `None` if nothing is known.
pub(super) type Bit = Option<Tagged>;
pub(super) type Bits = [Bit; 64];

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Word {
    /// It may be moved and computed with, but must not decide anything.
    Unknown,
    Number(Tagged),
    Bits(Rc<Bits>),
    Address(Address),
    /// What the caller had in a register. For `rip`, its return address.
    Saved(Register),
}

/// `base + rows × the loop's row + offset`, wrapping.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Address {
    pub base: Option<Base>,
    pub rows: i64,
    pub offset: i64,
}

/// A number that the caller chooses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Base {
    /// `rsp` on entry.
    Stack,
    Inputs,
    Outputs,
    Table,
    Column(usize),
    Statuses,
    RowCount,
}

pub(super) const fn untagged(term: Term) -> Tagged {
    Tagged { term, lane: None }
}

pub(super) const CLEAR: Bit = Some(untagged(FALSE));
pub(super) const SET: Bit = Some(untagged(TRUE));
pub(super) const ZEROS: Word = Word::Number(untagged(ZERO));

impl Address {
    pub const fn of(base: Base) -> Self {
        Self { base: Some(base), rows: 0, offset: 0 }
    }

    pub const fn number(offset: i64) -> Self {
        Self { base: None, rows: 0, offset }
    }

    pub fn plus(self, other: Self) -> Option<Self> {
        (self.base.is_none() || other.base.is_none()).then(|| Self {
            base: self.base.or(other.base),
            rows: self.rows.wrapping_add(other.rows),
            offset: self.offset.wrapping_add(other.offset),
        })
    }

    pub fn moved(self, bytes: i64) -> Self {
        Self { offset: self.offset.wrapping_add(bytes), ..self }
    }

    pub fn times(self, factor: i64) -> Option<Self> {
        let [rows, offset] = [self.rows, self.offset].map(|part| part.wrapping_mul(factor));
        (self.base.is_none() || factor == 1).then_some(Self { rows, offset, ..self })
    }
}

impl Word {
    pub fn constant(terms: &mut Terms, bits: u64) -> Self {
        Self::Number(untagged(terms.constant(bits)))
    }

    pub fn of_number(number: Option<Tagged>) -> Self {
        number.map_or(Self::Unknown, Self::Number)
    }

    pub fn of_address(terms: &mut Terms, address: Option<Address>) -> Self {
        match address {
            Some(Address { base: None, rows: 0, offset }) => Self::constant(terms, offset as u64),
            address => address.map_or(Self::Unknown, Self::Address),
        }
    }

    pub fn of_bits(terms: &mut Terms, bits: Bits) -> Self {
        if bits.iter().all(|&bit| bit == CLEAR || bit == SET) {
            let value = bits.iter().rev().fold(0, |high, &bit| high << 1 | u64::from(bit == SET));
            Self::constant(terms, value)
        } else if bits.iter().all(Option::is_none) {
            Self::Unknown
        } else {
            Self::Bits(Rc::new(bits))
        }
    }

    pub fn number(&self) -> Option<Tagged> {
        if let Self::Number(number) = self { Some(*number) } else { None }
    }

    pub fn value(&self, terms: &Terms) -> Option<u64> {
        terms.bits(self.number()?.term)
    }

    pub fn address(&self, terms: &Terms) -> Option<Address> {
        match self {
            Self::Address(address) => Some(*address),
            _ => self.value(terms).map(|value| Address::number(value as i64)),
        }
    }

    pub fn bits(&self, terms: &Terms) -> Bits {
        match self {
            Self::Bits(bits) => **bits,
            Self::Number(Tagged { term, lane }) => match terms[*term] {
                Node(Op::Constant(value), _) => {
                    std::array::from_fn(|bit| Some(untagged(truth(value >> bit & 1 == 1))))
                }
                Node(Op::Mask, [term, ..]) => [Some(Tagged { term, lane: *lane }); 64],
                _ => [None; 64],
            },
            _ => [None; 64],
        }
    }

    /// `size` bytes from byte `start` on, with zeros above them.
    pub fn part(&self, terms: &mut Terms, start: usize, size: usize) -> Self {
        if size == 8 {
            return self.clone();
        }
        let mut bits = [CLEAR; 64];
        bits[..8 * size].copy_from_slice(&self.bits(terms)[8 * start..][..8 * size]);
        Self::of_bits(terms, bits)
    }

    /// With the low `size` bytes of `part` from byte `start` on.
    pub fn with_part(&self, terms: &mut Terms, start: usize, size: usize, part: &Self) -> Self {
        if size == 8 {
            return part.clone();
        }
        let mut bits = self.bits(terms);
        bits[8 * start..][..8 * size].copy_from_slice(&part.bits(terms)[..8 * size]);
        Self::of_bits(terms, bits)
    }

    /// `yes` where `condition` holds, and `no` elsewhere.
    pub fn choice(terms: &mut Terms, condition: Term, yes: &Self, no: &Self) -> Self {
        if yes == no {
            return yes.clone();
        }
        Self::of_number(combine(
            terms,
            Op::If,
            &[Some(untagged(condition)), yes.number(), no.number()],
        ))
    }
}

/// `op` on operands that are known, and are not about two different rows.
pub(super) fn combine(terms: &mut Terms, op: Op, operands: &[Option<Tagged>]) -> Option<Tagged> {
    match (op, operands) {
        (Op::And, [CLEAR, _] | [_, CLEAR]) => return CLEAR,
        (Op::Or, [SET, _] | [_, SET]) => return SET,
        _ => {}
    }
    let (mut all, mut lane) = ([FALSE; 3], None);
    for (term, operand) in all.iter_mut().zip(operands) {
        let operand = (*operand)?;
        if lane.zip(operand.lane).is_some_and(|(one, other)| one != other) {
            return None;
        }
        (*term, lane) = (operand.term, lane.or(operand.lane));
    }
    let term = terms.make(op, &all[..operands.len()]);
    Some(Tagged { term, lane: lane.filter(|_| terms.bits(term).is_none()) })
}
